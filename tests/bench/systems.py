"""Systems: a line of ten parts of which one has changed, against that part alone."""
import json
import statistics

from measuring import CLIENT, ROOT, WORK, row, run

SWEEP = ("--frequency", "50:2000:200", "-o", WORK / "sweep.csv", "--cache", WORK / "systems.db")


def systems() -> None:
    chamber = ROOT / "examples/parts/chamber.yaml"
    parts = [{"name": f"p{n}", "file": str(chamber),
              "set": {"length": 0.2 + n / 50, "radius": "R" if n == 4 else 0.075}} for n in range(10)]
    joins = [{"ends": [f"p{n}.outlet", f"p{n + 1}.inlet"], "length": "gap"} for n in range(9)]
    line = WORK / "line.yaml"
    line.write_text(json.dumps({"parameters": {"gap": 0.2, "R": 0.07}, "parts": parts, "joins": joins}))
    first = run(CLIENT, "smatrix", line, *SWEEP)[0]

    def changed(path: object, name: str, start: float, *words: str) -> float:
        return statistics.median(run(CLIENT, "smatrix", path, *SWEEP, *words, "--set", f"{name}={start + n / 1000}")[0]
                                 for n in range(7))

    alone = changed(chamber, "radius", 0.08, "--set", "length=0.28")
    part, length = changed(line, "R", 0.08), changed(line, "gap", 0.3)
    for work, seconds, target in (("from an empty cache", first, ""), ("with one part changed", part, "at most 1.5"),
                                  ("with its lengths changed", length, "no solve")):
        row(f"Ten chambers, {work}", f"{seconds:.2f} s. One alone: {alone:.2f} s", seconds / alone, target)
