"""Run files: what they keep, and what they survive."""
import csv
import io
import random
import resource
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import tensio
from rig import (
    JSONL,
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

AWKWARD_TEXT = '=1+1, "γ" \'); DROP TABLE mark; --\n<b>'


def exported(path):
    return run("export", path, *JSONL).events


def test_a_run_file_holds_all_that_was_published(camera, tmp_path):
    picture, calibration = tmp_path / "drop.png", tmp_path / "camera.toml"
    make(PROGRAM, "simulate", picture, "--width", 320, "--height", 300)
    make(PROGRAM, "calibrate", "needle", picture, *WATER, "--output", calibration)
    path = tmp_path / "a run?#%.tensio"
    server = serve(camera, *WATER, "--calibration", calibration, "--record", path)
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 60)
    server.control.mark(AWKWARD_TEXT)
    eventually(lambda: len(tensio.load(path).marks) == 1)
    assert "still being recorded" in run("export", path).err
    assert server.stop().status == 0
    events = client.wait().events
    assert exported(path) == events and "end" in events[-1]
    assert sorted(each.name for each in tmp_path.glob("a run*")) == [path.name]
    assert events[0]["settings"]["calibration"] == calibration.read_text()
    assert events[0]["settings"]["program"] == make(PROGRAM, "--version").splitlines()[0]

    samples = of(events, "sample")
    rows = list(csv.DictReader(io.StringIO(run("export", path, "--format", "csv").out)))
    loaded = tensio.load(path)
    for field in "time_s", "tension_mn_per_m", "area_mm2":
        wanted = [sample[field] for sample in samples]
        assert [float(row[field]) for row in rows] == list(loaded.samples[field]) == wanted
    assert list(loaded.samples.warnings) == [sample.get("warnings", []) for sample in samples]
    assert loaded.samples.contact_angle_deg.isna().all()
    assert list(loaded.moduli.modulus_mn_per_m) == [pytest.approx(40, rel=0.02)]
    assert list(loaded.marks.text) == [AWKWARD_TEXT]
    assert loaded.table("settings")["values"].iloc[0]["needle_mm"] == "1.27"
    marks = run("export", path, "--format", "csv", "--topics", "mark").out
    assert next(csv.DictReader(io.StringIO(marks)))["text"] == "'" + AWKWARD_TEXT
    assert of(run("modulus", path, *JSONL).events, "modulus")[0]["modulus_mn_per_m"] == (
        loaded.moduli.modulus_mn_per_m.iloc[0]
    )


def test_recorded_frames_give_the_same_numbers_again(camera, tmp_path):
    server = serve(camera, *WATER, "--data-dir", tmp_path)
    after_frames(server, 20)
    assert server.control.start_recording("part", frames=True) == "part.tensio"
    with pytest.raises(tensio.TensioError, match="still being recorded"):
        server.control.start_recording("second")
    after_frames(server, 30)
    server.control.settings(needle_mm=1.3, roi=(10, 0, 300, 300))
    after_frames(server, 30)
    server.control.stop_recording()
    path = tmp_path / "part.tensio"
    recorded, again = numbers(exported(path)), numbers(run("analyze", path, *JSONL).events)
    # The frames that were under way at either end may be in one and not the other.
    by_frame = {sample["frame"]: sample for sample in recorded}
    shared = [sample for sample in again if sample["frame"] in by_frame]
    assert len(shared) >= 58 and shared == [by_frame[sample["frame"]] for sample in shared]
    assert_unbroken(exported(path)[1:], first=exported(path)[1]["sequence"])

    corrected = numbers(run("analyze", path, "--delta-rho", 2 * 997, *JSONL).events)
    assert [sample["tension_mn_per_m"] for sample in corrected] == pytest.approx(
        [2 * sample["tension_mn_per_m"] for sample in again], rel=1e-12
    )


