"""The service drives an emulated pump, and sees the drop that this makes."""
import signal
import threading
import time

import pytest
import tensio
import zmq
from bench_drop import REST_MM3, Album, BenchDrop
from ne1000 import Ne1000, safe_packet
from rig import ANY_PORT, JSONL, PATIENCE_S, WATER, after_frames, assert_refused, eventually
from rig import of, run, serve, start
from tensio.v1.control_pb2 import Reply, Request

SYRINGE = ["--syringe-mm", 4.61]
SINE = 'kind = "sine"\nfrequency_hz = 0.5\namplitude = 0.05\ncycles = {}'
LONG_SINE = SINE.format(500)


@pytest.fixture(scope="module")
def album(tmp_path_factory):
    return Album(tmp_path_factory.mktemp("album"))


@pytest.fixture
def pump():
    pump = Ne1000()
    yield pump
    pump.unplug()


def programme(folder, step):
    (folder / "steps.toml").write_text(f"[[step]]\n{step}\n")
    return ["--program", folder / "steps.toml"]


@pytest.fixture
def bench(album, pump, tmp_path):
    def begin(*words, step=None):
        drop = BenchDrop(album, tmp_path, pump.travel)
        steps = programme(tmp_path, step) if step else []
        server = serve(drop.pipeline, *WATER, "--pump", pump.device, *SYRINGE, *steps, *words)
        server.drop = drop
        after_frames(server, 3)
        eventually(lambda: pump.running or not step, lambda: server.err)
        return server

    return begin


def comes_to(server, state):
    eventually(lambda: server.control.status().dose.state == state, lambda: server.err)
    return server.control.status().dose


def assert_stopped(server, pump, cause):
    assert cause in comes_to(server, "stopped").fault
    eventually(lambda: not pump.running)
    travel_ul = pump.travel()
    time.sleep(0.5)
    assert pump.travel() == travel_ul and f"pump stopped: {cause}" in server.err


def test_the_emulator_frames_packets_as_the_manual_does():
    assert safe_packet(b"SAF0") == bytes.fromhex("02 08 53 41 46 30 55 43 03")


def test_a_sine_is_made_over_a_noisy_serial_line_and_recorded(bench, pump, tmp_path):
    pump.spoil_every = 50
    server = bench("--record", tmp_path / "run.tensio", step=SINE.format(6))
    writes = pump.memory_writes
    comes_to(server, "done")
    eventually(lambda: not pump.running)
    assert pump.memory_writes - writes < 3 * 6 and pump.diameter_mm == 4.61
    assert [command for command, cause in pump.refusals if cause != "?OOR"] == []
    assert server.stop().status == 0

    kept = tensio.load(tmp_path / "run.tensio")
    assert list(kept.moduli.strain_amplitude) == pytest.approx([0.05], rel=0.04)
    assert kept.moduli.area_thd[0] < 0.05
    exported = run("export", tmp_path / "run.tensio", *JSONL, "--topics", "dose,settings").events
    assert SINE.format(6) in of(exported, "settings")[0]["programme"]
    assert of(exported, "dose")[-1]["state"] == "done"

    # A drive that listens to the bus must not act on a recording.
    replay = serve(tmp_path / "run.tensio", "--speed", 0, "--stay", stage="replay")
    doses = of(run("subscribe", replay.endpoint, *JSONL).events, "dose")
    assert doses and not any("valid_until_unix_s" in dose for dose in doses)


def test_doses_by_hand_keep_to_the_limits(bench, pump):
    server = bench("--max-rate-ul-s", 0.25, "--max-volume-ul", 1)
    assert pump.travel() == 0
    server.control.dose(0.8)
    with pytest.raises(tensio.TensioError, match="busy"):
        server.control.dose(0.1)
    comes_to(server, "idle")
    assert pump.travel() == pytest.approx(0.8, abs=0.02) and pump.fastest_ul_per_s == 0.25
    for volume_ul in 0.3, -2, 0, float("nan"):
        with pytest.raises(tensio.TensioError, match="--max-volume-ul"):
            server.control.dose(volume_ul)
    with pytest.raises(tensio.TensioError, match="without --program"):
        server.control.start_program()
    assert run("control", "--connect", server.endpoint, "dose", "-1.5").status == 0
    assert run("control", "--connect", server.endpoint, "stop-pump").status == 0
    assert comes_to(server, "stopped").fault == "" and not pump.running


def test_a_wrong_frame_rate_is_named_and_moves_no_more(bench, pump):
    server = bench("--fps", 75, "--max-volume-ul", 1.5)
    server.control.dose(1)
    comes_to(server, "idle")
    assert pump.travel() == pytest.approx(1, abs=0.02)
    assert "a second and --fps says 75" in server.says("wrong frame rate")


def test_without_a_scale_a_hanging_drop_is_not_fed(pump, camera):
    server = serve(camera, "--pump", pump.device, *SYRINGE)
    after_frames(server, 100)
    with pytest.raises(tensio.TensioError, match="no guard"):
        server.control.dose(1)


