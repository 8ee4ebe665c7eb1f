"""Programmes on the virtual rig. Its pump has 100 ms of delay, and backlash of 0.14 µL."""
import cmath
import json
import math

import numpy
import pytest
from rig import JSONL, assert_refused, numbers, of, run

DELAY_S = 0.1


@pytest.fixture
def rehearse(tmp_path):
    def go(*steps, options=()):
        (tmp_path / "steps.toml").write_text(
            "".join(
                "[[step]]\n"
                + "".join(f"{key} = {json.dumps(value)}\n" for key, value in step.items())
                for step in steps
            )
        )
        process = run("rehearse", tmp_path / "steps.toml", *JSONL, *options)
        process.all = process.events
        samples = of(process.all, "sample")
        process.column = lambda name: numpy.array([each.get(name, math.nan) for each in samples])
        return process

    return go


def hold(seconds, **more):
    return dict(kind="hold", seconds=seconds, **more)


def sine(frequency_hz, cycles, amplitude=0.05):
    return dict(kind="sine", frequency_hz=frequency_hz, amplitude=amplitude, cycles=cycles)


def harmonics(result, frequency_hz, cycle):
    """Of the area in that cycle, from 1, as shares of its mean."""
    cycles = frequency_hz * (result.column("time_s") - DELAY_S + 1e-6)
    areas = result.column("area_mm2")[numpy.floor(cycles) == cycle - 1]
    spectrum = abs(numpy.fft.rfft(areas))
    return 2 * spectrum[1:11] / spectrum[0]


@pytest.mark.parametrize("frequency_hz, fps", [(0.01, 5), (0.05, 20), (0.2, 20)])
def test_a_sine_has_its_amplitude_and_shape_from_the_third_cycle(rehearse, frequency_hz, fps):
    result = rehearse(sine(frequency_hz, 4), hold(1), options=["--fps", fps])
    assert 0.14 > 0.1 * numpy.ptp(result.column("volume_mm3")[-int(fps / frequency_hz) :])
    for cycle in 3, 4:
        first, *others = harmonics(result, frequency_hz, cycle)
        assert first == pytest.approx(0.05, rel=0.02) and math.hypot(*others) < 0.01 * first
    last = of(result.all, "dose")[-1]
    assert (last["backlash_ul"], last["delay_s"]) == pytest.approx((0.14, DELAY_S), abs=0.01)


def test_a_sweep_returns_the_films_modulus(rehearse, tmp_path):
    sweep = dict(kind="frequency_sweep", from_hz=0.4, to_hz=0.1, points=3, amplitude=0.05, cycles=5)
    film = ["--modulus", 70, "--equilibrium-modulus", 20, "--relaxation-s", 0.8]
    result = rehearse(sweep, options=[*film, "--report", tmp_path / "sweep.html"])
    bursts = [each for each in of(result.all, "modulus") if not each.get("provisional")]
    assert [each["frequency_hz"] for each in bursts] == pytest.approx([0.4, 0.2, 0.1], rel=1e-3)
    for burst in bursts:
        turn = 2j * math.pi * burst["frequency_hz"] * 0.8
        found = cmath.rect(burst["modulus_mn_per_m"], math.radians(burst["phase_deg"]))
        assert found == pytest.approx(20 + 50 * turn / (1 + turn), rel=0.01)
    assert "from_hz = 0.4" in (tmp_path / "sweep.html").read_text()

    (tmp_path / "sweep.jsonl").write_text(result.out)
    again = numbers(run("modulus", tmp_path / "sweep.jsonl", *JSONL).events, "modulus")
    assert again == [{**each, "source": ""} for each in bursts]


def test_an_amplitude_sweep_gives_a_burst_for_each(rehearse):
    result = rehearse(
        dict(kind="amplitude_sweep", amplitudes=[0.02, 0.04, 0.08], frequency_hz=0.4, cycles=6)
    )
    bursts = [each for each in of(result.all, "modulus") if not each.get("provisional")]
    assert [each["strain_amplitude"] for each in bursts] == pytest.approx(
        [0.02, 0.04, 0.08], rel=0.02
    )


