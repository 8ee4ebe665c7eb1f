"""Solid skins, from a simulated film to the report, and live on the page."""
import math

import pytest
from rig import JSONL, PROGRAM, WATER, assert_refused, eventually, make, of, run, serve


@pytest.fixture(scope="module")
def skinned(tmp_path_factory):
    path = tmp_path_factory.mktemp("skin") / "skin.mkv"
    make(PROGRAM, "simulate", path, "--width", 400, "--height", 448, "--noise", 1, "--modulus", 50,
         "--phase-deg", 10, "--shear-modulus", 20, "--rest-s", 1, "--frequency-hz", 1,
         "--seconds", 6)
    return path


def final(events):
    return [skin for skin in of(events, "skin") if not skin.get("provisional")]


def test_a_skin_is_noticed_measured_and_reported(skinned, tmp_path, page):
    assert "--skin hencky" in run("analyze", skinned, *WATER, "--topics", "modulus").out
    report = tmp_path / "skin.html"
    (skin,) = final(run("analyze", skinned, *WATER, "--skin", "hencky", *JSONL,
                        "--report", report).events)
    assert skin["dilational_modulus_mn_per_m"] == pytest.approx(50 * math.cos(0.1745), abs=1.5)
    assert skin["shear_modulus_mn_per_m"] == pytest.approx(20, abs=1.5)
    squeezed = skin["states"][0]
    assert squeezed["apex_pressure_pa"] == pytest.approx(
        2 * squeezed["meridian_stress_mn_per_m"][0] / 1.13, rel=0.1)
    page.open(report.as_uri())
    page.shows("main", "Stresses in the skin")
    page.shows("main", "G' storage")
    page.photograph("report-skin")
    assert_refused(run("analyze", skinned, "--skin-reference-s", 1), "needs --skin")
    assert_refused(run("analyze", skinned, "--skin", "hooke", "--method", "energy"), "--method")


def test_a_recorded_run_keeps_its_outlines_and_its_skin(skinned, tmp_path):
    words = [skinned, *WATER, "--skin", "hencky"]
    assert serve(*words, "--speed", 0, "--record", tmp_path / "r.tensio").wait().status == 0
    kept, direct = run("export", tmp_path / "r.tensio", *JSONL), run("analyze", *words, *JSONL)
    assert final(kept.events) == final(direct.events) != []
    assert of(kept.events, "sample")[9]["outline"] == of(direct.events, "sample")[9]["outline"]


def test_the_page_shows_a_skin(skinned, page):
    server = serve(skinned, *WATER, "--skin", "hencky", "--speed", 0, "--http", "127.0.0.1:0")
    page.open(server.says("the page is on "))
    eventually(lambda: page.number("shear"))
    assert page.number("shear") == pytest.approx(20, abs=2)
    eventually(lambda: len(page.plotted("#plot-stresses")) == 4)
    page.photograph("monitor-skin")


def test_a_programme_marks_the_reference_of_the_rigs_skin(tmp_path):
    (tmp_path / "p.toml").write_text("""
        [[step]]
        kind = "hold"
        seconds = 4
        skin_reference = true
        [[step]]
        kind = "ramp"
        change = -0.12
        seconds = 5""")
    events = run("rehearse", tmp_path / "p.toml", "--shear-modulus", 20, "--evaporation-ul-s", 0,
                 "--noise", 0.5, "--topics", "skin", *JSONL).events
    (skin,) = final(events)
    assert 1 < skin["reference_s"] < 4.5 and "frequency_hz" not in skin
    for name, truth in ("dilational", 50), ("shear", 20):
        error = skin[f"{name}_modulus_uncertainty_mn_per_m"]
        assert abs(skin[f"{name}_modulus_mn_per_m"] - truth) < 2.5 * error < 15
