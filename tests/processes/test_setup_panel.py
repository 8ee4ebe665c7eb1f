"""The Set up tab, and the one set-up that every page and client shares."""
import os

import pytest
import tensio
from rig import PATIENCE_S, PROGRAM, eventually, make
from selenium.webdriver import Keys
from workbench import RIG, Workbench, edits, fill, go_to, photograph_both


def test_a_dropped_video_is_measured_saved_and_measured_again(page, tmp_path, video):
    bench = Workbench(tmp_path)
    page.open(bench.address, width=1366)
    go_to(page, "measure")
    page.shows("#nothing-open", "No camera or file")
    go_to(page, "setup")
    fill(page, "#setup-panel", needle_mm="1.27", delta_rho="997")
    page.find("#upload").send_keys(str(video))
    page.shows("#table-moduli", "2.000")
    assert page.number("modulus") == pytest.approx(40, rel=0.01)
    photograph_both(page, "workbench_file")
    fill(page, "#new-run", sample="Saliva")
    page.find("#new-run [name=frames]").send_keys(Keys.SPACE, Keys.ENTER)
    page.shows("#last-run", "The run is saved")

    go_to(page, "setup")
    (path,) = tmp_path.glob("*.tensio")
    fill(page, "#setup-panel", source=f"Earlier run: {path.name}", delta_rho="1994")
    page.find("#open-source").click()
    eventually(lambda: page.number("modulus") == pytest.approx(80, rel=0.01))
    go_to(page, "runs")
    page.shows("#run-list", "with frames")
    page.find("#run-list input").send_keys(Keys.SPACE)
    page.shows("#study", "997.0 kg/m³")
    fill(page, "#run-labels", sample="Saliva, donor 2", concentration="1,5")
    page.find("#save-labels").click()
    page.shows("#refusal", "A concentration has to be")
    fill(page, "#run-labels", concentration="1.5", unit="g/L")
    page.find("#save-labels").click()
    page.shows("#study", "Saliva, donor 2, 1.5 g/L")
    assert page.download("#save-run", "*.tensio").read_bytes() == path.read_bytes()
    assert "Saliva, donor 2" in page.download("#save-study", "*report.html").read_text()


def test_a_correction_under_settings_holds_for_the_next_picture(page, tmp_path):
    still = tmp_path / "thin.png"
    make(PROGRAM, "simulate", still, "--needle-mm", 0.7176, "--tension", 72)
    bench = Workbench(tmp_path / "data")
    page.open(bench.address, width=1366)
    fill(page, "#setup-panel", needle="18G, 1.27 mm", delta_rho="997")
    page.find("#upload").send_keys(str(still))
    eventually(lambda: (page.number("tension") or 0) > 200)

    # The Set up form is kept from hearing of the correction, as it was whenever it lost the race.
    page.script("""window.plainFetch = fetch;
        window.fetch = (address, options) => String(address).startsWith("bench/state")
            ? Promise.reject(new Error()) : plainFetch(address, options)""")
    page.find("#open-settings").click()
    page.find("#settings [name=needle_mm]").send_keys("0.7176", Keys.ENTER)
    eventually(lambda: page.number("tension") == pytest.approx(72, abs=0.3))
    assert page.find("#setup-panel [name=needle]").get_property("value") == "18G"
    page.script("document.querySelector('#upload').value = ''")
    page.script("location.hash = 'setup'")
    eventually(page.find("#upload").is_displayed)
    page.find("#upload").send_keys(str(still))
    page.shows("#source", "thin_2.png")
    eventually(lambda: page.number("tension") == pytest.approx(72, abs=0.3))
    assert "needle" not in bench.get("/bench/state")["setup"]

    assert bench.process.stop().status == 0
    assert Workbench(bench.folder).get("/bench/state")["setup"]["needle_mm"] == "0.7176"


def test_edits_from_elsewhere_are_merged_or_refused_and_never_lost(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    page.open(bench.address, width=1366)
    temperature = page.find("#setup-panel [name=temperature_c]")
    eventually(lambda: temperature.get_property("value") == "22")
    fill(page, "#setup-panel", temperature_c="25")

    state = bench.get("/bench/state")
    tensio.Service(state["endpoint"], timeout_s=PATIENCE_S).settings(gravity=9.81)
    page.shows("#further-settings", "gravity g")
    # The page's polls fail, so it hears of the next change only by the refusal.
    page.script("""window.plainFetch = fetch;
        window.fetch = (address, options) => /^(bench.state|page.state[?])/.test(address)
            ? Promise.reject(new Error()) : plainFetch(address, options)""")
    bench.post("open", edits=edits(state["version"], temperature_c="30", needle="20G"))
    assert temperature.get_property("value") == "25"
    page.find("#open-source").click()
    page.shows("#refusal", "“Temperature” has meanwhile been set to 30")
    assert temperature.get_attribute("aria-invalid")
    page.find("#further-settings summary").click()
    page.photograph("workbench_stale")

    page.find("#open-source").click()
    eventually(page.find("#measure-panel").is_displayed)
    assert bench.get("/bench/state")["setup"] == RIG | {
        "temperature_c": "25", "needle": "20G", "gravity": "9.81"}


def test_a_desktop_gets_its_browser(tmp_path):
    opener = tmp_path / "xdg-open"
    opener.write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    opener.chmod(0o755)
    desktop = {**os.environ, "DISPLAY": ":0", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    bench = Workbench(tmp_path / "data", env=desktop)
    opened = tmp_path / "opened"
    eventually(lambda: opened.exists() and opened.read_text() == bench.address + "\n")
