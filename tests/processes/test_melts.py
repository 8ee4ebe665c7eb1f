"""Temperature from names, tables and the bus, and the methods side by side."""
import csv
import io

import pytest
import tensio
from rig import (
    JSONL,
    PROGRAM,
    WATER,
    after_frames,
    assert_refused,
    eventually,
    make,
    numbers,
    of,
    run,
    serve,
    start,
)

MASS_MG = 700
MELT = ["--mass-mg", MASS_MG, "--px-per-mm", 60]
TEMPERATURES_C = [300, 400, 500, 600]


def density(celsius):
    return 6900 / (1 + 1e-4 * (celsius - 450))


@pytest.fixture(scope="module")
def tin(tmp_path_factory):
    """Its tension falls by 0.08 mN/m and its volume grows by 100 ppm a kelvin."""
    folder = tmp_path_factory.mktemp("tin")
    for celsius in TEMPERATURES_C:
        make(
            PROGRAM,
            "simulate",
            folder / f"run2-{celsius}C.png",
            "--geometry",
            "sessile",
            "--tension",
            530 - 0.08 * (celsius - 450),
            "--delta-rho",
            density(celsius),
            "--volume-mm3",
            1e3 * MASS_MG / density(celsius),
            "--needle-mm",
            5,
            "--px-per-mm",
            60,
            "--seed",
            celsius,
        )
    return folder


def test_names_give_tension_and_density_against_temperature(tin, page, tmp_path):
    words = ["analyze", tin, *MELT, "--temperature-in-name"]
    events = run(*words, *JSONL, "--method", "all", "--report", tmp_path / "report.html").events
    assert [each["temperature_c"] for each in of(events, "sample")] == TEMPERATURES_C
    assert [each["density_kg_per_m3"] for each in of(events, "sample")] == pytest.approx(
        [density(celsius) for celsius in TEMPERATURES_C], rel=5e-4
    )
    (thermal,) = of(events, "thermal")
    assert (thermal["reference_c"], thermal["tension_mn_per_m"]) == pytest.approx((450, 530), abs=1)
    assert thermal["tension_slope_mn_per_m_k"] == pytest.approx(-0.08, abs=0.005)
    assert thermal["expansion_per_k"] == pytest.approx(1e-4, rel=0.02)
    assert "dgamma/dT      -0.0" in run(*words).out
    page.open((tmp_path / "report.html").as_uri(), width=1100)
    assert [x for x, _ in page.plotted("figure.plot")[0]] == TEMPERATURES_C
    for text in "expansion: ", "Tension by each method", "Pressure against curvature":
        assert text in page.text("main")
    page.photograph("report_melt")


def test_a_table_gives_temperatures_by_file_or_by_time(tin, video, tmp_path):
    table = tmp_path / "furnace.csv"
    table.write_text(
        "Log of the furnace\nPicture;T (K)\nrun2-300C;573,15\nC:\\tin\\run2-500C.png;773,15\n"
    )
    samples = of(run("analyze", tin, *MELT, "--temperatures", table, *JSONL).events, "sample")
    assert [each.get("temperature_c") for each in samples] == pytest.approx([300, None, 500, None])
    assert any(warning.startswith("no temperature") for warning in samples[1]["warnings"])

    # Water's density follows: 998.2 at 20 °C and 971.8 at 80 °C, less 1.2 and 1.0 for the air.
    table.write_text("time_s,temperature_c\n0,20\n3,80\n")
    flags = ["--needle-mm", 1.27, "--drop-density", "water", "--ambient-density", "air"]
    serve(
        video,
        *flags,
        "--temperatures",
        table,
        "--speed",
        0,
        "--record",
        tmp_path / "run.tensio",
        "--record-frames",
    ).wait()
    events = run("export", tmp_path / "run.tensio", *JSONL).events
    warm, fixed = of(events, "sample"), of(run("analyze", video, *WATER, *JSONL).events, "sample")
    assert warm[25]["temperature_c"] == 40 and "tension_mn_per_m" not in warm[76]
    assert [
        warm[i]["tension_mn_per_m"] / fixed[i]["tension_mn_per_m"] * 997 for i in (0, 75)
    ] == pytest.approx([997.0, 970.8], abs=0.1)
    again = run("analyze", tmp_path / "run.tensio", *JSONL).events
    assert numbers(again)[:76] == numbers(events)[:76] and of(again, "thermal") == of(
        events, "thermal"
    )


