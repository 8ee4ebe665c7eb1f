"""The time from pressing Stop to the pump's command, while 100 runs are being compared."""
import statistics

from ne1000 import Ne1000
from rig import PROGRAM, make
from stop_load import bench_with, compare_and_change_your_mind, press_stop
from stop_load import start_pumping, store_runs
from workbench import go_to

PRESSES = 20


def test_stop_under_load(page, tmp_path):
    film = tmp_path / "film.mkv"
    make(PROGRAM, "simulate", film, "--width", 320, "--height", 300, "--seconds", 60)
    (tmp_path / "data").mkdir()
    store_runs(tmp_path / "data", film, 100)
    pump = Ne1000()
    bench = bench_with(pump, tmp_path)
    page.open(bench.address, width=1366)
    times_s = {"after ten changes of a comparison": [], "with six reports under way": []}
    for press in range(2 * PRESSES):
        start_pumping(bench, pump)
        compare_and_change_your_mind(page)
        if press % 2:
            page.script("""
                window.reports = new AbortController();
                const runs = Array.from({length: 100}, (_, number) => `${number}.tensio`);
                for (let i = 0; i < 6; ++i) {
                  fetch("bench/report", {method: "POST", body: JSON.stringify({runs}),
                    headers: {"Content-Type": "application/json"},
                    signal: reports.signal}).catch(() => null);
                }""")
        assert pump.running, bench.process.err
        list(times_s.values())[press % 2].append(press_stop(page, pump))
        page.script("if (window.reports) reports.abort()")
        bench.post("end")
        go_to(page, "setup")
    for load, times in times_s.items():
        print(f"\nStop {load}: median {1e3 * statistics.median(times):.0f} ms,"
              f" worst {1e3 * max(times):.0f} ms of {len(times)}")
    pump.unplug()
