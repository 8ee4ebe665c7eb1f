"""Clients that come late, lose their connection, hang or die; and stages that do."""
import itertools
import signal
import socket
import threading

import pytest
import tensio
from google.protobuf.json_format import MessageToDict
from rig import (ANY_PORT, JSONL, PATIENCE_S, WATER, after_frames, assert_refused, assert_unbroken,
                 eventually, make, numbers, of, run, serve, start)

# More events than all the queues between a service and a client hold.
FLOOD_FRAMES = 300_000
ENDLESS_FLOOD = "videotestsrc pattern=black ! video/x-raw,format=GRAY8,width=16,height=16"


def as_printed(events):
    return [MessageToDict(event, preserving_proto_field_name=True) | {"sequence": event.sequence}
            for event in events]


class Cable:
    """A TCP relay on loopback, which can be cut."""

    def __init__(self, endpoint):
        self._target = ("127.0.0.1", int(endpoint.rpartition(":")[2]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self.cut = False
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            near = self._listener.accept()[0]
            try:
                far = socket.create_connection(self._target)
            except OSError:
                return
            for pair in (near, far), (far, near):
                threading.Thread(target=self._relay, args=pair, daemon=True).start()

    def _relay(self, source, sink):
        try:
            while (data := source.recv(65536)) and not self.cut:
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass


def test_a_late_client_gets_the_whole_run(camera):
    server = serve(camera, *WATER)
    after_frames(server, 60)
    late = start("subscribe", server.endpoint, *JSONL)
    only_new = start("subscribe", server.endpoint, "--from-now", *JSONL)
    in_python = tensio.subscribe(server.endpoint, timeout_s=PATIENCE_S)
    first = next(in_python)
    eventually(lambda: late.events and only_new.events)
    after_frames(server, 20)
    assert server.stop().status == 0
    events = late.wait().events
    assert_unbroken(events)
    assert events[0]["settings"]["values"] == {"delta_rho": "997", "needle_mm": "1.27"}
    assert len(of(events, "sample")) == int(events[-1]["end"]["frames"])
    assert [event.sequence for event in [first, *in_python]] == [e["sequence"] for e in events]
    recent = only_new.wait().events
    assert recent == events[-len(recent):] and recent[0]["sequence"] > 60


def test_a_client_that_is_cut_off_gets_what_it_missed(camera):
    server = serve(camera, *WATER)
    cable = Cable(server.endpoint)
    client = start("subscribe", cable.endpoint, *JSONL)
    heard = []
    reader = threading.Thread(target=heard.extend, args=[tensio.subscribe(cable.endpoint)],
                              daemon=True)
    reader.start()
    for _ in range(3):
        newest = server.control.status().last_sequence
        eventually(lambda: len(client.events) > newest and len(heard) > newest)
        cable.cut = True
        after_frames(server, 15)
        cable.cut = False
    newest = server.control.status().last_sequence
    eventually(lambda: len(client.events) > newest and len(heard) > newest)
    server.stop()
    reader.join(PATIENCE_S)
    assert_unbroken(client.wait().events)
    assert_unbroken(as_printed(heard))
    assert heard[-1].HasField("end") and len(heard) == len(client.events)


def test_a_client_goes_on_from_where_it_stopped(video):
    server = serve(video, *WATER, "--speed", 0, "--stay")
    whole = run("subscribe", server.endpoint, *JSONL).events
    run_id = whole[0]["run_id"]
    assert run("subscribe", server.endpoint, "--after", f"{run_id}:40", *JSONL).events == whole[40:]
    assert_unbroken(as_printed(tensio.subscribe(server.endpoint, after=(run_id, 40))), first=41)
    assert_refused(run("subscribe", server.endpoint, "--after", "40"), "a run id, a colon")


def test_a_hung_client_holds_nothing_up_and_then_catches_up(tmp_path):
    (tmp_path / "black.raw").write_bytes(bytes(256 * FLOOD_FRAMES))
    make_video = ("filesrc location=black.raw ! rawvideoparse format=gray8 width=16 height=16 ! "
                  "matroskamux ! filesink location=black.mkv")
    make("gst-launch-1.0", "-q", *make_video.split(), cwd=tmp_path)
    server = serve(tmp_path / "black.mkv", "--speed", 0, "--stay", "--wait-for", 3)
    hung, dead = (start("subscribe", server.endpoint, "--format", "csv") for _ in range(2))
    in_python = tensio.subscribe(server.endpoint, timeout_s=PATIENCE_S)
    next(in_python)
    hung.signal(signal.SIGSTOP)
    dead.kill()
    eventually(lambda: server.control.status().state == "ended")
    hung.signal(signal.SIGCONT)
    assert [event.sequence for event in in_python] == list(range(2, FLOOD_FRAMES + 3))
    rows = hung.wait().out.splitlines()[1:]
    assert [int(row.partition(",")[0]) for row in rows] == list(range(FLOOD_FRAMES))


def test_what_the_history_no_longer_holds_is_named_as_a_gap(tmp_path):
    server = serve(ENDLESS_FLOOD, "--speed", 0, "--history-mb", 0)
    after_frames(server, 40_000)
    with pytest.warns(UserWarning, match="missing from number 1"):
        gap, following = itertools.islice(tensio.subscribe(server.endpoint), 2)
    assert (gap.gap.first_sequence, gap.gap.last_sequence) == (1, following.sequence - 1)
    table = start("subscribe", server.endpoint, "--topics", "mark")
    assert "no longer has them" in table.says("gap: events 1 to ")

    recorder = start("recorder", server.endpoint, "--record", tmp_path / "run.tensio")
    assert "no longer has them" in recorder.says("recording has a gap: events 1 to ")
    server.stop()
    assert_refused(recorder.wait(), "the record is not complete")
    replay = start("replay", tmp_path / "run.tensio", "--speed", 0, *ANY_PORT)
    assert "no longer has them" in replay.says("the record has a gap: events 1 to ")


def test_a_follower_is_told_of_a_dead_service_and_takes_up_the_next(camera, tmp_path):
    endpoint = f"ipc://{tmp_path}/samples"
    client = start("subscribe", endpoint, "--follow", *JSONL)
    first = serve(camera, *WATER, "--publish", endpoint)
    in_python = tensio.subscribe(endpoint, follow=True, timeout_s=PATIENCE_S)
    next(in_python)
    eventually(lambda: len(client.events) > 10)
    first.kill()
    client.says("no heartbeat from")
    with pytest.raises(TimeoutError):
        next(tensio.subscribe(endpoint, timeout_s=0.2))
    second = serve(camera, *WATER, "--publish", endpoint)
    with pytest.warns(UserWarning, match="broke off"):
        next(event for event in in_python if event.HasField("gap"))
    assert next(in_python).sequence == 1
    eventually(lambda: of(client.events, "gap"))
    second.stop()
    eventually(lambda: of(client.events, "end"))
    events = client.events
    gap = next(index for index, event in enumerate(events) if "gap" in event)
    assert_unbroken(events[:gap])
    assert_unbroken(events[gap + 1:])
    assert events[gap]["gap"] == {"first_sequence": gap + 1,
                                  "reason": "the run broke off without an end"}


@pytest.mark.parametrize("death", [signal.SIGKILL, signal.SIGTERM])
def test_a_rheometer_that_is_started_again_catches_up(video, offline, tmp_path, death):
    samples, moduli = f"ipc://{tmp_path}/samples", f"ipc://{tmp_path}/moduli"
    client = start("subscribe", moduli, *JSONL)
    recorder = start("recorder", samples, moduli, "--record", tmp_path / "run.tensio")
    rheometer = start("rheometer", samples, "--publish", moduli)
    tracker = serve(video, *WATER, "--publish", samples, "--stay", "--speed", 0.001,
                    stage="tracker")
    eventually(lambda: tracker.control.status().frames)
    while tracker.control.step().frame < 50:
        pass
    eventually(lambda: of(client.events, "modulus"))
    assert rheometer.stop(death).status in (0, -signal.SIGKILL)
    tracker.control.set_speed(0)
    tracker.control.resume()
    start("rheometer", samples, "--publish", moduli)
    assert_unbroken(client.wait().events)
    assert recorder.wait().status == 0
    recorded = run("export", tmp_path / "run.tensio", *JSONL).events
    for topic in "modulus", "cycle":
        assert of(client.events, topic) == of(recorded, topic) == of(offline, topic)
    assert of(recorded, "sample") == of(offline, "sample")


def test_heartbeats_go_on_while_nothing_else_does(video):
    server = start("serve", video, "--wait-for", 9, *ANY_PORT)
    beats = list(itertools.islice(tensio.subscribe(server.endpoint, heartbeats=True), 3))
    assert [(beat.heartbeat.state, beat.sequence) for beat in beats] == [("waiting", 0)] * 3
    assert beats[0].heartbeat.unix_s < beats[2].heartbeat.unix_s
    assert server.stop().status == 0


def test_five_lines_of_python_give_the_tensions(video, offline):
    server = serve(video, *WATER, "--speed", 0, "--wait-for", 1)
    tensions = [sample.tension_mn_per_m for sample in tensio.samples(server.endpoint)]
    assert tensions == [sample["tension_mn_per_m"] for sample in of(offline, "sample")]


def test_serve_prints_and_reports_as_analyze_does(video, offline, tmp_path):
    report = tmp_path / "report.html"
    server = serve(video, *WATER, "--speed", 0, *JSONL, "--report", report).wait()
    assert server.status == 0 and "data:image/jpeg" in report.read_text()
    assert numbers(server.events) == numbers(offline)
    assert numbers(server.events, "modulus") == numbers(offline, "modulus")