@pytest.mark.parametrize("quantity, name", [("area", "area_mm2"), ("volume", "volume_mm3")])
def test_a_hold_makes_up_for_evaporation(rehearse, quantity, name):
    result = rehearse(hold(30, quantity=quantity), options=["--evaporation-ul-s", 0.008])
    assert result.column(name) == pytest.approx(result.column(name)[0], rel=0.001)
    assert of(result.all, "dose")[-1]["travel_ul"] == pytest.approx(30 * 0.008, rel=0.05)


def test_tension_is_held_by_changing_the_area(rehearse):
    result = rehearse(hold(40, tension_mn_per_m=43), options=["--fps", 10])
    assert result.column("tension_mn_per_m")[-100:] == pytest.approx(43, abs=0.2)
    assert result.column("area_mm2")[-1] < 0.9 * result.column("area_mm2")[0]


def test_steps_and_ramps_are_in_the_area(rehearse):
    result = rehearse(
        dict(kind="step", change=0.1, seconds=3), dict(kind="ramp", change=-0.2, seconds=10)
    )
    time_s, area = result.column("time_s") - DELAY_S, result.column("area_mm2")
    wanted = area[0] * 1.1 * (1 - 0.02 * numpy.maximum(time_s - 3, 0))
    settled = ((time_s > 0.6) & (time_s < 3)) | (time_s > 6)
    assert area[settled] == pytest.approx(wanted[settled], rel=0.004)


def test_a_drop_is_grown_and_left_to_settle(rehearse):
    result = rehearse(
        dict(kind="grow", volume_mm3=9, rate_ul_s=2),
        dict(kind="equilibrium", drift_mn_per_m_min=1, window_seconds=4, max_seconds=60),
    )
    assert result.status == 0 and "no equilibrium" not in result.err
    grown = [each["step"] for each in of(result.all, "dose")].index(2)
    assert result.column("volume_mm3")[grown + 3] == pytest.approx(9, rel=0.01)
    tension = result.column("tension_mn_per_m")
    assert tension[grown] - tension[-1] > 2 and abs(tension[-40] - tension[-1]) < 0.1


def test_a_wait_for_equilibrium_ends_at_its_limit(rehearse):
    wait = dict(kind="equilibrium", window_seconds=2, max_seconds=5)
    result = rehearse(wait, options=["--drift", -0.05])
    assert "no equilibrium" in result.err and result.column("time_s")[-1] == pytest.approx(5)


def test_a_slow_pump_makes_a_smaller_sine_and_says_so(rehearse):
    result = rehearse(sine(0.2, 4), hold(1), options=["--max-rate-ul-s", 0.6])
    assert "amplitude cut" in result.err
    assert max(abs(each["rate_ul_per_s"]) for each in of(result.all, "dose")) <= 0.6
    first, *others = harmonics(result, 0.2, 4)
    assert 0.02 < first < 0.03 and math.hypot(*others) < 0.015 * first


def test_the_pump_stops_before_the_drop_falls(rehearse):
    result = rehearse(dict(kind="grow", volume_mm3=40, rate_ul_s=2))
    assert result.status == 1 and "drop would fall" in result.err
    assert 12 < result.column("volume_mm3")[-1] == max(result.column("volume_mm3")[-50:])


@pytest.mark.parametrize(
    "step, cause",
    [
        (dict(kind="ramp", change=1, seconds=10), "drop would fall: step 2"),
        (sine(2, 5), "too fast: step 2"),
    ],
)
def test_a_programme_that_this_drop_cannot_take_never_starts(rehearse, step, cause):
    result = rehearse(hold(5), step)
    assert result.status == 1 and cause in result.err
    assert [each["rate_ul_per_s"] for each in of(result.all, "dose")] == [0]


def test_a_tension_that_a_pure_liquid_cannot_have_is_given_up(rehearse):
    pure = ["--modulus", 0, "--equilibrium-modulus", 0]
    assert "tension out of reach" in rehearse(hold(90, tension_mn_per_m=30), options=pure).err


