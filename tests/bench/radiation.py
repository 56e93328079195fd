"""Sources and spaces: against a direct solve with an absorbing layer, and a cached point against one of S."""
import json
import re
import statistics

from measuring import CLIENT, DOMAINS, ROOT, WORK, cold, freefem, row, server, timed

HORN = DOMAINS / "loudspeaker_horn.yaml"
LOW, HIGH, POINTS = 200, 20_000, 2000
SAMPLED = 9
# Of the peer, in cells for each wavelength. It is the fewest that give our accuracy.
FINENESS = 7


def pressures(frequencies: list[float], tolerance: float) -> list[complex]:
    out = cold(CLIENT, "probe", HORN, "--at", "0.17,0,0", "--frequency", ",".join(map(repr, frequencies)),
               "--tolerance", tolerance, "--format", "json", runs=1)[2]
    return [complex(point["u"]["re"][0], point["u"]["im"][0]) for point in json.loads(out)["points"]]


def against_a_layer() -> None:
    """The peer is timed at a few points across the sweep. Both errors are there, against ours at a tight tolerance."""
    frequencies = [LOW + (HIGH - LOW) * (i + 0.5) / SAMPLED for i in range(SAMPLED)]
    found = re.findall(r"pressure (\S+) (\S+) seconds (\S+)", freefem("horn.edp", FINENESS, *frequencies)[2])
    truth = pressures(frequencies, 1e-7)
    error = statistics.median(abs(complex(float(real), float(imag)) / true - 1)
                              for (real, imag, _), true in zip(found, truth, strict=True))
    each = statistics.mean(float(seconds) for *_, seconds in found)
    for points in (POINTS // 10, POINTS):
        ours = cold(CLIENT, "probe", HORN, "--at", "0.17,0,0", "--frequency", f"{LOW}:{HIGH}:{points}", "-o",
                    WORK / "sweep.csv")[0]
        row(f"A horn to {HIGH:,} Hz, {points:,} points", f"{ours:.1f} s at 1e-4. The peer: {each:.2f} s a point, "
            f"with an error of {error:.0e}", points * each / ours, "100")


def cached_points() -> None:
    """The horn's own S would be empty, so it is a flanged pipe that has all three from one model."""
    pipe, count = DOMAINS / "flanged_pipe.yaml", 100_000
    with server() as (address, _):
        def each(command: str, *words: str) -> float:
            return timed(CLIENT, command, pipe, "--k", f"0.01:1.5:{count}", *words, "-o", WORK / "sweep.csv",
                         "--server", address) / count

        times = {"probe": each("probe", "--at", "20,0,0"), "pattern": each("pattern", "--angles", "0")}
        of_s = each("smatrix")
    for command, seconds in times.items():
        row(f"A cached point of `{command}`, against one of S", f"{seconds * 1e6:.1f} µs, {of_s * 1e6:.1f} µs",
            seconds / of_s, "at most 3")


def radiation() -> None:
    against_a_layer()
    cached_points()
    for name in ("vented_box.yaml", "woodwind.yaml"):
        path = ROOT / "examples" / name
        command, _, *words = re.findall(r"#   waveport (.*) --plot", path.read_text())[0].split()
        seconds, peak, _ = cold(CLIENT, command, path, *words, "-o", WORK / "sweep.csv", runs=1)
        print(f"| The curve of {name} | {seconds:.1f} s, {peak:.0f} MB | | under 20 s |")
