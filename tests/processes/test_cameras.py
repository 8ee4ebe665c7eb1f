"""Cameras: Aravis' fake GigE camera, a real RTSP server, and a stand-in for a V4L2 driver."""
import os
import signal
import sqlite3
import statistics
import sys
import time
from pathlib import Path

import pytest
import tensio
from rig import (
    BUILD,
    JSONL,
    PATIENCE_S,
    WATER,
    Host,
    Process,
    after_frames,
    assert_refused,
    assert_unbroken,
    eventually,
    make,
    of,
    run,
    serve,
    start,
)

GENICAM = "genicam:Aravis-Fake-GV01"


def assert_ran_on(events, rate, breaks):
    """Frame numbers and times go on across each break, whose lost frames are counted."""
    assert_unbroken(events)
    notices = [notice["text"].partition(":")[0] for notice in of(events, "notice")]
    assert [name for name in notices if name != "camera rate"] == (
        ["camera lost", "camera back"] * breaks
    )
    samples = of(events, "sample")
    pairs = list(zip(samples, samples[1:]))
    assert all(b["frame"] == a["frame"] + 1 + b.get("frames_lost", 0) for a, b in pairs)
    assert all(b["time_s"] > a["time_s"] for a, b in pairs)
    assert statistics.median(b["time_s"] - a["time_s"] for a, b in pairs) == (
        pytest.approx(1 / rate, rel=0.05)
    )
    for index, event in enumerate(events):
        if event.get("notice", {}).get("text", "").startswith("camera back"):
            a, b = of(events[:index], "sample")[-1], of(events[index:], "sample")[0]
            away_s = b["arrival_unix_s"] - a["arrival_unix_s"]
            assert b["time_s"] - a["time_s"] == pytest.approx(away_s, abs=1e-3)
            assert b["frames_lost"] == pytest.approx(away_s * rate, rel=0.25)


def fake_gige(host, *flags):
    camera = Process(*host.prefix, "arv-fake-gv-camera-0.8", "-i", "127.0.0.1", *flags)
    eventually(lambda: GENICAM in host.start("cameras").wait().out)
    return camera


def test_a_genicam_camera_is_listed_set_up_and_found_again(tmp_path):
    host = Host()
    camera = fake_gige(host)
    assert "raw 512x512 at 0.1 to 1000" in host.start("cameras").wait().out
    server = host.serve(
        tmp_path / "bus",
        GENICAM,
        "--fps",
        20,
        "--exposure-ms",
        4,
        "--camera-size",
        "128x96",
        "--gain",
        3,
        "--record",
        tmp_path / "run.tensio",
        "--record-frames",
    )
    after_frames(server, 20)
    camera.kill()
    eventually(lambda: server.control.status().state == "stalled")
    fake_gige(host)
    after_frames(server, 20)
    assert server.stop().status == 0
    assert_ran_on(run("export", tmp_path / "run.tensio", *JSONL).events, 20, breaks=1)
    # This camera was started afresh, so the settings were made again.
    features = host.shell(
        "arv-tool-0.8 control ExposureTimeAbs AcquisitionFrameRate Width PixelFormat OffsetX "
        "GainRaw GainAuto"
    )
    assert all(each in features for each in ["OffsetX = 960", "GainRaw = 3", "GainAuto = Off"])
    for feature in "ExposureTimeAbs = 4000", "Rate = 20", "Width = 128", "PixelFormat = Mono8":
        assert feature in features


def test_a_triggered_genicam_camera_keeps_its_trigger_and_is_waited_for(tmp_path):
    host = Host()
    fake_gige(host)
    host.shell("arv-tool-0.8 control TriggerSource=Software TriggerMode=On")
    assert_refused(host.start("analyze", GENICAM, "--fps", 10).wait(), "waits for a trigger")
    server = host.serve(tmp_path / "bus", GENICAM, "--stall-s", 600)
    time.sleep(3)  # Aravis' own element gives up after two.
    assert (server.control.status().state, server.control.status().frames) == ("running", 0)
    assert server.stop().status == 0
    assert "TriggerMode = On" in host.shell("arv-tool-0.8 control TriggerMode")


