"""Real processes for the tests: the program, its clients, and hosts of their own."""
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from signal import SIGKILL, SIGTERM

import tensio

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TENSIO_BUILD", ROOT / "build"))
PROGRAM = BUILD / os.environ.get("TENSIO_PROGRAM_NAME", "tensio")
WATER = ["--delta-rho", 997, "--needle-mm", 1.27]
ANY_PORT = ["--publish", "tcp://127.0.0.1:*"]
JSONL = ["--format", "jsonl"]

# Only so that a hang fails with a message.
PATIENCE_S = float(os.environ.get("TENSIO_PATIENCE_S", 240))


def eventually(condition, what=""):
    start = time.monotonic()
    deadline = start + PATIENCE_S
    while not (result := condition()):
        assert (
            time.monotonic() < deadline
        ), f"it never happened: {what() if callable(what) else what}"
        # A long wait asks less often, or the asking would slow down what it waits for.
        time.sleep(min(0.01 + 0.1 * (time.monotonic() - start), 0.2))
    return result


class Process:
    running = []

    def __init__(self, *words, **options):
        self._out, self._err = (tempfile.TemporaryFile("ab+") for _ in range(2))
        self.child = subprocess.Popen(
            [str(word) for word in words],
            stdin=subprocess.DEVNULL,
            stdout=self._out,
            stderr=self._err,
            **options,
        )
        Process.running.append(self)

    @staticmethod
    def _text(file):
        return os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0).decode(errors="replace")

    @property
    def out(self):
        return self._text(self._out)

    @property
    def err(self):
        return self._text(self._err)

    @property
    def events(self):
        return [json.loads(line) for line in self.out.split("\n")[:-1]]

    @property
    def endpoint(self):
        return self.says("publishing on ")

    def says(self, text):
        """Waits for text on standard error, and gives the rest of its line."""
        eventually(
            lambda: "\n" in self.err.partition(text)[2] or self.child.poll() is not None,
            lambda: f"{text} in {self.err}",
        )
        assert text in self.err
        return self.err.partition(text)[2].partition("\n")[0]

    def signal(self, number):
        self.child.send_signal(number)

    def wait(self):
        self.status = self.child.wait(PATIENCE_S)
        assert "Sanitizer" not in self.err, self.err
        return self

    def stop(self, number=SIGTERM):
        self.signal(number)
        return self.wait()

    def kill(self):
        return self.stop(SIGKILL)

    def discard(self):
        """Kills it, and gives back the files of its output."""
        Process.running.remove(self.kill())
        self._out.close()
        self._err.close()


def start(*words, **options):
    return Process(PROGRAM, *words, **options)


def run(*words, **options):
    return start(*words, **options).wait()


def make(*words, **options):
    """Any command, which has to succeed. Gives its output."""
    process = Process(*words, **options).wait()
    assert process.status == 0, process.out + process.err
    return process.out


def serve(*words, stage="serve", **options):
    server = start(stage, *words, *([] if "--publish" in words else ANY_PORT), **options)
    server.control = tensio.Service(server.endpoint, timeout_s=PATIENCE_S)
    return server


def with_page(*words, http="127.0.0.1:0", **options):
    server = serve(*words, "--http", http, **options)
    server.address = server.says("the page is on ")
    return server


def values(server):
    return dict(server.control.settings().values)


def after_frames(server, count):
    """Waits until that many more frames have been measured."""
    wanted = server.control.status().frames + count
    eventually(lambda: server.control.status().frames >= wanted, lambda: server.err)


def assert_refused(process, cause):
    assert process.status == 2 and cause in process.err, process.err


def of(events, topic):
    return [event[topic] for event in events if topic in event]


def numbers(events, topic="sample"):
    """Without the name of what was read."""
    return [{**each, "source": ""} for each in of(events, topic)]


def assert_unbroken(events, first=1):
    assert [event["sequence"] for event in events] == list(range(first, first + len(events)))
    assert len({event["run_id"] for event in events}) == 1


class Host:
    """A network and mounts of its own, with nothing but loopback. ipc:// still reaches into it."""

    def __init__(self, inside=None):
        first = [*inside.prefix, "unshare", "-nm"] if inside else ["unshare", "-rnm"]
        self._holder = Process(*first, "sh", "-c", "ip link set lo up; echo up >&2; exec sleep 900")
        self._holder.says("up")
        self.pid = self._holder.child.pid
        self.prefix = ["nsenter", "-t", self.pid, "-U", "-n", "-m", "--preserve-credentials"]

    def shell(self, script):
        return make(*self.prefix, "sh", "-ec", script)

    def start(self, *words, **options):
        return Process(*self.prefix, PROGRAM, *words, **options)

    def serve(self, socket, *words, **options):
        server = self.start("serve", *words, "--publish", f"ipc://{socket}", **options)
        server.control = tensio.Service(server.endpoint, timeout_s=PATIENCE_S)
        return server
