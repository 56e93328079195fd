"""One incoming wave in a lossy guide: its own models, tolerances in decibels, bounds, and mirrors in the plane."""
import csv
import io
import json
import subprocess
import sys

import numpy as np
from harness import Case, entries, python_environment

# A duct with 13 open channels at k = 40, which a lossy medium fills for the length L. Its wavenumber is its frequency.
PLUG = """parameters: {L: 1, n: 1.2, loss: 0.5, w: 1}
wave_speed: 2*pi
ends: [{name: a, at: [0, 0], direction: [-1, 0], width: w}, {name: b, at: [0, 0], direction: [1, 0], width: w}]
regions: [{rectangle: {from: [0, -w/2], to: [L, w/2]}, density: n^2*(1 + i*loss)}]
"""

# Two splitters with closed noses, in a duct whose mirror lies between them.
SPLITTERS = """unit: m
wave_speed: 343
ends: [{name: a, at: [0, 0], direction: [-1, 0], width: 0.5}, {name: b, at: [0.6, 0], direction: [1, 0], width: 0.5}]
body: [{rectangle: {from: [0, -0.25], to: [0.6, 0.25]}}]
regions:
  - rectangle: {from: [0, -0.2], to: [0.6, -0.06]}
    repeat: {count: 2, step: [0, 0.26]}
    porous: {model: miki, flow_resistivity: 12000}
obstacles: [{plate: {from: [0, -0.2], to: [0, -0.06]}, repeat: {count: 2, step: [0, 0.26]}}]
"""

# A junction whose mirror is at 45 degrees, and swaps two of its ends.
FORK = """body: [{polygon: {points: [[-1, -1], [1, -1], [1, 1], [-1, 1]]}}]
ends:
  - {name: a, at: [1, 0], direction: [1, 0], width: 1}
  - {name: b, at: [0, 1], direction: [0, 1], width: 1}
obstacles: [{disk: {center: [-0.3, -0.3], radius: 0.3}, wall: {robin: -0.4i*k}}]
"""

PIPE = """ends:
  - {name: a, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: 0.5}}}
  - {name: b, at: [0, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.5}}}
regions: [{cylinder: {from: [0, 0, 0], to: [1, 0, 0], radius: 0.5}, density: 1.44*(1 + 0.5i)}]
"""


def passed(k, length=1.0, n=1.2, loss=0.5, threshold=0.0):
    """The share of a mode's power that crosses the plug."""
    outside, inside = np.sqrt(k ** 2 - threshold), np.sqrt(k ** 2 * n ** 2 * (1 + 1j * loss) - threshold)
    ratio = inside / outside
    return np.abs(np.cos(inside * length) - 0.5j * (ratio + 1 / ratio) * np.sin(inside * length)) ** -2.0


class OneWave(Case):
    def setUp(self):
        super().setUp()
        self.plug = self.write("plug.yaml", PLUG)

    def assert_losses(self, reply, exact, decibels):
        self.assertTrue(reply["tolerance_met"])
        for point, power in zip(reply["points"], exact, strict=True):
            loss = point["transmission_loss"]
            self.assertLessEqual(abs(loss["value"] + 10 * np.log10(power)), loss["error"])
            self.assertLessEqual(loss["error"], decibels)


