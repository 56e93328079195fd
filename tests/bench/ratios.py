"""Prints each benchmark as a ratio to a peer that was timed in the same run."""
import json
import re
import resource
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from alternatives import alternatives
from measuring import CLIENT, DOMAINS, OBSTACLE, ROOT, WORK, cold, kernels, megabytes, peer, row, run, server, timed
from radiation import radiation
from systems import systems
from seeded_devices import devices


def sweep(points: int, address: str) -> list[object]:
    return [CLIENT, "smatrix", OBSTACLE, "--lambda", f"{2 / points}:2:{points}", "-o", WORK / "sweep.csv",
            "--server", address]


def compare_cores() -> None:
    """By turns, so that a change in the machine's speed falls on both."""
    with server("taskset", "-c", "0") as (narrow, _), server("taskset", "-c", "0,1") as (wide, _):
        turns = [[run("taskset", "-c", cores, *sweep(1_000_000, address))[0] / 1e6
                  for cores, address in (("0", narrow), ("0,1", wide))] for _ in range(9)]
    one, two = (statistics.median([turn[side] for turn in turns]) for side in (0, 1))
    row("That sweep on two cores, against one", f"{two * 1e6:.2f} µs, {one * 1e6:.2f} µs", one / two, "1.8")


def plane() -> None:
    pipeline, point = peer("eigen_data.edp", 30, 1000), peer("direct_sweep.edp", 10, 400)
    print(f"| The peers | pipeline {pipeline:.0f} s, point {point:.2f} s | | |")
    seconds, peak, _ = cold(CLIENT, "resonances", OBSTACLE, "--re", "0.5:2.4", "--im", "0:0.1", "--sheet", 1, runs=9)
    row("Obstacle, empty cache to its resonance", f"{seconds:.3f} s, worker {peak:.0f} MB", pipeline / seconds, "300")
    seconds = cold(ROOT / "examples/paper/tables.py", "--")[0]
    row("Every table of the paper, from an empty cache", f"{seconds:.1f} s", pipeline / seconds, "8")
    with server() as (address, _):
        for points, target in ((100_000, "10,000"), (1_000_000, "100,000")):
            each = timed(*sweep(points, address)) / points
            row(f"A point of a cached sweep of {points:,}, to CSV", f"{each * 1e6:.2f} µs", point / each, target)
        seconds = timed(CLIENT, "resonances", DOMAINS / "cavity.yaml", "--re", "0:15", "--im", "0:3", "--sheet", 1,
                        "--server", address, runs=21)
        row("A cached search of the cavity", f"{seconds * 1e3:.1f} ms", point / seconds, "10")
    compare_cores()
    found = kernels("point|pole_sum|dgemm")
    alone, direct = found["sweep_point/0"]["real_time"], found["direct_point"]["real_time"]
    row("A point in process, against our direct solve", f"{alone / 1e3:.2f} µs, {direct / 1e6:.1f} ms", direct / alone,
        "2,000")
    for order, most in ((1, "at most 2.5"), (10, "at most 20")):
        cost = found[f"sweep_point/{order}"]["real_time"]
        row(f"S with derivatives to order {order}, against S alone", f"{cost / 1e3:.2f} µs", cost / alone, most)
    ours, theirs = found["pole_sum"], found["dgemm"]
    row("The pole sum, against dgemm", f"{ours['items_per_second'] / 1e9:.0f} Gflop/s ({ours['label']}), "
        f"{theirs['items_per_second'] / 1e9:.0f} ({theirs['label']})",
        ours["items_per_second"] / theirs["items_per_second"], "0.6")


def round_trip(kind: int, address: str) -> dict[str, float]:
    """Of a health check (0) or a cached point (1): each figure's median over five runs of 10,000 calls."""
    runs = [kernels(f"^round_trip/{kind}", address)[f"round_trip/{kind}"] for _ in range(5)]
    return {name: statistics.median(found[name] for found in runs) for name in ("median", "p99")}


