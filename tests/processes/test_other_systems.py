"""What differs under WSL, in a container and on a shared mount, and which build this is."""
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import tensio
from rig import (JSONL, PROGRAM, ROOT, WATER, Host, Process, after_frames, assert_refused,
                 assert_unbroken, eventually, make, numbers, of, run)
from workbench import WATER_ON_18G, Workbench

# These stand in for WSL's own programs, as Microsoft documents them.
WSLPATH = r"""
case $1 in
  -u) case $2 in [Cc]:*) printf '%s\n' "DRIVE${2#?:}" | tr '\\' / ;; *) exit 1 ;; esac ;;
  -w) printf '%s\n' "C:${2#DRIVE}" | tr / '\\' ;;
esac"""
CMD = r"""[ "$2" = /u ] && printf '%s\r\n' 'C:\Users\Zoë Ng' | iconv -f UTF-8 -t UTF-16LE"""


@pytest.fixture
def wsl(tmp_path):
    """Gives the environment, and the user's folder on the drive C:."""
    home, programs = tmp_path / "c/Users/Zoë Ng", tmp_path / "bin"
    home.mkdir(parents=True)
    programs.mkdir()
    for name, script in (("wslpath", WSLPATH.replace("DRIVE", f"{tmp_path}/c")), ("cmd.exe", CMD),
                         ("rundll32.exe", f'echo "$@" > {tmp_path}/opened')):
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    path = f"{programs}:{PROGRAM.parent}:{os.environ['PATH']}"
    return os.environ | {"WSL_DISTRO_NAME": "tensio", "PATH": path}, home


def test_under_wsl_windows_paths_name_the_same_files(wsl, video, offline):
    env, home = wsl
    (home / "films").mkdir()
    shutil.copy(video, home / "films/a drop.mkv")
    (home / "lab.toml").write_text(
        "delta_rho = 997\nneedle_mm = 1.27\nrecord = 'C:\\Users\\Zoë Ng\\run.tensio'\n")
    done = run("analyze", r'"C:\Users\Zoë Ng\films\a drop.mkv"', *JSONL, "--settings",
               "c:/Users/Zoë Ng/lab.toml", "--report", r"films\a.html", env=env, cwd=home)
    assert numbers(done.events) == numbers(offline), done.err
    assert (home / "films/a.html").is_file()
    assert run(r"C:\Users\Zoë Ng\run.tensio", env=env).status == 0
    assert_refused(run("analyze", r"Z:\drop.mkv", env=env), "has not mounted")
    assert_refused(run("analyze", "C:UsersMedrop.mkv", env=env), "taken the backslashes")


def test_elsewhere_a_windows_path_is_refused_and_makes_no_file(video, tmp_path):
    for more, cause in ({}, "runs on Linux"), ({"container": "oci"}, "/data/NAME"):
        env = {name: value for name, value in os.environ.items()
               if name not in ("container", "WSL_DISTRO_NAME")} | more
        reporting = run("analyze", video, "--report", r"C:\a.html", env=env, cwd=tmp_path)
        assert_refused(reporting, cause)
        assert_refused(run("modulus", r"\\server\share\a.csv", env=env), cause)
    assert not list(tmp_path.iterdir())
    assert "Windows path" in Workbench(tmp_path).refusal(
        "settings", name=r"C:\Users\me\lab", setup={"source": "rig"})


@pytest.mark.parametrize("more, advice", [
    ({}, "/dev/ttyUSB0"), ({"WSL_DISTRO_NAME": "a"}, "usbipd"), ({"container": "oci"}, "--device")])
def test_a_missing_serial_port_is_explained(camera, more, advice):
    assert_refused(run("serve", camera, *WATER, "--pump", "COM3", "--syringe-mm", 4.61,
                       "--publish", "tcp://127.0.0.1:*", env=os.environ | more), advice)


def test_under_wsl_the_workbench_opens_in_windows_with_its_data_there(wsl, tmp_path):
    env, home = wsl
    script = ROOT / "deploy/image/usr/lib/tensio/start-under-wsl"
    process = Process(*Host().prefix, script, env=env)
    address, opened = process.says("the page is on "), tmp_path / "opened"
    eventually(lambda: opened.exists() and opened.read_text().split()[-1:] == [address])
    assert (home / "tensio/.workbench.lock").is_file()
    assert process.stop().status == 0
    bench = Workbench(home / "tensio", env=env)
    assert bench.get("/bench/choices")["folder"] == r"C:\Users\Zoë Ng\tensio"


def test_a_container_prints_an_address_that_its_host_can_open(tmp_path):
    process = Host().start("workbench", "--data-dir", tmp_path, "--http", "0.0.0.0:8080",
                           env=os.environ | {"container": "oci"})
    address = urlsplit(process.says("the page is on "))
    assert address.netloc == "localhost:8080" and address.query.startswith("token=")


@pytest.fixture
def share(tmp_path):
    """A mount through FUSE which, like WSL's drives, cannot map a file into shared memory."""
    if not os.access("/dev/fuse", os.R_OK | os.W_OK):
        pytest.skip("this user may not use /dev/fuse")
    host, mount = Host(), tmp_path / "share"
    for folder in mount, tmp_path / "behind":
        folder.mkdir()
    Process(*host.prefix, "bindfs", "-f", "--no-allow-other", "-o", "direct_io",
            tmp_path / "behind", mount)
    eventually(lambda: "fuse" in host.shell(f"stat -f -c %T {mount}"))
    return host, mount