@pytest.mark.parametrize(
    "text, cause",
    [
        ("file,temperature\na,3", "needs its unit"),
        ("file,temperature_c\na,hot", ":2: 'hot' is not"),
        ("frame;temperature_c\n1;1,250", "two ways"),
        ("frame,temperature_c\n1,2\n1,3", "two temperatures"),
        ("a,b\n1,2", "needs rows under"),
        ("frame,temp_c,temp_k\n1,2,3", "several columns"),
    ],
)
def test_a_doubtful_table_is_refused(tin, tmp_path, text, cause):
    (tmp_path / "table.csv").write_text(text)
    assert_refused(run("analyze", tin, "--temperatures", tmp_path / "table.csv"), cause)


def test_names_are_read_as_people_write_them(tin, tmp_path):
    names = {"a_-20C": -20, "b-20C": 20, "c 623.15K 02": 350, "d_12,5°C": 12.5, "e_7Cu_30 C": 30}
    for name in [*names, "f_plain", "g_20C_30C"]:
        (tmp_path / f"{name}.png").symlink_to(tin / "run2-300C.png")
    events = run(
        "analyze", *(tmp_path / f"{name}.png" for name in names), "--temperature-in-name", *JSONL
    ).events
    assert [each["temperature_c"] for each in of(events, "sample")] == pytest.approx(
        list(names.values())
    )
    assert_refused(
        run("analyze", tmp_path, "--temperature-in-name"), "f_plain.png: its name has no"
    )
    assert_refused(
        run("analyze", tmp_path / "g_20C_30C.png", "--temperature-in-name"), "two temperatures"
    )


def test_temperature_and_method_can_be_given_live(camera):
    server = serve(camera, *WATER)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 1)
    server.control.settings(method="energy")
    after_frames(server, 2)
    for celsius in 20, 30:
        assert run("control", "temperature", celsius, "--connect", server.endpoint).status == 0
        after_frames(server, 5)
    with pytest.raises(tensio.TensioError, match="has to be from"):
        server.control.set_temperature(-300)
    server.control.set_temperature(40, valid_s=1e-9)
    eventually(lambda: "no temperature" in client.out)
    server.stop()
    last = of(client.wait().events, "sample")[-1]
    assert last["method"] == "energy" and "temperature_c" not in last
    assert last["tension_mn_per_m"] == pytest.approx(45, abs=2.2)
    assert [step["temperature_c"] for step in of(client.events, "thermal")[0]["steps"]] == [20, 30]


def test_all_methods_stand_side_by_side_in_every_format(tin, tmp_path):
    words = [tin / "run2-400C.png", *MELT, "--method", "all"]
    methods = ["laplace", "energy", "median", "curvature", "plane"]
    (row,) = csv.DictReader(io.StringIO(run("analyze", *words, "--format", "csv").out))
    assert [float(row[f"{name}_mn_per_m"]) for name in methods] == pytest.approx(
        [534] * 5, rel=0.01
    )
    table = run("analyze", *words).out
    assert all(f"    {name} " in table for name in methods)
    serve(*words, "--record", tmp_path / "run.tensio").wait()
    assert of(run("export", tmp_path / "run.tensio", *JSONL).events, "sample") == of(
        run("analyze", *words, *JSONL).events, "sample"
    )
    assert [
        each["method"] for each in tensio.load(tmp_path / "run.tensio").samples.estimates.iloc[0]
    ] == methods


def test_the_liquid_around_a_weighed_drop_has_the_frames_temperature(tmp_path):
    # Water has 998.2 kg/m³ at 20 °C, and 971.8 at 80 °C.
    picture = tmp_path / "oil_80C.png"
    make(PROGRAM, "simulate", picture, "--tension", 30, "--delta-rho", 1072 - 971.8,
         "--volume-mm3", 60)
    weighed = ["--needle-mm", 1.27, "--mass-mg", 1.072 * 60, "--ambient-density", "water"]
    for room in [], ["--temperature-c", 20]:
        events = run("analyze", picture, *weighed, *room, "--temperature-in-name", *JSONL).events
        assert of(events, "sample")[0]["tension_mn_per_m"] == pytest.approx(30, abs=0.3)
