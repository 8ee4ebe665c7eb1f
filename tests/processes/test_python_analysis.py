"""Measuring from Python, and what loading a run costs."""

import gc
import sqlite3
import tracemalloc

import numpy
import pandas
import pytest
import tensio
from rig import PROGRAM, make, of

WATER = {"delta_rho": 997, "needle_mm": 1.27}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("TENSIO_PROGRAM", str(PROGRAM))


@pytest.fixture(scope="module")
def pictures(video, tmp_path_factory):
    raw = tmp_path_factory.mktemp("raw") / "frames"
    make("ffmpeg", "-v", "error", "-i", video, "-f", "rawvideo", "-pix_fmt", "gray", raw)
    return numpy.fromfile(raw, numpy.uint8).reshape(-1, 300, 320)


def test_a_file_and_its_arrays_give_the_programs_numbers(video, pictures, offline):
    tensions = [sample["tension_mn_per_m"] for sample in of(offline, "sample")]
    for source, more in (video, {}), (pictures, {"fps": 25}), (list(pictures), {"fps": 25}):
        run = tensio.analyze(source, **WATER, **more)
        assert isinstance(run, tensio.Run)
        assert list(run.samples.tension_mn_per_m) == pytest.approx(tensions, abs=0.005)
        assert list(run.moduli.modulus_mn_per_m) == pytest.approx([40], rel=0.01)
    path = run.path
    del run
    gc.collect()
    assert not path.parent.exists()


def test_one_picture_may_be_of_any_ordinary_type(pictures):
    grey = pictures[0]
    truth = 45 + 2 * numpy.sin(numpy.radians(20))
    for picture in (grey, grey / 255, grey.astype(float), grey.astype(int),
                    numpy.dstack([grey] * 4), grey.astype("uint16") * 16, grey.T.copy().T):
        (tension,) = tensio.analyze(picture, **WATER).samples.tension_mn_per_m
        assert tension == pytest.approx(truth, abs=0.15)


def test_bad_input_names_its_cause(pictures, tmp_path):
    for source, options, cause in (
        (pictures[0], {"needle": "7G"}, "has to be a gauge"),
        (pictures[0], {"colour": 1}, "--colour"),
        (pictures[0] * numpy.nan, {}, "none missing"),
        (pictures[0, 0], {}, "rows and columns"),
        ([], {}, "no picture"),
    ):
        with pytest.raises(tensio.TensioError, match=cause):
            tensio.analyze(source, **options)
    with pytest.raises(FileNotFoundError):
        tensio.analyze("videotestsrc")
    with pytest.warns(UserWarning, match="blank picture"):
        assert tensio.analyze(numpy.zeros((64, 64))).samples.tension_mn_per_m.isna().all()


def test_a_data_frame_gives_its_modulus(video):
    time_s = numpy.arange(0, 100, 0.1)
    swing = 0.02 * numpy.exp(0.2j * numpy.pi * time_s)
    table = pandas.DataFrame(
        {"t": time_s, "y": 50 + ((30 + 10j) * swing).imag, "a": 20 * numpy.exp(swing.imag)}
    )
    with pytest.warns(UserWarning, match="no unit is stated"):
        (burst,) = tensio.modulus(table, columns=("t", "y", "a")).itertuples()
    assert (burst.storage_mn_per_m, burst.loss_mn_per_m) == pytest.approx((30, 10), rel=1e-3)
    with pytest.warns(UserWarning):
        assert tensio.modulus(table.assign(a=20.0), columns="time=1,tension=2,area=3").empty

    run = tensio.analyze(video, **WATER)
    for source in run, run.samples:
        again = tensio.modulus(source)
        for column in "modulus_mn_per_m", "modulus_uncertainty_mn_per_m":
            assert list(again[column]) == pytest.approx(list(run.moduli[column]), rel=1e-3)


def test_loading_holds_little_but_the_table(video, tmp_path):
    run = tensio.analyze(video, **WATER, record=tmp_path / "long.tensio")
    with sqlite3.connect(run.path) as database:
        database.execute("CREATE TEMP TABLE more AS SELECT * FROM sample")
        for _ in range(400):
            database.execute("UPDATE more SET id = id + 10000")
            database.execute("INSERT INTO sample SELECT * FROM more")
    tracemalloc.start()
    samples = run.samples
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(samples) == 40100 and peak_bytes < 2 * samples.memory_usage().sum()
    assert samples.frame.dtype == "int64" and samples.contact_angle_deg.isna().all()
    samples.warnings.iloc[0].append("mine")
    assert "mine" not in samples.warnings.iloc[1]
