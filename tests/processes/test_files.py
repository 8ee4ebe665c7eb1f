"""Ordinary files that are easy to misread, and outputs that fail."""
import os
import shutil
import struct
from signal import SIGHUP

import pytest
import tensio

from rig import (ANY_PORT, JSONL, PATIENCE_S, PROGRAM, WATER, Process, after_frames,
                 assert_refused, eventually, make, of, run, serve, start)


def ffmpeg(source, *words):
    make("ffmpeg", "-v", "error", "-i", source, *words)
    return words[-1]


def samples(*words):
    return of(run("analyze", *words, *WATER, *JSONL).events, "sample")


def warned(sample, name):
    return any(warning.startswith(name) for warning in sample.get("warnings", []))


@pytest.fixture(scope="module")
def stills(video, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stills")
    ffmpeg(video, "-start_number", 0, folder / "run7_%03d.png")
    return folder


def test_a_gif_ends_and_keeps_its_times(stills, tmp_path):
    first = stills / "run7_000.png"
    make("convert", first, tmp_path / "one.gif")
    make("convert", "-delay", 10, first, "-delay", 30, first, first, tmp_path / "three.gif")
    (one,) = samples(tmp_path / "one.gif")
    assert one["tension_mn_per_m"] == pytest.approx(samples(first)[0]["tension_mn_per_m"], abs=0.01)
    times_s = [sample["time_s"] for sample in samples(tmp_path / "three.gif")]
    assert times_s == pytest.approx([0, 0.1, 0.4])


@pytest.mark.parametrize("command", ["analyze", "modulus"])
def test_a_pipe_without_a_writer_can_be_stopped(command, tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = start(command, pipe)
    handles = f"/proc/{reader.child.pid}/fd"
    eventually(lambda: any(os.path.realpath(f"{handles}/{fd}") == str(pipe)
                           for fd in os.listdir(handles)))
    assert reader.stop().status in (1, 2) and "stopped" in reader.err


def test_a_pipe_whose_writer_comes_late_is_read_whole(video, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = start("analyze", tmp_path / "pipe", *WATER, *JSONL)
    (tmp_path / "pipe").write_bytes(video.read_bytes())
    assert len(of(reader.wait().events, "sample")) == 100


def test_missing_stills_and_thumbnails_do_not_move_the_frequency(stills, tmp_path):
    film = shutil.copytree(stills, tmp_path / "film")
    whole = run("analyze", film, "--fps", 25, *WATER, *JSONL)
    assert whole.err == ""
    for number in (17, 18, 60):
        (film / f"run7_{number:03}.png").unlink()
    for number in (0, 30, 31):
        make("convert", film / f"run7_{number:03}.png", "-resize", "30%",
             film / f"run7_{number:03}_small.png")
    shutil.copy(film / "run7_050.png", film / "background.png")
    done = run("analyze", film, "--fps", 25, *WATER, *JSONL)
    assert [each["frame"] for each in of(done.events, "sample")] == [
        number for number in range(100) if number not in (17, 18, 60)]
    assert of(done.events, "modulus")[-1]["frequency_hz"] == pytest.approx(2, rel=1e-3)
    assert "pictures missing: by their numbers, 2 before" in done.err
    assert done.err.count("not a frame") == 2


@pytest.mark.parametrize("names", [
    ["0", "33", "67", "100", "133"], ["115958", "115959", "120000", "120001", "120002"],
    ["10", "20", "30", "40", "50"]])
def test_numbers_that_skip_by_nature_are_no_gaps(names, stills, tmp_path):
    for name in names:
        shutil.copy(stills / "run7_000.png", tmp_path / f"at{name}.png")
    assert [each["frame"] for each in samples(tmp_path, "--fps", 30)] == [0, 1, 2, 3, 4]


def test_a_folder_gives_every_still_and_names_what_it_passes_over(stills, tmp_path):
    first = stills / "run7_000.png"
    make("convert", first, tmp_path / "a.pgm")
    make("convert", first, "-depth", 12, tmp_path / "b.pgm")
    make("convert", first, "-compress", "none", tmp_path / "c.ppm")
    make("convert", first, "-define", "webp:lossless=true", tmp_path / "d.webp")
    (tmp_path / "e.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(99))
    done = run("analyze", tmp_path, *WATER, *JSONL)
    tensions = [each["tension_mn_per_m"] for each in of(done.events, "sample")]
    assert tensions == pytest.approx(4 * [samples(first)[0]["tension_mn_per_m"]], abs=0.01)
    assert "passed over" in done.err and "e.heic" in done.err
    assert_refused(run("analyze", tmp_path / "e.heic"), "export it as PNG")
    for name in ("a.pgm", "c.ppm", "d.webp"):
        os.truncate(tmp_path / name, 5000)
        assert_refused(run("analyze", tmp_path / name), "truncated")


def test_an_imagej_stack_with_one_directory_gives_all_its_pictures(video, offline, tmp_path):
    levels = ffmpeg(video, "-frames", 5, "-pix_fmt", "gray16be", "-f", "rawvideo", tmp_path / "raw")
    text = b"ImageJ=1.54f\nimages=5\nslices=5\n\0"
    tags = [(256, 4, 1, 320), (257, 4, 1, 300), (258, 3, 1, 16 << 16), (262, 3, 1, 1 << 16),
            (270, 2, len(text), 200), (273, 4, 1, 400), (279, 4, 1, 320 * 300 * 2)]
    head = b"MM\0*" + struct.pack(">IH", 8, len(tags))
    head += b"".join(struct.pack(">HHII", *tag) for tag in tags)
    stack = tmp_path / "stack.tif"
    stack.write_bytes((head.ljust(200, b"\0") + text).ljust(400, b"\0") + levels.read_bytes())
    assert [each["area_mm2"] for each in samples(stack, "--fps", 25)] == pytest.approx(
        [each["area_mm2"] for each in of(offline, "sample")[:5]], rel=1e-3)
    os.truncate(stack, 500_000)
    assert_refused(run("analyze", stack), "2 of its 5 pictures")


@pytest.mark.parametrize("gain,clipped", [(16, False), (36, True)])
def test_twelve_bits_in_a_film_of_sixteen_show_their_clipping(gain, clipped, video, tmp_path):
    film = ffmpeg(video, "-frames", 3, "-vf",
                  f"format=gray16le,lut=y='min(val/257*{gain},4095)'", "-c:v", "ffv1",
                  tmp_path / "film.mkv")
    assert [warned(each, "saturated") for each in samples(film)] == 3 * [clipped]


def test_a_bright_full_range_h264_is_not_saturated(video, tmp_path):
    film = ffmpeg(video, "-frames", 3, "-vf", "lut=y='min(val*1.24,255)'", "-pix_fmt", "yuvj420p",
                  "-crf", 8, tmp_path / "film.mp4")
    assert not any(each.get("clipping_px") or warned(each, "saturated") for each in samples(film))


def test_a_cut_transport_stream_is_reported(video, tmp_path):
    film = ffmpeg(video, "-frames", 30, "-pix_fmt", "yuv420p", "-crf", 10, tmp_path / "film.ts")
    assert run("analyze", film).status == 0
    os.truncate(film, film.stat().st_size // 376 * 188 + 50)
    assert_refused(run("analyze", film), "truncated")


def test_colour_is_used_where_grey_has_no_contrast(stills, tmp_path):
    for name in ("drop.png", "drop.jpg"):
        make("convert", stills / "run7_000.png", "+level-colors", "rgb(200,70,20),rgb(20,125,210)",
             "-sampling-factor", "1x1", tmp_path / name)
        assert samples(tmp_path / name)[0]["tension_mn_per_m"] == pytest.approx(
            samples(stills / "run7_000.png")[0]["tension_mn_per_m"], abs=0.15)


@pytest.mark.parametrize("flags,slip", [
    (["--needle-mm", 18, "--delta-rho", 997], "not the gauge"),
    (["--needle-mm", 1.27, "--delta-rho", 0.997], "g/cm³"),
    (["--needle-mm", 1.27, "--delta-rho", 7000], None),
    (["--needle-mm", 8, "--delta-rho", 5], None),
    (["--needle-mm", 0.1, "--delta-rho", 150], None)])
def test_a_slip_of_units_is_named(flags, slip, stills):
    (sample,) = of(run("analyze", stills / "run7_000.png", *flags, *JSONL).events, "sample")
    assert warned(sample, "implausible") == bool(slip)
    assert not slip or slip in " ".join(sample["warnings"])


@pytest.mark.parametrize("output", ["> /dev/full", "| true", ">&-"])
def test_an_output_that_fails_does_not_cost_the_record(output, video, tmp_path):
    words = ["serve", video, *WATER, *ANY_PORT, *JSONL, "--record", tmp_path / "r"]
    assert "output lost" in Process("sh", "-c", f'"$@" {output}', "sh", PROGRAM, *words).wait().err
    assert len(of(run("export", tmp_path / "r", *JSONL).events, "sample")) == 100


def test_a_stalled_reader_does_not_hold_up_the_exit(frames, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    server = Process("sh", "-c", f'exec "$@" > {tmp_path}/pipe', "sh", PROGRAM, "serve", frames,
                     *ANY_PORT, *JSONL)
    server.control = tensio.Service(server.endpoint, timeout_s=PATIENCE_S)
    after_frames(server, 300)
    assert_refused(server.stop(), "their reader has stalled")
    os.close(reader)


def test_an_overlay_that_cannot_be_written_does_not_end_the_analysis(video, tmp_path):
    (tmp_path / "drop.000025.overlay.png").mkdir()
    done = run("analyze", video, "--overlay", tmp_path, *JSONL)
    assert len(of(done.events, "sample")) == 100 and "overlay not saved" in done.err
    assert (tmp_path / "drop.000075.overlay.png").is_file()


def test_a_hang_up_closes_in_good_order(camera, tmp_path):
    server = serve(camera, *WATER, "--record", tmp_path / "r")
    after_frames(server, 5)
    assert server.stop(SIGHUP).status == 0
    assert of(run("export", tmp_path / "r", *JSONL).events, "end")


def test_a_hole_in_a_live_stream_gets_a_notice(video, tmp_path):
    film = ffmpeg(video, "-frames", 25, "-vf", "setpts=PTS+gte(N\\,15)*0.6/TB", "-fps_mode",
                  "passthrough", "-c:v", "ffv1", tmp_path / "film.mkv")
    done = run("serve", f"filesrc location={film} ! matroskademux ! clocksync", *ANY_PORT, *JSONL)
    (hole,) = [each for each in of(done.events, "notice") if "hole in the stream" in each["text"]]
    assert "0.64 s" in hole["text"]


def test_a_programme_may_have_all_its_steps(tmp_path):
    step = '[[step]]\n# Long enough for the film to settle.\nkind = "hold"\nseconds = 1\n\n'
    (tmp_path / "long.toml").write_text(10_001 * step)
    assert_refused(run("rehearse", tmp_path / "long.toml"), "10000")
    (tmp_path / "long.toml").write_text(10_000 * step)
    server = serve("videotestsrc is-live=true", "--program", tmp_path / "long.toml",
                   "--pump", "bus")
    assert server.stop().status == 0


def test_a_file_alone_does_the_obvious_and_a_film_is_summed_up(video, tmp_path):
    summary = run(video, *WATER, "--record", tmp_path / "run.tensio")
    assert len(summary.out.splitlines()) < 40 and "100 of 100 measured" in summary.out
    assert "on average, from 43.0" in summary.out.replace("42.9", "43.0") and "|E|" in summary.out
    assert len(run("analyze", video, *WATER, "--format", "table").out.splitlines()) > 100
    assert "100 of 100 measured" in run(tmp_path / "run.tensio").out
    (tmp_path / "run.csv").write_text(run(tmp_path / "run.tensio", "--format", "csv").out)
    assert "|E|" in run(tmp_path / "run.csv").out
    assert_refused(run("analyse", video), "analyse: no such command or file")


def test_a_subscriber_says_that_it_is_waiting(tmp_path):
    start("subscribe", f"ipc://{tmp_path}/nobody").says("waiting for a run on ipc://")


def test_mjpeg_gives_the_same_numbers_on_any_number_of_threads(video, tmp_path):
    film = tmp_path / "film.avi"
    make("ffmpeg", "-i", video, "-c:v", "mjpeg", "-q:v", 2, "-vf", "setsar=101/100", film)
    one, several = (run("analyze", film, *WATER, *JSONL, "--jobs", jobs).out for jobs in (1, 5))
    assert one == several
    # A pipeline of the user's own still goes through GStreamer's decoder.
    own, theirs = (
        [sample["tension_mn_per_m"] for sample in of(run(*words, *WATER, *JSONL).events, "sample")]
        for words in (["analyze", film], ["analyze", f"filesrc location={film}"])
    )
    assert len(own) == 100 and own == theirs

    whole = film.read_bytes()
    film.write_bytes(whole.replace(b"\xff\xd9", b"\0\0"))
    assert run("analyze", film, *WATER, *JSONL).out == one
    middle = whole.index(b"\xff\xda", len(whole) // 2) + 1000
    film.write_bytes(whole[:middle] + b"\xff\xd9" + whole[middle + 2:])
    damaged = run("analyze", film, *WATER, *JSONL)
    reasons = [sample["reason"] for sample in of(damaged.events, "sample") if "reason" in sample]
    assert damaged.status == 2 and len(reasons) == 1 and "damaged" in reasons[0]
