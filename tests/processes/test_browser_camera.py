"""The camera of the computer that the browser runs on."""
import json
import os
import signal
import time

import pytest
import tensio
from ne1000 import Ne1000
from rig import JSONL, WATER, eventually, make, of, run
from webcam import (browser_with_a_camera, film_for_chromium, frames_flow, open_the_camera,
                    processes_of)
from workbench import Workbench, fill, go_to

WATER_FIELDS = {"needle_mm": "1.27", "delta_rho": "997"}


@pytest.fixture(scope="module")
def films(tmp_path_factory):
    """Whole cycles, since Chromium plays the film round and round."""
    return film_for_chromium(
        tmp_path_factory.mktemp("film"), "--width", 320, "--height", 300, "--fps", 20,
        "--frequency-hz", 1, "--rest-s", 0, "--seconds", 6)


@pytest.fixture(scope="module")
def webcam(films, tmp_path_factory):
    with browser_with_a_camera(tmp_path_factory.mktemp("downloads"), films[1]) as browser:
        yield browser


@pytest.fixture
def page(webcam):
    yield webcam
    webcam.driver.get("about:blank")
    assert [error for error in webcam.errors() if "Failed to load resource" not in error] == []


def picture_sums(video):
    lines = make("ffmpeg", "-v", "error", "-i", video, "-fps_mode", "passthrough",
                 "-f", "framemd5", "-")
    return [line.split()[-1] for line in lines.splitlines() if not line.startswith("#")]


def record(bench, frames):
    bench.post("start", frames=True)
    frames_flow(bench, frames)
    bench.post("end")
    return bench.folder / bench.get("/bench/state")["lastRun"]["name"]


def assert_lossless(record, film):
    copy = record.with_suffix(".mkv")
    assert run("export", record, "--video", copy).status == 0
    assert set(picture_sums(copy)) <= set(picture_sums(film))


def test_the_frames_arrive_unchanged_and_give_the_films_modulus(page, films, tmp_path):
    bench = Workbench(tmp_path)
    open_the_camera(page, bench, **WATER_FIELDS)
    eventually(lambda: page.number("tension"))
    page.shows("#camera-note", "could not switch off: automatic exposure")
    page.photograph("browser_camera")
    path = record(bench, 160)
    assert_lossless(path, films[0])

    offline = of(run("analyze", films[0], *WATER, *JSONL).events, "modulus")[-1]
    live = tensio.load(path).moduli.sort_values("cycles").iloc[-1]
    for name, unit in ("modulus", "mn_per_m"), ("phase", "deg"):
        assert live[f"{name}_{unit}"] == pytest.approx(
            offline[f"{name}_{unit}"], abs=live[f"{name}_uncertainty_{unit}"])
    assert "camera not fixed" in " ".join(tensio.load(path).table("notice").text)

    go_to(page, "setup")
    page.shows("#browser-mode", "320x300 at 20")
    page.photograph("browser_camera_setup")
    page.find("#close-source").click()
    eventually(lambda: bench.get("/bench/state")["browserCamera"]["feed"] == 0)


def test_a_browser_without_a_track_processor_gives_the_same_frames(page, films, tmp_path):
    script = page.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                         {"source": "delete window.MediaStreamTrackProcessor"})
    bench = Workbench(tmp_path)
    open_the_camera(page, bench, **WATER_FIELDS)
    page.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)
    assert page.script("return window.MediaStreamTrackProcessor") is None
    eventually(lambda: page.number("tension"))
    assert_lossless(record(bench, 20), films[0])


def test_a_hidden_tab_a_sleep_and_a_closed_page_each_stop_the_pump(page, tmp_path):
    pump = Ne1000()
    bench = Workbench(tmp_path, "--ports", pump.device)
    open_the_camera(page, bench, **WATER_FIELDS, pump=pump.device, syringe_mm="4.61",
                    max_rate_ul_s="0.02")
    eventually(lambda: page.number("tension"))
    own_tab = page.driver.current_window_handle

    def pump_stops(interrupt, cause):
        frames_flow(bench)
        assert bench.fetch("/page/request", json.dumps({"dose": {"volume_ul": 5}}))[0] == 200
        eventually(lambda: pump.running)
        said = len(bench.process.err)
        interrupt()
        eventually(lambda: not pump.running)
        eventually(lambda: "camera lost" in bench.process.err[said:])
        assert any(words in bench.process.err[said:] for words in cause), bench.process.err

    pump_stops(lambda: page.driver.switch_to.new_window("tab"), ["is hidden"])
    page.open(bench.address + "#measure", width=1366)
    page.shows("#camera-note", "No page is sending")
    page.photograph("browser_camera_lost")
    page.driver.close()
    page.driver.switch_to.window(own_tab)

    def sleep():
        sleepers = [bench.process.child.pid, *processes_of(page)]
        for number in signal.SIGSTOP, signal.SIGCONT:
            for pid in sleepers:
                os.kill(pid, number)
            time.sleep(2.5 * (number == signal.SIGSTOP))

    pump_stops(sleep, ["slept"])
    pump_stops(lambda: page.driver.get("about:blank"), ["closed", "no frame came"])

    # The tab remembers its camera, and the pump does not start again by itself.
    page.open(bench.address)
    frames_flow(bench)
    assert not pump.running
    pump.unplug()


def test_controls_are_set_and_read_back_or_refused(tmp_path):
    bench = Workbench(tmp_path / "data")
    with browser_with_a_camera(tmp_path) as page:
        open_the_camera(page, bench, camera_size="123x77")
        page.shows("#refusal", "no mode of that size")
        fill(page, "#setup-panel", camera_size="640x480", exposure_ms="5000")
        page.find("#open-source").click()
        page.shows("#refusal", "exposure goes from 1 to 10 ms")
        fill(page, "#setup-panel", exposure_ms="3")
        page.find("#open-source").click()
        left_on = bench.process.says("camera not fixed")
        assert "white balance" in left_on and "exposure" not in left_on and "focus" not in left_on
        assert json.loads(page.script("return sessionStorage.camera"))["held"]["exposureTime"] == 30


def test_a_camera_that_is_not_allowed_is_explained(tmp_path):
    with browser_with_a_camera(tmp_path, allowed=False) as page:
        open_the_camera(page, Workbench(tmp_path / "data"))
        page.shows("#refusal", "may not use the camera")
