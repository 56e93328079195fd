"""A material's line that is far narrower than the range that is asked for, and other answers that are easily missed."""
import math

from harness import EXAMPLES, Case, entries

GUIDE = """wave_speed: 343
body: [{rectangle: {from: [0, -0.5], to: [1, 0.5]}}]
ends:
  - {name: a, at: [0, 0], direction: [-1, 0], width: 1}
  - {name: b, at: [1, 0], direction: [1, 0], width: 1}
regions:
  - disk: {center: [0.5, 0.1], radius: 0.2}
    density: """
TABLE = "[[10, 1+0.01i], [114, 1+0.01i], [114.6, 60+30i], [115.2, 1+0.01i], [400, 1+0.01i]]"
LINES = ["1 + 0.05/(4.41 - k^2 - 0.0002i*k)", "1 + 0.01i + (40+20i)*exp(-((k - 2.1)/0.0005)^2)",
         "1 + 0.05*(1 + x)/(4.41 - k^2 - 0.0002i*k*(1 + y))"]
ROUGH = ["--tolerance", 1e-4]


class NarrowLines(Case):
    def test_the_mean_over_a_band_is_that_of_a_dense_sweep(self):
        for density in TABLE, LINES[1]:
            domain = self.write("d.yaml", GUIDE + density)
            (mean,) = self.ask("power", domain, "--frequency", "100:130", "--bands", "octave", "--incoming", "a",
                               *ROUGH)["points"]
            low, high = 10 ** 1.95, 10 ** 2.25
            total = 0
            for start, stop in (low, 113.9), (113.9, 115.3), (115.3, high):
                dense = self.ask("power", domain, "--frequency", f"{start}:{stop}:2001", "--incoming", "a", *ROUGH)
                total += sum(point["power"]["values"][0] for point in dense["points"]) / 2001 * (stop - start)
            self.assertGreater(total / (high - low), 2e-4)
            self.assertAlmostEqual(mean["power"]["values"][0], total / (high - low), delta=3e-5)

    def test_a_wide_sweep_is_right_on_the_line(self):
        for index, density in enumerate(LINES):
            domain = self.write("d.yaml", GUIDE + density)
            self.cache = self.folder / f"{index}.db"
            sweep = self.ask("smatrix", domain, "--k", "0.5:3:5001", *ROUGH)
            self.assertTrue(sweep["tolerance_met"], density)
            self.cache = self.folder / f"{index}-alone.db"
            for point in sweep["points"][3199:3202]:
                alone = self.ask("smatrix", domain, "--k", point["k"], "--tolerance", 1e-7)["points"][0]["s"][0]
                self.assert_close(entries(point["s"][0]), entries(alone), 1.5 * point["s"][0]["error"] + alone["error"])


class Modes(Case):
    def test_every_mode_of_a_closed_domain_has_its_field(self):
        width = 1.37
        domain = self.write("d.yaml", f"body: [{{rectangle: {{from: [0, 0], to: [{width}, 1]}}}}]")
        for m, n, tolerance in (1, 0, 1e-2), (3, 2, 1e-3), (4, 3, 1e-4), (5, 1, 1e-5), (2, 4, 1e-3), (6, 2, 1e-2):
            place = (m * math.pi / width) ** 2 + (n * math.pi) ** 2
            field = self.ask("field", domain, "--lambda", place, "--resonant", "--tolerance", tolerance)
            self.assertTrue(field["tolerance_met"])
            self.assertAlmostEqual(field["lambda"]["re"], place, delta=tolerance * place)
        self.assertTrue(self.ask("field", EXAMPLES / "room.yaml", "--frequency", 34.3, "--resonant")["tolerance_met"])


class HopelessRequests(Case):
    def test_they_are_refused_before_any_meshing(self):
        solid = ("ends: [{at: [0, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 1}}}]\n"
                 "regions: [{ball: {center: [1, 0.2, 0.1], radius: 0.3}, density: DENSITY}]")
        for text in GUIDE + "DENSITY", solid:
            for density, cause in ("1+1e9i", "max_skin_cells"), ("1e9", "short waves in one region"):
                self.refused(cause, "smatrix", self.write("d.yaml", text.replace("DENSITY", density)), "--lambda", 2)
        self.refused("max_search_height", "resonances", EXAMPLES / "obstacle.yaml", "--re", "0:10", "--im", "0:1e4")


class PolesBesideZeros(Case):
    def test_a_weakly_coupled_mode_is_not_listed_as_trapped(self):
        """Off the axis by so little, the obstacle's odd mode leaks far less than the loose tolerance."""
        text = ("ends: [{at: [0, 0], direction: [-1, 0], width: 2}, {at: [0, 0], direction: [1, 0], width: 2}]\n"
                "parameters: {y0: 0}\nregions: [{disk: {center: [0, y0], radius: 0.6}, density: 2+0.02i}]")
        search = ["resonances", self.write("d.yaml", text), "--re", "1.5:2.45", "--im", "-0.1:0.1", "--tolerance", 1e-2]
        kinds = [sorted(zero["kind"] for zero in self.ask(*search, "--set", f"y0={y0}")["resonances"])
                 for y0 in (0, 0.002)]
        self.assertEqual(kinds, [["KIND_TRAPPED_MODE"], ["KIND_ABSORBED", "KIND_RESONANCE"]])
