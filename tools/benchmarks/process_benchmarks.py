#!/usr/bin/python3
"""Benchmarks of the whole program: start-up, codecs, a live camera, memory, tables, a skin."""
from __future__ import annotations

import argparse
import math
import random
import subprocess
import tempfile
import time
from pathlib import Path

WATER = ["--delta-rho", "997", "--needle-mm", "1.27"]
CYCLE_FRAMES = 200


def run(*words: object) -> None:
    subprocess.run(
        [str(word) for word in words],
        check=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def wall_s(*words: object) -> float:
    start = time.perf_counter()
    run(*words)
    return time.perf_counter() - start


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def launch(pipeline: str) -> list[str]:
    return ["gst-launch-1.0", "-q", *pipeline.split()]


def looped_cycle(program: Path, folder: Path, width: int, height: int, fps: int) -> str:
    """The start of a pipeline that plays one filmed cycle, a file for each frame, for ever."""
    video = folder / f"cycle{width}.mkv"
    if not video.exists():
        run(
            program,
            "simulate",
            video,
            "--width",
            width,
            "--height",
            height,
            "--frequency-hz",
            1,
            "--fps",
            CYCLE_FRAMES,
            "--seconds",
            1,
        )
        run(
            *launch(
                f"filesrc location={video} ! matroskademux ! "
                f"multifilesink location={folder}/{width}-%d.raw"
            )
        )
    return (
        f"multifilesrc location={folder}/{width}-%d.raw loop=true num-buffers=FRAMES ! "
        f"rawvideoparse format=gray8 width={width} height={height} framerate={fps}/1"
    )


def still(program: Path, folder: Path) -> None:
    picture = folder / "still.png"
    run(program, "simulate", picture, "--width", 1280, "--height", 1024)
    times = sorted(wall_s(program, "analyze", picture, *WATER) for _ in range(21))
    idle = min(wall_s(program, "--version") for _ in range(21))
    print(
        f"one 1280x1024 still, whole process: {1e3 * times[10]:.0f} ms "
        f"(start-up alone {1e3 * idle:.0f} ms)"
    )


def h264(program: Path, folder: Path) -> None:
    source = looped_cycle(program, folder, 1280, 1024, 100).replace("FRAMES", "1500")
    for quantizer in (18, 23):
        video = folder / f"q{quantizer}.mp4"
        run(
            *launch(
                f"{source} ! videoconvert ! video/x-raw,format=I420 ! x264enc pass=quant "
                f"quantizer={quantizer} speed-preset=veryfast ! mp4mux ! "
                f"filesink location={video}"
            )
        )
        pairs = [
            (
                wall_s(*launch(f"filesrc location={video} ! decodebin ! fakesink")),
                wall_s(program, "analyze", video, *WATER, "--format", "csv"),
            )
            for _ in range(3)
        ]
        decode, analyze = (min(times) for times in zip(*pairs))
        print(
            f"H.264, 1280x1024, {video.stat().st_size * 8 / 15e6:.1f} Mbit/s at 100 frames/s: "
            f"decoding {decode:.2f} s, analyze {analyze:.2f} s, ratio {analyze / decode:.2f}"
        )


def mjpeg(program: Path, folder: Path) -> None:
    looped_cycle(program, folder, 1280, 1024, 100)
    for pixels, quality in ("yuvj422p", 2), ("yuvj420p", 5):
        video = folder / f"{pixels}.avi"
        run("ffmpeg", "-stream_loop", 7, "-i", folder / "cycle1280.mkv", "-c:v", "mjpeg",
            "-pix_fmt", pixels, "-q:v", quality, video)
        pairs = [
            (wall_s("ffmpeg", "-nostdin", "-i", video, "-f", "null", "-"),
             wall_s(program, "analyze", video, *WATER, "--format", "csv"))
            for _ in range(5)
        ]
        decode, analyze = (min(times) for times in zip(*pairs))
        print(f"MJPEG, 1280x1024, {pixels} at {video.stat().st_size / 1.6e6:.0f} kB a frame: "
              f"ffmpeg {decode:.2f} s, analyze {analyze:.2f} s, ratio {analyze / decode:.2f}")


def live(program: Path, folder: Path) -> None:
    source = looped_cycle(program, folder, 640, 480, 5000).replace("FRAMES", "300000")
    command = [
        str(program),
        "serve",
        f"{source} ! clocksync",
        *WATER,
        "--publish",
        "tcp://127.0.0.1:*",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr is not None
        endpoint = server.stderr.readline().split("publishing on ")[1].strip()
        subprocess.run([program.with_name("latency_probe"), endpoint], check=True)


def memory(program: Path, folder: Path) -> None:
    source = looped_cycle(program, folder, 640, 512, 2000).replace("FRAMES", "1020000")
    command = [str(program), "analyze", source, *WATER, "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        for row, _ in enumerate(process.stdout):
            if row in (100_000, 1_000_000):
                print(f"memory after {row:,} frames of 640x512: {resident_mb(process.pid):.1f} MB")


def table(program: Path, folder: Path) -> None:
    for rows in (1_000_000, 10_000_000):
        path = folder / "table.csv"
        with path.open("w") as file:
            file.write("time_s,tension_mn_per_m,area_mm2\n")
            for row in range(rows):
                turn = row * math.tau / 50.3
                tension = 50 + 2 * math.sin(turn + 0.3) + 0.04 * random.random()
                file.write(f"{row / 10:.1f},{tension:.3f},{30 + 1.5 * math.sin(turn):.4f}\n")
        print(f"modulus of {rows:,} rows: {wall_s(program, 'modulus', path):.1f} s")


def skin(program: Path, folder: Path) -> None:
    video = folder / "skin.mkv"
    run(program, "simulate", video, "--width", 1280, "--height", 1024, "--shear-modulus", 20,
        "--rest-s", 2, "--fps", 30, "--seconds", 20)
    words = ["taskset", "-c", 0, program, "analyze", video, *WATER, "--format", "jsonl"]
    plain_s = min(wall_s(*words) for _ in range(3))
    skin_s = min(wall_s(*words, "--skin", "hencky") for _ in range(3))
    print(f"skin: {600 / skin_s:.0f} frames a second of 1280x1024 on one core, with running "
          f"estimates; {600 / plain_s:.0f} without a skin")


def main() -> None:
    benchmarks = {
        each.__name__: each for each in (still, h264, mjpeg, live, memory, table, skin)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("names", nargs="*", help=", ".join(benchmarks))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.names or benchmarks:
            benchmarks[name](arguments.program.resolve(), Path(folder))


if __name__ == "__main__":
    main()
