"""Kinetics, isotherms and compressions, from the command line to the report."""
import math

import numpy
import pytest
from rig import JSONL, PROGRAM, WATER,  assert_refused, make, of, run, serve

RT = 2.47896  # mN/m for 1 µmol/m², at 25 °C
CONCENTRATIONS = numpy.geomspace(0.02, 30, 14)


def tension_at(concentration):
    """Szyszkowski's, with 3 µmol/m², 10 L/mmol and a CMC of 5 mmol/L."""
    return 72 - 3 * RT * numpy.log1p(10 * numpy.minimum(concentration, 5))


def save(path, headings, *columns):
    numpy.savetxt(path, numpy.c_[columns], "%.6g", ",", header=headings, comments="")
    return path


@pytest.mark.parametrize(
    "heading, factor, words",
    [("c [mM]", 1, []), ("Conc. (mol/L)", 1e-3, []), ("c_mg/L", 288, ["--molar-mass", 288])],
)
def test_an_isotherm_comes_from_a_table_in_any_unit(tmp_path, heading, factor, words):
    path = save(tmp_path / "t.csv", f"IFT [mN/m],{heading}", tension_at(CONCENTRATIONS),
                factor * CONCENTRATIONS)
    best, other = of(run("isotherm", path, *words, *JSONL).events, "isotherm")
    assert (best["model"], other["model"]) == ("szyszkowski", "frumkin")
    names = "cmc_mmol_per_l", "saturation_adsorption_umol_per_m2", "area_per_molecule_nm2"
    assert [best[name] for name in names] == pytest.approx([5, 3, 0.5535], rel=1e-3)
    assert best["points"][0]["predicted_limit_mn_per_m"] == pytest.approx(3 * RT * 0.2, rel=1e-3)
    if words:
        assert_refused(run("isotherm", path), "needs --molar-mass")


def test_an_isotherm_comes_from_runs_and_stands_beside_their_sweeps(tmp_path, page):
    age_s, paths = numpy.arange(1, 600.0), []
    for concentration in CONCENTRATIONS:
        time_s, area = age_s, numpy.full(len(age_s), 20.0)
        tension = tension_at(concentration) + 3 * numpy.exp(-age_s / 40)
        # Lucassen and van den Tempel's film, with a limit of 25 mN/m and 0.1 rad/s.
        for hz in (0.01, 0.04, 0.16) if concentration < 0.5 else ():
            turns = numpy.arange(1, 121) / 20
            zeta = math.sqrt(0.1 / (2 * math.pi * hz))
            swing = 0.05 * numpy.exp(2j * math.pi * turns)
            response = (25 / (1 + zeta - 1j * zeta) * swing).imag
            time_s = numpy.r_[time_s, time_s[-1] + turns / hz]
            area = numpy.r_[area, 20 * (1 + swing.imag)]
            tension = numpy.r_[tension, tension_at(concentration) + response]
        noise = numpy.random.default_rng(len(paths)).normal(0, 0.01, len(area))
        paths.append(save(tmp_path / f"{len(paths)}.csv", "t [s],IFT [mN/m],Area [mm2]",
                          time_s, tension + noise, area))
    words = ["isotherm", *paths, "--concentrations", ",".join(map(str, CONCENTRATIONS))]
    best = of(run(*words, *JSONL, "--report", tmp_path / "r.html").events, "isotherm")[0]
    assert best["cmc_mmol_per_l"] == pytest.approx(5, rel=0.01) and "warnings" not in best
    point = best["points"][0]
    assert (point["limit_mn_per_m"], point["omega_rad_per_s"]) == pytest.approx((25, 0.1), rel=0.05)
    assert_refused(run(*words[:2], *words[-2:]), "14 numbers for 1 files")
    page.open((tmp_path / "r.html").as_uri(), width=1100)
    assert len(page.plotted("figure.plot")[0]) == 14 and "Predicted E₀" in page.text("main")
    page.photograph("report_isotherm")


def test_too_few_points_give_no_isotherm(tmp_path):
    result = run("isotherm", save(tmp_path / "t.csv", "c [mM],IFT [mN/m]", [1, 2], [60, 50]))
    assert result.status == 1 and "it needs 5 concentrations" in result.err


