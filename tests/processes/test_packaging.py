"""The Debian package, and the two clients as a user would install them."""
import os
import shutil
import sys

import pytest
import tensio
from rig import BUILD, PROGRAM, ROOT, WATER, Process, make, of, serve

UNITS = ["tensio", "tensio-tracker", "tensio-rheometer", "tensio-recorder"]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    make("cpack", "-B", folder, cwd=BUILD)
    file = next(folder.glob("tensio_*.deb"))
    make("dpkg-deb", "--extract", file, folder / "root")
    return file, folder / "root"


def test_the_package_names_all_that_it_needs(package):
    file, root = package
    depends = {each.split()[0] for each in make("dpkg-deb", "--field", file, "Depends").split(",")}
    dynamic = make("readelf", "--dynamic", root / "usr/bin/tensio")
    for library in (line.split("[")[1][:-1] for line in dynamic.splitlines() if "NEEDED" in line):
        owners = make("dpkg", "--search", f"*-linux-gnu/{library}")
        assert any(line.partition(":")[0] in depends for line in owners.splitlines()), library
    assert {"ffmpeg", "gstreamer1.0-plugins-good"} <= depends
    assert str(BUILD) not in dynamic
    assert (
        make("dpkg-deb", "--field", file, "Version") == make(PROGRAM, "--version").split()[1] + "\n"
    )


def test_the_package_has_a_menu_entry_a_man_page_and_completion(package):
    share = package[1] / "usr/share"
    make("desktop-file-validate", share / "applications/tensio.desktop")
    assert (share / "icons/hicolor/scalable/apps/tensio.svg").is_file()
    man = Process("man", "--warnings", "-l", share / "man/man1/tensio.1.gz").wait()
    assert "tensio workbench" in man.out and "--needle GAUGE" in man.out and not man.err
    script = share / "bash-completion/completions/tensio"
    for typed, offered in ("wor", ["workbench"]), ("analyze --need", ["--needle", "--needle-mm"]):
        complete = f"COMP_WORDS=(tensio {typed}); COMP_CWORD={len(typed.split())}; _tensio"
        words = make("bash", "-c", f". {script}; {complete}; echo ${{COMPREPLY[*]}}")
        assert words.split() == offered


def test_the_example_settings_run_each_unit_s_command(package, camera, tmp_path):
    _, root = package
    stages = {}
    for unit in UNITS[1:]:
        text = (root / f"usr/lib/systemd/system/{unit}.service").read_text()
        program, command, _, name = text.partition("ExecStart=")[2].partition("\n")[0].split()
        settings = (root / "usr/share/tensio/etc" / os.path.basename(name)).read_text()
        for old, new in [
            ("/dev/video0", camera),
            ("/var/lib/tensio", str(tmp_path)),
            ("tcp://127.0.0.1:", f"ipc://{tmp_path}/"),
            ("# needle", "needle"),
            (":8080", ":0"),
            ('# publish = "tcp://0.0.0.0:', f'publish = "ipc://{tmp_path}/'),
        ]:
            settings = settings.replace(old, new)
        (tmp_path / f"{unit}.toml").write_text(settings)
        stages[unit] = Process(
            f"{root}{program}", command, "--settings", f"{unit}.toml", cwd=tmp_path
        )
    tracker = tensio.Service(stages["tensio-tracker"].endpoint)
    tracker.settings(delta_rho=997)
    next(e for e in tensio.subscribe(stages["tensio-rheometer"].endpoint) if e.HasField("modulus"))
    assert stages["tensio-tracker"].stop().status == 0
    assert stages["tensio-recorder"].wait().status == stages["tensio-rheometer"].stop().status == 0
    run = tensio.load(tmp_path / stages["tensio-recorder"].says("recording to "))
    assert list(run.moduli.modulus_mn_per_m) == [pytest.approx(40, rel=0.03)]


@pytest.mark.parametrize("unit", UNITS)
def test_the_units_are_hardened(package, unit):
    # On systemd's scale from 0 to 100, a unit without hardening has 96.
    assert "Overall exposure level" in make(
        "systemd-analyze",
        "security",
        "--offline=true",
        "--threshold=20",
        package[1] / f"usr/lib/systemd/system/{unit}.service",
    )


def test_the_cpp_example_builds_against_the_package_and_follows_a_run(
    package, video, offline, tmp_path
):
    prefix = package[1] / "usr"
    make(
        "cmake",
        "-S",
        prefix / "share/doc/tensio/examples/cpp",
        "-B",
        tmp_path,
        "-G",
        "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    make("cmake", "--build", tmp_path)
    server = serve(video, *WATER, "--speed", 0, "--stay")
    tensions = [sample["tension_mn_per_m"] for sample in of(offline, "sample")]
    assert make(tmp_path / "mean_tension", server.endpoint).splitlines() == [
        f"following {video}",
        f"modulus {of(offline, 'modulus')[-1]['modulus_mn_per_m']:.6g} mN/m",
        f"tension {sum(tensions) / 100:.6g} mN/m in 100 frames",
    ]


def test_the_python_package_installs_and_works_outside_the_checkout(video, tmp_path):
    shutil.copytree(ROOT / "tools/python", tmp_path / "source")
    make(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    make(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", tmp_path / "source")
    shutil.rmtree(tmp_path / "source")
    server = serve(video, *WATER, "--speed", 0, "--stay")
    script = f"""
import importlib.metadata, importlib.resources, tensio
samples = list(tensio.samples({server.endpoint!r}))
print(len(samples), "tensio", importlib.metadata.version("tensio"))
assert importlib.resources.files("tensio").joinpath("py.typed").is_file()
"""
    version = make(PROGRAM, "--version").split()[:2]
    assert make(python, "-c", script, cwd=tmp_path).split() == ["100", *version]


def test_the_python_messages_are_those_of_the_proto_files(tmp_path):
    make(ROOT / "tools/generate", tmp_path)
    made = sorted((tmp_path / "tensio/v1").iterdir())
    assert len(made) == 4
    for file in made:
        assert file.read_text() == (ROOT / "tools/python/tensio/v1" / file.name).read_text()


def test_the_manual_has_the_options_as_they_are_defined():
    tables = make(PROGRAM, "--option-tables")
    assert "| `--gravity M_PER_S2` | Local gravity (default: 9.80665) | 0.01 to 1000 m/s" in tables
    assert (ROOT / "docs/options.md").read_text() == tables, "run tools/generate"


def test_gnu_parallel_spreads_an_archive_as_the_manual_says(video, tmp_path):
    manual = (ROOT / "docs/deploying.md").read_text()
    command = next(
        block
        for block in manual.split("```")
        if "parallel" in block and "--sshloginfile" not in block and block.startswith("sh\n")
    )[3:]
    (tmp_path / "archive").mkdir()
    for name in "a.mkv", "b c.mkv", "$(touch x)'.mkv":
        (tmp_path / "archive" / name).symlink_to(video)
    (tmp_path / "lab.toml").write_text("delta_rho = 997\nneedle_mm = 1.27\n")
    make(
        "sh",
        "-ec",
        command,
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}", "HOME": str(tmp_path)},
    )
    results = list((tmp_path / "archive").glob("*.jsonl"))
    assert [file.read_text().count('{"sample"') for file in results] == [100] * 3
    assert not (tmp_path / "x").exists()
