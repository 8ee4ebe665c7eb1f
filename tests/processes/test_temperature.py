"""The service drives an emulated thermostat."""
import resource
import signal

import pytest
import tensio
from rig import ANY_PORT, JSONL, WATER, after_frames, assert_refused, eventually, of, run, serve
from thermostats import Huber, Julabo, Modbus, with_crc

EACH_MODEL = pytest.mark.parametrize("bath", [Julabo, Huber, Modbus], indirect=True)
SWEEP = """[[step]]
kind = "temperature_sweep"
temperatures_c = [30, 45]
window_seconds = 1
pictures = 2
picture_seconds = 0.5
"""


@pytest.fixture
def bath(request):
    bath = getattr(request, "param", Huber)()
    bath.options = ["--thermostat", bath.device, *bath.OPTIONS, "--max-temperature-c", 60]
    yield bath
    bath.unplug()


@pytest.fixture
def steps(tmp_path):
    def write(text):
        (tmp_path / "steps.toml").write_text(text)
        return ["--program", tmp_path / "steps.toml"]

    return write


def without_core_files():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGQUIT, signal.SIG_DFL)  # a shell ignores it in a job in the background


def heating(camera, bath, *words, **options):
    server = serve(camera, *WATER, *bath.options, *words, **options)
    after_frames(server, 1)
    assert not bath.on
    assert server.control.heat(37).thermostat.target_c == 37
    assert bath.on and bath.set_point_c == 37
    return server


def assert_goes_off(server, bath, cause):
    eventually(lambda: cause in server.control.status().thermostat.fault, lambda: server.err)
    eventually(lambda: not bath.on and f"heat off: {cause}" in server.err)


def test_the_emulator_has_the_checksum_of_the_modbus_specification():
    assert with_crc(bytes([2, 7]))[2:] == bytes.fromhex("41 12")


@EACH_MODEL
def test_each_model_is_switched_off_for_a_cause_on_request_and_at_the_end(bath, camera):
    server = heating(camera, bath)
    eventually(lambda: server.control.status().thermostat.temperature_c == 37)
    bath.sensor_open = True
    assert_goes_off(server, bath, "sensor open")
    bath.sensor_open = False
    server.control.heat(37)
    bath.set_point_c = 50
    assert_goes_off(server, bath, "thermostat fault")
    assert "changed at its panel" in server.err
    assert run("control", "--connect", server.endpoint, "heat", 40).status == 0 and bath.on
    assert "heat           off" in run("control", "--connect", server.endpoint, "stop-heating").out
    assert not bath.on
    server.control.heat(37)
    assert server.stop().status == 0 and not bath.on


def test_a_limit_passed_or_heating_without_effect_switches_it_off(bath, camera):
    bath.heater_broken = True
    server = heating(camera, bath, "--heating-patience-s", 2)
    assert bath.watchdog_s == 20
    assert_goes_off(server, bath, "heating has no effect")
    server.control.heat(37)
    bath.celsius = 61
    assert_goes_off(server, bath, "too hot")
    for celsius, cause in (37, "too hot"), (60, "under the 60"), (float("nan"), "a target"):
        with pytest.raises(tensio.TensioError, match=cause):
            server.control.heat(celsius)
    assert not bath.on


def test_a_thermostat_that_falls_silent_is_switched_off_when_it_is_back(bath, camera):
    server = heating(camera, bath)
    bath.deaf = True
    server.says("stop not confirmed")
    with pytest.raises(tensio.TensioError, match="has not confirmed"):
        server.control.stop_heating()
    sample = next(e.sample for e in tensio.subscribe(server.endpoint, from_now=True)
                  if e.HasField("sample"))
    assert not sample.HasField("temperature_c") and "no temperature" in sample.warnings[-1]
    assert "heat off" not in server.err
    bath.deaf = False
    server.says("heat off: thermostat fault")
    assert not bath.on


@pytest.mark.parametrize("bath", [Modbus], indirect=True)
def test_a_replugged_furnace_is_switched_off_and_a_strangers_is_an_alarm(bath, camera):
    server = heating(camera, bath)
    bath.unplug()
    server.says("stop not confirmed")
    bath.plug_in()
    server.says("heat off: thermostat fault")
    assert bath.set_point_c == 0
    server.control.heat(37)
    bath.unplug()
    bath.serial_number = 2
    bath.plug_in()
    eventually(lambda: "another device" in server.control.status().thermostat.alarm)
    assert server.stop().status == 3 and "ALARM: the thermostat has not" in server.err
    assert bath.set_point_c == 37


@pytest.mark.parametrize("number", [signal.SIGSEGV, signal.SIGABRT, signal.SIGQUIT])
def test_a_crash_switches_the_heat_off_first(bath, camera, number):
    server = heating(camera, bath, preexec_fn=without_core_files)
    assert server.stop(number).status == -number
    assert not bath.on and "the thermostat has confirmed that it is off" in server.err


