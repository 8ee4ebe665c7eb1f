"""The workbench's sources, devices and limits."""

import json
import os
import shutil

import pytest
import tensio
from bench_drop import Album, BenchDrop
from ne1000 import Ne1000
from rig import eventually, run
from selenium.webdriver import Keys
from stop_load import store_runs
from thermostats import Huber
from workbench import WATER_ON_18G, Workbench, add_step, fill, go_to, photograph_both

RIG = {"source": "rig", "pump": "virtual", **WATER_ON_18G}


def hold(seconds):
    return f'[[step]]\nkind = "hold"\nseconds = {seconds}\n'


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


def test_a_safety_stop_and_its_cause_are_in_view_on_a_small_screen(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    page.open(bench.address + "#programme", width=1366)
    page.resize(1366, 768)
    add_step(page, "Grow the drop", worthington="", volume_mm3="60", rate_ul_s="5")
    go_to(page, "measure")
    eventually(page.find("#start-run").is_displayed)
    page.find("#start-run").click()
    page.shows("#last-run", "Safety stop in the last run. Drop would fall")
    page.script("localStorage.clear()")

    eventually(page.find("#dose-volume").is_displayed)
    page.find("#dose-volume").clear()
    page.find("#dose-volume").send_keys("12")
    eventually(lambda: page.number("tension"))
    page.find("#infuse").click()
    page.shows("#safety", "Safety stop. Drop would fall")
    page.script("scrollTo(0, 1e6)")
    for banner in "#last-run", "#safety":
        box = page.script("return arguments[0].getBoundingClientRect()", page.find(banner))
        assert 0 <= box["top"] < box["bottom"] <= 768
    page.script("scrollTo(0, 0)")
    page.photograph("workbench_safety_stop")
    page.find("#withdraw").click()
    page.find("#stop-pump").click()
    eventually(lambda: not page.text("#safety"))


def test_a_run_keeps_its_source_and_survives_the_end_of_the_service(tmp_path):
    bench = Workbench(tmp_path)
    assert "no camera or file" in bench.refusal("start")
    bench.post("open", setup={**RIG, "pump": ""})
    assert "needs a pump" in bench.refusal("start", programme=hold(1))
    bench.post("start", sample="Night")
    for route in "open", "close", "start", "quit":
        assert "under way" in bench.refusal(route, setup=RIG)
    eventually(lambda: bench.get("/page/state")["status"].get("frames", 0) > 5)
    second = run("workbench", "--data-dir", tmp_path)
    assert second.status == 0 and bench.address in second.err
    assert bench.process.stop().status == 0
    (night,) = Workbench(tmp_path).get("/bench/runs")
    assert night["sample"] == "Night" and night["isClosed"] and night["seconds"] > 0.2


def test_real_devices_are_driven_and_the_bath_stays_warm_between_runs(page, tmp_path):
    pump, bath = Ne1000(), Huber()
    drop = BenchDrop(Album(tmp_path), tmp_path, pump.travel)
    bench = Workbench(tmp_path / "data", drop.pipeline, "--ports", f"{pump.device},{bath.device}",
                      "--publish", f"ipc://{tmp_path}/bus")
    page.open(bench.address, width=1366)
    fill(page, "#setup-panel", pump=pump.device, thermostat=bath.device, thermostat_model="Huber")
    fill(page, "#setup-panel", needle_mm="1.27", delta_rho="997", max_temperature_c="60")
    page.find("#open-source").click()
    page.shows("#refusal", "needs the syringe's diameter")
    fill(page, "#setup-panel", syringe_mm="4.61")
    page.photograph("workbench_devices")
    page.find("#open-source").click()
    eventually(lambda: page.number("tension"))
    page.find("#heat-target").send_keys("37\n")
    eventually(lambda: bath.on)

    ramp = '[[step]]\nkind = "ramp"\nchange = 0.05\nseconds = 2\n'
    outcome = bench.run(programme=ramp)
    assert not outcome["fault"] and not outcome["cutShort"]
    assert pump.travel() > 0.3 and not pump.running
    page.shows("#pump-rate", f"{pump.travel():+.2f}"[:-1])
    bench.post("close")
    page.shows("#nothing-open", "No camera")
    page.shows("#heat-is-on", "37 °C")
    go_to(page, "setup")
    page.find("#open-source").click()
    eventually(lambda: page.number("tension"), lambda: page.text("#refusal") + bench.process.err)
    assert bath.on and not any(b"{M140000" in request for _, request in bath.heard)
    dose = bench.get("/page/state")["status"]["dose"]
    assert dose["plunger_ul"] == pytest.approx(pump.travel(), abs=0.01)
    page.find("#refilled").click()
    page.shows("#pump-rate", "+0.00 µL since")
    page.photograph("workbench_warm")

    page.find("#keep-heat").click()
    eventually(lambda: not bench.get("/bench/state")["keepsTheHeat"])
    bench.post("start", programme=ramp.replace("2", "200"))
    eventually(lambda: pump.running)
    go_to(page, "runs")
    page.find("#choose-none").send_keys("s")
    eventually(lambda: not pump.running)
    assert bath.on
    bench.post("end")
    eventually(lambda: not bath.on and not page.text("#heat-is-on"))
    bench.fetch("/page/request", json.dumps({"heat": {"celsius": 30}}))
    assert bath.on and bench.process.stop().status == 0 and not bath.on
    pump.unplug()
    bath.unplug()


def test_a_desktop_gets_its_browser(tmp_path):
    opener = tmp_path / "xdg-open"
    opener.write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    opener.chmod(0o755)
    desktop = {**os.environ, "DISPLAY": ":0", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    bench = Workbench(tmp_path / "data", env=desktop)
    opened = tmp_path / "opened"
    eventually(lambda: opened.exists() and opened.read_text() == bench.address + "\n")


def test_five_hundred_runs_are_listed_and_found(page, video, tmp_path):
    store_runs(tmp_path, video, 500)
    shutil.copy(tmp_path / "1.tensio", tmp_path / "2.tensio")
    (tmp_path / "broken.tensio").write_text("nothing")
    bench = Workbench(tmp_path)
    page.open(bench.address + "#runs", width=1366)
    page.shows("#run-count", "501 of 501")
    page.shows("#run-list", "cannot be read")
    page.photograph("workbench_many_runs")
    page.find("#choose-shown").click()
    page.shows("#refusal", "from 1 to 100 runs")
    page.find("#choose-none").click()
    page.find("#run-filter").send_keys("lot 499")
    page.shows("#run-count", "1 of 501")
    page.find("#choose-shown").click()
    page.shows("#study", "Lot 499")
    assert "same run" in bench.refusal("compare", runs=["1.tensio", "2.tensio"])


def test_a_series_on_the_rig_gives_its_isotherm(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    names = [
        bench.run(sample="Made up", concentration=str(mmol_per_l), programme=hold(11), speed=20)
        for mmol_per_l in (0.1, 0.3, 1, 3, 6, 12, 30)
    ]
    paths = [tmp_path / outcome["name"] for outcome in names]
    study = bench.post("compare", runs=[path.name for path in paths])
    assert "isotherm" in [plot["id"] for plot in study["plots"]]
    for command in "compare", "isotherm":
        printed = run(command, *paths).out
        cmc = printed.partition("CMC")[2].strip(": ").split()[0]
        assert float(cmc) == pytest.approx(8, rel=0.05)
    rows = run("export", *paths[:2], "--format", "csv").out.splitlines()
    assert [str(path) in "".join(rows) for path in paths[:3]] == [True, True, False]
    assert sum(row.startswith("frame,") for row in rows) == 1
    assert tensio.load(paths[2]).labels["concentration"] == "1"
