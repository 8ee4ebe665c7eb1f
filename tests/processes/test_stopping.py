"""A stop arrives from the page, whatever else the browser and the service are doing."""
import json
import resource
import socket
import threading
import time
from urllib.parse import urlsplit

import pytest
from ne1000 import Ne1000
from rig import JSONL, eventually, of, run
from selenium.webdriver import Keys
from stop_load import LONG_SINE, bench_with, compare_and_change_your_mind, press_stop
from stop_load import start_pumping, store_runs
from workbench import WATER_ON_18G, Workbench, add_step, go_to

RIG = {"source": "rig", "pump": "virtual", **WATER_ON_18G}
TOKEN = "0123456789abcdef"
STOP = json.dumps({"stop_pump": {}})


@pytest.fixture
def pump():
    pump = Ne1000()
    yield pump
    pump.unplug()


class Gate:
    """A proxy on loopback. While it is shut, it leaves every request but a stop unanswered."""

    def __init__(self, address):
        self._port = urlsplit(address).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = address.replace(str(self._port), str(self._listener.getsockname()[1]))
        self.is_open = threading.Event()
        self.is_open.set()
        self.held = []
        self.stops_to_lose = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            client, _ = self._listener.accept()
            threading.Thread(target=self._pass, args=(client,), daemon=True).start()

    def _pass(self, client):
        request = client.recv(1 << 16)
        if request.startswith(b"POST /page/stop"):
            self.stops_to_lose -= 1
            if self.stops_to_lose >= 0:
                return client.close()
        elif not self.is_open.is_set():
            self.held.append(request)
            self.is_open.wait()
        with client, socket.create_connection(("127.0.0.1", self._port)) as service:
            service.sendall(request)
            threading.Thread(target=self._copy, args=(client, service), daemon=True).start()
            self._copy(service, client)

    @staticmethod
    def _copy(source, target):
        try:
            while data := source.recv(1 << 16):
                target.sendall(data)
        except OSError:
            pass


def block_every_connection(page, gate):
    gate.is_open.clear()
    page.script("for (let i = 0; i < 30; ++i) fetch(`bench/state?blocker=${i}`).catch(() => null)")
    eventually(lambda: sum(b"blocker" in request for request in gate.held) >= 6)


def dose_of(bench):
    return bench.get("/page/state")["status"].get("dose", {})


def test_stop_arrives_with_every_other_connection_blocked_and_is_sent_again(page, pump, tmp_path):
    bench = bench_with(pump, tmp_path, "--http-token", TOKEN)
    gate = Gate(bench.address)
    page.open(gate.address + "#measure", width=1366)
    start_pumping(bench, pump)
    page.shows("#pump-text", "Step 1 of 1")
    block_every_connection(page, gate)
    gate.stops_to_lose = 1
    press_stop(page, pump)
    assert gate.stops_to_lose < 0
    gate.is_open.set()
    page.shows("#cut-short", "stopped in step 1 of 1")
    eventually(lambda: not page.text("#alarm"))

    # Without the token, the stop path takes only its own key, and nothing but stops.
    bench.token = ""
    assert bench.fetch("/page/stop?stop_key=guess", STOP)[0] == 401
    dose = json.dumps({"dose": {"volume_ul": 1}})
    assert bench.fetch(f"/page/stop?token={TOKEN}", dose)[0] == 400


def test_a_stop_that_the_pump_does_not_confirm_is_an_alarm_until_it_does(page, pump, tmp_path):
    bench = bench_with(pump, tmp_path)
    page.open(bench.address + "#measure", width=1366)
    start_pumping(bench, pump)
    pump.unplug()
    page.shows("#alarm", "the pump has not confirmed that it stands still")
    page.shows("#last-run", "Safety stop")
    page.find("#stop-pump").click()
    page.photograph("alarm")
    pump.plug_in()
    eventually(lambda: not page.text("#alarm") and not pump.running)
    pump.deaf = True
    page.find("#stop-pump").click()
    page.shows("#alarm", "has not confirmed")
    assert bench.process.stop().status == 3