def test_each_round_of_a_repeat_has_a_fresh_drop_whose_age_starts_at_zero(tmp_path):
    (tmp_path / "steps.toml").write_text(
        '[[step]]\nkind = "repeat"\ntimes = 2\n'
        '[[step.step]]\nkind = "fresh_drop"\ndrops = 2\nmax_volume_ul = 40\nvolume_mm3 = 9\n'
        "rate_ul_s = 3\n"
        '[[step.step]]\nkind = "hold"\nseconds = 2\n'
    )
    result = run("rehearse", tmp_path / "steps.toml", *JSONL)
    assert result.status == 0 and not of(result.events, "step")
    samples = of(result.events, "sample")
    volume = numpy.array([each["volume_mm3"] for each in samples if "volume_mm3" in each])
    assert sum(numpy.diff(volume) < -5) == 4
    aged = [each for each in samples if "surface_age_s" in each]
    ages = numpy.array([each["surface_age_s"] for each in aged])
    assert ages == pytest.approx(numpy.tile(0.05 * numpy.arange(1, len(ages) / 2 + 1), 2))
    assert ages[-1] == pytest.approx(2, abs=0.1)
    assert [each["volume_mm3"] for each in aged] == pytest.approx([9] * len(aged), rel=0.01)


@pytest.mark.parametrize(
    "options, cause", [([], "too few drops fell: 1 of 3"), (["--melt", "tin"], "cannot shed")]
)
def test_shedding_keeps_to_its_volume(rehearse, options, cause):
    fresh = dict(kind="fresh_drop", drops=3, max_volume_ul=12, volume_mm3=9, rate_ul_s=3)
    result = rehearse(fresh, options=options)
    assert result.status == 1 and cause in result.err
    assert of(result.all, "dose")[-1]["travel_ul"] < (1 if options else 12)


def test_the_guard_is_back_as_soon_as_the_drops_have_fallen(rehearse):
    result = rehearse(dict(kind="fresh_drop", max_volume_ul=20, volume_mm3=40, rate_ul_s=3))
    assert result.status == 1 and "drop would fall" in result.err
    assert of(result.all, "dose")[-1]["step"] == 2


def test_compression_cycles_have_a_constant_speed(rehearse):
    result = rehearse(dict(kind="compression", change=-0.3, period_seconds=6, cycles=3))
    turns, area = (result.column("time_s") - DELAY_S) / 6, result.column("area_mm2")
    wanted = area[0] * (1 - 0.6 * abs(turns - numpy.round(turns)))
    assert area[turns > 1] == pytest.approx(wanted[turns > 1], rel=0.01)


def test_the_furnace_hardly_overshoots_and_tin_gives_its_slope(rehearse):
    sweep = dict(kind="temperature_sweep", from_c=250, to_c=550, points=4, pictures=2)
    wait = dict(kind="temperature", celsius=550, window_seconds=600, drift_k_per_min=0.01)
    result = rehearse(sweep, wait, dict(kind="heat_off"), options=["--melt", "tin", "--fps", 4])
    readings = of(result.all, "thermostat")
    heated = [each for each in readings if "target_c" in each]
    assert max(each["temperature_c"] - each["target_c"] for each in heated) < 2
    assert [each["temperature_c"] for each in heated[-600:]] == pytest.approx([550] * 600, abs=0.2)
    assert readings[-1]["power"] == 0 and result.err.count("picture: at") == 8
    (thermal,) = of(result.all, "thermal")
    uncertainty = thermal["tension_slope_uncertainty_mn_per_m_k"]
    assert abs(thermal["tension_slope_mn_per_m_k"] + 0.08) < uncertainty < 0.002


def test_a_temperature_that_is_not_reached_in_time_stops_the_programme(rehearse):
    result = rehearse(dict(kind="temperature", celsius=80, max_seconds=100))
    assert result.status == 1 and "not steady: 80 °C" in result.err


def test_a_wrong_programme_is_refused_with_its_line(rehearse):
    assert_refused(rehearse(hold(5), sine(0.1, 8, amplitude=5)), "steps.toml:4: step 2: amplitude")
