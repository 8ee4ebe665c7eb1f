"""An hour at the workbench, which `tools/benchmark soak` runs. It is not one of the tests."""
import os
import random
import sqlite3
import time
from pathlib import Path
from signal import SIGCONT, SIGSTOP

import tensio
from bench_drop import Album, BenchDrop
from ne1000 import Ne1000
from rig import eventually, start
from workbench import Workbench

MINUTES = int(os.environ.get("TENSIO_SOAK_MINUTES", 60))
FPS = 200

# Each repeat takes a minute.
PROGRAMME = f"""
[[step]]
kind = "repeat"
times = {MINUTES}

  [[step.step]]
  kind = "sine"
  frequency_hz = 0.2
  amplitude = 0.05
  cycles = 10

  [[step.step]]
  kind = "hold"
  seconds = 10
"""


def resident_mb(process):
    status = Path(f"/proc/{process.child.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def page_mb(page):
    page.driver.execute_cdp_cmd("HeapProfiler.collectGarbage", {})
    return page.driver.execute_cdp_cmd("Runtime.getHeapUsage", {})["usedSize"] / 2**20


def sequence_numbers(record):
    columns = "sqlite_schema m, pragma_table_info(m.name) c"
    topics = record.execute(f"SELECT m.name FROM {columns} WHERE c.name = 'sequence'").fetchall()
    tables = [record.execute(f'SELECT sequence FROM "{topic}"') for topic, in topics]
    return sorted(number for table in tables for number, in table)


def test_nothing_is_lost_while_clients_join_hang_and_are_killed(page, tmp_path):
    pump, endpoint = Ne1000(), f"ipc://{tmp_path}/bus"
    drop = BenchDrop(Album(tmp_path), tmp_path, pump.travel, FPS)
    bench = Workbench(tmp_path / "data", drop.pipeline, "--ports", pump.device,
                      "--publish", endpoint)
    bench.post("open", setup={"source": "offered", "needle_mm": "1.27", "delta_rho": "997",
                              "pump": pump.device, "syringe_mm": "4.61"})
    bench.post("start", programme=PROGRAMME, sample="Soak")
    page.open(bench.address + "#measure")
    eventually(lambda: page.number("tension"))
    service = tensio.Service(endpoint)

    chance, start_s = random.Random(1), time.monotonic()
    clients, joined, shown_minute = [], 0, -1
    while (now_s := time.monotonic() - start_s) < 60 * MINUTES - 10:
        assert not bench.get("/bench/state")["lastRun"]
        minute = int(now_s // 60)
        if minute > shown_minute and (minute % 5 == 0 or minute == MINUTES - 1):
            shown_minute = minute
            print(f"minute {minute}: service {resident_mb(bench.process):.1f} MB, page "
                  f"{page_mb(page):.1f} MB, tension {page.number('tension')}", flush=True)
        late = ["--from-now"] if joined % 20 else []
        clients.append(start("subscribe", endpoint, "--topics", "modulus", *late))
        clients.append(start("subscribe", endpoint, "--format", "csv", "--from-now"))
        joined += 2
        service.mark(f"client {joined}")
        chance.choice(clients).signal(chance.choice([SIGSTOP, SIGCONT]))
        while len(clients) > 4:
            clients.pop(chance.randrange(len(clients))).discard()
        time.sleep(chance.uniform(2, 6))
    page.photograph("soak")
    outcome = eventually(lambda: bench.get("/bench/state")["lastRun"])
    assert not outcome["fault"] and not pump.running
    assert bench.process.stop().status == 0

    (path,) = (tmp_path / "data").glob("*.tensio")
    record = sqlite3.connect(path)
    samples, measured, lost = record.execute(
        "SELECT count(*), count(tension_mn_per_m), total(frames_lost) FROM sample").fetchone()
    (marks,) = record.execute("SELECT count(*) FROM mark WHERE text LIKE 'client %'").fetchone()
    (bursts,) = record.execute("SELECT count(*) FROM modulus WHERE NOT provisional").fetchone()
    print(f"{joined} clients, {samples} samples, {measured} with a tension, {lost:.0f} lost, "
          f"{marks} marks, {bursts} bursts, {path.stat().st_size / 1e6:.0f} MB")
    assert samples == measured >= 60 * MINUTES * FPS and lost == 0
    assert (marks, bursts) == (joined // 2, MINUTES)
    numbers = sequence_numbers(record)
    assert numbers == list(range(1, len(numbers) + 1))