class Decibels(OneWave):
    def test_a_loss_of_100_db_is_held_to_the_tolerance_in_any_mode(self):
        for mode, decibels in ((1, 0.1), (2, 0.1), (1, 0.001)):
            with self.subTest(mode=mode, decibels=decibels):
                reply = self.ask("power", self.plug, "--k", "4:42:60", "--incoming", f"a:{mode}", "--tolerance",
                                 f"{decibels}dB")
                exact = passed(np.linspace(4, 42, 60), threshold=((mode - 1) * np.pi) ** 2)
                self.assertLess(exact[-1], 1e-10)
                self.assert_losses(reply, exact, decibels)

    def test_a_wave_that_turns_round_the_axis_has_its_own_sector(self):
        reply = self.ask("power", self.write("pipe.yaml", PIPE), "--k", "5:20:20", "--incoming", "a:2", "--tolerance",
                         "0.01dB")
        self.assert_losses(reply, passed(np.linspace(5, 20, 20), threshold=(2 * 1.8411837813406593) ** 2), 0.01)

    def test_a_solid_holds_its_wave_while_five_more_channels_open_in_each_end(self):
        reply = self.ask("power", self.write("pipe.yaml", PIPE), "--k", "1:7.9:30", "--incoming", "a", "--no-symmetry",
                         "--tolerance", "0.01dB")
        self.assert_losses(reply, passed(np.linspace(1, 7.9, 30)), 0.01)

    def test_a_lossless_barrier_takes_decibels_too(self):
        barrier = self.write("barrier.yaml", PLUG.replace("density: n^2*(1 + i*loss)", "potential: 100"))
        reply = self.ask("power", barrier, "--k", "1:3:5", "--incoming", "a", "--tolerance", "0.1 dB")
        k = np.linspace(1, 3, 5)
        decay = np.sqrt(100 - k ** 2)
        self.assert_losses(reply, 1 / (1 + (100 * np.sinh(decay) / (2 * k * decay)) ** 2), 0.1)

    def test_a_band_is_the_integral_whether_it_is_faint_or_has_narrow_peaks(self):
        for settings, span in (({}, "8:32"), ({"n": 300, "loss": 1e-5, "w": 0.01}, "0.063:0.125")):
            with self.subTest(settings):
                reply = self.ask("power", self.plug, "--frequency", span, "--bands", "octave", "--incoming", "a",
                                 "--tolerance", "0.02dB", *(f"--set={key}={value}" for key, value in settings.items()))
                bands = [np.linspace(point["band"]["min"], point["band"]["max"], 400_001) for point in reply["points"]]
                medium = {key: value for key, value in settings.items() if key != "w"}
                self.assert_losses(reply, [passed((k[1:] + k[:-1]) / 2, **medium).mean() for k in bands], 0.02)

    def test_a_sweep_that_resolves_has_the_top_of_each_narrow_peak(self):
        reply = self.ask("power", self.plug, "--k", "0.005:0.035:10", "--resolve", "--incoming", "a", "--tolerance",
                         "0.02dB", "--set=n=300", "--set=loss=1e-5", "--set=w=0.01")
        k = np.array([point["k"] for point in reply["points"]])
        exact = passed(k, n=300, loss=1e-5)
        self.assert_losses(reply, exact, 0.02)
        for peak in np.pi / 300 * np.arange(1, 4):
            self.assertGreater(exact[np.abs(k - peak) < 0.002].max(), 0.98 * passed(peak, n=300, loss=1e-5))

    def test_a_loss_that_is_too_high_to_measure_is_a_bound(self):
        words = ["power", self.plug, "--set", "L=4", "--k", "5,40", "--incoming", "a", "--tolerance", "0.1dB"]
        reply = self.ask(*words)
        low, high = reply["points"]
        self.assertTrue(reply["tolerance_met"])
        self.assertNotIn("transmission_loss_bound", low)
        self.assertNotIn("transmission_loss", high)
        bound = high["transmission_loss_bound"]
        self.assertTrue(120 <= bound <= -10 * np.log10(passed(40, 4)))
        self.assertIn(f"> {int(bound)}", self.client(*words)[0])
        rows = list(csv.DictReader(io.StringIO(self.client(*words, "--format", "csv")[0])))
        self.assertEqual((rows[1]["transmission_loss_db"], float(rows[1]["transmission_loss_bound_db"])), ("", bound))

    def test_python_takes_decibels_and_gives_the_bound(self):
        script = """import json, waveport
with waveport.Session(cache="python.db") as session:
    found = session.power("plug.yaml", k=[5, 40], incoming="a", tolerance="0.1 dB", parameters={"L": 4})
print(json.dumps([found.transmission_loss[0], found.transmission_loss_bound[1], str(found)]))"""
        loss, bound, table = json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=self.folder,
                                                                env=python_environment()))
        self.assertAlmostEqual(loss, -10 * np.log10(passed(5, 4)), delta=0.1)
        self.assertGreaterEqual(bound, 120)
        self.assertIn(f"> {int(bound)}", table)

    def test_mistakes_are_named(self):
        wave = ["--incoming", "a"]
        for cause, *words in (("an incoming wave", "power", "--tolerance", "0.1dB"),
                              ("the query power", "smatrix", "--tolerance", "0.1dB"),
                              ("from 1e-06 to 1 dB", "power", *wave, "--tolerance", "3dB"),
                              ("such as 0.1dB", "power", *wave, "--tolerance", "0.1deg"),
                              ("not open", "power", "--incoming", "a:3", "--tolerance", "0.1dB"),
                              ("not open", "power", "--incoming", "a:300")):
            with self.subTest(cause):
                self.refused(cause, words[0], self.plug, "--k", "2:3:30", *words[1:])


class Columns(OneWave):
    def test_a_column_that_is_solved_in_front_of_a_mirror_is_that_of_the_whole_matrix(self):
        for name, text, points in (("splitters", SPLITTERS, ("--frequency", "400:1200:25")),
                                   ("fork", FORK, ("--k", "3.3:5:25"))):
            path = self.write(f"{name}.yaml", text)
            columns = {mode: self.ask("power", path, *points, "--incoming", f"a:{mode}", "--tolerance", 1e-3)
                       for mode in (1, 2)}
            whole = self.ask("smatrix", path, *points, "--tolerance", 1e-5)
            for mode, reply in columns.items():
                with self.subTest(name, mode=mode):
                    self.assertTrue(reply["tolerance_met"])
                    for found, point in zip(reply["points"], whole["points"], strict=True):
                        ports = [(channel["end"], channel["mode"]) for channel in point["channels"]]
                        moduli = np.abs(entries(point["s"][0])).reshape(len(ports), -1)
                        shares = moduli[:, ports.index(("a", mode))] ** 2
                        exact = [sum(share for share, port in zip(shares, ports) if port[0] == end) for end in "ab"]
                        self.assert_close(found["power"]["values"], exact, found["power"]["error"] + 2e-5)
                        self.assert_close(found["absorbed"], [1 - sum(exact)], found["absorbed_error"] + 2e-5)

    def test_a_mirror_halves_the_unknowns_and_a_guide_that_nearly_has_one_is_solved_whole(self):
        half, whole = (self.ask("power", self.write("d.yaml", text), "--frequency", 900, "--incoming", "a",
                                "--tolerance", "0.1dB")["model"]["unknowns"]
                       for text in (SPLITTERS, SPLITTERS.replace("step: [0, 0.26]", "step: [0, 0.26001]")))
        self.assertLess(half, 0.7 * whole)

    def test_a_model_of_one_wave_answers_for_no_other(self):
        def is_cached(command, *words):
            return self.ask(command, self.plug, "--k", "4:8:30", "--tolerance", 1e-3, *words)["model"]["cached"]

        self.assertFalse(is_cached("power", "--incoming", "a"))
        self.assertTrue(is_cached("power", "--incoming", "a"))
        self.assertFalse(is_cached("power", "--incoming", "a:2"))
        self.assertFalse(is_cached("power", "--incoming", "b"))
        self.assertFalse(is_cached("smatrix"))
        self.assertTrue(is_cached("power", "--incoming", "b:2"))
