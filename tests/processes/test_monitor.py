"""The page, in a real browser, on the real service."""
import csv
import hashlib
import json
import math
import re
import signal
import sqlite3
from urllib.parse import urlsplit
from xml.etree import ElementTree

import openpyxl
import pytest
import tensio
from rig import (
    JSONL,
    PATIENCE_S,
    WATER,
    after_frames,
    assert_refused,
    eventually,
    run,
    serve,
    start,
    values,
    with_page,
)
from selenium.webdriver import ActionChains, Keys

MARKUP = "<img src=x onerror=\"document.title='hacked'\"></script>"


def drag(page, start_px, end_px):
    """Between two pixels of the 320x300 picture."""
    canvas = page.find("#picture")
    page.script("arguments[0].scrollIntoView({block: 'center'})", canvas)
    zoom = min(canvas.size["width"] / 320, canvas.size["height"] / 300)
    first, second = (
        (round((x - 159.5) * zoom), round((y - 149.5) * zoom)) for x, y in (start_px, end_px)
    )
    (
        ActionChains(page.driver, duration=20)
        .move_to_element_with_offset(canvas, *first)
        .click_and_hold()
        .move_to_element_with_offset(canvas, *second)
        .release()
        .perform()
    )


def test_a_first_time_user_is_led_to_a_modulus(page, camera):
    server = with_page(camera)
    page.open(server.address)
    page.shows("#missing", "the needle's diameter or a scale, and the densities")
    page.shows("#warnings", "No scale")
    page.shows("#picture-note", "px rms")
    assert page.number("tension") is None and "--" not in page.text("#warnings")
    page.photograph("first_time")

    # By keyboard alone.
    page.find("[name=needle_mm]").send_keys("1,27", Keys.TAB, Keys.TAB)
    page.driver.switch_to.active_element.send_keys("water", Keys.TAB)
    page.driver.switch_to.active_element.send_keys("air", Keys.TAB)
    page.driver.switch_to.active_element.send_keys("22", Keys.ENTER)
    page.shows("#settings-error", "“Needle's outer diameter” '1,27'")
    page.find("[name=needle_mm]").clear()
    page.find("[name=needle_mm]").send_keys("1.27", Keys.ENTER)
    eventually(lambda: page.number("modulus") and page.plotted("#plot-sweep")[0])
    assert not page.find("#settings").is_displayed()
    assert page.number("tension") == pytest.approx(45, abs=2.2)
    assert page.number("area") == pytest.approx(20.283, rel=0.055)
    assert page.number("volume") == pytest.approx(9.18, rel=0.08)
    assert page.number("modulus") == pytest.approx(40, rel=0.02)
    assert page.number("phase") == pytest.approx(20, abs=1)
    assert all(
        page.text(f"#{name} .error").startswith("± ")
        for name in ("tension", "area", "volume", "modulus", "phase")
    )
    fit = page.plotted("#plot-tension")[1]
    assert len(fit) > 30
    for time_s, tension in fit:
        truth = 45 + 2 * math.sin(2 * math.pi * 4 * time_s + math.radians(20))
        assert tension == pytest.approx(truth, abs=0.15)
    assert max(strain for strain, _ in page.plotted("#plot-loop")[0]) == pytest.approx(5, rel=0.02)
    assert (
        page.script(
            "return Chart.getChart(document.querySelector('#plot-loop canvas')).scales.x.min"
        )
        < -4.9
    )
    assert len(page.plotted("#plot-residuals")[0]) > 200
    page.shows("#exposure-text", "Good")
    page.shows("#focus-text", "Blur 1.2")
    page.shows("#rate", "frames/s · 0 lost")
    page.photograph("live")

    page.find("#open-settings").send_keys(Keys.ENTER)
    page.find("[name=delta_rho]").send_keys("1994", Keys.ENTER)
    eventually(lambda: (page.number("tension") or 0) > 80)
    assert values(server) == {"delta_rho": "1994", "needle_mm": "1.27", "temperature_c": "22"}
    page.shows("#table-moments", "density difference Δρ 1994 kg/m³")


