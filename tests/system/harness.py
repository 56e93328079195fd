"""Runs the real client and server for the system tests, on loopback and in folders of their own."""
import functools
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path

import grpc

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("WAVEPORT_BIN", ROOT / "build/bin"))
EXAMPLES = ROOT / "examples"
OBSTACLE = EXAMPLES / "obstacle.yaml"
DOMAINS = ROOT / "tests/reference/domains"
SCRATCH = tempfile.TemporaryDirectory(prefix="waveport-")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("WAVEPORT_")}
ENVIRONMENT["XDG_CACHE_HOME"] = SCRATCH.name


@functools.cache
def stubs():
    """The generated Python modules, as attributes of their package."""
    subprocess.run([EXAMPLES / "python/make-stubs", f"{SCRATCH.name}/stubs"], check=True)
    sys.path.insert(0, f"{SCRATCH.name}/stubs")
    for module in Path(SCRATCH.name, "stubs/waveport/v1").glob("*.py"):
        __import__(f"waveport.v1.{module.stem}")
    return sys.modules["waveport.v1"]


def pip(*words, python=sys.executable):
    """Without the network, and without the user's own settings."""
    done = subprocess.run([python, "-m", "pip", "--isolated", "--no-cache-dir", *words, "--no-index"],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@functools.cache
def python_environment():
    """One in which the Python package is installed, outside the checkout, and finds the programs."""
    pip("install", "--no-deps", "--target", f"{SCRATCH.name}/package", ROOT / "client/python")
    return {**ENVIRONMENT, "PYTHONPATH": f"{SCRATCH.name}/package", "WAVEPORT_BIN": str(BIN)}


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def children(pid):
    found = []
    for task in Path(f"/proc/{pid}/task").glob("*/children"):
        try:
            found += map(int, task.read_text().split())
        except OSError:
            pass
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def entries(matrix):
    return [complex(*parts) for parts in zip(matrix["re"], matrix["im"])]


class Server:
    def __init__(self, cache, *flags, listen="127.0.0.1:0", through=(), **options):
        self.log_file = Path(tempfile.mkdtemp(dir=SCRATCH.name), "log")
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen([*through, BIN / "waveport-server", "--listen", listen, "--cache", cache,
                                             *map(str, flags)], stderr=log, **{"env": ENVIRONMENT, **options})
        until(lambda: self.process.poll() is not None or self.events("listening"))
        assert self.process.poll() is None, self.log_file.read_text()
        self.address = self.events("listening")[0]["address"]
        self.flags = ["--server", self.address]

    def events(self, name):
        lines = [json.loads(line) for line in self.log_file.read_text().splitlines(True) if line.endswith("}\n")]
        return [line for line in lines if line["event"] == name]

    def channel(self):
        return grpc.insecure_channel(self.address, [("grpc.enable_http_proxy", 0),
                                                    ("grpc.use_local_subchannel_pool", 1)])

    def metric(self, name):
        """Needs the flag --metrics."""
        address = f"http://127.0.0.1:{self.events('listening')[0]['metrics_port']}/metrics"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
            return float(re.search(rf"(?m)^{name} (.*)", page.read().decode())[1])

    def workers(self):
        return children(self.process.pid)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            assert self.process.wait(60) == 0, self.log_file.read_text()


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
        self.cache = self.folder / "cache.db"

    def serve(self, *flags, **options):
        server = Server(self.cache, *flags, **options)
        self.addCleanup(server.stop)
        return server

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def gated_launcher(self):
        """Flags under which each worker waits to start until the file "go" exists."""
        script = self.write("gate", f'until [ -e "{self.folder}/go" ]; do sleep 0.02; done; exec "$@"\n')
        return ["--launcher", f"sh {script}"]

    def start(self, *words, **options):
        where = [] if "--server" in words or "--help" in words else ["--cache", self.cache]
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": ENVIRONMENT}
        return subprocess.Popen([BIN / "waveport", *map(str, words), *where], cwd=self.folder,
                                **{**defaults, **options})

    def client(self, *words, status=0, **options):
        """Standard output and standard error."""
        with self.start(*words, **options) as process:
            out, errors = process.communicate()
        self.assertEqual(process.returncode, status, f"{words}: {errors}")
        return out, errors

    def ask(self, *words, **options):
        return json.loads(self.client(*words, "--format", "json", **options)[0], parse_constant=self.fail)

    def refused(self, cause, *words, status=2, **options):
        self.assertIn(cause, self.client(*words, status=status, **options)[1])

    def assert_close(self, got, expected, tolerance):
        self.assertEqual(len(got), len(expected))
        self.assertLessEqual(max(abs(a - b) for a, b in zip(got, expected)), tolerance)
