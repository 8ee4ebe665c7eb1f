"""The manual's Slurm recipe on a cluster of one node, which `tools/check slurm` runs as root."""
import os
import shutil

import pytest
from rig import BUILD, ROOT, Process, eventually, make

SETTINGS = """
ClusterName=bench
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MaxArraySize=1001
NodeName=localhost CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def on_the_cluster(tmp_path):
    """Gives a function that runs a shell script there. The cluster has a network of its own."""
    folder = tmp_path / "cluster"
    folder.mkdir()
    (folder / "slurm.conf").write_text(SETTINGS.format(folder=folder))
    env = os.environ | {"SLURM_CONF": f"{folder}/slurm.conf",
                        "PATH": f"{BUILD}:{os.environ['PATH']}"}
    # Slurm looks up its own name only if the host has an address beside loopback's.
    holder = Process("unshare", "--net", "--uts", "sh", "-ec", """
        hostname localhost; ip link set lo up; ip address add 192.0.2.1/32 dev lo
        echo up >&2; exec sleep 900""")
    holder.says("up")
    inside = ["nsenter", "-t", holder.child.pid, "--net", "--uts"]
    make("mungekey", "--keyfile", folder / "key")
    files = {"key-file": "key", "socket": "munge.socket", "pid-file": "pid", "seed-file": "seed"}
    Process(*inside, "munged", "--foreground", "--force",
            *(f"--{option}={folder}/{name}" for option, name in files.items()))
    eventually((folder / "munge.socket").exists)
    daemons = [Process(*inside, name, "-D", env=env) for name in ("slurmctld", "slurmd")]

    def shell(script):
        return Process(*inside, "sh", "-c", script, env=env, cwd=tmp_path).wait()

    eventually(lambda: "idle" in shell("sinfo").out, lambda: [each.err for each in daemons])
    return shell


def test_a_task_that_fails_leaves_no_result_and_is_run_again(on_the_cluster, video, tmp_path):
    blocks = (ROOT / "docs/deploying.md").read_text().split("```")
    recipe = next(block for block in blocks if block.startswith("sh\n") and "sbatch" in block)[3:]

    def submit():
        submitted = on_the_cluster(recipe)
        assert submitted.status == 0 and not submitted.err, submitted.err
        eventually(lambda: not on_the_cluster("squeue --noheader").out)
        return {path.stem: (path.read_text().count('{"sample"'), path.stat().st_mtime_ns)
                for path in archive.glob("*.jsonl")}

    archive = tmp_path / "archive"
    archive.mkdir()
    good = ["a", " b\\ c", "$(touch x)'"]
    for name in good:
        shutil.copy(video, archive / f"{name}.mkv")
    (archive / "cut.mkv").write_bytes(video.read_bytes()[: video.stat().st_size // 2])
    (tmp_path / "lab.toml").write_text("delta_rho = 997\nneedle_mm = 1.27\n")
    first = submit()
    assert {name: count for name, (count, _) in first.items()} == dict.fromkeys(good, 100)
    assert "cut.mkv" in "".join(log.read_text() for log in tmp_path.glob("logs/*"))

    shutil.copy(video, archive / "cut.mkv")
    second = submit()
    assert second["cut"][0] == 100 and {name: second[name] for name in good} == first
    assert submit() == second
    assert not (tmp_path / "x").exists()
