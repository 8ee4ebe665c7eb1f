"""--report, as a browser shows and prints it."""
import base64
import cmath
import hashlib
import math
import re
import shlex

import pytest
from rig import JSONL, PROGRAM, WATER, assert_refused, make, numbers, of, run, serve

FREQUENCIES_HZ = [0.02, 0.05, 0.1, 0.2, 0.5]


def lucassen(frequency_hz):
    zeta = math.sqrt(0.03 / frequency_hz)
    return 60 / (1 + zeta - 1j * zeta)


def block(page, heading):
    return page.script(
        "return [...document.querySelectorAll('h3')].find((h) => "
        "h.textContent === arguments[0]).nextElementSibling.innerText",
        heading,
    )


def test_the_report_of_a_video_has_results_plots_pictures_and_how_to_repeat_it(
    page, video, offline, tmp_path
):
    source = tmp_path / "<b>it's & a drop.mkv"
    source.symlink_to(video)
    assert run("analyze", source.name, *WATER, "--report", "report.html", cwd=tmp_path).status == 0
    page.open((tmp_path / "report.html").as_uri(), width=1100)
    assert page.text("h2") == source.name
    modulus = of(offline, "modulus")[-1]
    whole = modulus["modulus_uncertainty_mn_per_m"]
    assert f"{modulus['modulus_mn_per_m']:.2f} ± {whole:.2f}" in block(page, "Moduli")
    assert modulus["largest_uncertainty"] in block(page, "What the uncertainty comes from")
    assert "inertia" in block(page, "Warnings")
    assert sum(page.plotted("figure.plot")[0], []) == pytest.approx(
        [
            number
            for each in of(offline, "sample")
            for number in (each["time_s"], each["tension_mn_per_m"])
        ]
    )
    assert (
        page.script("return [...document.images].map((image) => image.naturalWidth)") == [1100] * 2
    )
    assert page.script("return performance.getEntriesByType('resource').length") == 0
    assert hashlib.sha256(video.read_bytes()).hexdigest() in block(page, "Inputs")
    page.photograph("report_video")
    assert page.download("figure.plot button", "tension.png").read_bytes().startswith(b"\x89PNG")
    table = page.download("figure.plot button + button", "tension.csv").read_text()
    assert table.count('"Measured"') == 100
    paper = base64.b64decode(page.driver.print_page())
    assert 2 <= len(re.findall(rb"/Type /Page\b", paper)) <= 5
    assert paper.count(b"/Subtype /Image") == 3  # the photographs, and no plot
    assert "Density difference Δρ\t997.0 kg/m³" in block(page, "Conditions")
    assert "Δρ = 997.0 kg/m³" in block(page, "Methods") and "at 2 Hz" in block(page, "Methods")
    assert not re.search(r"\w_\w|/tmp", page.text("section"))

    (tmp_path / "again.toml").write_text(block(page, "Settings"))
    assert numbers(
        run("analyze", source, "--settings", tmp_path / "again.toml", *JSONL).events
    ) == numbers(offline)
    command = shlex.split(block(page, "Command"))
    assert_refused(run(*command[1:], cwd=tmp_path), "report.html: the file exists")


def test_the_report_of_a_sweep_plots_moduli_and_model_against_frequency(page, tmp_path):
    rows, time_s = ["time_s,tension_mn_per_m,area_mm2"], 0
    for frequency_hz in FREQUENCIES_HZ:
        for step in range(round(60 / frequency_hz) + 400):
            swing = (
                0.05 * cmath.exp(0.2j * math.pi * frequency_hz * step) * (step < 60 / frequency_hz)
            )
            time_s += 0.1
            tension = 45 + (lucassen(frequency_hz) * swing).imag
            rows.append(f"{time_s:.1f},{tension:.2f},{30 + 30 * swing.imag:.3f}")
    (tmp_path / "sweep.csv").write_text("\n".join(rows))
    assert run("modulus", tmp_path / "sweep.csv", "--report", tmp_path / "report.html").status == 0
    page.open((tmp_path / "report.html").as_uri(), width=1100)
    storage, loss, storage_model, loss_model = page.plotted(".tall figure")
    assert [x for x, _ in storage] == pytest.approx(FREQUENCIES_HZ, rel=1e-3)
    for points, part in (storage + storage_model, "real"), (loss + loss_model, "imag"):
        assert [y for _, y in points] == pytest.approx(
            [getattr(lucassen(x), part) for x, _ in points], abs=0.1
        )
    assert "Lucassen" in block(page, "Steps, skins, models and curves")
    page.photograph("report_sweep")


def test_the_report_of_stills_lists_each_with_its_failure(page, tmp_path):
    make(PROGRAM, "simulate", tmp_path / "a.png")
    make(PROGRAM, "simulate", tmp_path / "b.png", "--tension", 30)
    make("convert", "-size", "64x64", "xc:grey", tmp_path / "c.png")
    assert run("analyze", tmp_path, *WATER, "--report", tmp_path / "report.html").status == 0
    page.open((tmp_path / "report.html").as_uri(), width=1100)
    first, second, third = (row.split("\t") for row in block(page, "Pictures").splitlines()[1:])
    assert [float(row[1].split(" ± ")[0]) for row in (first, second)] == pytest.approx(
        [45, 30], abs=0.05
    )
    assert third[1] == "–" and third[-1] == "blank picture"
    page.photograph("report_stills")


def test_the_report_of_a_run_file_has_its_marks_and_pictures(page, video, tmp_path):
    server = serve(
        video, *WATER, "--speed", 0.001, "--record", tmp_path / "run.tensio", "--record-frames"
    )
    server.says("recording to")
    server.control.mark("</script><h1>salt added")
    server.control.set_speed(0)
    server.wait()
    assert run("export", tmp_path / "run.tensio", "--report", tmp_path / "report.html").status == 0
    page.open((tmp_path / "report.html").as_uri(), width=1100)
    assert "</script><h1>salt added" in block(page, "Marks and notices")
    assert "2.000" in block(page, "Moduli") and 'needle_mm = "1.27"' in block(page, "Settings")
    assert page.script("return document.images.length") == 2
    assert_refused(
        run("export", tmp_path / "run.tensio", "--report", tmp_path / "no/report.html"),
        "cannot be written",
    )
