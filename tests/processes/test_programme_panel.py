"""The Programme tab: the editor's words, and rehearsals."""
from rig import eventually
from workbench import Workbench, add_step, fill, hold


def test_a_refused_amplitude_is_told_its_range_in_the_fields_own_unit(page, tmp_path):
    page.open(Workbench(tmp_path).address + "#programme", width=1366)
    add_step(page, "Oscillate", amplitude="60")
    page.shows("#plan-error", "Step 1: “Amplitude” has to be a number from 0.1 to 50 % of area")
    fill(page, "#steps", amplitude="10")
    eventually(lambda: not page.text("#plan-error") and page.plotted("#plot-plan")[0])
    page.script("localStorage.clear()")


def test_a_rehearsal_is_cancelled_and_another_is_stopped_by_the_benchs_limit(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup={"source": "rig", "max_volume_ul": "1"})
    bench.post("rehearse", programme=hold(1e6))
    assert "under way" in bench.refusal("rehearse", programme=hold(1))
    bench.post("rehearse/cancel")
    bench.post("rehearse", programme='[[step]]\nkind = "grow"\nvolume_mm3 = 8\n')
    outcome = eventually(lambda: bench.get("/bench/rehearsal"))
    assert outcome["wasStopped"] and "“Furthest travel until refilled”" in str(outcome["tables"])
    bench.post("rehearse", programme=hold(1e6))
    assert bench.process.stop().status == 0