def test_a_region_and_a_baseline_are_dragged_on_the_picture(page, camera):
    server = with_page(camera, *WATER)
    page.open(server.address, width=800, dark=True)
    page.shows("#picture-note", "px rms")
    page.find("#draw-roi").click()
    drag(page, (270, 290), (50, 10))
    roi = eventually(lambda: values(server).get("roi"))
    assert json.loads(f"[{roi}]") == pytest.approx([50, 10, 220, 280], abs=2)
    page.find("#draw-baseline").click()
    drag(page, (100, 120), (220, 120))
    baseline = eventually(lambda: values(server).get("baseline"))
    assert json.loads(f"[{baseline}]") == pytest.approx([100, 120, 220, 120], abs=1.5)
    eventually(lambda: (page.number("area") or 99) < 18)
    page.photograph("tablet_dark")
    dark = page.script("return getComputedStyle(document.body).backgroundColor")
    page.find("#theme").click()
    assert page.script("return getComputedStyle(document.body).backgroundColor") != dark
    page.script("localStorage.clear()")
    page.find("#clear-drawn").click()
    eventually(lambda: set(values(server)) == {"delta_rho", "needle_mm"})


@pytest.mark.parametrize("width", [500, 800, 1440])
def test_a_warning_does_not_move_the_picture(page, camera, width):
    server = with_page(camera, *WATER)
    page.open(server.address, width=width)
    eventually(lambda: page.number("tension"))
    before = page.find("#picture").rect
    server.control.settings(roi="0,0,40,40")
    eventually(lambda: page.number("tension") is None and page.text("#warnings"))
    assert page.find("#picture").rect == before
    page.photograph(f"warning_{width}")


def test_recording_marks_and_downloads(page, camera, tmp_path):
    server = with_page(camera, *WATER, "--data-dir", tmp_path)
    page.open(server.address)
    page.shows("#state", "Live")
    page.find("#recording [name=name]").send_keys("../<i>SDS 0.5 g/L", Keys.ENTER)
    page.shows("#recording-name", "_i-SDS-0.5-g-L.tensio")
    page.find("#theme").send_keys("m")
    page.driver.switch_to.active_element.send_keys(MARKUP, Keys.ENTER)
    page.shows("#table-moments", MARKUP)
    page.photograph("recording")
    page.find("#record").click()
    eventually(lambda: page.text("#record") == "Record")
    (recorded,) = map(tensio.load, tmp_path.glob("*.tensio"))
    assert list(recorded.marks.text) == [MARKUP]
    assert recorded.labels == {"sample": "../<i>SDS 0.5 g/L"}

    frames = server.control.status().frames
    rows = list(csv.DictReader(page.download("#save-samples", "*sample.csv").open()))
    assert [int(row["frame"]) for row in rows] == list(range(len(rows))) and len(rows) >= frames
    assert page.download("#plot-tension button", "tension.png").read_bytes().startswith(b"\x89PNG")
    report = page.download("#save-report", "*report.html")
    assert page.driver.title == "tensio"
    page.open(report.as_uri())
    page.shows("main", MARKUP)
    assert "hacked" not in page.driver.title and page.plotted("figure.plot")[0]


def test_a_sensor_is_published_plotted_recorded_and_exported(page, camera, tmp_path):
    path, name = tmp_path / "run.tensio", "=pH <b>"
    server = with_page(camera, *WATER, "--record", path)
    after_frames(server, 1)
    page.open(server.address)
    for second in range(5):
        server.control.report(name, 7 + second / 4, "units", time_s=second / 10)
    assert run("control", "--connect", server.endpoint, "sensor", "flow", 2.5, "L/h").status == 0
    for words, cause in [(("flow", 1, "mL/h"), "has the unit 'L/h'"), (("", 1), "needs a name"),
                         (("flow", math.inf, "L/h"), "finite"), (("x" * 41, 1), "40 bytes")]:
        with pytest.raises(tensio.TensioError, match=cause):
            server.control.report(*words)
    truth = [[second / 10, 7 + second / 4] for second in range(5)]
    page.find("#window").send_keys("Whole")
    eventually(lambda: page.plotted("[id^='plot-sensor-=']")[0] == truth)
    page.shows("#curves", name)
    page.photograph("sensors")
    page.script("sessionStorage.clear()")
    assert server.stop().status == 0

    readings = tensio.load(path).table("sensor")
    assert list(readings.name) == [name] * 5 + ["flow"] and readings.time_s.iloc[-1] > 0
    book = tmp_path / "run.xlsx"
    exported = run("export", path, "--format", "csv", "--topics", "sensor", "--workbook", book).out
    assert exported.splitlines()[:2] == ["time_s,name,value,unit", f'0,"\'{name}",7,"units"']
    assert list(openpyxl.load_workbook(book)["Sensors of run 1"].values)[2] == (
        0.1, name, 7.25, "units")
    assert "7.500 units on average" in run("export", path).out


