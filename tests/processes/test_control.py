"""The control socket: what it does, what it refuses, and to whom."""
import json
import math
import random
import socket
from pathlib import Path

import pytest
import tensio
import zmq
from rig import (
    JSONL,
    PATIENCE_S,
    PROGRAM,
    WATER,
    Host,
    after_frames,
    assert_refused,
    assert_unbroken,
    eventually,
    make,
    numbers,
    of,
    run,
    serve,
    start,
)
from tensio.v1.control_pb2 import Reply, Request


def test_a_changed_setting_holds_from_the_event_that_announces_it(camera):
    server = serve(camera, "--needle-mm", 1.27)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 5)
    assert server.control.settings(delta_rho=997).delta_rho_kg_per_m3 == 997
    after_frames(server, 50)
    assert (
        run(
            "control", "set", "drop-density=1995", "ambient_density=1", "--connect", server.endpoint
        ).status
        == 0
    )
    after_frames(server, 50)
    assert dict(server.control.settings().values) == {
        "drop_density": "1995",
        "ambient_density": "1",
        "needle_mm": "1.27",
    }
    server.stop()
    delta_rho = None
    for event in client.wait().events:
        if "settings" in event:
            delta_rho = event["settings"].get("delta_rho_kg_per_m3")
        elif "sample" in event:
            wanted = delta_rho and pytest.approx(45 * delta_rho / 997, rel=0.06)
            assert event["sample"].get("tension_mn_per_m") == wanted
    # A burst that ran across the change would be neither.
    assert [
        m["modulus_mn_per_m"] for m in of(client.events, "modulus") if not m.get("provisional")
    ] == pytest.approx([40, 80], rel=0.02)


def test_a_bad_setting_is_refused_and_changes_nothing(camera, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "outside.toml").write_text("secret")
    (tmp_path / "data/link.toml").symlink_to(tmp_path / "outside.toml")
    server = serve(camera, *WATER, "--data-dir", tmp_path / "data")
    after_frames(server, 1)
    for changes, cause in [
        ({"delta_rho": 5, "needle_mm": "wide"}, "'wide' is not a number"),
        ({"needle_mm": 1, "px_per_mm": 50}, "same thing in two ways"),
        ({"drop_density": "water"}, "go together"),
        ({"source": "videotestsrc"}, "not a setting that can change"),
        ({"record": "/tmp/x"}, "not a setting that can change"),
        ({"fps": 10}, "not a setting that can change"),
        ({"calibration": "../outside.toml"}, "plain name"),
        ({"Calibration": tmp_path / "outside.toml"}, "plain name"),
        ({"calibration": "link.toml"}, "is a link"),
        ({"calibration": "absent.toml"}, "has no file"),
    ]:
        with pytest.raises(tensio.TensioError, match=cause):
            server.control.settings(**changes)
    for name in "../escape", str(tmp_path / "escape"), ".hidden", "a\nb", "x" * 300:
        with pytest.raises(tensio.TensioError, match="plain name"):
            server.control.start_recording(name)
    after_frames(server, 2)
    assert dict(server.control.settings().values) == {"delta_rho": "997", "needle_mm": "1.27"}
    assert sorted(path.name for path in tmp_path.rglob("*")) == [
        "data",
        "link.toml",
        "outside.toml",
    ]


def test_every_request_is_answered(camera):
    server = serve(camera, *WATER)
    after_frames(server, 1)
    noise = random.Random(1)
    bad = [b"", b"status", b'{"status": {}}', bytes(70_000), b"\xfa\x07\x00"]
    bad += [
        request.SerializeToString()
        for request in (
            Request(pause={}),
            Request(seek={"time_s": 1}),
            Request(stop_recording={}),
            Request(mark={}),
            Request(mark={"text": "x" * 5000}),
        )
    ]
    with zmq.Context.instance().socket(zmq.REQ) as plain:
        plain.rcvtimeo = int(1e3 * PATIENCE_S)
        plain.connect(server.says("control on "))

        def ask(*parts):
            plain.send_multipart(parts)
            return Reply.FromString(plain.recv_multipart()[-1])

        assert all(ask(request).error for request in bad)
        assert "the limit is 65536" in ask(bytes(70_000)).error
        assert ask(b"two", b"parts").error
        assert all(ask(noise.randbytes(noise.randrange(40))).status.program for _ in range(300))
        reply = ask(Request(status={}).SerializeToString())
    assert not reply.error and reply.status.state == "running" and reply.status.live