def test_kinetics_needs_no_area_and_finds_an_early_diffusion_coefficient(tmp_path, page):
    # So early, and with so strong a surfactant, nothing diffuses back.
    age_s = numpy.arange(0.5, 60, 0.5)
    coverage = 2e6 * 0.01 * numpy.sqrt(4e-10 * age_s / math.pi) / 6
    tension = 72 + 6 * RT * numpy.log1p(-coverage)
    concentrations = numpy.geomspace(1e-7, 1e-4, 8)
    isotherm = save(tmp_path / "i.csv", "c [mM],IFT [mN/m]", concentrations,
                    72 - 6 * RT * numpy.log1p(1e5 * concentrations))
    path = save(tmp_path / "k.csv", "Time (s),Surface Tension (mN/m)", age_s - 0.5, tension)
    words = ["--concentration-mmol-l", 0.01, "--isotherm", isotherm, "--age-s", 0.5]
    events = run("kinetics", path, *words, *JSONL, "--report", tmp_path / "r.html").events
    (kinetics,) = of(events, "kinetics")
    assert kinetics["diffusion_m2_per_s"] == pytest.approx(4e-10, rel=0.02)
    assert "equilibrium_tension_mn_per_m" not in kinetics
    page.open((tmp_path / "r.html").as_uri(), width=1100)
    assert "run too short" in page.text("main")
    page.photograph("report_kinetics")


def test_each_fresh_drop_gives_its_kinetics_live_and_from_the_record(tmp_path):
    (tmp_path / "steps.toml").write_text(
        '[[step]]\nkind = "repeat"\ntimes = 2\n'
        '[[step.step]]\nkind = "fresh_drop"\nmax_volume_ul = 30\nvolume_mm3 = 8\nrate_ul_s = 2\n'
        '[[step.step]]\nkind = "hold"\nseconds = 15\n'
        '[[step.step]]\nkind = "ramp"\nchange = -0.2\nseconds = 5\n'
    )
    live = run("rehearse", tmp_path / "steps.toml", "--fps", 10, "--relaxation-s", 4, *JSONL)
    results = of(live.events, "kinetics")
    finals = [each for each in results if not each.get("provisional")]
    assert len(finals) == 2 < len(results) and len(of(live.events, "compression")) == 2
    for kinetics in finals:
        # The virtual film gives way at a strain of 0.3, which its lone spring then holds.
        assert kinetics["equilibrium_tension_mn_per_m"] == pytest.approx(45 + 0.3 * 15, abs=0.3)
        assert kinetics["end_age_s"] == pytest.approx(15, abs=0.3)
    (tmp_path / "run.jsonl").write_text(live.out)
    again = of(run("kinetics", tmp_path / "run.jsonl", *JSONL).events, "kinetics")
    assert [each["equilibrium_tension_mn_per_m"] for each in again] == pytest.approx(
        [each["equilibrium_tension_mn_per_m"] for each in finals], abs=0.01)


def test_a_run_keeps_its_concentration_and_a_static_one_gives_its_mean(tmp_path):
    video = tmp_path / "still.mkv"
    make(PROGRAM, "simulate", video, "--width", 320, "--height", 300, "--amplitude", 0,
         "--fps", 5, "--seconds", 12)
    record = ["--record", tmp_path / "run.tensio", "--speed", 0]
    assert serve(video, *WATER, "--concentration-mmol-l", 2, *record).wait().status == 0
    (kinetics,) = of(run("kinetics", tmp_path / "run.tensio", *JSONL).events, "kinetics")
    assert kinetics["mean_tension_mn_per_m"] == pytest.approx(45, abs=0.05)
    assert kinetics["concentration_mmol_per_l"] == 2
    assert kinetics["equilibrium_tension_uncertainty_mn_per_m"] > 0.2
    assert "static tension" in run("export", tmp_path / "run.tensio", "--topics", "kinetics").out


def test_a_troughs_compression_is_plotted_with_its_collapse(tmp_path, page):
    area = numpy.linspace(200, 60, 700)
    pressure = numpy.clip(120 * numpy.log(150 / area), 0, 55)
    path = save(tmp_path / "t.csv", "t [s],A [cm2],Surface pressure [mN/m]", 200 - area, area,
                pressure + numpy.random.default_rng(1).normal(0, 0.05, 700))
    (curve,) = of(run("modulus", path, *JSONL, "--report", tmp_path / "r.html").events,
                  "compression")
    assert curve["collapse_pressure_mn_per_m"] == pytest.approx(55, abs=0.6)
    assert curve["max_modulus_mn_per_m"] == pytest.approx(120, rel=0.03)
    page.open((tmp_path / "r.html").as_uri(), width=1100)
    assert "Compression modulus" in page.text("main")
    page.photograph("report_compression")
