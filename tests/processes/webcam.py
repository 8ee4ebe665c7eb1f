"""Chromium with a fake camera, and the workbench's page opened on that."""
import contextlib
from pathlib import Path

from browser import Browser
from rig import PROGRAM, eventually, make
from workbench import fill

THE_BROWSERS = "This computer's camera, through the browser"


def film_for_chromium(folder, *words):
    """Gives a simulated film, and the same levels in the one format that Chromium plays."""
    film, played = folder / "drop.mkv", folder / "drop.y4m"
    make(PROGRAM, "simulate", film, *words)
    make("ffmpeg", "-v", "error", "-i", film, "-vf", "scale=in_range=full:out_range=full",
         "-pix_fmt", "yuv420p", played)
    return film, played


@contextlib.contextmanager
def browser_with_a_camera(folder, film=None, allowed=True):
    """Without a film the camera is Chromium's own, which has an exposure and a focus."""
    flags = ["--use-fake-device-for-media-stream",
             "--use-fake-ui-for-media-stream" + ("" if allowed else "=deny")]
    browser = Browser(folder, *flags, *[f"--use-file-for-fake-video-capture={film}"] * bool(film))
    try:
        yield browser
    finally:
        browser.driver.quit()


def open_the_camera(page, bench, **fields):
    page.open(bench.address, width=1366)
    fill(page, "#setup-panel", source=THE_BROWSERS, **fields)
    page.find("#open-source").click()


def frames_flow(bench, count=10):
    def frames():
        return bench.get("/page/state")["status"].get("frames", 0)

    wanted = frames() + count
    eventually(lambda: frames() >= wanted, lambda: bench.process.err)


def processes_of(page):
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
    found = [page.driver.service.process.pid]
    for pid in found:
        found += [child for child, parent in parents.items() if parent == pid]
    return found[1:]