@pytest.mark.parametrize("pixels", ["gray", "gray16le"])
def test_frames_are_kept_without_loss_and_with_their_times(video, tmp_path, pixels):
    source, path, copy = tmp_path / "source.mkv", tmp_path / "run.tensio", tmp_path / "copy.mkv"
    make(
        "ffmpeg",
        "-i",
        video,
        "-vf",
        f"format={pixels},crop=318:299,select='not(eq(n,7))'",
        "-fps_mode",
        "vfr",
        "-c:v",
        "ffv1",
        source,
    )
    assert (
        serve(source, *WATER, "--speed", 0, "--record", path, "--record-frames").wait().status == 0
    )
    assert run("export", path, "--video", copy).status == 0
    hashes = [
        make("ffmpeg", "-i", each, "-fps_mode", "passthrough", "-f", "md5", "-")
        for each in (source, copy)
    ]
    assert hashes[0] == hashes[1]
    recorded = exported(path)
    for again in run("analyze", path, *JSONL).events, run("analyze", copy, *WATER, *JSONL).events:
        assert numbers(again) == numbers(recorded) and len(numbers(again)) == 99
        assert numbers(again, "modulus") == numbers(recorded, "modulus")


def test_a_run_file_is_replayed_onto_the_bus(video, tmp_path):
    path = tmp_path / "run.tensio"
    serve(video, *WATER, "--speed", 0, "--record", path).wait()
    server = serve(path, "--speed", 0, "--wait-for", 1, stage="replay")
    heard, recorded = run("subscribe", server.endpoint, *JSONL).events, exported(path)
    assert [{**event, "run_id": ""} for event in heard] == [{**e, "run_id": ""} for e in recorded]
    assert heard[0]["run_id"] != recorded[0]["run_id"]
    assert_refused(run("analyze", path), "without --record-frames")


def test_after_kill_9_the_file_opens_and_lacks_at_most_a_second(camera, tmp_path):
    def attempt(number):
        path = tmp_path / f"{number}.tensio"
        frames = ["--record-frames"] if number % 2 else []
        server = serve(camera, *WATER, "--record", path, *frames)
        client = start("subscribe", server.endpoint, *JSONL)
        eventually(path.exists)
        time.sleep(0 if number < 4 else random.Random(number).uniform(0, 2.5))
        server.kill()
        heard = of(client.stop().events, "sample")
        opened = run("export", path, *JSONL)
        assert opened.status in (0, 1), opened.err
        assert_unbroken(opened.events or [{"sequence": 1, "run_id": ""}])
        kept = of(opened.events, "sample")
        assert kept[: len(heard)] == heard[: len(kept)]
        database = sqlite3.connect(path)
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        pictures = database.execute("SELECT count(*) FROM frames").fetchone()[0]
        database.close()
        return len(heard), (len(heard) - (min(len(kept), pictures) if frames else len(kept))) / 50

    with ThreadPoolExecutor(4) as pool:
        counts, losses_s = zip(*pool.map(attempt, range(50)))
    print(f"at most {max(losses_s):.2f} s were lost")
    assert max(counts) > 75 and max(losses_s) <= 1


@pytest.fixture
def small_disk(tmp_path):
    host = Host()
    (tmp_path / "disk").mkdir()
    host.shell(f"mount -t tmpfs -o size=8m disk {tmp_path}/disk")
    return host, tmp_path / "disk"


def test_a_full_disk_is_reported_and_the_record_catches_up(camera, small_disk, tmp_path):
    host, disk = small_disk
    server = host.serve(tmp_path / "bus", camera, *WATER, "--record", disk / "run.tensio")
    client = start("subscribe", server.endpoint, *JSONL)
    after_frames(server, 10)
    host.shell(f"cat /dev/zero > {disk}/other || true")
    eventually(lambda: "the disk is full" in server.control.status().recording_fault)
    after_frames(server, 60)
    host.shell(f"rm {disk}/other")
    server.says("recording again")
    assert server.stop().status == 0
    events = host.start("export", disk / "run.tensio", *JSONL).wait().events
    assert events == client.wait().events
    assert [notice["text"].partition(":")[0] for notice in of(events, "notice")] == [
        "recording held up",
        "recording again",
    ]


