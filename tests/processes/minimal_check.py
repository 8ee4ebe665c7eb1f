"""A build without its optional parts, which `tools/check minimal` makes and runs this on."""
import openpyxl
from rig import PROGRAM, WATER, assert_refused, make, run
from workbench import Workbench


def test_each_part_that_is_missing_is_named_with_its_package(video, tmp_path):
    parts = make(PROGRAM, "--version").splitlines()[1:]
    assert [line.split()[0] for line in parts] == ["without"] * 4
    record, picture, table = (tmp_path / name for name in ("a.tensio", "a.webp", "a.xlsx"))
    assert run("analyze", video, *WATER, "--record", record).status == 0
    make("ffmpeg", "-v", "error", "-i", video, "-frames:v", 1, "-c:v", "libwebp", picture)
    openpyxl.Workbook().save(table)
    assert_refused(run("serve", "genicam:", "--publish", "tcp://127.0.0.1:*"), "libaravis-dev")
    assert_refused(run("analyze", picture), "libwebp-dev")
    assert_refused(run("modulus", table), "libpugixml-dev")
    assert_refused(run("export", record, "--workbook", tmp_path / "b.xlsx"), "libxlsxwriter-dev")
    assert "libaravis-dev" in run("cameras").err
    bench = Workbench(tmp_path)
    assert "libaravis-dev" in bench.refusal("cameras", network=True)
    assert "libxlsxwriter-dev" in bench.refusal("workbook", runs=["a.tensio"])
