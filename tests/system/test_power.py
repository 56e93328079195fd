"""The quantities that people report, against closed forms: powers, bands, hertz and Q, and designs against S."""
import csv
import io
import math

import numpy as np
from harness import EXAMPLES, OBSTACLE, Case

# A slab of index n and thickness L, in which k is the frequency.
SLAB = """parameters: {n: 3, L: 1}
wave_speed: 2*pi
ends: [{name: a, at: [0, 0], direction: [-1, 0], width: 0.1}, {name: b, at: [0, 0], direction: [1, 0], width: 0.1}]
regions: [{rectangle: {from: [0, -0.05], to: [L, 0.05]}, density: n^2}]
"""


def passed(k, n=3, length=1):
    return 1 / (1 + ((n - 1 / n) / 2 * np.sin(n * k * length)) ** 2)


class Slab(Case):
    def setUp(self):
        super().setUp()
        self.slab = self.write("slab.yaml", SLAB)


class Power(Slab):
    def test_an_ends_number_stands_for_its_name(self):
        ends = "ends: [{name: a, at: [0, 0], direction: [-1, 0], width: 2},\n" \
               "       {name: %s, at: [0, 0], direction: [1, 0], width: 1}]"
        for second, number, name in (("b", "1", "a"), ("b", "2:1", "b"), ("1", "1", "1")):
            reply = self.ask("power", self.write("d.yaml", ends % second), "--k", 1, "--incoming", number)
            self.assertEqual(reply["incoming"]["end"], name)
        self.refused("there is no end '3'", "field", "d.yaml", "--k", 1, "--incoming", 3)

    def test_the_loss_and_the_impedance_are_those_of_a_line(self):
        points = self.ask("power", self.slab, "--frequency", "0.1:10:5:log", "--incoming", "a")["points"]
        self.assert_close([point["frequency"] for point in points], np.geomspace(0.1, 10, 5), 1e-14)
        for point in points:
            k, loss, found = point["frequency"], point["transmission_loss"], point["impedance"]
            self.assertLessEqual(abs(loss["value"] + 10 * math.log10(passed(k))), loss["error"])
            # As an engineer writes it, for a line of impedance 1/3 with a load of 1.
            line = (1 + 1j * math.tan(3 * k) / 3) / (1 + 3j * math.tan(3 * k))
            self.assertLessEqual(abs(complex(found["resistance"], found["reactance"]) - line), found["error"])
            self.assertLess(max(loss["error"], found["error"]), 1e-6)

    def test_a_band_is_the_integral_over_it_though_its_peaks_are_narrow(self):
        for bands, centres, ratio in (("octave", [0.125, 0.25], 10 ** 0.15),
                                      ("third", [0.125, 0.16, 0.2, 0.25], 10 ** 0.05)):
            points = self.ask("power", self.slab, "--set", "n=60", "--frequency", "0.125:0.25",
                              "--bands", bands)["points"]
            self.assertEqual([point["frequency"] for point in points], centres)
            for point in points:
                low, high = point["band"]["min"], point["band"]["max"]
                self.assertAlmostEqual(high / low, ratio ** 2, places=12)
                k = np.linspace(low, high, 400_001)
                exact = passed((k[1:] + k[:-1]) / 2, 60).mean()
                self.assertLess(abs(point["power"]["values"][1] - exact), min(point["power"]["error"] + 1e-11, 1e-7))

    def test_the_conductance_of_a_step_counts_its_open_channels(self):
        out = self.client("power", EXAMPLES / "potential_step.yaml", "--lambda", 45, "--vary", "V=0:40:5", "--format",
                          "csv")[0]
        rows = list(csv.DictReader(io.StringIO(out)))
        self.assertEqual([float(row["parameter"]) for row in rows], [0, 10, 20, 30, 40])
        for row in rows:
            pairs = [(math.sqrt(gap), math.sqrt(max(gap - float(row["parameter"]), 0)))
                     for gap in 45 - (np.pi * np.r_[1, 2]) ** 2]
            self.assertAlmostEqual(float(row["power[drain][source]"]),
                                   sum(4 * k * q / (k + q) ** 2 for k, q in pairs), 7)

    def test_mistakes_are_named(self):
        for cause, *words in (("only for real", "--lambda", "1+1i"), ("not open", "--k", 1, "--incoming", "a:2"),
                              ("did you mean 'a'", "--k", 1, "--incoming", "A"),
                              ("bands need", "--k", "1:2", "--bands", "third"),
                              ("no standard band", "--frequency", "1.05:1.1", "--bands", "third"),
                              ("positive", "--k", "0:1:5:log"), ("'m'", "--k", 1, "--vary", "m=1:2:3"),
                              ("max_power_points", "--k", "1:2:1000", "--vary", "n=1:2:1000")):
            with self.subTest(cause):
                self.refused(cause, "power", self.slab, *words)
        self.refused("wave_speed", "resonances", OBSTACLE, "--frequency", "1:2")


