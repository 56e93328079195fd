"""A solid's axis and mirrors change its time, and nothing else."""
import cmath
import math

import numpy as np
from harness import DOMAINS, Case, entries

DISK = "section: {{disk: {{center: [0, 0], radius: {}}}}}"
# Its axis is askew, and its ends measure their angles from different places.
CONE = f"""body: [{{cone: {{from: [1, 1, 1], to: [1.4, 1.8, 1.8], radii: [1, 1.1]}}}}]
ends: [{{at: [1, 1, 1], direction: [-1, -2, -2], up: [1, 0, 0], {DISK.format(1)}}},
       {{at: [1.4, 1.8, 1.8], direction: [1, 2, 2], {DISK.format(1.1)}}}]
regions: [{{ball: {{center: [1.2, 1.4, 1.4], radius: 0.5}}, density: 2}}]"""
# One of its mirrors is a diagonal, which swaps the ends.
ELBOW = f"""body: [{{ball: {{center: [0, 0, 0], radius: 1.6}}}}]
ends: [{{at: [0, 0, 0], direction: [1, 0, 0], up: [0, 1, 2], {DISK.format(1)}}},
       {{at: [0, 0, 0], direction: [0, 1, 0], {DISK.format(1)}}}]"""
PIPE = f"""ends: [{{at: [0, 0, 0], direction: [-1, 0, 0], {DISK.format(1)}}},
       {{at: [0, 0, 0], direction: [1, 0, 0], {DISK.format(1)}}}]
"""
DUCT = PIPE.replace(DISK.format(1), "up: [0, 0, 1], section: {rectangle: {from: [-1, -0.6], to: [1, 0.6]}}")


class Symmetry(Case):
    def assert_as_whole(self, document, *words):
        """Returns how many times as many unknowns the whole solid took."""
        ours, whole = (self.ask("smatrix", self.write("d.yaml", document), "--tolerance", 1e-3, *words, *flag)
                       for flag in ([], ["--no-symmetry"]))
        self.assertEqual(ours["warnings"], whole["warnings"])
        for a, b in zip(ours["points"], whole["points"], strict=True):
            self.assertEqual(*([(c["end"], c["mode"]) for c in point["channels"]] for point in (a, b)))
            self.assert_close(entries(a["s"][0]), entries(b["s"][0]), a["s"][0]["error"] + b["s"][0]["error"])
        return whole["model"]["unknowns"] / ours["model"]["unknowns"]

    def test_a_body_of_revolution_has_the_channels_and_signs_of_the_solid(self):
        self.assertGreater(self.assert_as_whole(CONE, "--k", "1,2,3.2"), 2)

    def test_mirrors_that_swap_ends_keep_their_channels_and_signs(self):
        self.assert_as_whole(ELBOW, "--k", "1,2.2")
        self.assert_as_whole(ELBOW, "--k", 0.5)  # Here the sectors that are odd in z are left out.

    def test_a_mirror_may_swap_obstacles_and_miss_none(self):
        balls = ", ".join(f"{{ball: {{center: [0, {y}, 0.1], radius: 0.3}}}}" for y in (0.5, -0.5))
        self.assert_as_whole(DUCT + f"obstacles: [{balls}]", "--k", 2)

    def test_a_coefficient_has_only_the_symmetry_that_its_formula_has(self):
        for density, is_round in (("2 - y*y + x - z*z", True), ("2 - y^2 + z^2", False), ("2 + y", False)):
            region = f"regions: [{{ball: {{center: [0, 0, 0], radius: 0.7}}, density: {density}}}]"
            with self.subTest(density):
                gain = self.assert_as_whole(PIPE + region, "--k", 2)
                self.assertTrue(gain > 2 or not is_round)

    def test_a_closed_cylinder_has_each_order_twice(self):
        self.write("d.yaml", "body: [{cylinder: {from: [0, 0, 0], to: [0, 1, 0], radius: 1}}]")
        reply = self.ask("eigenvalues", "d.yaml", "--re", "1:15", "--tolerance", 1e-8)
        self.assertTrue(reply["complete"])
        first, second, radial = 1.841183781340659 ** 2, 3.054236928227140 ** 2, 3.831705970207512 ** 2
        self.assertEqual([value["multiplicity"] for value in reply["eigenvalues"]], [2, 2, 1, 2, 1])
        self.assert_close([value["lambda"]["re"] for value in reply["eigenvalues"]],
                          [first, second, math.pi ** 2, first + math.pi ** 2, radial], 2e-7)

    def test_a_search_after_a_sweep_finds_the_modes_that_the_sweep_left_out(self):
        muffler = DOMAINS / "muffler.yaml"
        expected = self.ask("eigenvalues", muffler, "--frequency", "1000:2000")["eigenvalues"]
        self.assertEqual([value["multiplicity"] for value in expected], [2, 2, 2])
        for by_id in (False, True):
            self.cache = self.folder / f"{by_id}.db"
            sweep = self.ask("smatrix", muffler, "--frequency", "20:2500:100")
            found = self.ask("eigenvalues", sweep["model"]["id"] if by_id else muffler, "--frequency", "1000:2000")
            self.assert_close([value["frequency"]["re"] for value in found["eigenvalues"]],
                              [value["frequency"]["re"] for value in expected], 0.1)

    def test_a_field_is_unfolded_whole_and_on_a_slice(self):
        root = 1.841183781340659

        def bessel(x):
            return sum((-1) ** n * (x / 2) ** (2 * n + 1) / math.factorial(n) ** 2 / (n + 1) for n in range(12))

        def of_pipe(point):
            radius = max(math.hypot(point[1], point[2]), 1e-300)
            norm = bessel(root) * math.sqrt(math.pi / 2 * (1 - 1 / root ** 2))
            return -bessel(root * radius) * point[1] / radius / norm

        def of_duct(point):
            return math.sin(math.pi * point[1] / 2) / math.sqrt(1.2)

        for document, mode, cutoff in ((PIPE, of_pipe, root), (DUCT, of_duct, math.pi / 2)):
            words = ["field", self.write("d.yaml", document), "--k", 2.2, "--incoming", "1:2"]
            for flags in ([], ["--slice", "z=0"], ["--slice", "0,0,0.1:1,1,3"]):
                reply = self.ask(*words, *flags)
                points = np.reshape(reply["points"], (-1, 3))
                self.assertEqual(reply["dimension"], 2 if flags else 3)
                self.assertAlmostEqual(points[:, 1].min(), -1, delta=0.01)
                self.assertAlmostEqual(points[:, 1].max(), 1, delta=0.01)
                k = math.sqrt(2.2 ** 2 - cutoff ** 2)
                wave = [mode(point) * cmath.exp(1j * k * point[0]) for point in points[::37]]
                self.assert_close(entries(reply)[::37], wave, 0.01)
        self.client(*words, "--plot", "slice.png")
        self.assertGreater((self.folder / "slice.png").stat().st_size, 10_000)
        self.refused("misses the guide", *words, "--slice", "z=5")
        self.refused("must not be zero", *words, "--slice", "0,0,0:0,0,0")
        self.refused("--slice: expected", *words, "--slice", "top")
