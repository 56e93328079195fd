"""Waveport beside what its user would otherwise run: a direct solve of the same domain at each point, in FreeFEM."""
import json
import re
import statistics

from measuring import CLIENT, DOMAINS, WORK, cold, freefem, row

TOLERANCE = 1e-4
# Each has the first argument of its peer, which sets its mesh, and the range and the points of k or λ in its sweep.
JOBS = (("stadium", 0.04, "--k", 11, 40, 2000), ("disordered_wire", 96, "--lambda", 5, 40, 500),
        ("silencer", 4, "--k", 0.4, 64, 1000))
SAMPLED = 5


def reflections(name: str, lambdas: list[float], tolerance: float) -> list[complex]:
    out = cold(CLIENT, "smatrix", DOMAINS / f"{name}.yaml", "--lambda", ",".join(map(repr, lambdas)), "--tolerance",
               tolerance, "--format", "json", runs=1)[2]
    return [complex(point["s"][0]["re"][0], point["s"][0]["im"][0]) for point in json.loads(out)["points"]]


def compare(name: str, fineness: float, flag: str, low: float, high: float, points: int) -> None:
    """The peer is timed at a few points across the sweep. Its error there is against ours at a tight tolerance."""
    domain = DOMAINS / f"{name}.yaml"
    lambdas = [(low + (high - low) * (i + 1) / SAMPLED) ** (2 if flag == "--k" else 1) for i in range(SAMPLED)]
    disks = re.findall(r"center: \[(.*), (.*)\], radius: 0.15", domain.read_text())
    out = freefem(f"{name}.edp", fineness, *lambdas, given=f"{len(disks)} {' '.join(map(' '.join, disks))}\n")[2]
    theirs = [complex(float(real), float(imag)) for real, imag in re.findall(r"reflection (\S+) (\S+)", out)]
    error = statistics.median(abs(a - b) for a, b in zip(theirs, reflections(name, lambdas, 1e-7), strict=True))
    setup, each = map(float, re.findall(r"setup (\S+) seconds_per_point (\S+)", out)[0])

    def ours(count: int) -> float:
        return cold(CLIENT, "smatrix", domain, flag, f"{low}:{high}:{count}" if count > 1 else high, "--tolerance",
                    TOLERANCE, "-o", WORK / "sweep.csv")[0]

    counts = [1, 2, 3, 5, 10, 20, 50, points]
    ahead = next((count for count in counts if ours(count) < setup + count * each), None)
    whole = ours(points)
    row(f"{name}.yaml, {points:,} points", f"{whole:.1f} s, and one point {ours(1):.2f} s. The peer: {setup:.2f} s and "
        f"{each:.2f} s a point, with an error of {error:.0e}. Ahead from {ahead}", (setup + points * each) / whole,
        "ahead from 1")


def alternatives() -> None:
    for job in JOBS:
        compare(*job)
