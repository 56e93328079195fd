"""Loads, insertion loss and the other matrices, against the closed forms of a straight pipe."""
import json
import math

import numpy as np
from harness import EXAMPLES, Case, entries
from reference import as_numbers


def pipe(load=None, length=1, radius=0.01, first=None, **more):
    ends = [{"name": "in", "face": [0, 0, 0]}, {"name": "out", "face": [length, 0, 0]}]
    for end, own in zip(ends, (first, load)):
        end.update({"load": own} if own else {})
    return {"unit": "m", "wave_speed": 343, "ends": ends, **more,
            "body": [{"cylinder": {"from": [0, 0, 0], "to": [length, 0, 0], "radius": radius}}]}


class Pipes(Case):
    def reply(self, command, document, *words):
        reply = self.ask(command, self.write("d.yaml", json.dumps(document)), *words)
        self.assertEqual(reply["warnings"], [])
        return reply


class Loads(Pipes):
    def test_an_impedance_reflects_and_takes_the_rest(self):
        # A mass has a positive reactance, which is a negative imaginary part with e^{−iωt}.
        for load, reflection in (("rigid", 1), ({"impedance": {"resistance": 2, "reactance": 3}}, (1 - 3j) / (3 - 3j))):
            point = self.reply("smatrix", pipe(load), "--k", 2.2, "--derivatives", 1)["points"][0]
            expected = reflection * np.exp(4.4j)
            self.assert_close(entries(point["s"][0]), [expected], 1e-6)
            self.assert_close(entries(point["s"][1]), [expected * 1j / 2.2], 1e-5)
        power = self.reply("power", pipe(load), "--k", 2.2, "--incoming", "in")["points"][0]["power"]["values"]
        self.assert_close(power, [10 / 18, 8 / 18], 1e-6)

    def test_a_mouth_has_the_published_end_correction_and_resistance(self):
        """Levine and Schwinger's, as corrected by later quadratures, and Norris and Sheng's."""
        for load, correction, resistance in (("unflanged", 0.6127, 1 / 4), ("flanged", 0.8216, 1 / 2)):
            s = entries(self.reply("smatrix", pipe(load), "--k", 0.2, "--tolerance", 1e-9)["points"][0]["s"][0])[0]
            self.assertAlmostEqual((np.angle(-s) / 0.4 - 1) / 0.01, correction, delta=2e-4)
            self.assertAlmostEqual((1 - abs(s)) / 2 / 0.002 ** 2, resistance, delta=1e-3)

    def test_a_stopped_pipe_plays_the_odd_harmonics(self):
        found = self.reply("resonances", pipe("unflanged", first="rigid"), "--frequency", "50:500")["resonances"]
        roots = np.sqrt([as_numbers(zero["lambda"])[0] for zero in found])
        self.assert_close(roots.real * (1 + 0.006127) / (math.pi / 2), [1, 3, 5], 1e-4)
        self.assert_close(abs(roots.imag) / (0.01 * roots.real) ** 2, [0.25] * 3, 4e-3)

    def test_a_conical_bore_from_a_file_plays_the_notes_of_spherical_waves(self):
        self.write("bore.csv", "position (mm);diameter (mm)\n0;4,0\n250;9,0\n500;14,0\n")
        document = {"unit": "m", "wave_speed": 343, "body": [{"bore": {"points": {"file": "bore.csv"}}}],
                    "ends": [{"face": [0, 0, 0], "load": "rigid"}, {"face": [0.5, 0, 0], "load": "rigid"}]}
        found = self.reply("resonances", document, "--frequency", "100:1100", "--tolerance", 1e-3)["resonances"]
        self.assertEqual(len(found), 3)
        for k in (math.sqrt(zero["lambda"]["re"]) for zero in found):
            # The apex is 0.2 m before the throat.
            self.assertAlmostEqual(math.tan(0.5 * k), 0.5 * k / (1 + k * k * 0.2 * 0.7), delta=2e-3)

    def test_design_finds_the_quarter_wave_that_matches_a_load(self):
        """A line whose impedance is twice that of the inlet matches a load of twice its own."""
        radius = 0.01 / math.sqrt(2)
        document = pipe({"impedance": 2}, "L", radius, parameters={"L": 1.3})
        document["ends"][0] = {"name": "in", "at": [0, 0, 0], "direction": [-1, 0, 0],
                               "section": {"disk": {"center": [0, 0], "radius": 0.01}}}
        reply = self.reply("design", document, "--free", "L=1:2", "--maximise", "out:1,in:1", "--k", 1)
        self.assertAlmostEqual(reply["parameters"]["L"], math.pi / 2, delta=0.02)
        self.assertAlmostEqual(reply["reached"][0]["mean"]["value"], 1, delta=1e-3)

    def test_a_rigid_load_reflects_every_open_mode(self):
        point = self.reply("smatrix", pipe("rigid", radius=1), "--k", 4)["points"][0]
        turns = [np.exp(2j * math.sqrt(16 - channel["threshold"])) for channel in point["channels"]]
        self.assertEqual(len(turns), 6)
        self.assert_close(entries(point["s"][0]), np.diag(turns).ravel(), 1e-4)

    def test_what_a_mouth_cannot_do_is_refused(self):
        square = {**pipe("flanged"), "body": [{"box": {"from": [0, -1, -1], "to": [1, 1, 1]}}]}
        for cause, document, k in (("round pipe", square, 1), ("kr is 3.8", pipe("unflanged", radius=1), 4),
                                   ("did you mean 'flanged'", pipe("flange"), 1)):
            self.refused(cause, "smatrix", self.write("d.yaml", json.dumps(document)), "--k", k)