def test_a_genicam_cameras_picture_can_be_moved_and_have_more_bits(tmp_path):
    host = Host()
    fake_gige(host)
    flags = ["--camera-size", "1024x256", "--camera-offset", "200,100", "--camera-format", "raw16"]
    record = ["--record", tmp_path / "run.tensio", "--record-frames"]
    server = host.serve(tmp_path / "bus", GENICAM, *flags, "--fps", 5, *record)
    after_frames(server, 2)
    server.stop()
    features = host.shell("arv-tool-0.8 control OffsetX OffsetY")
    assert "OffsetX = 200" in features and "OffsetY = 100" in features
    frames = sqlite3.connect(tmp_path / "run.tensio")
    assert frames.execute("SELECT width_px, white_level FROM frames").fetchone() == (1024, 65535)
    # A namespace that cannot read the kernel's limit has nothing to say of it.
    limit = host.shell("cat /proc/sys/net/core/rmem_max 2> /dev/null || echo inf")
    assert ("small socket buffer" in server.err) == (float(limit) < 1024 * 256 * 2)


def test_what_a_genicam_camera_cannot_do_is_refused():
    host = Host()
    assert host.start("cameras").wait().status == 1
    assert_refused(host.start("serve", "genicam:").wait(), "0 GenICam cameras")
    fake_gige(host)
    for words, cause in [
        (["genicam:Other"], "no such camera"),
        (["genicam:", "--fps", 5000], "it has raw 512x512 at 0.1 to 1000"),
        ([GENICAM, "--exposure-ms", 0.001], "runs from 0.01 to 10000 ms"),
        ([GENICAM, "--exposure-ms", 20, "--fps", 100], "too long for 100"),
        ([GENICAM, "--camera-size", "4000x100"], "its sensor is 2048x2048"),
    ]:
        assert_refused(host.start("analyze", *words).wait(), cause)


def test_frames_that_wait_are_not_overwritten_by_the_genicam_camera(tmp_path):
    host = Host()
    fake_gige(host)
    # The queue holds frames for longer than the camera takes to use all of its buffers. Its picture
    # is a ramp that moves by a pixel in each frame.
    pipeline = (
        "aravissrc num-arv-buffers=20 num-buffers=60 ! "
        "video/x-raw,format=GRAY8,width=32,height=32,framerate=25/1 ! "
        "queue min-threshold-buffers=30 max-size-time=0"
    )
    host.serve(
        tmp_path / "bus", pipeline, "--record", tmp_path / "run.tensio", "--record-frames"
    ).wait()
    run("export", tmp_path / "run.tensio", "--video", tmp_path / "run.mkv")
    sums = make(
        "ffmpeg", "-i", tmp_path / "run.mkv", "-fps_mode", "passthrough", "-f", "framemd5", "-"
    )
    hashes = [line.split()[-1] for line in sums.splitlines() if not line.startswith("#")]
    assert len(set(hashes)) == len(hashes) == 60


def rtsp_server(port, frames, codec):
    encoder = {
        "jpeg": "jpegenc quality=98 ! rtpjpegpay",
        "h264": "x264enc tune=zerolatency pass=quant quantizer=12 ! rtph264pay",
    }[codec]
    server = Process(
        sys.executable,
        Path(__file__).with_name("mocks") / "rtsp_server.py",
        port,
        f"{frames} ! videoconvert ! videocrop bottom=4 ! video/x-raw,format=I420 ! {encoder}",
    )
    return server, server.says("serving on ")


@pytest.mark.parametrize("codec", ["jpeg", "h264"])
def test_an_rtsp_camera_that_stalls_or_dies_is_reopened(frames, codec):
    camera, port = rtsp_server(0, frames, codec)
    server = serve(f"rtsp://lab:s3cret@127.0.0.1:{port}/drop", *WATER, "--stall-s", 1.5)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 30)
    camera.signal(signal.SIGSTOP)
    assert "no frame came" in server.says("camera lost: ")
    camera.signal(signal.SIGCONT)
    after_frames(server, 30)
    camera.kill()
    eventually(lambda: server.control.status().state == "stalled")
    rtsp_server(port, frames, codec)
    after_frames(server, 30)
    assert server.stop().status == 0
    assert_ran_on(client.wait().events, 50, breaks=2)
    tensions = [sample["tension_mn_per_m"] for sample in of(client.events, "sample")]
    assert statistics.mean(tensions) == pytest.approx(45, rel=0.01)
    assert "s3cret" not in client.out + server.err and "lab:***@" in client.out


def test_an_rtsp_camera_that_cannot_be_opened_is_refused_with_the_cause(frames):
    camera, port = rtsp_server(0, frames, "jpeg")
    address = f"rtsp://lab:s3cret@127.0.0.1:{port}/drop"
    assert_refused(run("analyze", address.replace("s3cret", "wrong")), "Unauthorized")
    assert_refused(run("analyze", address, "--fps", 10), "set in the camera itself")
    camera.kill()
    assert_refused(run("analyze", address), "lab:***@")