def test_a_web_page_cannot_speak_to_the_control_socket(camera):
    server = serve(camera, *WATER)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 1)
    # Read as ZMTP 1.0, the "P" of POST is the length of a greeting, and the body a message.
    mark = Request(mark={"text": "from a page"}).SerializeToString()
    port = int(server.says("control on ").rpartition(":")[2])
    with socket.create_connection(("127.0.0.1", port), timeout=PATIENCE_S) as browser:
        browser.sendall(b"POST /".ljust(81, b"x") + bytes([len(mark) + 1, 0]) + mark)
        try:
            while browser.recv(100):
                pass
        except ConnectionResetError:
            pass
    server.control.mark("from the bench")
    server.stop()
    assert [mark["text"] for mark in of(client.wait().events, "mark")] == ["from the bench"]


@pytest.mark.parametrize("kind", ["video", "h264", "stills", "frames", "numbers"])
def test_a_replay_pauses_steps_and_seeks_to_exact_frames(video, tmp_path, kind):
    source, flags = video, WATER
    if kind == "h264":
        source = tmp_path / "drop.mp4"
        make("ffmpeg", "-i", video, "-pix_fmt", "yuv420p", "-crf", 12, "-g", 40, source)
    elif kind == "stills":
        source, flags = tmp_path, [*WATER, "--fps", 25]
        make("ffmpeg", "-i", video, tmp_path / "%d.png")
    elif kind != "video":
        source, flags = tmp_path / "run.tensio", []
        serve(
            video,
            *WATER,
            "--speed",
            0,
            "--record",
            source,
            *(["--record-frames"] if kind == "frames" else []),
        ).wait()
    truth = of(
        run(
            "analyze", *([video, *WATER] if kind == "numbers" else [source, *flags]), *JSONL
        ).events,
        "sample",
    )
    server = serve(source, *flags, "--speed", 0.001)
    client = start("subscribe", server.endpoint, *JSONL)
    control = server.control
    eventually(lambda: control.status().frames and client.events)
    status = control.pause()
    assert (status.state, status.frame, status.end_s) == ("paused", 0, pytest.approx(4, abs=0.05))
    visits = [
        (control.step, 1),
        (lambda: control.seek(2.99), 75),
        (control.step, 76),
        (lambda: control.seek(frame=70), 70),
        (lambda: control.seek(-5), 0),
        (lambda: control.seek(1e6), 99),
        (lambda: control.seek(frame=90), 90),
    ]
    for go, frame in visits:
        go()
        eventually(lambda: control.status().frame == frame, f"frame {frame}")
    for request in Request(seek={}), Request(seek={"time_s": math.nan}), Request(speed={}):
        with pytest.raises(tensio.TensioError, match="needs a"):
            control.request(request)
    control.set_speed(0)
    control.resume()
    assert server.wait().status == 0
    events = client.wait().events
    assert_unbroken(events)
    assert [seek["frame"] for seek in of(events, "seek")] == [75, 70, 0, 99, 90]
    assert [s["frame"] for s in of(events, "sample")] == [0, 1, 75, 76, 70, 0, 99, *range(90, 100)]
    for sample in of(events, "sample"):
        assert sample["time_s"] == truth[sample["frame"]]["time_s"]
        near = truth[max(sample["frame"] - 2, 0) : sample["frame"] + 3]
        likest = min(near, key=lambda other: abs(other["apex_y_px"] - sample["apex_y_px"]))
        assert likest["frame"] == sample["frame"]


def test_after_its_end_a_replay_that_stays_plays_again_as_a_new_run(video, offline):
    server = serve(video, *WATER, "--speed", 0, "--stay")
    first = run("subscribe", server.endpoint, *JSONL).events
    assert_refused(run("control", "mark", "late", "--connect", server.endpoint), "has ended")
    assert run("control", "resume", "--connect", server.endpoint).status == 0
    eventually(lambda: server.control.status().run_id != first[0]["run_id"])
    second = run("subscribe", server.endpoint, *JSONL).events
    assert_unbroken(second)
    assert numbers(first) == numbers(second) == numbers(offline)
    status = json.loads(run("control", "status", "--json", "--connect", server.endpoint).out)
    assert status["status"]["state"] == "ended"
    assert server.stop().status == 0