class Hertz(Slab):
    """The slab resonates at nkL = mπ − i ln((n + 1)/(n − 1))."""

    def test_each_resonance_is_listed_once_if_its_q_is_high_enough(self):
        reply = self.ask("resonances", self.slab, "--frequency", "0.5:4.5", "--min-q", 4)
        self.assertTrue(reply["complete"])
        self.assert_close([complex(zero["frequency"]["re"], zero["frequency"]["im"]) for zero in reply["resonances"]],
                          [complex(m * math.pi, -math.log(2)) / 3 for m in (2, 3, 4)], 1e-7)
        self.assert_close([zero["q_factor"] for zero in reply["resonances"]],
                          [m * math.pi / 2 / math.log(2) for m in (2, 3, 4)], 1e-6)

    def test_a_track_has_frequencies_and_q(self):
        (path,) = self.ask("track", self.slab, "--vary", "L=1:1.2:3", "--frequency", "1.5:2.3", "--min-q", 4)["tracks"]
        self.assertGreaterEqual(len(path["points"]), 3)
        for point in path["points"]:
            self.assert_close([point["frequency"]["re"], point["q_factor"]],
                              [2 * math.pi / 3 / point["parameter"], math.pi / math.log(2)], 1e-6)

    def test_a_design_reaches_a_frequency_and_a_q(self):
        reply = self.ask("design", self.slab, "--free", "n=2:6", "--free", "L=0.5:1.5", "--frequency", 2, "--q", 6)
        n = 1 / math.tanh(math.pi / 12)
        self.assertTrue(reply["converged"])
        self.assert_close([reply["parameters"][name] for name in "nL"], [n, math.pi / n], 1e-6)


class Objectives(Slab):
    def test_either_aim_finds_the_half_wave_and_the_quarter_wave_slab(self):
        for flag, entry, bounds, quarters in (("--minimise", "a:1,a:1", "0.8:1.4", 2),
                                              ("--maximise", "b,a", "0.8:1.4", 2),
                                              ("--minimise", "b,a", "0.3:1", 1), ("--maximise", "a,a", "0.3:1", 1)):
            with self.subTest(f"{flag} {entry}"):
                reply = self.ask("design", self.slab, "--set", "L=0.9", "--free", f"L={bounds}", flag, entry, "--k", 1)
                length, (reached,) = reply["parameters"]["L"], reply["reached"]
                self.assertTrue(reply["converged"])
                self.assertAlmostEqual(passed(1, 3, length), passed(1, 3, quarters * math.pi / 6), delta=1e-4)
                for found, through in ((reached["mean"]["value"], passed(1, 3, length)),
                                       (reached["start"], passed(1, 3, 0.9))):
                    self.assertAlmostEqual(found, through if entry[0] == "b" else 1 - through, places=5)

    def test_a_closed_channel_is_refused_and_a_bound_is_warned_of(self):
        words = ["design", self.slab, "--free", "L=0.8:1", "--k", "0.9:1:3", "--minimise"]
        self.refused("mode 2 of the end 'b' is not open", *words, "b:2,a:1")
        self.assertIn("'L' ended at its bound", self.ask(*words, "a,a")["warnings"][0])