@pytest.fixture
def usb(video, tmp_path):
    """A host whose /dev/video0 is the stand-in, and the environment that makes it answer."""
    make(
        "ffmpeg",
        "-i",
        video,
        "-frames",
        1,
        "-f",
        "rawvideo",
        tmp_path / "GREY",
        "-frames",
        1,
        "-q",
        1,
        "-pix_fmt",
        "yuvj422p",
        "-f",
        "mjpeg",
        tmp_path / "MJPG",
    )
    host = Host()
    (tmp_path / "dev").mkdir()
    host.shell(
        f"mount --rbind /dev {tmp_path}/dev; mount -t tmpfs dev /dev; cd /dev; "
        f"ln -s {tmp_path}/dev/null {tmp_path}/dev/urandom .; ln -s {tmp_path}/dev/zero video0"
    )
    return host, os.environ | {
        "LD_PRELOAD": str(BUILD / "tests/libfake_v4l2.so"),
        "FAKE_V4L2": str(tmp_path),
    }


def test_a_libcamera_source_is_fixed_and_its_losses_are_counted(usb, tmp_path):
    host, _ = usb
    stand_in = os.environ | {
        "GST_PLUGIN_PATH": str(BUILD / "tests/fake_plugins"),
        "GST_REGISTRY": str(tmp_path / "registry"),
        "FAKE_LIBCAMERA": str(tmp_path),
    }
    flags = [*WATER, "--camera-size", "320x300", "--fps", 50, "--exposure-ms", 2.5]
    server = host.serve(tmp_path / "bus", "libcamera:/base/a ! b", *flags, env=stand_in)
    after_frames(server, 20)
    assert server.control.status().frames_lost == 1
    assert next(tensio.samples(server.endpoint)).tension_mn_per_m == pytest.approx(45.7, abs=0.3)
    assert server.stop().status == 0 and "gain (give --gain)" in server.err
    assert set((tmp_path / "told").read_text().splitlines()) == {
        "camera-name=/base/a ! b", "exposure-time=2500", "exposure-time-mode=manual",
        "awb-enable=false", "sharpness=0",
    }

    # The system's own element, on a machine with no camera. Debian 12's has no controls.
    has_controls = "exposure-time" in make("gst-inspect-1.0", "libcamerasrc")
    assert_refused(host.start("analyze", "libcamera:", *flags).wait(),
                   "Could not find any supported" if has_controls else "cannot set --exposure-ms")
    assert_refused(host.start("analyze", "libcamera:").wait(), "Could not find any supported")


def test_the_workbench_lists_a_camera_sets_it_and_saves_it_for_the_command_line(usb, tmp_path):
    host, environment = usb
    data = tmp_path / "data"
    host.start("workbench", "--data-dir", data, env=environment).says("the page is on ")
    script = """
import json, time, urllib.request as web
def ask(route, **body):
    data, kind = json.dumps(body).encode() if body else None, {"Content-Type": "application/json"}
    return json.load(web.build_opener(web.ProxyHandler({})).open(
        web.Request("http://127.0.0.1:8080/" + route, data, kind)))
camera = ask("bench/choices")["sources"][0]
setup = dict(source=camera["id"], fps="50", exposure_ms="2.5", needle="18G", delta_rho="997")
edits = {key: dict(value=value, version=0) for key, value in setup.items()}
ask("bench/settings", edits=edits, name="Bench")
ask("bench/open", edits=edits)
while not (tension := ask("page/state")["readouts"]["tension"]):
    time.sleep(0.05)
print(camera["modes"], tension["value"], ask("bench/state")["endpoint"], sep="|")
ask("bench/close", now=1)
"""
    modes, tension, endpoint = make(*host.prefix, "/usr/bin/python3", "-c", script).split("|")
    assert "mjpeg 320x300 at" in modes and float(tension) == pytest.approx(45.7, abs=0.3)
    assert endpoint == "tcp://127.0.0.1:5750\n"
    saved = ["--settings", data / "Bench.settings.toml"]
    server = host.serve(tmp_path / "bus", *saved, env=environment)
    after_frames(server, 2)
    assert server.control.settings().values["exposure_ms"] == "2.5"


