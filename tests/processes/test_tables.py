"""Other instruments' tables: pressures, dates, lags, workbooks, and several at once."""
import datetime
import math
import zipfile

import numpy
import openpyxl
import pytest
from rig import JSONL, WATER, assert_refused, of, run

TIME_S = numpy.arange(0, 100, 2.0)
SWING = 0.05 * numpy.exp(2j * math.pi * 0.05 * TIME_S)
TENSION = 45 + (30 * numpy.exp(0.3j) * SWING).imag
AREA = 20 * (1 + SWING.imag)
MORNING = datetime.datetime(2025, 3, 3, 9)


@pytest.fixture
def table(tmp_path):
    def write(headings, *columns, name="table.csv", separator=","):
        rows = [headings, *zip(*columns)]
        (tmp_path / name).write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
        return tmp_path / name

    return write


def assert_right(*words, starts_s=(0,)):
    result = run("modulus", *words, *JSONL)
    bursts = of(result.events, "modulus")
    assert [each["start_s"] for each in bursts] == pytest.approx(starts_s, abs=5), result.err
    for burst in bursts:
        assert burst["modulus_mn_per_m"] == pytest.approx(30, rel=0.002)
        assert burst["phase_deg"] == pytest.approx(math.degrees(0.3), abs=0.1)
        assert burst["frequency_hz"] == pytest.approx(0.05, rel=1e-3)
    return result


@pytest.mark.parametrize("heading", ["Surface pressure [mN/m]", "P1[mN/m]", "Π", "SP (mN/m)"])
def test_a_surface_pressure_is_the_solvents_tension_less_the_films(table, heading):
    path = table(["t[s]", "A[cm²]", heading, "P2[mN/m]"], TIME_S, AREA, 45 - TENSION, 0 * AREA)
    result = assert_right(path, "--solvent-tension", 45)
    assert "is a surface pressure" in result.err
    assert of(result.events, "modulus")[0]["mean_tension_mn_per_m"] == pytest.approx(45)


def test_a_column_that_is_not_the_area_itself_is_undone_or_refused(table):
    assert_right(table(["t [s]", "IFT [mN/m]", "ln area"], TIME_S, TENSION, numpy.log(AREA)))
    for heading in "ΔA [mm²]", "dA [mm2]", "log area":
        path = table(["t [s]", "IFT [mN/m]", heading], TIME_S, TENSION, AREA - 18)
        assert_refused(run("modulus", path), "seems to be a")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d/%m/%Y", "%d %b %Y"])
@pytest.mark.parametrize("separator, apart", [("\t", True), (";", True), (",", False)])
def test_dates_count(table, form, separator, apart):
    moments = [MORNING + datetime.timedelta(seconds=day + t) for day in (0, 88200) for t in TIME_S]
    dates, clocks = ([each.strftime(way) for each in moments] for way in (form, "%H:%M:%S"))
    times = [dates, clocks] if apart else [map(" ".join, zip(dates, clocks))]
    headings = ["Date", "Time", "IFT [mN/m]", "Area [mm2]"][not apart :]
    path = table(headings, *times, [*TENSION] * 2, [*AREA] * 2, separator=separator)
    assert_right(path, starts_s=(0, 88200))


@pytest.mark.parametrize("lag_s", [2, 0.7, -1])
def test_a_known_lag_is_taken_back(table, lag_s):
    late = 45 + (30 * numpy.exp(0.3j - 0.1j * math.pi * lag_s) * SWING).imag
    path = table(["time_s", "tension_mn_per_m", "area_mm2"], TIME_S, late, AREA)
    assert_right(path, "--lag-s", lag_s, starts_s=(4,))


def test_a_table_for_each_frequency_makes_a_sweep(table):
    paths = []
    for hz in 0.01, 0.05, 0.25:
        turn = 2j * math.pi * hz * 3
        tension = 45 + (50 * turn / (1 + turn) * SWING).imag
        headings = ["time_s", "tension_mn_per_m", "area_mm2"]
        paths.append(table(headings, TIME_S * 0.05 / hz, tension, AREA, name=f"{hz}.csv"))
    events = run("modulus", *paths, *JSONL).events
    assert [each["source"] for each in of(events, "modulus")] == list(map(str, paths))
    best = of(events, "relaxation")[0]
    assert (best["limit_mn_per_m"], best["time_s"]) == pytest.approx((50, 3), rel=1e-3)


def test_what_was_left_out_is_said_in_any_format(table):
    area = numpy.r_[AREA, [20] * 30, 20 + numpy.sin(numpy.arange(9)) ** 2 / 2, [20] * 30]
    path = table(["t [s]", "IFT [mN/m]", "A"], 2 * numpy.arange(len(area)), area + 25, area)
    assert "left out: from 1" in run("modulus", path).out
    assert "left out: from 1" in run("modulus", path, "--format", "csv").err


@pytest.fixture
def workbook(tmp_path):
    def write(*sheets):
        book = openpyxl.Workbook()
        book.active.append(["Notes", "none"])
        for number, times in enumerate(sheets):
            sheet = book.create_sheet(f"Run {number}")
            sheet.append(["A title"])
            sheet.append([])
            sheet.append([None, "Time", "IFT [mN/m]", "SA [mm²]"])
            for row in zip(times, TENSION.round(3), AREA.round(3)):
                sheet.append([None, *row])
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def test_a_workbook_is_read_with_its_dates_and_clocks(workbook):
    moments = [MORNING + datetime.timedelta(seconds=t) for t in TIME_S]
    for times in TIME_S, moments, [each.time() for each in moments]:
        assert "on the sheet 'Run 0'" in assert_right(workbook(times)).err
    both = workbook(TIME_S, moments)
    assert_refused(run("modulus", both), "(Run 0, Run 1); choose with --sheet")
    assert_refused(run("modulus", both, "--sheet", "Run 2"), "it has Sheet, Run 0, Run 1")
    assert_right(both, "--sheet", "Run 1")


def test_a_workbook_that_is_damaged_or_huge_is_refused(workbook):
    path = workbook(TIME_S)
    path.write_bytes(path.read_bytes()[:-200])
    assert_refused(run("modulus", path), "damaged or cut short")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(201_000_000))
    assert_refused(run("modulus", path), "may unpack to 200 MB")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "")
    assert_refused(run("modulus", path), "not an .xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "Time [s],T [°F]\n0,68\n2,176",
        "Time [s],Sample T [°C]\n0,20\n2,80",
        "Time,Temperature\ns,°C\n0,20\n2,80",
        "Time;Bath temperature\n[ms];(K)\n0;293,15\n2000;353,15",
    ],
)
def test_temperatures_come_in_any_unit_and_under_a_row_of_units(video, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    events = run("analyze", video, *WATER, "--temperatures", tmp_path / "t.csv", *JSONL).events
    celsius = [each["temperature_c"] for each in of(events, "sample")[:51:25]]
    assert celsius == pytest.approx([20, 50, 80])
