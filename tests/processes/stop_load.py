"""A workbench whose pump is running a programme, and the load under which Stop has to arrive."""
import shutil
import sqlite3
import time

from bench_drop import Album, BenchDrop
from rig import WATER, eventually, run
from workbench import Workbench, go_to

LONG_SINE = '[[step]]\nkind = "sine"\nfrequency_hz = 0.2\namplitude = 0.05\ncycles = 900\n'


def store_runs(folder, video, count):
    """Copies of one run, which differ enough to pass for repeats."""
    first = folder / "0.tensio"
    assert run("analyze", video, *WATER, "--record", first, "--sample", "Lot 0").status == 0
    for number in range(1, count):
        with sqlite3.connect(shutil.copy(first, folder / f"{number}.tensio")) as copy:
            copy.execute("PRAGMA synchronous = OFF")
            copy.execute("UPDATE about SET value = ? WHERE name = 'sample'", (f"Lot {number}",))
            copy.execute("UPDATE sample SET run_id = ?", (f"copy {number}",))


def bench_with(pump, folder, *words):
    drop = BenchDrop(Album(folder), folder, pump.travel)
    bench = Workbench(folder / "data", drop.pipeline, "--ports", pump.device,
                      "--publish", f"ipc://{folder}/bus", *words)
    bench.post("open", setup={"source": "offered", "needle_mm": "1.27", "delta_rho": "997",
                              "pump": pump.device, "syringe_mm": "4.61"})
    return bench


def start_pumping(bench, pump):
    bench.post("start", programme=LONG_SINE)
    eventually(lambda: pump.running, lambda: bench.process.err)


def compare_and_change_your_mind(page):
    go_to(page, "runs")
    eventually(lambda: "shown" in page.text("#run-count"))
    page.script("""
        document.querySelector("#run-filter").value = "lot";
        document.querySelector("#run-filter").dispatchEvent(new Event("input"));
        document.querySelector("#choose-shown").click();""")
    for box in page.driver.find_elements("css selector", "#run-list input:checked")[:10]:
        box.click()
    go_to(page, "measure")


def press_stop(page, pump):
    """Gives the time from the press to the pump's first stop command."""
    page.script("""document.querySelector("#stop-pump").addEventListener(
        "pointerdown", () => (window.pressedMs = Date.now()), {once: true})""")
    before_s = time.time()
    page.find("#stop-pump").click()
    eventually(lambda: not pump.running)
    stop_s = next(when for when, request in pump.heard if when > before_s and b"STP" in request)
    return stop_s - page.script("return pressedMs") / 1000
