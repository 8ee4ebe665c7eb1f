"""A camera that shows a drop as large as some pump has made it."""
import os
import threading
import time

import numpy
from rig import JSONL, PROGRAM, WATER, make, of, run

WIDTH, HEIGHT, FPS = 240, 240, 25
REST_MM3 = 9.18


class Album:
    """Pictures of a drop of 45 mN/m, from 16 % under to 16 % over its usual area."""

    def __init__(self, folder):
        video = folder / "sizes.mkv"
        make(
            PROGRAM,
            "simulate",
            video,
            "--width",
            WIDTH,
            "--height",
            HEIGHT,
            "--modulus",
            0,
            "--amplitude",
            0.16,
            "--frequency-hz",
            0.0201,
            "--seconds",
            50,
            "--noise",
            0.5,
        )
        make(
            "gst-launch-1.0",
            "-q",
            "filesrc",
            f"location={video}",
            "!",
            "matroskademux",
            "!",
            "filesink",
            f"location={folder}/sizes.raw",
        )
        samples = of(run("analyze", video, *WATER, *JSONL).events, "sample")
        self._volumes = numpy.array([sample["volume_mm3"] for sample in samples])
        self._pictures = numpy.fromfile(folder / "sizes.raw", "uint8").reshape(len(samples), -1)

    def nearest(self, volume_mm3):
        return self._pictures[abs(self._volumes - volume_mm3).argmin()].tobytes()


class BenchDrop:
    BACKLASH_UL = 0.1

    def __init__(self, album, folder, travel_ul, fps=FPS):
        self._fps = fps
        self._album, self._travel_ul, self._path = album, travel_ul, folder / "camera"
        os.mkfifo(self._path)
        self.pipeline = (
            f"filesrc location={self._path} blocksize={WIDTH * HEIGHT} ! rawvideoparse format=gray8"
            f" width={WIDTH} height={HEIGHT} framerate={fps}/1 ! clocksync"
        )
        self.dark = self.stalled = False
        threading.Thread(target=self._film, daemon=True).start()

    def _film(self):
        while True:
            self._film_for_one_reader()

    def _film_for_one_reader(self):
        plunger_ul = 0
        with open(self._path, "wb", buffering=0) as line:
            due_s = time.monotonic()
            while True:
                due_s += 1 / self._fps
                time.sleep(max(due_s - time.monotonic(), 0))
                motor_ul = self._travel_ul()
                plunger_ul = min(max(plunger_ul, motor_ul), motor_ul + self.BACKLASH_UL)
                picture = self._album.nearest(REST_MM3 + plunger_ul)
                try:
                    if not self.stalled:
                        line.write(bytes(len(picture)) if self.dark else picture)
                except BrokenPipeError:
                    return