def serving() -> None:
    with server() as (address, pid):
        print(f"| The idle server | {megabytes(pid):.0f} MB | | under 60 MB |")
        health, idle = round_trip(0, address), round_trip(1, address)
        row("A cached point, against a health check", f"{idle['median'] * 1e6:.0f} µs, {health['median'] * 1e6:.0f} µs",
            idle["median"] / health["median"], "at most 2")
        (WORK / "b.yaml").write_text(f"queries: [[prepare, '{DOMAINS}/cavity.yaml']]\ngrid: {{w: '0.5:3:500'}}")
        job = json.loads(run(CLIENT, "batch", WORK / "b.yaml", "--server", address, "--format", "json")[2])["id"]
        busy = round_trip(1, address)["p99"]
        run(CLIENT, "jobs", "delete", job, "--server", address)
        row("Its 99th percentile with every worker busy", f"{busy * 1e6:.0f} µs, {idle['p99'] * 1e6:.0f} µs idle",
            busy / idle["p99"], "at most 3")
        before = megabytes(pid)
        kernels("^load", address)
        row("Memory over a million queries", f"{before:.0f} MB, then {megabytes(pid):.0f}", megabytes(pid) / before,
            "flat")


def compare_sizes(work: str, small: list[object], large: list[object]) -> None:
    results = [cold(CLIENT, "prepare", *words, "--format", "json") for words in (small, large)]
    sizes = [f"{json.loads(out)['model']['unknowns']:,} unknowns, {s:.1f} s, {peak:.0f} MB" for s, peak, out in results]
    row(work, "; ".join(sizes), results[1][0] / results[0][0], "")


def growth() -> None:
    with server() as (address, pid):
        run(*sweep(10, address))
        results = [(*run(*sweep(points, address))[:2], megabytes(pid, "VmHWM")) for points in (300_000, 3_000_000)]
    row("Ten times the points", "; ".join(f"{s:.1f} s, client {c:.0f} MB, server {m:.0f} MB" for s, c, m in results),
        results[1][0] / results[0][0], "flat memory")
    compare_sizes("Ten times the band", [OBSTACLE, "--band", 20], [OBSTACLE, "--band", 200])
    (WORK / "d.yaml").write_text("parameters: {R: 2}\nbody: [{disk: {center: [0, 0], radius: R}}]\n"
                                 "ends: [{at: [0, 0], direction: [1, 0], width: 1}]")
    compare_sizes("Ten times the area", *([WORK / "d.yaml", "--band", 15, "--set", f"R={r}"] for r in (2, 6.325)))


def with_its_mesh(domain: str) -> Path:
    path = DOMAINS.parent / domain
    if mesh := re.search(r"file: (\S+\.msh)", path.read_text()):
        run("gmsh", "-3", ROOT / "tests/reference/meshes" / Path(mesh[1]).with_suffix(".geo"), "-o", WORK / mesh[1])
        (WORK / path.name).write_text(path.read_text())
        return WORK / path.name
    return path


def jobs(name: str) -> None:
    """Each as a whole command on an empty cache, in points of the peer, with how busy it kept two cores."""
    point = peer("direct_sweep.edp", 10, 400)
    print(f"| The peer | point {point:.2f} s | | |")
    for case in json.loads((DOMAINS.parent / name).read_text()):
        if "budget" in case:
            command, domain, *rest = case["run"]
            path = with_its_mesh(domain)
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            seconds, peak, _ = cold(CLIENT, command, path, *rest, "-o", WORK / "job.json", runs=1)
            busy = (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before) / seconds / 2
            row(f"`{' '.join(case['run']).replace('domains/', '')}`", f"{seconds:.1f} s, {peak:.0f} MB, {busy:.0%}",
                seconds / point, f"at most {case['budget'] / 2:g}")


def losses() -> None:
    """Each lossy sweep against the same guide without its losses, and then from the cache."""
    point = peer("direct_sweep.edp", 10, 400)
    for name, lossy, lossless, points in (
            ("silencer", r"(?s)obstacles:.*(regions:.*)porous:.*", r"\1density: 1.5", "--frequency=20:3500"),
            ("absorber", "thermoviscous", "neumann", "--frequency=100:2500"),
            ("lined_duct", r"\{impedance.*", "{robin: 1}", "--k=0.1:7"),
            ("lossy_rod", r"\+ *[0-9.]+i", "", "--lambda=0.1:8")):
        domain = DOMAINS / f"{name}.yaml"
        (WORK / "twin.yaml").write_text(re.sub(lossy, lossless, domain.read_text()))
        words = [f"{points}:200", "-o", WORK / "sweep.csv"]
        own, twin = (cold(CLIENT, "smatrix", path, *words)[0] for path in (domain, WORK / "twin.yaml"))
        row(f"{name}.yaml from an empty cache, against its lossless twin", f"{own:.2f} s, {twin:.2f} s", own / twin,
            "at most 5")
        with server() as (address, _):
            each = timed(CLIENT, "smatrix", domain, f"{points}:10000", *words[1:], "--server", address) / 1e4
        row("A cached point of it", f"{each * 1e6:.0f} µs", point / each, "500")


