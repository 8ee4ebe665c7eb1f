"""The Calibrate tab. A blank is filmed in test_workbench_story.py."""
import pytest
from rig import eventually
from workbench import RIG, Workbench, fill


def test_the_needle_calibrates_from_pictures_and_a_fault_names_its_field(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    page.open(bench.address + "#calibrate", width=1366)
    eventually(lambda: page.number("tension"))
    fill(page, "#calibrate-panel", target="A bearing ball")
    page.find("#take-picture").click()
    page.shows("#pictures-taken", "1 taken")
    page.find("#calibrate").click()
    page.shows("#calibration-output", "This calibration needs “The ball's diameter”")

    fill(page, "#calibrate-panel", target="The needle")
    fill(page, "#calibrate-panel", name="Tip")
    page.find("#calibrate").click()
    page.shows("#calibration-output", "It is now in use")
    page.shows("#calibration-output", "px/mm")
    assert bench.get("/bench/state")["setup"]["calibration"] == "Tip.calibration.toml"
    eventually(lambda: page.number("tension") == pytest.approx(72, abs=0.5))
