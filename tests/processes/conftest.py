import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools/python"))
pytest.register_assert_rewrite("rig")
from rig import JSONL, PROGRAM, WATER, Process, make, run  # noqa: E402

SMALL = ["--width", 320, "--height", 300]


@pytest.fixture(autouse=True)
def no_process_outlives_its_test():
    yield
    while Process.running:
        Process.running.pop().kill()


@pytest.fixture(autouse=True)
def plungers_are_kept_apart_from_the_users(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)


@pytest.fixture(scope="session")
def video(tmp_path_factory):
    """4 s at 25 frames a second of a drop of 45 mN/m, with a modulus of 40 at 2 Hz."""
    path = tmp_path_factory.mktemp("video") / "drop.mkv"
    make(PROGRAM, "simulate", path, *SMALL, "--frequency-hz", 2, "--fps", 25, "--seconds", 4)
    return path


@pytest.fixture(scope="session")
def offline(video):
    return run("analyze", video, *WATER, *JSONL).events


@pytest.fixture(scope="session")
def frames(video):
    """That video as the start of a pipeline, round and round as fast as it is asked."""
    make("gst-launch-1.0", "-q", "filesrc", f"location={video}", "!", "matroskademux", "!",
         "multifilesink", f"location={video.parent}/%d.raw")
    return (f"multifilesrc location={video.parent}/%d.raw loop=true ! "
            "rawvideoparse format=gray8 width=320 height=300 framerate=50/1")


@pytest.fixture(scope="session")
def camera(frames):
    """The same as a live source of 50 frames a second."""
    return f"{frames} ! clocksync"


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    from browser import Browser

    browser = Browser(tmp_path_factory.mktemp("downloads"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    yield chromium
    chromium.driver.get("about:blank")
    # Requests fail whenever a test stops its service, but no script may.
    assert [error for error in chromium.errors() if "Failed to load resource" not in error] == []
