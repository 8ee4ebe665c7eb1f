"""The browser's camera at 1280×720, which `tools/benchmark camera` runs. It is not a test."""
import os
import time
from pathlib import Path

import tensio
from rig import eventually
from webcam import (browser_with_a_camera, film_for_chromium, frames_flow, open_the_camera,
                    processes_of)
from workbench import Workbench

MINUTES = int(os.environ.get("TENSIO_CAMERA_MINUTES", 10))


def proportional_mb(pids):
    """Memory that the processes share is counted once."""
    texts = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in pids)
    return sum(int(text.split("Pss:")[1].split()[0]) for text in texts if text) / 1024


def test_no_frame_is_lost_and_memory_stays_flat(tmp_path):
    _, film = film_for_chromium(tmp_path, "--width", 1280, "--height", 720, "--fps", 30,
                                "--frequency-hz", 0.25, "--rest-s", 0, "--seconds", 4)
    bench = Workbench(tmp_path / "data")
    with browser_with_a_camera(tmp_path, film) as page:
        open_the_camera(page, bench, needle_mm="1.27", delta_rho="997")
        eventually(lambda: page.number("tension"))
        bench.post("start")
        frames_flow(bench)
        print("\nminute  frames  lost  service MB  browser MB")
        for minute in range(1, MINUTES + 1):
            time.sleep(60)
            status = bench.get("/page/state")["status"]
            print(f"{minute:6} {status['frames']:7} {status.get('frames_lost', 0):5} "
                  f"{proportional_mb([bench.process.child.pid]):11.0f} "
                  f"{proportional_mb(processes_of(page)):11.0f}", flush=True)
        bench.post("end")
    samples = tensio.load(bench.folder / bench.get("/bench/state")["lastRun"]["name"]).samples
    intervals_ms = 1e3 * samples.time_s.diff()
    print(f"{len(samples)} frames, {1e3 / intervals_ms.mean():.2f} a second; "
          f"the longest interval was {intervals_ms.max():.0f} ms")
    assert samples.frames_lost.sum() == 0 and samples.tension_mn_per_m.notna().all()