def test_stop_finds_a_thread_however_many_connections_are_open(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    bench.post("start", programme=LONG_SINE)
    port = urlsplit(bench.address).port
    slow_upload = (b"POST /bench/upload HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n"
                   b"Content-Type: application/octet-stream\r\n\r\n")
    connections = []
    while bench.fetch("/bench/state")[0] != 503:
        assert len(connections) < 200
        connections.append(socket.create_connection(("127.0.0.1", port)))
        connections[-1].sendall(slow_upload)
    connections += [socket.create_connection(("127.0.0.1", port)) for _ in range(200)]
    assert bench.fetch("/page/stop", STOP)[0] == 200
    for connection in connections:
        connection.close()
    eventually(lambda: bench.fetch("/bench/state")[0] == 200)
    assert bench.get("/page/state")["status"]["dose"]["state"] == "stopped"


def test_comparisons_that_nobody_waits_for_are_cancelled(page, pump, tmp_path, video):
    (tmp_path / "data").mkdir()
    store_runs(tmp_path / "data", video, 100)
    bench = bench_with(pump, tmp_path)
    page.open(bench.address, width=1366)
    page.script("""
        const send = window.fetch;
        window.comparing = new Set();
        window.fetch = (address, options) => {
          const answer = send(address, options);
          if (address === "bench/compare") {
            comparing.add(answer);
            answer.finally(() => comparing.delete(answer)).catch(() => null);
            window.compared = (window.compared || 0) + 1;
          }
          return answer;
        };""")
    start_pumping(bench, pump)
    compare_and_change_your_mind(page)
    assert page.script("return [compared, comparing.size]") == [11, 0]
    press_stop(page, pump)

    # The service gives up too, as soon as it finds that its client has hung up.
    body = json.dumps({"runs": [f"{number}.tensio" for number in range(100)]})
    with socket.create_connection(("127.0.0.1", urlsplit(bench.address).port)) as connection:
        connection.sendall(
            f"POST /bench/report HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        connection.shutdown(socket.SHUT_WR)
        assert b"was cancelled" in connection.makefile("rb").read()


@pytest.mark.parametrize("virtual", [True, False])
def test_a_stop_cancels_a_run_that_is_about_to_start(pump, tmp_path, virtual):
    bench = Workbench(tmp_path) if virtual else bench_with(pump, tmp_path)
    if virtual:
        bench.post("open", setup=RIG)
    for delay_s in 0, 0.01, 0.1, 0.25, 0.5:
        asked = {"Tensio_Asked": str(time.monotonic())}
        body = json.dumps({"programme": LONG_SINE})
        start = threading.Thread(target=lambda: bench.fetch("/bench/start", body, **asked))
        start.start()
        time.sleep(delay_s)
        assert bench.fetch("/page/stop", STOP)[0] == 200
        start.join()
        eventually(lambda: bench.get("/page/state")["status"].get("frames", 0) > 5)
        assert dose_of(bench)["state"] == "stopped" and not pump.running
        assert "on request" in bench.get("/bench/state")["run"]["cutShort"]
        bench.post("end")


def test_a_start_that_the_stop_passes_in_the_browser_is_cancelled(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    bench.post("programme", name="long", programme=LONG_SINE)
    gate = Gate(bench.address)
    page.open(gate.address + "#measure", width=1366)
    eventually(lambda: page.number("tension") and "long" in page.text("#new-run [name=programme]"))
    page.script("document.querySelector('#new-run [name=programme]').value = 'long'")
    block_every_connection(page, gate)
    for button in "#start-run", "#stop-pump":
        page.find(button).click()
    eventually(lambda: dose_of(bench).get("state") == "stopped")
    gate.is_open.set()
    page.shows("#cut-short", "before its first step")
    assert dose_of(bench)["travel_ul"] == 0


def test_stop_stays_in_view_and_its_key_works_everywhere_and_the_run_says_so(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    page.open(bench.address + "#measure", width=1366)
    page.resize(1366, 768)
    for place, keys in ("#window", "s"), ("#mark input", Keys.ALT + "s"), ("#view", "S"):
        bench.post("end")
        bench.post("start", programme=LONG_SINE, sample="Short")
        page.shows("#pump-text", "Step 1 of 1")
        page.find("#mark input").send_keys("s")
        assert dose_of(bench)["state"] != "stopped"
        page.find(place).send_keys(keys)
        page.shows("#cut-short", "on request")
    page.script("scrollTo(0, 1e6)")
    assert page.script("""
        const {x, y, width, height} = arguments[0].getBoundingClientRect();
        return scrollY > 0 &&
          document.elementFromPoint(x + width / 2, y + height / 2) === arguments[0]
        """, page.find("#stop-pump"))
    page.script("scrollTo(0, 0)")
    page.photograph("cut_short")
    page.find("#end-run").click()
    page.shows("#last-run", "Cut short: the programme was stopped in step 1 of 1")
    page.find("#open-last-run").click()
    page.shows("#run-list", "cut short")
    page.shows("#study", "was cut short")
    name = bench.get("/bench/state")["lastRun"]["name"]
    assert "on request" in of(run("export", tmp_path / name, *JSONL).events, "end")[0]["cut_short"]


def test_an_amplitude_that_will_be_cut_is_in_the_plan_and_marks_its_results(page, tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup={**RIG, "max_rate_ul_s": "2"})
    page.open(bench.address + "#measure", width=1366)
    eventually(lambda: page.number("tension"))
    go_to(page, "programme")
    add_step(page, "Oscillate", frequency_hz="0.2", amplitude="2", cycles="5")
    page.shows("#plan-time", "25 s")
    assert not page.text("#plan-warnings")
    add_step(page, "Oscillate", frequency_hz="0.2", amplitude="10", cycles="5")
    page.shows("#plan-warnings", "not 10")
    page.photograph("plan_with_a_cut")
    foreseen = float(page.text("#plan-warnings").split("sine of ")[1].split()[0])
    go_to(page, "measure")
    page.shows("#run-warnings", "not 10")
    page.script("document.querySelector('#rig-speed').value = 20")
    page.find("#start-run").click()
    page.shows("#last-run", "The run is saved.")
    page.script("localStorage.clear()")
    path = tmp_path / bench.get("/bench/state")["lastRun"]["name"]
    whole, cut = [each for each in of(run("export", path, *JSONL).events, "modulus")
                  if not each.get("provisional")]
    assert [any("amplitude cut" in text for text in each.get("warnings", []))
            for each in (whole, cut)] == [False, True]
    assert 100 * cut["strain_amplitude"] == pytest.approx(foreseen, rel=0.1)


def test_the_travel_limit_counts_across_runs_and_the_plan_says_what_is_left(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup={**RIG, "max_volume_ul": "30"})
    fresh = '[[step]]\nkind = "fresh_drop"\nworthington = 0.5\nrate_ul_s = 4\nmax_volume_ul = 40\n'

    def warnings():
        eventually(lambda: bench.get("/page/state")["status"].get("frames", 0) > 3)
        return bench.post("plan", programme=fresh)["warnings"]

    assert warnings() == [] and not bench.run(programme=fresh, speed=20)["fault"]
    assert "until the syringe is refilled" in warnings()[0]
    assert "volume limit" in bench.run(programme=fresh, speed=20)["fault"]
    bench.fetch("/page/request", json.dumps({"refilled": {}}))
    assert not bench.run(programme=fresh, speed=20)["fault"]


def test_a_data_folder_that_becomes_unreadable_ends_nothing_but_the_source(tmp_path):
    folder = tmp_path / "home/data"
    # Without its capabilities, even root is kept out.
    bench = Workbench(folder, prefix=["unshare", "--user"])
    bench.post("open", setup=RIG)
    bench.post("start", programme=LONG_SINE, sample="Kept")
    eventually(lambda: dose_of(bench).get("step"))
    folder.parent.chmod(0)
    bench.post("end")
    state = bench.get("/bench/state")
    assert not state["run"] and "Permission denied" in state["fault"]
    assert "Permission denied" in bench.refusal("open", setup=RIG)
    folder.parent.chmod(0o700)
    bench.post("open", setup=RIG)
    assert [each["sample"] for each in bench.get("/bench/runs")] == ["Kept"]


def test_out_of_descriptors_the_pump_stops_and_the_run_ends(tmp_path):
    bench = Workbench(tmp_path)
    bench.post("open", setup=RIG)
    bench.post("start", programme=LONG_SINE)
    eventually(lambda: dose_of(bench).get("step"))
    process = bench.process
    limits = resource.prlimit(process.child.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(process.child.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    process.says("pump stopped: out of reach")
    eventually(lambda: "recorded" in process.err or "not complete" in process.err)
    resource.prlimit(process.child.pid, resource.RLIMIT_NOFILE, limits)
    assert "out of reach" in eventually(lambda: bench.get("/bench/state")["lastRun"])["fault"]
    assert len(process.err.splitlines()) < 20
    bench.post("open", setup=RIG)
    assert bench.get("/bench/runs")[0]["seconds"] > 1
