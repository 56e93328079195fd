"""Holds the client to the suites in tests/reference: each number within its tolerance, and its error honest."""
import json
import shutil
import subprocess

from harness import DOMAINS, Case

SCRIPTS = DOMAINS.parent / "meshes"
SQUARE = (SCRIPTS / "square.geo").read_text()
MESHES = {f"{path.stem}.msh": f'Include "{path}";\n' for path in SCRIPTS.glob("*.geo")}
ENCODINGS = [["-format", version, *binary] for version in ("msh22", "msh41") for binary in ([], ["-bin"])]


def make_mesh(path, script, *flags):
    path.with_suffix(".geo").write_text(script)
    subprocess.run(["gmsh", "-v", "0", "-3", path.with_suffix(".geo"), "-o", path, *flags], check=True)


def as_numbers(item):
    parts = [part if isinstance(part, list) else [part] for part in (item["re"], item["im"])]
    return [complex(re, im) for re, im in zip(*parts, strict=True)]


class Suite(Case):
    def holds(self, case, expected, got, error=None):
        if isinstance(expected, list):
            self.assertEqual(len(got), len(expected))
            for pair in zip(expected, got):
                self.holds(case, *pair, error)
        elif not isinstance(expected, dict):
            self.assertEqual(got, expected)
        elif "count" in expected:
            self.assertEqual(len(got), expected["count"])
            for index, item in expected["at"].items():
                self.holds(case, item, got[int(index)])
        elif "decibels" in expected:
            self.assertLessEqual(got["error"], case["tolerance"])
            self.assertAlmostEqual(got["value"], expected["decibels"], delta=got["error"] + case["uncertainty"])
        elif "values" in expected:
            self.numbers_hold(case, {"abs": expected["values"]}, got["values"], got["error"])
        elif "re" in expected or "abs" in expected:
            self.numbers_hold(case, expected, as_numbers(got), got.get("error", error))
        else:
            for key, item in expected.items():
                self.holds(case, item, got[key], got.get("error", error))

    def numbers_hold(self, case, expected, got, error):
        got = got[:len(expected["re"])] if expected.get("leading") else got
        wanted, got = (expected["abs"], map(abs, got)) if "abs" in expected else (as_numbers(expected), got)
        pairs = [pair for pair in zip(wanted, got, strict=True) if pair[0] is not None]
        scale = max(1, *(abs(a) for a, _ in pairs))
        worst = max(abs(a - b) for a, b in pairs)
        self.assertLessEqual(worst, case["tolerance"] * scale)
        self.assertLessEqual(worst, 3 * (error + case["uncertainty"] * scale))
        self.assertLessEqual(error, 10 * case["tolerance"] * scale)
        for a, b in pairs:
            if "width_tolerance" in case and a.imag:
                self.assertAlmostEqual(b.imag / a.imag, 1, delta=case["width_tolerance"])

    def run_suite(self, name, chosen=lambda line: True):
        shutil.copytree(DOMAINS, self.folder / "domains")
        cases = [case for case in json.loads((DOMAINS.parent / name).read_text()) if chosen(" ".join(case["run"]))]
        self.assertTrue(cases)
        for case in cases:
            meshes = [mesh for mesh in MESHES if f"file: {mesh}" in (self.folder / case["run"][1]).read_text()]
            for encoding in ENCODINGS if meshes else [[]]:
                with self.subTest(" ".join(case["run"] + encoding)):
                    for mesh in meshes:
                        make_mesh(self.folder / "domains" / mesh, MESHES[mesh], *encoding)
                    self.holds(case, case["expect"], self.ask(*case["run"]))