def test_a_stop_passes_waiting_requests_and_cancels_doses(bench, pump):
    server = bench()
    dose = Request(dose=Request.DoseVolume(volume_ul=1)).SerializeToString()
    with zmq.Context.instance().socket(zmq.DEALER) as socket:
        socket.rcvtimeo = int(1e3 * PATIENCE_S)
        socket.connect(server.control.status().control_endpoint)
        # Each of these waits for the pump's time-outs.
        pump.deaf = True
        server.says("does not answer")
        for _ in range(300):
            socket.send_multipart([b"", dose])
        socket.send_multipart([b"", Request(stop_pump=Request.Empty()).SerializeToString()])
        errors = [Reply.FromString(socket.recv_multipart()[-1]).error for _ in range(301)]
    assert sum("a stop came" in error for error in errors) > 200
    assert sum("has not confirmed" in error for error in errors) == 1
    pump.deaf = False
    assert server.control.stop_pump().dose.state == "stopped" and pump.travel() == 0


def test_the_pump_stops_when_the_drop_is_lost(bench, pump):
    server = bench(step=LONG_SINE)
    server.drop.dark = True
    assert_stopped(server, pump, "drop lost")


def test_the_pump_stops_when_samples_go_stale_and_does_not_start_by_itself(bench, pump):
    server = bench(step=LONG_SINE)
    server.drop.stalled = True
    assert_stopped(server, pump, "stale samples")
    with pytest.raises(tensio.TensioError, match="without live frames"):
        server.control.dose(1)
    server.drop.stalled = False
    after_frames(server, 10)
    assert not pump.running
    server.control.start_program()
    eventually(lambda: pump.running)


def test_an_alarm_stops_the_programme_and_the_pump_can_be_used_again(bench, pump):
    server = bench(step=LONG_SINE)
    pump.raise_alarm("S")
    assert_stopped(
        server, pump, f"pump fault: the pump on {pump.device}: alarm: its motor has stall"
    )
    server.control.start_program()
    eventually(lambda: pump.running)


def test_the_pumps_own_stop_key_is_respected(bench, pump):
    server = bench()
    server.control.dose(-50)
    eventually(lambda: pump.running)
    pump.press_start_stop()
    assert_stopped(server, pump, f"pump fault: the pump on {pump.device}: it was stopped")


@pytest.mark.parametrize("fault, cause", [("deaf", "does not answer"), ("unplugged", "unplugged")])
def test_a_lost_pump_is_reported_and_measuring_goes_on(bench, pump, fault, cause):
    server = bench(step=LONG_SINE)
    pump.deaf = True
    if fault == "unplugged":
        pump.unplug()
    assert cause in comes_to(server, "stopped").fault
    after_frames(server, 10)
    assert server.control.status().dose.stale and "pump stopped" not in server.err
    assert server.stop().status == 3 and "ALARM: the pump has not confirmed" in server.err


def test_a_pump_that_is_plugged_in_again_is_stopped_and_counted(bench, pump):
    server = bench()
    server.control.dose(-50)
    eventually(lambda: pump.travel() < -0.3)
    pump.unplug()
    server.says("stop not confirmed")
    status = run("control", "--connect", server.endpoint, "status").out
    assert "ALARM" in status and "an estimate" in status
    pump.plug_in()
    server.says("pump stopped: pump fault")
    dose = server.control.status().dose
    assert not (pump.running or dose.alarm or dose.stale)
    assert dose.travel_ul == pytest.approx(pump.travel(), abs=0.01)
    assert server.stop().status == 0 and "the pump has confirmed" in server.err


def test_the_pump_is_watched_while_the_service_waits_to_begin(pump, album, tmp_path):
    drop = BenchDrop(album, tmp_path, pump.travel)
    server = serve(drop.pipeline, *WATER, "--pump", pump.device, *SYRINGE, "--wait-for", 1,
                   *programme(tmp_path, LONG_SINE))
    set_up_s = time.time()
    eventually(lambda: pump.heard[-1][0] > set_up_s + pump.timeout_s + 0.5)
    start("subscribe", server.endpoint)
    eventually(lambda: pump.running, lambda: server.err)
    assert "restart switched off" in server.err and not pump.restarts_after_a_power_cut


def test_the_limit_counts_across_starts_until_the_syringe_is_refilled(bench, pump, camera):
    server = bench("--max-volume-ul", 1)
    server.control.dose(0.7)
    comes_to(server, "idle")
    server.stop()

    def again(*words):
        server = serve(camera, *WATER, "--pump", pump.device, *SYRINGE,
                       "--max-volume-ul", 1, *words)
        after_frames(server, 3)
        return server

    server = again()
    dose = server.control.status().dose
    assert (dose.travel_ul, dose.plunger_ul) == pytest.approx((0, 0.7), abs=0.02)
    with pytest.raises(tensio.TensioError, match="last refilled"):
        server.control.dose(0.7)
    assert server.control.refilled().dose.plunger_ul == 0
    server.control.dose(0.7)
    comes_to(server, "idle")
    server.stop()
    assert again("--refilled").control.status().dose.plunger_ul == 0