def test_a_replay_is_paused_stepped_and_sought_in(page, video):
    server = with_page(video, *WATER, "--speed", 0.001)
    page.open(server.address)
    page.shows("#position", "0.00 of 4.00 s")
    page.find("#play").click()
    page.shows("#state", "Paused")
    page.find("#step").click()
    page.shows("#picture-note", "frame 1 ")
    ActionChains(page.driver, duration=20).move_to_element(page.find("#seek")).click().perform()
    eventually(lambda: 48 <= server.control.status().frame <= 52)
    middle = server.control.status().frame
    page.shows("#position", f"{middle / 25:.2f} of")
    page.find("#play").send_keys(",")
    page.shows("#picture-note", f"frame {middle - 1} ")
    eventually(lambda: page.plotted("#plot-tension")[0][-1][0] == pytest.approx((middle - 1) / 25))
    page.find("#view").send_keys("Edge")
    page.photograph("paused")
    page.find("#speed").send_keys("Flat")
    eventually(lambda: server.control.status().speed == 0)
    page.find("#play").click()
    page.shows("#state", "Ended")
    page.shows("#table-moduli", "2.000")
    page.shows("#picture-note", "frame 99 ")
    page.photograph("ended")
    assert len(page.download("#save-moduli", "*modulus.csv").read_text().splitlines()) == 2


def test_a_changed_setting_measures_a_finished_file_again(page, video):
    server = with_page(video, "--delta-rho", 997, "--needle-mm", 1.65, "--speed", 0)
    page.open(server.address)
    page.shows("#state", "Ended")
    eventually(lambda: page.number("modulus") == pytest.approx(40 * (1.65 / 1.27) ** 2, rel=0.02))
    server.control.set_speed(0.001)
    page.find("#open-settings").click()
    page.find("[name=needle]").send_keys("18G", Keys.TAB, Keys.ENTER)
    eventually(lambda: page.number("modulus") == pytest.approx(40, rel=0.02))
    page.shows("#state", "Ended")
    assert "older settings" not in page.text("main").lower()
    report = page.download("#save-report", "*report.html").read_text()
    assert hashlib.sha256(video.read_bytes()).hexdigest() in report and "tensio serve " in report
    drop = ElementTree.parse(page.download("#save-drop", "drop-*.svg")).getroot()
    bar_px = float(drop.find("{*}rect[@id='scale-bar']").get("width"))
    outline = [point.split(",") for point in drop.find("{*}polyline").get("points").split()]
    neck_px = abs(float(outline[0][0]) - float(outline[-1][0]))
    assert drop.find("{*}text").text == "1 mm" and neck_px / bar_px == pytest.approx(1.27, rel=0.03)


def test_a_result_from_older_settings_is_marked_and_comes_last(page, camera):
    wrong = ["--delta-rho", 997, "--needle-mm", 1.65]
    server = with_page(camera, *wrong, "--http-token", "s3cret" * 3)
    page.open(server.address)
    eventually(lambda: (page.number("modulus") or 0) > 60)
    server.control.settings(needle_mm=1.27)
    eventually(lambda: page.number("modulus") == pytest.approx(40, rel=0.02))
    page.shows("#table-moduli .outdated", "older settings")
    page.shows("#warnings", "needle's outer diameter 1.65 mm")
    assert all(modulus < 45 for _, modulus in page.plotted("#plot-sweep")[0])
    server.control.settings(roi="5,5,310,290")
    eventually(lambda: len(page.text("#table-moduli tbody").splitlines()) == 2)
    assert "older" not in page.text("#table-moduli tbody tr")
    page.photograph("older_settings")
    rows = list(csv.DictReader(page.download("#save-moduli", "*modulus.csv").open()))
    assert ["older settings" in row["warnings"] for row in rows] == [True, False]
    report = page.download("#save-report", "*report.html")
    assert "s3cret" not in report.read_text()
    page.open(report.as_uri())
    assert "older" not in page.text("tbody tr") and "older" in page.text("tbody tr + tr")