def to_numpy() -> None:
    """The package is installed outside the checkout. The call is timed, without the start of Python."""
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", WORK / "package",
        ROOT / "client/python")
    program = (f"import time, waveport; start = time.monotonic(); waveport.smatrix('{OBSTACLE}', "
               "lam=waveport.Range(2e-6, 2, 1_000_000)); print(time.monotonic() - start)")
    with server() as (address, _):
        csv = timed(*sweep(1_000_000, address))
        arrays = statistics.median(float(run(sys.executable, "-c", program, PYTHONPATH=f"{WORK}/package",
                                             WAVEPORT_SERVER=address)[2]) for _ in range(5))
    row("A cached sweep of 1,000,000 points to NumPy, against CSV", f"{arrays:.2f} s, {csv:.2f} s", arrays / csv,
        "at most 1")


def compare_sweeps(work: str, small: list[object], large: list[object]) -> None:
    (first, low, _), (second, high, _) = (cold(CLIENT, "smatrix", *words, "-o", WORK / "sweep.csv", runs=1)
                                          for words in (small, large))
    row(f"{work}: time", f"{first:.1f} s, {second:.1f} s", second / first, "at most 12")
    row(f"{work}: a worker's memory", f"{low:.0f} MB, {high:.0f} MB", high / low, "at most 2")


def scaling() -> None:
    compare_sweeps("Ten times the eigenvalues of the stadium",
                   *([DOMAINS / "stadium.yaml", "--lambda", f"{low}:1600:2000"] for low in (1450, 100)))
    (WORK / "d.yaml").write_text((DOMAINS / "long_taper.yaml").read_text().replace("100", "L")
                                 + "parameters: {L: 100}\n")
    for points, length in (("12:36:200", 100), ("10:64:1000", 30)):
        compare_sweeps(f"A taper {length} and {10 * length} long, at λ = {points}",
                       *([WORK / "d.yaml", "--lambda", points, "--set", f"L={length * n}"] for n in (1, 10)))


def suite(name: str, target: str) -> None:
    """The slowest case of each domain."""
    slowest: dict[str, tuple[float, list[object]]] = {}
    for case in json.loads((DOMAINS.parent / name).read_text()):
        domain, *rest = case["run"][1:]
        path = with_its_mesh(domain)
        words = [CLIENT, case["run"][0], path, *rest]
        timing = (cold(*words, runs=1)[0], words)
        slowest[path.name] = max(timing, slowest.get(path.name, timing), key=lambda pair: pair[0])
    for domain, (_, words) in slowest.items():
        seconds, peak, _ = cold(*words)
        row(f"{domain}, from an empty cache", f"{seconds:.2f} s, {peak:.0f} MB",
            peer("eigen_data.edp", 30, 1000) / seconds, target)


def solids() -> None:
    suite("solid.json", "2")
    with server() as (address, _):
        times = [timed(CLIENT, "smatrix", DOMAINS / name, "--lambda", "0.01:2:300000", "-o", WORK / "sweep.csv",
                       "--server", address, runs=3) for name in ("ball_in_pipe.yaml", "obstacle.yaml")]
    row("A cached point of ball_in_pipe.yaml, against a plane one", f"{times[0] / 0.3:.1f} µs", times[0] / times[1],
        "at most 10")
    text = (DOMAINS / "ball_in_pipe.yaml").read_text().replace("R: 0.6", "R: 0.6, L: 1")
    (WORK / "d.yaml").write_text(text.replace("right, at: [0", "right, at: [L")
                                 + "body: [{cylinder: {from: [0, 0, 0], to: [L, 0, 0], radius: 1}}]")
    compare_sizes("Ten times the volume of a pipe", *([WORK / "d.yaml", "--band", 2, "--set", f"L={length}"]
                                                      for length in (1, 25)))


if __name__ == "__main__":
    sections: dict[str, Callable[[], None]] = {
        "jobs": lambda: jobs("jobs.json"), "scaling": scaling, "plane": plane, "server": serving, "growth": growth,
        "media": lambda: suite("media.json", "30"), "solids": solids, "assemblies": lambda: jobs("solid_jobs.json"),
        "losses": losses, "alternatives": alternatives, "python": to_numpy, "devices": devices,
        "radiation": radiation, "systems": systems}
    for section in sys.argv[1:] or list(sections):
        print(f"\n### {section.capitalize()}\n\n| Work | Measured | Ratio | Target |\n| --- | --- | --- | --- |")
        sections[section]()