def test_sigterm_stops_the_pump_and_leaves_it_in_basic_mode(bench, pump):
    assert bench(step=LONG_SINE).stop().status == 0
    assert (pump.state, pump.timeout_s, pump.alarm) == ("S", 0, None)


def test_after_a_crash_the_pump_stops_by_itself_and_serves_the_next_start(bench, pump, camera):
    server = bench()
    server.control.dose(-50)
    eventually(lambda: pump.running)
    server.stop(signal.SIGKILL)
    assert pump.running
    eventually(lambda: pump.alarm == "T")
    assert not pump.running and pump.timeout_s == 2
    again = serve(camera, *WATER, "--pump", pump.device, *SYRINGE)
    after_frames(again, 3)
    again.control.dose(1)
    eventually(lambda: pump.running)


def test_a_pump_that_does_not_move_the_drop_is_stopped(pump, camera, tmp_path):
    steps = programme(tmp_path, 'kind = "hold"\narea_mm2 = 15\nseconds = 500')
    server = serve(camera, *WATER, "--pump", pump.device, *SYRINGE, "--max-volume-ul", 2, *steps)
    assert_stopped(server, pump, "volume limit")
    assert 1.9 < abs(pump.travel()) < 2


def test_nothing_moves_after_a_wrong_call(pump, camera, video, tmp_path):
    def attempt(*words, source=camera):
        return run("serve", source, *WATER, *ANY_PORT, *words)

    good = ["--pump", pump.device, *SYRINGE]
    assert_refused(attempt(*good, *programme(tmp_path, SINE.format(0.5))), "step 1: cycles")
    steps = programme(tmp_path, LONG_SINE)
    assert_refused(attempt(*steps), "needs --pump")
    assert_refused(attempt(*steps, *good, source=video), "is a recording")
    assert_refused(attempt(*steps, "--pump", pump.device), "--syringe-mm")
    assert_refused(attempt(*steps, "--pump", steps[1], *SYRINGE), "not a serial port")
    assert_refused(attempt(*steps, *good, "--pump-address", 3), "does not answer")
    assert_refused(attempt(*steps, *good, "--max-rate-ul-s", 20), "cannot give 20 µL/s")
    assert_refused(attempt(*steps, *good, "--pump-baud", 300), "too slow to steer by")
    first = serve(camera, *WATER, *good)
    assert_refused(attempt(*steps, *good), "another program is using it")
    assert first.stop().status == 0 and pump.travel() == 0


def test_any_drive_can_follow_the_rates_on_the_bus(album, tmp_path):
    moves = [(0, 0, 0, 0)]

    def travel_ul():
        travel, rate, since_s, until_s = moves[-1]
        return travel + rate * max(min(time.time(), until_s) - since_s, 0)

    drop = BenchDrop(album, tmp_path, travel_ul)
    steps = programme(tmp_path, 'kind = "hold"\nvolume_mm3 = 9.7\nseconds = 6')
    server = serve(drop.pipeline, *WATER, "--pump", "bus", *steps)

    def drive():
        for dose in (each.dose for each in tensio.subscribe(server.endpoint) if each.dose.state):
            moves.append((travel_ul(), dose.rate_ul_per_s, time.time(), dose.valid_until_unix_s))

    threading.Thread(target=drive, daemon=True).start()
    comes_to(server, "done")
    assert travel_ul() == pytest.approx(9.7 - REST_MM3, abs=0.05)
    assert server.stop().status == 0


def test_the_page_shows_progress_stops_and_doses(bench, pump, page):
    server = bench("--http", "127.0.0.1:0", step=SINE.format(30))
    page.open(server.says("the page is on "))
    page.shows("#pump-text", "Step 1 of 1: sine of 5 % at 0.5 Hz")
    eventually(lambda: 0 < page.find("#progress").get_property("value") < 1)
    eventually(lambda: page.number("phase") or page.number("modulus") is not None)
    page.photograph("pump_running")
    page.find("#stop-pump").click()
    page.shows("#pump-text", "stopped")
    eventually(lambda: not pump.running)
    before_ul = pump.travel()
    page.find("#dose-volume").clear()
    page.find("#dose-volume").send_keys("0.5")
    page.find("#withdraw").click()
    page.shows("#pump-text", "at rest")
    assert pump.travel() == pytest.approx(before_ul - 0.5, abs=0.1)
    page.find("#start-program").click()
    eventually(lambda: pump.running)
    pump.raise_alarm("S")
    page.shows("#warnings", "its motor has stalled")
    page.photograph("pump_alarm")