def load_in(host, path):
    script = f"import tensio; print(len(tensio.load({str(path)!r}).samples))"
    return Process(*host.prefix, sys.executable, "-c", script,
                   env=os.environ | {"PYTHONPATH": str(ROOT / "tools/python")}).wait()


@pytest.mark.parametrize("is_killed", [False, True])
def test_on_a_shared_mount_nothing_is_lost(share, camera, tmp_path, is_killed):
    host, path = share[0], share[1] / "run.tensio"
    server = host.serve(tmp_path / "bus", camera, *WATER, "--record", path, "--record-frames")
    server.says("is on a shared or network folder")
    assert_refused(host.start("export", path).wait(), "only once that has ended")
    assert "only once that has ended" in load_in(host, path).err
    measured = server.control.status().frames
    after_frames(server, 100)
    assert (server.kill() if is_killed else server.stop()).status == (-9 if is_killed else 0)
    for _ in range(2):
        kept = host.start("export", path, *JSONL).wait().events
        assert_unbroken(kept)
        assert len(of(kept, "sample")) > measured
        assert int(load_in(host, path).out) == len(of(kept, "sample"))
    assert host.start("analyze", path).wait().status == 0
    database = sqlite3.connect(tmp_path / "behind/run.tensio")
    assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_the_workbench_reads_the_run_that_it_is_recording_on_a_shared_mount(share):
    host, mount = share
    # The mounts alone are entered, so that the page can be reached.
    prefix = [word for word in host.prefix if word != "-n"]
    bench = Workbench(mount, prefix=prefix)
    bench.post("open", setup={"source": "rig", **WATER_ON_18G})
    bench.post("start", sample="Water")
    name = eventually(lambda: bench.get("/bench/runs"))[0]["name"]
    eventually(lambda: bench.post("compare", runs=[name])["run"]["plots"])
    assert b"still being recorded" in bench.fetch("/bench/report", f'{{"runs": ["{name}"]}}')[1]
    assert_refused(host.start("export", mount / name).wait(), "only once that has ended")
    bench.post("end")
    assert bench.get("/bench/state")["lastRun"]["fault"] == ""
    bench.post("labels", name=name, sample="Clean water")
    assert bench.get("/bench/runs")[0]["sample"] == "Clean water"
    assert bench.fetch("/bench/workbook", f'{{"runs": ["{name}"]}}')[1].startswith(b"PK")


def test_a_crashed_run_in_a_read_only_archive_keeps_what_its_log_holds(tmp_path, video):
    source, archive = tmp_path / "run.tensio", tmp_path / "archive"
    assert run("analyze", video, *WATER, "--record", source).status == 0
    archive.mkdir()
    database = sqlite3.connect(source, isolation_level=None)
    database.executescript("PRAGMA journal_mode = WAL; DELETE FROM sample WHERE frame >= 60")
    for ending in "", "-wal":
        shutil.copy(f"{source}{ending}", archive)
    host = Host()
    host.shell(f"mount --bind {archive} {archive}; mount -o remount,bind,ro {archive}")
    events = host.start("export", archive / source.name, *JSONL).wait().events
    assert len(of(events, "sample")) == 60
    assert load_in(host, archive / source.name).out == "60\n"


def test_the_version_and_commit_are_in_all_that_tensio_writes(video, tmp_path):
    version, *parts = make(PROGRAM, "--version").splitlines()
    assert re.fullmatch(r"tensio \d+\.\d+\.\d+ \(commit (unknown|[0-9a-f]+(-modified)?)\)", version)
    assert any("GenICam" in part for part in parts)
    path, report = tmp_path / "run.tensio", tmp_path / "report.html"
    assert run("analyze", video, *WATER, "--record", path).status == 0
    assert list(tensio.load(path).table("settings").program) == [version]
    assert run("export", path, "--report", report).status == 0
    assert f"by {version}." in report.read_text()
    assert f"was analysed with {version}" in report.read_text()


def test_the_commit_comes_from_git_or_from_an_archive(tmp_path):
    def commit_of(folder):
        make("cmake", f"-DROOT={folder}", "-DVERSION=1.2.3", f"-DOUTPUT={tmp_path}/version.cc",
             "-P", ROOT / "cmake/write_version.cmake")
        return re.search(r"tensio 1.2.3 \(commit (.*)\)", (tmp_path / "version.cc").read_text())[1]

    source, unpacked = tmp_path / "source", tmp_path / "source/unpacked"
    (source / "cmake").mkdir(parents=True)
    (source / "cmake/commit.txt").write_text("$Format:%h$\n")
    shutil.copy(ROOT / ".gitattributes", source)
    assert commit_of(source) == "unknown"
    subprocess.run("git init -q; git add .; git -c user.name=a -c user.email=a@b commit -qm a;"
                   "git archive --prefix=unpacked/ HEAD | tar -x",
                   shell=True, cwd=source, check=True)
    commit = make("git", "-C", source, "rev-parse", "--short=7", "HEAD").strip()
    assert commit_of(source) == commit
    (source / ".gitattributes").write_text("")
    assert (commit_of(source), commit_of(unpacked)) == (f"{commit}-modified", commit)
