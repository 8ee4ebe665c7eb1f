"""The Measure tab: runs, their devices and their ends."""
import json

import pytest
from bench_drop import Album, BenchDrop
from ne1000 import Ne1000
from rig import eventually, run
from thermostats import Huber
from workbench import RIG, Workbench, add_step, fill, go_to, hold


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
    page.shows("#refusal", "needs “Syringe's inner diameter”")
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
