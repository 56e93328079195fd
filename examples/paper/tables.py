#!/usr/bin/env python3
"""Recomputes the tables of Roddick's paper, and prints each beside the published figures, in Markdown.

    examples/paper/tables.py [obstacle | sheets | disk | cavity | lengths]... [-- FLAGS FOR waveport]
"""
import cmath
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

EXAMPLES = Path(__file__).resolve().parent.parent
BUILT = EXAMPLES.parent / "build/bin/waveport"
CLIENT = str(BUILT) if BUILT.exists() else shutil.which("waveport") or "waveport"
PUBLISHED = json.loads((EXAMPLES / "paper/published.json").read_text())
CHOSEN = sys.argv[1:sys.argv.index("--")] if "--" in sys.argv else sys.argv[1:]
FLAGS = sys.argv[len(CHOSEN) + 2:]


def batch(domain: str, query: str, grid: dict[str, list[float]]) -> list[tuple[dict[str, float], Any]]:
    """The parameters and the answer at each point of the grid. A batch solves them side by side."""
    command, *flags = query.split()
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump({"queries": [[command, str(EXAMPLES / domain), *flags]], "grid": grid}, file, ensure_ascii=False)
        file.flush()
        done = subprocess.run([CLIENT, "batch", file.name, "--wait", "--format", "json", *FLAGS],
                              stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(done.returncode)
    return [(item["parameters"], item["answer"]) for item in json.loads(done.stdout)["items"]]


def value(zero: Any) -> complex:
    return complex(zero["lambda"]["re"], zero["lambda"]["im"])


def digits(z: complex, error: float) -> str:
    """Those that the error leaves right."""
    places = min(10, math.floor(-math.log10(2 * error)))
    return f"{z.real:.{places}f}" + (f"+{z.imag:.{places}f}i" if z.imag else "")


def beside(z: complex, error: float, published: str) -> list[str]:
    difference = f"{abs(z - complex(published.replace('i', 'j'))):.0e}" if published else ""
    return [digits(z, error), f"{error:.0e}", published or "not listed", difference]


def show(title: str, heading: list[str], rows: list[list[str]]) -> None:
    heading = [*heading, "error", "paper", "difference"]
    widths = [max(3, *(len(row[i]) for row in [heading, *rows])) for i in range(len(heading))]
    print(f"### {title}\n")
    for row in [heading, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
    print(flush=True)


def obstacle() -> None:
    rows = []
    answers = batch("obstacle.yaml", "resonances --sheet 1 --re 0.5:2.4 --im 0:0.1",
                    {"R": [0.3, 0.5], "delta": [0, 0.1, 0.2]})
    for (at, answer), published in zip(answers, PUBLISHED["obstacle"], strict=True):
        (zero,) = answer["resonances"]
        root = cmath.sqrt(value(zero))
        rows.append([f"{at['R']:g}", f"{at['delta']:g}", *beside(root, zero["error"] / abs(2 * root), published)])
    show("A disk in a channel", ["R", "delta", "√λ"], rows)


def sheets() -> None:
    rows = []
    answers = batch("obstacle.yaml", "resonances --set R=0.2 --sheet 1 --sheet 2 --re 2.2:2.7 --im 0:0.1",
                    {"delta": [step / 10 for step in range(8)]})
    for (at, answer), published in zip(answers, PUBLISHED["sheets"], strict=True):
        (zero,) = answer["resonances"]
        rows.append([f"{at['delta']:g}", str(zero["sheet"][0]), *beside(value(zero), zero["error"], published)])
    show("A change of sheet, at R = 0.2", ["delta", "sheet", "λ"], rows)


def disk() -> None:
    ((_, answer),) = batch("disk.yaml", "eigenvalues --re 0.1:13", {})
    rows = [[str(zero["multiplicity"]), *beside(value(zero), zero["error"], published)]
            for zero, published in zip(answer["eigenvalues"], PUBLISHED["disk"], strict=True)]
    show("The eigenvalues of a disk of radius 2", ["multiplicity", "λ"], rows)


def cavity() -> None:
    rows = []
    for at, answer in batch("cavity.yaml", "resonances --sheet 1 --sheet 2 --sheet 3 --re 0:15 --im 0:3",
                            {"w": [0.1, 0.2, 0.5, 1, 1.5, 2, 2.5, 3]}):
        for zero in sorted(answer["resonances"], key=lambda found: int(found["sheet"][0])):
            if zero["kind"] != "KIND_RESONANCE":
                continue
            listed = PUBLISHED["cavity"][str(zero["sheet"][0])].get(f"{at['w']:g}", [])
            near = [text for text in listed if abs(complex(text.replace("i", "j")) - value(zero)) < 0.01]
            rows.append([f"{at['w']:g}", str(zero["sheet"][0]), *beside(value(zero), zero["error"], "".join(near))])
    show("The disk with one end of width w", ["w", "sheet", "λ"], rows)


def lengths() -> None:
    rows = []
    for at, answer in batch("cavity.yaml", "delay --lambda 0", {"w": [0.1, 1, 1.5, 2]}):
        delay, w = answer["points"][0]["time_delay"], at["w"]
        volume = 4 * (math.pi - math.asin(w / 4)) + w / 2 * math.sqrt(4 - w * w / 4)
        published = PUBLISHED["lengths"].get(f"{w:g}", "")
        rows.append([f"{w:g}", f"{2 * volume / w:.10f}", *beside(delay["re"][0], delay["error"], published)])
    show("Scattering lengths of the disk with one end", ["w", "2 Vol / w", "T(0)"], rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (obstacle, sheets, disk, cavity, lengths)}
    if not set(CHOSEN) <= set(tables):
        sys.exit(__doc__)
    for name in CHOSEN or list(tables):
        tables[name]()