class Matrices(Pipes):
    def test_those_of_a_line(self):
        c, s = math.cos(0.7), math.sin(0.7)
        z = 1j / s * np.array([[c, 1], [1, c]])
        for form, expected in (("z", z), ("y", np.linalg.inv(z)), ("abcd", np.array([[c, -1j * s], [-1j * s, c]]))):
            matrix = self.reply("smatrix", pipe(), "--k", 0.7, "--as", form)["points"][0][form]
            self.assert_close(entries(matrix), expected.ravel(), max(matrix["error"], 1e-12))
            self.assertLess(matrix["error"], 1e-3)


class Insertion(Pipes):
    def test_two_lengths_of_pipe_differ_as_their_four_poles_do(self):
        def power(length, k, load=0.3 - 0.5j, source=0.7 + 0.7j):
            c, s = np.cos(k * length), -1j * np.sin(k * length)
            return 1 / abs(c * load + s + source * (s * load + c)) ** 2

        load = {"impedance": {"resistance": 0.3, "reactance": 0.5}}
        other = self.write("other.yaml", json.dumps(pipe(load, 0.6)))
        words = ("--incoming", "in", "--insertion-loss", other, "--source-impedance", "0.7,-0.7",
                 "--tolerance", "0.001dB")
        loss = self.reply("power", pipe(load), "--k", 2.5, *words)["points"][0]["insertion_loss"]
        self.assertAlmostEqual(loss["value"], 10 * math.log10(power(0.6, 2.5) / power(1, 2.5)), delta=1e-6)

        reply = self.reply("power", pipe(load), "--frequency", "125:250", "--bands", "octave", "--weighting", "A",
                           *words)
        means = np.array([[power(length, np.linspace(10 ** -0.15, 10 ** 0.15, 100001) * centre * 2 * np.pi / 343).mean()
                           for length in (0.6, 1)] for centre in (10 ** 2.1, 10 ** 2.4)])
        self.assert_close([point["insertion_loss"]["value"] for point in reply["points"]],
                          10 * np.log10(means[:, 0] / means[:, 1]), 1e-3)
        without, within = 10 ** (np.array([-16.1, -8.6]) / 10) @ means  # The weights of IEC 61672.
        self.assertAlmostEqual(reply["totals"][0]["insertion_loss"]["value"], 10 * math.log10(without / within),
                               delta=0.01)


