"""A day at the bench, from the page alone, with no flag given and no file edited."""

import math
import os
from xml.etree import ElementTree

import openpyxl
import pytest
from rig import eventually, run, start
from selenium.webdriver.support.select import Select
from workbench import add_step, fill, go_to, photograph_both

SAMPLE = "=SDS 0.5 g/L <b>&"
FREQUENCIES_HZ = [0.5, 0.25]


def true_tension(mmol_per_l):
    return 72 - 10 * math.log1p(2 * mmol_per_l)


def true_modulus(mmol_per_l, frequency_hz):
    turn = 2j * math.pi * frequency_hz * 2
    return (15 + 35 * turn / (1 + turn)) * 2 * mmol_per_l / (1 + 2 * mmol_per_l)


def open_workbench(page, home):
    plain = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    server = start("workbench", env={**plain, "HOME": str(home)})
    page.open(server.says("the page is on "), width=1366)
    page.shows("#folder", str(home / "tensio"))
    return server


def set_up(page):
    fill(page, "#setup-panel", source="The virtual rig", pump="The virtual pump")
    fill(page, "#setup-panel", needle="18G, 1.27 mm", drop_density="water", ambient_density="air")
    fill(page, "#setup-panel", temperature_c="22")
    page.find("#settings-name").send_keys("Water on 18G\n")
    page.shows("#settings-saved", "Saved")
    photograph_both(page, "workbench_setup")
    page.find("#open-source").click()
    eventually(lambda: page.number("tension") == pytest.approx(72, abs=0.1))
    Select(page.find("#rig-speed")).select_by_index(1)


def calibrate(page):
    go_to(page, "calibrate")
    fill(page, "#calibrate-panel", tension="72", frequencies="0.5", name="Monday")
    page.find("#calibrate").click()
    page.shows("#calibration-output", "It is now in use")
    photograph_both(page, "workbench_calibrate")


def compose(page):
    go_to(page, "programme")
    add_step(page, "Fresh drop", rate_ul_s="3")
    add_step(page, "Wait for equilibrium", window_seconds="12", drift_mn_per_m_min="0.5")
    add_step(page, "Frequency sweep", frequencies_hz="0.5, 3", amplitude="4", cycles="5")
    page.shows("#plan-error", "Step 3")
    fill(page, "#steps", frequencies_hz=", ".join(map(str, FREQUENCIES_HZ)))
    page.find("#repeat-all").click()
    page.shows("#plan-time", "about 2 min")
    assert max(area for _, area in page.plotted("#plot-plan")[0]) == pytest.approx(104)
    page.find("#programme-name").send_keys("Three sweeps")
    page.find("#save-programme").click()
    page.shows("#programme-saved", "Saved")
    page.find("#rehearse").click()
    page.shows("#rehearsal-phase", "ran to its end")
    assert len(page.plotted("#rehearsal [data-id=sweep]")[0]) == 6
    photograph_both(page, "workbench_programme")


def measure(page, mmol_per_l):
    go_to(page, "measure")
    fill(page, "#new-run", sample=SAMPLE, concentration=str(mmol_per_l), notes="Lot 7")
    page.find("#start-run").click()
    page.shows("#present-run", SAMPLE)
    eventually(lambda: page.number("modulus"))
    page.photograph("workbench_measure")
    page.shows("#last-run", "The run is saved.")


def test_a_day_at_the_bench(page, tmp_path):
    server = open_workbench(page, tmp_path)
    set_up(page)
    calibrate(page)
    compose(page)
    measure(page, 0.5)
    measure(page, 2)
    page.find("#open-last-run").click()
    page.shows("#study", "Monday")
    photograph_both(page, "workbench_one_run")
    page.script("localStorage.clear()")
    assert server.stop().status == 0

    open_workbench(page, tmp_path)
    eventually(lambda: page.find("#setup-panel [name=calibration]").get_property("selectedIndex"))
    go_to(page, "runs")
    page.shows("#run-count", "2 of 2")
    page.find("#choose-shown").click()
    page.shows("#study", f"{SAMPLE}, 2 mmol/L")
    page.shows("#study", "These data are simulated")
    assert len(page.plotted("[data-id=tensions-by-age]")) == 6
    assert [curve[0][0] < 1 for curve in page.plotted("[data-id=tensions]")] == [True, True]
    photograph_both(page, "workbench_runs")

    book = openpyxl.load_workbook(page.download("#save-workbook", "*.xlsx"))
    assert book["Mean moduli"]["A2"].data_type == "s"
    heading, *rows = book["Mean moduli"].values
    assert len(rows) == 4
    for row in (dict(zip(heading, row)) for row in rows):
        truth = true_modulus(row["Concentration"], row["f (Hz)"])
        assert (row["Sample"], row["Repeats"]) == (SAMPLE, 3)
        assert row["E′ (mN/m)"] == pytest.approx(truth.real, rel=0.02)
        assert row["E″ (mN/m)"] == pytest.approx(truth.imag, abs=0.3)
        assert 0 < row["E′ scatter"] < 0.3 and row["E′ uncertainty"] > 0.01 * truth.real
    heading, *rows = book["Mean tensions"].values
    for row, mmol_per_l in zip((dict(zip(heading, row)) for row in rows), (0.5, 2)):
        assert row["Repeats"] == 3
        assert row["γ (mN/m)"] == pytest.approx(true_tension(mmol_per_l), abs=0.3)

    saved = page.download("[data-id=mean-moduli] button:last-child", "*.svg")
    figure = ElementTree.parse(saved).getroot()
    words = ["".join(text.itertext()) for text in figure.findall(".//{*}text")]
    assert {"Frequency f (Hz)", "Modulus (mN/m)", f"E′ {SAMPLE}, 2 mmol/L"} <= set(words)
    assert figure.get("width") == "85mm" and len(figure.findall("{*}svg//{*}circle")) == 8
    if folder := os.environ.get("TENSIO_SCREENSHOTS"):
        saved.rename(f"{folder}/workbench_figure.svg")

    data = tmp_path / "tensio"
    again = run("rehearse", data / "Three sweeps.programme.toml", "--max-volume-ul", 1)
    assert "round 1 of 3" in again.out
    assert run("simulate", tmp_path / "drop.png").status == 0
    still = run(tmp_path / "drop.png", "--settings", data / "Water on 18G.settings.toml")
    assert "tension        44.9" in still.out or "tension        45.0" in still.out