def test_frames_leave_the_end_of_the_disk_to_the_numbers(camera, small_disk, tmp_path):
    host, disk = small_disk
    server = host.serve(
        tmp_path / "bus", camera, *WATER, "--record", disk / "run.tensio", "--record-frames"
    )
    server.says("frames not recorded")
    after_frames(server, 60)
    assert_refused(server.stop(), "frames, but has all the numbers")
    events = host.start("export", disk / "run.tensio", *JSONL).wait().events
    assert_unbroken(events)
    assert len(of(events, "sample")) == events[-1]["end"]["frames"]


def test_a_file_that_can_grow_no_more_keeps_its_start_and_says_so(camera, tmp_path):
    path = tmp_path / "run.tensio"
    server = serve(camera, *WATER, "--record", path)
    eventually(lambda: path.exists() and len(tensio.load(path).samples) > 5)
    resource.prlimit(server.child.pid, resource.RLIMIT_FSIZE, (path.stat().st_size,) * 2)
    server.says("recording held up")
    after_frames(server, 20)
    assert_refused(server.stop(), "the record is not complete")
    opened = run("export", path, *JSONL)
    assert_unbroken(opened.events)
    assert "broke off" in opened.err


def test_no_file_is_overwritten(video, tmp_path):
    (tmp_path / "mine.tensio").write_text("mine")
    (tmp_path / "link.tensio").symlink_to(tmp_path / "elsewhere")
    for name in "mine.tensio", "link.tensio":
        assert_refused(run("serve", video, "--record", tmp_path / name), "not overwritten")
        assert_refused(run("recorder", "--record", tmp_path / name), "not overwritten")
    server = serve(video, "--speed", 0.001, "--data-dir", tmp_path)
    eventually(lambda: server.control.status().frames)
    with pytest.raises(tensio.TensioError, match="not overwritten"):
        server.control.start_recording("mine")
    names = set()
    for _ in range(3):
        names.add(server.control.start_recording())
        server.control.stop_recording()
    assert len(names) == 3 and (tmp_path / "mine.tensio").read_text() == "mine"
    assert not (tmp_path / "elsewhere").exists()


def test_what_is_not_a_whole_run_file_is_refused(video, tmp_path):
    path = tmp_path / "run.tensio"
    serve(video, *WATER, "--speed", 0, "--record", path, "--record-frames").wait()
    (tmp_path / "cut.tensio").write_bytes(path.read_bytes()[:200_000])
    sqlite3.connect(tmp_path / "other.db").executescript("CREATE TABLE t (x)")
    sqlite3.connect(path).executescript(
        "UPDATE frames SET pixels = substr(pixels, 1, 999) WHERE frame = 5"
    )
    damaged = run("analyze", path, *JSONL)
    assert_refused(damaged, "its pixels are damaged")
    assert sum("tension_mn_per_m" in sample for sample in of(damaged.events, "sample")) == 99
    sqlite3.connect(path).executescript("PRAGMA user_version = 2")
    for file, cause in [
        (tmp_path / "cut.tensio", "damaged"),
        (video, "not a run file"),
        (tmp_path / "other.db", "not a run file"),
        (path, "of version 2"),
    ]:
        assert_refused(run("export", file), cause)
        with pytest.raises(tensio.TensioError, match=cause):
            tensio.load(file)


def test_a_run_file_of_version_1_still_opens_whole():
    path = Path(__file__).with_name("data") / "version1.tensio"
    events = exported(path)
    assert {topic for event in events for topic in event} == {
        "run_id",
        "sequence",
        "settings",
        "sample",
        "mark",
        "modulus",
        "cycle",
        "end",
    }
    assert_unbroken(events)
    assert len(of(events, "sample")) == len(tensio.load(path).samples) == 30
    assert list(tensio.load(path).marks.text) == ["γ = 45 mN/m"]
    again = of(run("analyze", path, *JSONL).events, "sample")
    assert [sample["area_mm2"] for sample in again] == pytest.approx(
        [sample["area_mm2"] for sample in of(events, "sample")], rel=0.01
    )
