"""Lossy domains through the real programs: what is printed, what is refused, and every kind of query."""
import cmath
import csv
import io
import math

import reference
from harness import DOMAINS, EXAMPLES, Case, entries

# r = exp(2ik) (ζ − 1)/(ζ + 1).
TERMINATION = """parameters: {R: 0.5, mass: 4}
wave_speed: 2*pi
body: [{rectangle: {from: [0, -0.2], to: [1, 0.2]}}]
ends: [{name: in, at: [0, 0], direction: [-1, 0], width: 0.4}]
boundaries: [{rectangle: {from: [1, -1], to: [2, 1]}, wall: {impedance: %s}}]
"""
RESONANT = TERMINATION % "{resistance: R, reactance: mass*k - 12/k}"


def value(number):
    return complex(number["re"], number["im"])


class Losses(Case):
    def test_the_parts_add_up_to_the_absorption_in_every_format(self):
        words = ["smatrix", EXAMPLES / "packed_silencer.yaml", "--frequency", "0,500"]
        static, point = self.ask(*words)["points"]
        self.assertIn("singular at λ = 0", static["note"])
        s, lost = entries(point["s"][0]), point["absorption"]
        self.assertEqual(lost["parts"], ["perforate", "wool"])
        self.assertAlmostEqual(sum(lost["by_part"][:2]), 1 - abs(s[0]) ** 2 - abs(s[2]) ** 2, places=10)
        rows = list(csv.DictReader(io.StringIO(self.client(*words, "--format", "csv")[0])))
        self.assertEqual(rows[0]["absorbed[inlet:1]"], "")
        self.assertEqual(float(rows[1]["absorbed[inlet:1][wool]"]), lost["by_part"][1])
        self.assertRegex(self.client(*words)[0], rf"absorbed +inlet:1 +{str(lost['values'][0])[:4]}")

    def test_a_table_is_interpolated_and_bounds_the_sweep(self):
        domain = self.write("t.yaml", TERMINATION % "[[1, 2, 0], [2, 4, 2], [3, 1, 1]]")
        for point, zeta in zip(self.ask("smatrix", domain, "--frequency", "1:3:5")["points"],
                               (2, 3 - 1j, 4 - 2j, 2.5 - 1.5j, 1 - 1j), strict=True):
            exact = cmath.exp(2j * point["frequency"]) * (zeta - 1) / (zeta + 1)
            self.assert_close(entries(point["s"][0]), [exact], 1e-8)
        self.refused("line 5: the frequency 3.5 Hz is outside this table", "smatrix", domain, "--frequency", "3.5")
        self.refused("only at real frequencies", "resonances", domain, "--re", "2:3", "--im", "-1:1")

    def test_a_zero_is_tracked_across_the_axis(self):
        reply = self.ask("track", self.write("t.yaml", RESONANT), "--vary", "R=0.7:1.3:5", "--re", "2.5:3.5", "--im",
                         "-0.2:0.2", "--tolerance", "1e-6")
        self.assertTrue(reply["complete"])
        (path,) = reply["tracks"]
        self.assertGreaterEqual(len(path["points"]), 5)
        for point in path["points"]:
            b = 1j * (point["parameter"] - 1)
            self.assertEqual(point["kind"], "KIND_ABSORBED")
            self.assert_close([value(point["lambda"])], [((-b + cmath.sqrt(b * b + 192)) / 8) ** 2], 1e-5)

    def test_a_real_target_designs_a_perfect_absorber(self):
        reply = self.ask("design", self.write("t.yaml", RESONANT), "--free", "R=0.3:3", "--free", "mass=2:8",
                         "--target", "2.4", "--tolerance", "1e-6")
        self.assertTrue(reply["converged"])
        self.assert_close([reply["parameters"][name] for name in ("R", "mass")], [1, 5], 1e-4)

    def test_a_field_is_the_standing_wave(self):
        field = self.ask("field", self.write("t.yaml", TERMINATION % "{resistance: 3}"), "--k", 2)
        exact = [(cmath.exp(2j * x) + 0.5 * cmath.exp(2j * (2 - x))) / math.sqrt(0.4) for x in field["points"][::3]]
        self.assert_close(entries(field), exact, 1e-4)

    def test_a_step_refracts_the_field_and_keeps_the_flux(self):
        domain = self.write("s.yaml", "ends: [{at: [0, 0], direction: [-1, 0], width: 1},\n"
                                      "       {at: [0, 0], direction: [1, 0], width: 1, density: 18, stiffness: 2}]")
        # The wavenumber is three times as large on the right, and the admittance six times.
        r, t = -5 / 7, 2 / 7
        self.assert_close(entries(self.ask("smatrix", domain, "--k", 0.5)["points"][0]["s"][0]),
                          [r, t * math.sqrt(6), t * math.sqrt(6), -r], 1e-8)
        field = self.ask("field", domain, "--k", 0.5)
        self.assert_close(entries(field), [t * cmath.exp(1.5j * x) if x > 0 else cmath.exp(0.5j * x)
                                           + r * cmath.exp(-0.5j * x) for x in field["points"][::3]], 1e-4)

    def test_symmetry_changes_nothing(self):
        words = ["smatrix", EXAMPLES / "packed_silencer.yaml", "--frequency", 700, "--tolerance", 1e-2]
        meridian, whole = (self.ask(*words, *more)["points"][0]["s"][0] for more in ([], ["--no-symmetry"]))
        self.assert_close(entries(whole), entries(meridian), whole["error"] + meridian["error"])

    def test_boundary_layers_at_the_edges_of_a_solid_count_in_its_error(self):
        """The meridian plane is graded down to far below the layers' thickness."""
        pipe = "section: {disk: {center: [0, 0], radius: 0.025}}"
        chamber = self.write("chamber.yaml", "unit: m\nwave_speed: 343\nwall: thermoviscous\n"
                             "body: [{cylinder: {from: [0, 0, 0], to: [0.2, 0, 0], radius: 0.06}}]\n"
                             f"ends: [{{at: [0, 0, 0], direction: [-1, 0, 0], {pipe}}},\n"
                             f"       {{at: [0.2, 0, 0], direction: [1, 0, 0], {pipe}}}]")
        words = ["smatrix", chamber, "--frequency", "100:2000:8"]
        meridian, whole = ([point["s"][0] for point in self.ask(*words, *more)["points"]]
                           for more in (["--tolerance", 1e-6], ["--no-symmetry"]))
        largest = max(found["error"] for found in whole)
        self.assertLess(largest, 3e-3)
        for truth, found in zip(meridian, whole):
            self.assert_close(entries(found), entries(truth), 1.5 * found["error"])

    def test_a_mesh_file_takes_a_lining_and_a_lossy_region(self):
        reference.make_mesh(self.folder / "duct.msh", '''SetFactory("OpenCASCADE"); Rectangle(1) = {0, -0.2, 0, 1, 0.4};
            Physical Surface("fill") = {1}; Physical Curve("in") = {4}; Physical Curve("far") = {2};\n''')
        domain = self.write("m.yaml", "mesh: {file: duct.msh}\nends: [{group: in}]\n"
                            "regions: [{group: fill, density: 2+1i}]\n"
                            "boundaries: [{group: far, wall: {impedance: {resistance: 3}}}]")
        n = cmath.sqrt(2 + 1j)
        back = cmath.exp(4j * n) * (3 * n - 1) / (3 * n + 1)
        admittance = n * (1 - back) / (1 + back)
        self.assert_close(entries(self.ask("smatrix", domain, "--k", 2)["points"][0]["s"][0]),
                          [(1 - admittance) / (1 + admittance)], 1e-8)

    def test_thick_boundary_layers_are_warned_of(self):
        words = ["smatrix", DOMAINS / "absorber.yaml", "--tolerance", 1e-3, "--frequency"]
        self.assertEqual(self.ask(*words, 400)["warnings"], [])
        self.assertIn("narrowest gap of 0.002", self.ask(*words, 5)["warnings"][0])

    def test_a_stored_model_answers_again_to_the_last_bit(self):
        words = ["smatrix", EXAMPLES / "lined_duct.yaml", "--k", "1:4:7", "--derivatives", 1]
        first, second = self.ask(*words), self.ask(*words)
        self.assertEqual((first["model"]["cached"], second["model"]["cached"]), (False, True))
        self.assertEqual(first["points"], second["points"])

    def test_the_pipe_resonates_where_it_was_measured_to(self):
        reply = self.ask("resonances", EXAMPLES / "measured_pipe.yaml", "--frequency", "160:1900", "--min-q", 4)
        peaks = [zero["frequency"]["re"] for zero in reply["resonances"] if zero["kind"] == "KIND_RESONANCE"]
        self.assert_close(peaks, [182, 570, 957, 1344, 1735], 4)