class Gases(Pipes):
    def transmission(self, document, hertz):
        return entries(self.reply("smatrix", document, "--frequency", hertz, "--tolerance", 1e-7)["points"][0]["s"][0])

    def test_a_flat_rectangular_duct_is_a_slit_and_a_square_one_obeys_poiseuille(self):
        def narrow(given):
            return pipe(length=0.05, regions=[{**pipe(length=0.05)["body"][0], "narrow": given}])

        self.assert_close(self.transmission(narrow({"sides": [5, 5e-4]}), 500),
                          self.transmission(narrow({"gap": 5e-4}), 500), 1e-4)
        # The mean flow is 0.035144 a² in a square and d²/32 in a circle, times the gradient over the viscosity.
        self.assert_close(self.transmission(narrow({"sides": [3e-4, 3e-4]}), 1),
                          self.transmission(narrow({"diameter": 3e-4 * math.sqrt(32 * 0.035144)}), 1), 1e-4)

    def test_a_hot_region_in_hot_ends_is_a_hot_fluid(self):
        cylinder = {"cylinder": {"from": [0.3, 0, 0], "to": [0.4, 0, 0], "radius": 0.01}}
        disk = {"disk": {"center": [0, 0], "radius": 0.01}}
        holes = {"hole_diameter": 1e-3, "thickness": 1e-3, "porosity": 0.1, "grazing_mach": 0.1}
        sheet = {"plate": {"at": [0.7, 0, 0], "normal": [1, 0, 0], "section": disk}, "wall": {"perforated": holes}}
        for material in ({"porous": {"model": "miki", "flow_resistivity": 5000}}, {"narrow": {"diameter": 1e-3}}):
            hot = pipe(regions=[{**cylinder, **material}], obstacles=[sheet], fluid={"temperature": 700})
            del hot["wave_speed"]
            mixed = {**hot, "fluid": {"temperature": "20C"},
                     "ends": [{**end, "temperature": 700} for end in hot["ends"]],
                     "regions": [{**pipe()["body"][0], "temperature": 700}, *hot["regions"]]}
            self.assert_close(self.transmission(mixed, 800), self.transmission(hot, 800), 1e-6)

    def test_a_gas_that_cools_along_a_pipe_obeys_its_differential_equation(self):
        """With T = T₀(1 + x), ((1 + x) p′)′ + k² p = 0, which is stepped here by Runge and Kutta's rule."""
        def slope(x, state):
            return np.array([state[1] / (1 + x), -9 * state[0]])

        state, step = np.array([1, -3j]), 1e-3
        for x in np.arange(0, 1, step):
            a = slope(x, state)
            b = slope(x + step / 2, state + step / 2 * a)
            c = slope(x + step / 2, state + step / 2 * b)
            state = state + step / 6 * (a + 2 * b + 2 * c + slope(x + step, state + step * c))
        out, back = state[0] + state[1] / (3j * 2 ** 0.5), state[0] - state[1] / (3j * 2 ** 0.5)
        document = pipe(fluid={"temperature": 300}, regions=[{**pipe()["body"][0], "temperature": "300*(1 + x)"}])
        document["ends"][1]["temperature"] = 600
        s = self.reply("smatrix", document, "--k", 3, "--tolerance", 1e-7)["points"][0]["s"][0]
        self.assertAlmostEqual(entries(s)[3], out / back, delta=1e-6)

    def test_a_grazing_flow_adds_bauers_resistance(self):
        def resistance(mach):
            holes = {"hole_diameter": 2e-3, "thickness": 1e-3, "porosity": 0.2, "grazing_mach": mach}
            plate = {"at": [0.5, 0, 0], "normal": [1, 0, 0], "section": {"disk": {"center": [0, 0], "radius": 0.01}}}
            s = self.transmission(pipe(obstacles=[{"plate": plate, "wall": {"perforated": holes}}]), 500)
            return (2 * s[0] / s[1]).real

        self.assertAlmostEqual(resistance(0.15) - resistance(0), 0.3 * 0.15 / 0.2, delta=1e-6)

    def test_a_temperature_in_celsius_must_say_so(self):
        self.refused("20C", "info", self.write("d.yaml", json.dumps(pipe(fluid={"temperature": 20}))))


class Recipes(Case):
    def test_the_step_in_a_wr90_guide(self):
        """The value is that of jijinbei/EMCraft."""
        s = self.ask("smatrix", EXAMPLES / "wr90_step.yaml", "--frequency", "10GHz")["points"][0]["s"][0]
        self.assertAlmostEqual(abs(entries(s)[0]), 0.362419, delta=5e-7)
