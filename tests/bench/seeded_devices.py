"""Times the seeded devices of the slow tests, each from an empty cache."""
import json
import os
import statistics
import subprocess
import sys

from measuring import CLIENT, ROOT, WORK, cold, peer, row

ALLOWED_POINTS = 50


def devices() -> None:
    """A device is stopped once it has taken too long. DEVICE_SEEDS=FIRST:PAST takes other seeds."""
    point = peer("direct_sweep.edp", 10, 400)
    runs: dict[str, list[tuple[float, float, bool]]] = {}
    for seed in range(*map(int, os.environ.get("DEVICE_SEEDS", "1000:1100").split(":"))):
        folder = WORK / f"device-{seed}"
        kind = subprocess.check_output([sys.executable, "-B", ROOT / "tests/system/devices.py", str(seed), folder],
                                       text=True).strip()
        limit = ALLOWED_POINTS * point
        try:
            seconds, peak, out = cold(CLIENT, "power", folder / "device.json", "--frequency", "20:1500:297",
                                      "--incoming", "in", "--tolerance", 1e-3, "--format", "json", "--timeout", limit,
                                      runs=1)
            result = seconds, peak, json.loads(out)["tolerance_met"]
        except subprocess.CalledProcessError:
            result = limit, 0, False
        runs.setdefault(kind, []).append(result)
        if not result[2]:
            print(f"| Seed {seed}, a {kind}, does not get through | {result[0]:.1f} s | | |", flush=True)
    print(f"| The peer | point {point:.2f} s | | |")
    runs["All"] = [result for results in runs.values() for result in results]
    for kind, results in runs.items():
        times, peaks, passes = zip(*results)
        row(kind, f"{sum(passes)} of {len(passes)}; median {statistics.median(times):.1f} s, worst {max(times):.1f} s, "
            f"{max(peaks):.0f} MB", statistics.median(times) / point, "at most 12" if kind == "All" else "")
