"""The Runs tab: the list of runs, and their comparison."""
import shutil

import pytest
import tensio
from rig import run
from stop_load import store_runs
from workbench import RIG, Workbench, hold


def test_five_hundred_runs_are_listed_and_found(page, video, tmp_path):
    store_runs(tmp_path, video, 500)
    shutil.copy(tmp_path / "1.tensio", tmp_path / "2.tensio")
    (tmp_path / "broken.tensio").write_text("nothing")
    bench = Workbench(tmp_path)
    page.open(bench.address + "#runs", width=1366)
    page.shows("#run-count", "501 of 501")
    page.shows("#run-list", "cannot be read")
    page.photograph("workbench_many_runs")
    page.find("#choose-shown").click()
    page.shows("#refusal", "from 1 to 100 runs")
    page.find("#choose-none").click()
    page.find("#run-filter").send_keys("lot 499")
    page.shows("#run-count", "1 of 501")
    page.find("#choose-shown").click()
    page.shows("#study", "Lot 499")
    assert "same run" in bench.refusal("compare", runs=["1.tensio", "2.tensio"])


def test_a_series_on_the_rig_gives_its_isotherm(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    names = [
        bench.run(sample="Made up", concentration=str(mmol_per_l), programme=hold(11), speed=20)
        for mmol_per_l in (0.1, 0.3, 1, 3, 6, 12, 30)
    ]
    paths = [tmp_path / outcome["name"] for outcome in names]
    study = bench.post("compare", runs=[path.name for path in paths])
    assert "isotherm" in [plot["id"] for plot in study["plots"]]
    for command in "compare", "isotherm":
        printed = run(command, *paths).out
        cmc = printed.partition("CMC")[2].strip(": ").split()[0]
        assert float(cmc) == pytest.approx(8, rel=0.05)
    rows = run("export", *paths[:2], "--format", "csv").out.splitlines()
    assert [str(path) in "".join(rows) for path in paths[:3]] == [True, True, False]
    assert sum(row.startswith("frame,") for row in rows) == 1
    assert tensio.load(paths[2]).labels["concentration"] == "1"