def test_by_default_nothing_listens_beyond_loopback(camera):
    host = Host()
    stages = [host.start("serve", camera), host.start("rheometer")]
    for stage in stages:
        stage.says("control on ")
    listening = [line.split()[4] for line in host.shell("ss -Hltun").splitlines()]
    assert len(listening) == 4 and all(each.startswith("127.0.0.1:") for each in listening)


@pytest.fixture
def two_hosts():
    bench = Host()
    office = Host(inside=bench)
    bench.shell(f"ip link add wire type veth peer name wire netns {office.pid}")
    for number, host in enumerate((bench, office), 1):
        host.shell(f"ip address add 192.0.2.{number}/30 dev wire; ip link set wire up")
    return bench, office


BENCH = "tcp://192.0.2.1:5750"


def test_another_host_may_read_but_not_control_without_a_key(two_hosts, video, offline):
    bench, office = two_hosts
    tracker = bench.start(
        "tracker", video, *WATER, "--speed", 0, "--stay", "--publish", "tcp://0.0.0.0:5750"
    )
    tracker.says("other hosts can read")
    assert bench.start("subscribe").wait().status == 0
    office.start("rheometer", BENCH)
    late = office.start("subscribe", "tcp://127.0.0.1:5751", *JSONL).wait()
    assert of(late.events, "modulus") == of(offline, "modulus")
    assert "ended" in office.start("control", "status", "--connect", BENCH).wait().out
    assert_refused(office.start("control", "resume", "--connect", BENCH).wait(), "needs a key")
    assert bench.start("control", "resume").wait().status == 0


def test_with_a_key_only_its_holders_get_in(two_hosts, camera, tmp_path):
    bench, office = two_hosts
    key, other = tmp_path / "lab.key", tmp_path / "other.key"
    for path in key, other:
        make(PROGRAM, "key", path)
    bench.start("serve", camera, *WATER, "--publish", BENCH, "--key", key).says("control on")
    strangers = [
        office.start("control", "mark", "no", "--connect", BENCH, *flags)
        for flags in ([], ["--key", other])
    ]
    # One who has learnt the public key gets as far as the handshake, and no further.
    script = f"""
import sys, zmq
sys.path.insert(0, {str(Path(tensio.__file__).parents[1])!r})
import tensio
next(tensio.samples({BENCH!r}, key={str(key)!r}))
tensio.Service({BENCH!r}, key={str(key)!r}).mark("yes")
socket = zmq.Context().socket(zmq.SUB)
socket.curve_serverkey = zmq.curve_public(open({str(key)!r}, "rb").read().split()[2])
socket.curve_publickey, socket.curve_secretkey = zmq.curve_keypair()
monitor = socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_SUCCEEDED)
socket.connect({BENCH!r})
print(int.from_bytes(monitor.recv_multipart()[0][:2], sys.byteorder), flush=True)
import os; os._exit(0)
"""
    assert int(make(*office.prefix, "/usr/bin/python3", "-Bc", script)) == (
        zmq.EVENT_HANDSHAKE_FAILED_AUTH
    )
    for stranger in strangers:
        assert_refused(stranger.wait(), "no service answers")
    assert (
        office.start("control", "mark", "also", "--connect", BENCH, "--key", key).wait().status == 0
    )
    client = office.start("subscribe", BENCH, "--key", key, "--topics", "mark", *JSONL)
    eventually(lambda: [mark["text"] for mark in of(client.events, "mark")] == ["yes", "also"])


def test_a_key_is_private_and_never_overwritten(tmp_path):
    key = tmp_path / "lab.key"
    make(PROGRAM, "key", key)
    assert key.stat().st_mode & 0o777 == 0o600
    assert_refused(run("key", key), "not overwritten")
    key.chmod(0o644)
    assert_refused(run("subscribe", "--key", key), "every user can read")
    key.write_text("tensio-key 1\nshort\n")
    assert_refused(run("subscribe", "--key", key), "not a key")