@pytest.mark.parametrize("flags, mode", [([], "GREY at 25"), (["--fps", 50], "MJPG at 50")])
def test_a_v4l2_camera_is_found_again_under_another_number(usb, offline, tmp_path, flags, mode):
    host, environment = usb
    server = host.serve(
        tmp_path / "bus", "v4l2:bench", *WATER, *flags, "--exposure-ms", 2.5, "--focus", 40,
        env=environment
    )
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 20)
    (tmp_path / "unplugged").touch()
    eventually(lambda: server.control.status().state == "stalled")
    host.shell("mv /dev/video0 /dev/video2")
    (tmp_path / "unplugged").unlink()
    after_frames(server, 20)
    assert server.stop().status == 0
    assert_ran_on(client.wait().events, int(mode[-2:]), breaks=1)
    # The gain was not given, and is put back to what it was before the camera lost its power.
    fixed = "auto 1, autofocus 0, autogain 0, exposure 25, focus 40, gain 64, sharpness 0, white 0"
    assert (tmp_path / "log").read_text() == f"{mode}, {fixed}\n" * 2
    assert "camera not fixed" not in server.err
    samples = of(client.events, "sample")
    assert [(each["frame"], each.get("frames_lost")) for each in samples[:11]] == [
        *((frame, None) for frame in range(9)),
        (10, 1),
        (11, None),
    ]
    assert samples[0]["tension_mn_per_m"] == pytest.approx(
        of(offline, "sample")[0]["tension_mn_per_m"], rel=0.003
    )


def test_what_a_webcam_will_not_switch_off_is_said(usb, tmp_path):
    host, environment = usb
    (tmp_path / "stubborn").touch()
    server = host.serve(tmp_path / "bus", "/dev/video0", "--gain", 10, env=environment)
    assert "its autofocus, which" in server.says("camera not fixed: ")
    after_frames(server, 2)
    assert "gain 10," in (tmp_path / "log").read_text()


def test_a_webcam_that_halves_its_rate_in_dim_light_is_said_to(usb, tmp_path):
    host, environment = usb
    (tmp_path / "dim").touch()
    server = host.serve(tmp_path / "bus", "/dev/video0", "--fps", 50, env=environment)
    assert "it gives 25 frames a second, not 50" in server.says("camera rate: ")


def test_a_jpeg_frame_that_is_cut_in_its_header_is_one_lost_frame(usb, tmp_path):
    host, environment = usb
    (tmp_path / "cut").touch()
    server = host.serve(tmp_path / "bus", "/dev/video0", *WATER, "--fps", 50, env=environment)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 50)
    assert "camera lost" not in server.stop().err
    samples = of(client.wait().events, "sample")
    assert [each["frame"] for each in samples[:10]] == [1, 2, 3, 4, 6, 7, 8, 11, 12, 13]
    assert all("tension_mn_per_m" in each for each in samples)


def test_v4l2_cameras_are_listed_and_what_they_cannot_do_is_refused(usb):
    host, environment = usb
    assert host.start("cameras", "--v4l2-only", env=environment).wait().out == (
        "/dev/video0  Bench Camera\n  raw 320x300 at 25\n  mjpeg 320x300 at 25, 50\n"
    )
    for words, cause in [
        (["/dev/video0", "--fps", 30], "it has raw 320x300 at 25; mjpeg"),
        (["/dev/video0", "--exposure-ms", 900], "runs from 0.1 to 500 ms"),
        (["/dev/video0", "--focus", 300], "focus runs from 0 to 250"),
        (["/dev/video1"], "no such camera"),
        (["v4l2:other"], "no camera has"),
        (["/dev/null"], "not a V4L2 camera"),
    ]:
        assert_refused(host.start("analyze", *words, env=environment).wait(), cause)


def test_a_camera_is_never_held_up_and_what_is_lost_is_counted():
    # Noise is searched from corner to corner, which takes far longer than a frame lasts.
    server = serve(
        "videotestsrc pattern=snow num-buffers=1 ! "
        "video/x-raw,format=GRAY8,width=1280,height=1024 ! "
        "imagefreeze is-live=true num-buffers=4000 ! video/x-raw,framerate=2000/1"
    )
    samples = [
        event.sample
        for event in tensio.subscribe(server.endpoint, timeout_s=PATIENCE_S)
        if event.HasField("sample")
    ]
    lost = sum(sample.frames_lost for sample in samples)
    assert lost > 0 and len(samples) + lost == samples[-1].frame + 1 == 4000
    assert f"{lost} frames were lost" in server.wait().err


def test_a_pipeline_that_gives_nothing_is_waited_for_and_that_is_said():
    server = serve("appsrc caps=video/x-raw,format=GRAY8,width=64,height=64")
    assert "still waiting" in server.says("no frame yet")
    assert server.stop().status == 0