@pytest.mark.parametrize("bath", [Julabo], indirect=True)
def test_a_second_ctrl_c_waits_for_the_heat_to_be_off(bath, camera):
    server = heating(camera, bath)
    server.signal(signal.SIGINT)
    server.stop(signal.SIGTERM)
    assert not bath.on


def test_a_stop_cancels_a_programme_that_has_not_begun(bath, camera, steps):
    server = serve(camera, *WATER, *bath.options, *steps(SWEEP.split("pictures")[0]),
                   "--wait-for", 1)
    server.control.stop_heating()
    events = tensio.subscribe(server.endpoint)
    next(event for event in events if event.sample.frame > 25)
    assert not bath.on and bath.set_point_c == 20
    assert "before its first step" in server.says("cut short")


def test_a_sweep_takes_pictures_and_its_readings_are_kept(bath, camera, steps, tmp_path):
    record = tmp_path / "run.tensio"
    water = ["--needle-mm", 1.27, "--drop-density", "water", "--ambient-density", "air"]
    server = serve(camera, *water, *bath.options, *steps(SWEEP), "--pictures", tmp_path / "kept",
                   "--record", record, "--record-frames")
    server.says("programme done")
    assert bath.on and server.stop().status == 0
    pictures = sorted((tmp_path / "kept").iterdir())
    assert [each.name for each in pictures] == [
        "0001_30.00C.png", "0002_30.00C.png", "0003_45.00C.png", "0004_45.00C.png"]
    stills = of(run("analyze", *pictures, *water, "--temperature-in-name", *JSONL).events, "sample")
    assert [each["temperature_c"] for each in stills] == [30, 30, 45, 45]

    kept = tensio.load(record)
    assert kept.samples.temperature_c.iloc[0] == 21.5
    assert kept.samples.tension_mn_per_m.notna().all()
    assert set(kept.table("thermostat").target_c.dropna()) == {30, 45}
    for events in run("export", record, *JSONL).events, run("analyze", record, *JSONL).events:
        assert [step["temperature_c"] for step in of(events, "thermal")[0]["steps"]] == [30, 45]


def test_a_programme_needs_no_frames_to_heat_and_stops_when_the_heat_does(bath, steps):
    silent = "videotestsrc is-live=true ! valve drop=true"
    wait = '[[step]]\nkind = "hold"\nquantity = "nothing"\nseconds = 500\n'
    server = serve(silent, *WATER, *bath.options, *steps(SWEEP.split("pictures")[0] + wait))
    eventually(lambda: server.control.status().dose.step == 3, lambda: server.err)
    with pytest.raises(tensio.TensioError, match="without --pump"):
        server.control.dose(1)
    server.control.stop_heating()
    assert "heat went off: it was asked to" == server.says("programme stopped: ")


def test_a_picture_that_cannot_be_saved_is_named(bath, camera, steps, tmp_path):
    server = serve(camera, *WATER, *bath.options, *steps(SWEEP), "--pictures", tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    assert "0001_30.00C.png" in server.says("picture not saved")


def test_nothing_is_heated_after_a_wrong_call(bath, camera, video, steps):
    def attempt(*words, source=camera):
        return run("serve", source, *WATER, *ANY_PORT, *words)

    assert_refused(attempt(*steps(SWEEP)), "needs --thermostat")
    assert_refused(attempt(*bath.options[:-2]), "needs --max-temperature-c")
    assert_refused(attempt(*bath.options[:2], *bath.options[-2:]), "needs --thermostat-model")
    assert_refused(attempt(*bath.options, source=video), "is a recording")
    assert_refused(attempt(*bath.options, *steps(SWEEP)), "--pictures DIR")
    assert_refused(attempt(*bath.options, *steps(SWEEP.replace("30", "450"))), "450 is not")
    assert_refused(attempt(*bath.options, *steps(SWEEP + 'trigger = "relay"')), "by a relay")
    modbus = [*bath.options[:3], "modbus", *bath.options[-2:]]
    assert_refused(attempt(*modbus), "--modbus-decimals")
    assert not bath.on


def test_the_page_shows_and_sets_the_temperature(bath, camera, page):
    server = serve(camera, *WATER, *bath.options, "--http", "127.0.0.1:0")
    page.open(server.says("the page is on "))
    page.shows("#heat-text", "21.50 °C · tensio is not heating")
    page.find("#heat-target").send_keys("37\n")
    page.shows("#heat-text", "37.00 °C · going to 37 °C")
    assert page.find("#plot-temperature").is_displayed()
    page.photograph("heating")
    assert not page.find("#no-curves").is_displayed()
    page.find("#stop-heating").click()
    eventually(lambda: not bath.on)
    server.control.heat(37)
    bath.sensor_open = True
    page.shows("#warnings", "Sensor open")