def test_a_still_has_its_angle_and_no_plots_against_time(page, tmp_path):
    still = tmp_path / "resting.png"
    assert run("simulate", still, "--geometry", "sessile", "--needle-mm", 4).status == 0
    angle = run("analyze", still, *JSONL).events[0]["sample"]["contact_angle_deg"]
    page.open(with_page(still).address)
    eventually(lambda: page.number("angle") == pytest.approx(angle, abs=0.06))
    assert not page.find("#curves").is_displayed() and not page.find("#replay").is_displayed()
    page.photograph("still")


def test_the_page_shows_stale_data_as_such_and_outlives_the_service(page, camera):
    server = with_page(camera, *WATER)
    after_frames(server, 50)
    page.open(server.address)
    eventually(lambda: len(page.plotted("#plot-tension")[0]) >= 50)
    assert page.plotted("#plot-tension")[0][0][0] == 0
    server.signal(signal.SIGSTOP)
    page.shows("#stale", "What you see is old")
    server.kill()
    assert (
        page.script("return getComputedStyle(document.querySelector('#readouts')).opacity")
        == "0.35"
    )
    page.photograph("stale")
    with_page(
        camera, "--needle-mm", 1.27, "--delta-rho", 1994, http=urlsplit(server.address).netloc
    )
    page.shows("#state", "Live")
    eventually(lambda: (page.number("tension") or 0) > 80 and not page.text("#stale"))
    assert min(tension for _, tension in page.plotted("#plot-tension")[0]) > 80


def test_a_dark_or_stalled_camera_is_explained(page):
    server = with_page("videotestsrc is-live=true pattern=black ! identity error-after=40", *WATER)
    page.open(server.address)
    page.shows("#warnings", "Blank picture. It shows no edge at all")
    page.shows("#exposure-text", "Dark")
    page.shows("#stale", "No frame from the camera")
    page.photograph("no_frames")


def test_hours_of_data_are_drawn_with_few_points_and_keep_their_peak(page, video, tmp_path):
    path = tmp_path / "night.tensio"
    serve(video, *WATER, "--speed", 0, "--record", path).wait()
    sqlite3.connect(path).executescript(
        """
        DELETE FROM sample;
        WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 299999)
        INSERT INTO sample (id, run_id, sequence, frame, time_s, tension_mn_per_m)
        SELECT 1000 + i, 'a', i, i, i / 10.0, iif(i = 12345, 77, 45 + i % 7 / 7.0) FROM n"""
    )
    server = with_page(path, "--speed", 0, stage="replay")
    page.open(server.address)
    page.find("#window").send_keys("Whole")
    eventually(
        lambda: (points := page.plotted("#plot-tension")[0])
        and points[0][0] < 1
        and points[-1][0] > 29900
    )
    points = page.plotted("#plot-tension")[0]
    page.script("sessionStorage.clear()")
    assert len(points) < 1000 and [1234.5, 77] in points


def test_the_token_in_the_address_lets_the_whole_page_in(page, camera):
    assert_refused(run("serve", camera, "--http", 8080, "--http-token", "short"), "needs 16 to")
    server = with_page(camera, *WATER, "--http-token", "0123456789abcdef")
    page.open(server.address.partition("?")[0])
    page.shows("body", "with its token")
    page.open(server.address)
    page.shows("#state", "Live")
    page.driver.refresh()
    page.shows("#state", "Live")
    assert "token" not in page.driver.current_url


def test_the_demo_serves_its_page_and_ends_by_itself(page, tmp_path):
    demo = start("demo", "--http", 0, "--publish", f"ipc://{tmp_path}/demo")
    assert next(tensio.samples(f"ipc://{tmp_path}/demo", timeout_s=PATIENCE_S)).bond > 0
    address = eventually(lambda: [word for word in demo.out.split() if word.startswith("http")])[0]
    page.open(address)
    eventually(lambda: page.number("tension"))
    assert demo.wait().status == 0
    rows = re.findall(r"([\d.]+) Hz +[\d.]+ % +([\d.]+) ±", demo.out)
    assert len(rows) == 3, demo.out + demo.err
    for frequency_hz, modulus in rows:
        turn = 2j * math.pi * float(frequency_hz) * 0.4
        assert float(modulus) == pytest.approx(abs(15 + 35 * turn / (1 + turn)), rel=0.01)
