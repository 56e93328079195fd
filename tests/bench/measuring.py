"""Times whole commands, servers, kernels and FreeFEM peers."""
import functools
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CLIENT = ROOT / "build/bin/waveport"
DOMAINS = ROOT / "tests/reference/domains"
OBSTACLE = DOMAINS / "obstacle.yaml"
SCRATCH = tempfile.TemporaryDirectory()
WORK = Path(SCRATCH.name)


def run(*words: object, given: str = "", **environment: str) -> tuple[float, float, str]:
    """Seconds, the peak megabytes of the largest process, and the output."""
    start = time.monotonic()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", str(WORK / "peak"), *map(str, words)], check=True,
                          input=given, capture_output=True, text=True, cwd=DOMAINS.parent,
                          env={**os.environ, **environment})
    return time.monotonic() - start, int((WORK / "peak").read_text()) * 1.024e-3, done.stdout


def timed(*words: object, runs: int = 5) -> float:
    return statistics.median(run(*words)[0] for _ in range(runs))


def cold(*words: object, runs: int = 3) -> tuple[float, float, str]:
    """The median run, each from an empty cache."""
    return sorted(run(*words, "--cache", f"{tempfile.mkdtemp(dir=WORK)}/cache.db") for _ in range(runs))[runs // 2]


def freefem(name: str, *arguments: float, given: str = "") -> tuple[float, float, str]:
    folder = ROOT / "tests/bench/peers"
    return run("FreeFem++", "-nw", "-v", 0, folder / name, *arguments, given=given, FF_INCLUDEPATH=str(folder),
               FF_LOADPATH="/usr/lib/freefem++", OPENBLAS_NUM_THREADS="1")


@functools.cache
def peer(name: str, *arguments: int) -> float:
    seconds, _, out = freefem(name, *arguments)
    per_point = re.search(r"seconds_per_point (\S+)", out)
    return float(per_point[1]) if per_point else seconds


def kernels(pattern: str, address: str = "") -> dict[str, Any]:
    out = run("env", "-u", "OPENBLAS_CORETYPE", "-u", "OPENBLAS_L2_SIZE", ROOT / "build/tests/kernel-bench",
              f"--benchmark_filter={pattern}", "--benchmark_format=json",
              OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", WAVEPORT_SERVER=address)[2]
    return {entry["name"].split("/iter")[0]: entry for entry in json.loads(out)["benchmarks"]}


@contextmanager
def server(*prefix: str) -> Iterator[tuple[str, int]]:
    """Its address, and its process."""
    with (WORK / "log").open("w") as log, subprocess.Popen(
            [*prefix, f"{CLIENT}-server", "--listen", "127.0.0.1:0", "--cache", str(WORK / "served.db")],
            stderr=log) as process:
        try:
            while not (WORK / "log").read_text().endswith("\n"):
                time.sleep(0.01)
            yield json.loads((WORK / "log").read_text().splitlines()[0])["address"], process.pid
        finally:
            process.terminate()


def megabytes(pid: int, field: str = "VmRSS") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) * 1.024e-3


def row(work: str, measured: str, ratio: float, target: str) -> None:
    print(f"| {work} | {measured} | {ratio:,.{0 if ratio > 20 else 2}f} | {target} |", flush=True)
