"""Errors that were once dropped, or shared by both discretisations."""
import cmath

from harness import OBSTACLE, Case, entries

CHANNEL = "ends: [{at: [0, 0], direction: [-1, 0], width: 1}, {at: [0, 0], direction: [1, 0], width: 1}]\n"


class Errors(Case):
    def test_a_map_and_a_field_warn_of_a_missed_tolerance(self):
        for words in (["map", OBSTACLE, "--re", "1:2", "--im", "0:0.1", "--grid", "5:5"],
                      ["field", OBSTACLE, "--lambda", 2]):
            self.assertTrue(self.ask(*words)["tolerance_met"])
            reply = self.ask(*words, "--order", 2)
            self.assertFalse(reply["tolerance_met"])
            self.assertIn("was not met", reply["warnings"][0])

    def test_the_error_of_a_field_grows_with_it_along_the_ends(self):
        k = cmath.sqrt(4 + 4j)
        words = ["field", self.write("d.yaml", CHANNEL), "--lambda", "4+4i", "--order", 3, "--extend"]
        near = self.ask(*words, 0)
        reply = self.ask("field", OBSTACLE, "--lambda", "2+2i", "--sheet", 1, "--order", 3, "--extend", 10)
        short = self.ask("field", OBSTACLE, "--lambda", "2+2i", "--sheet", 1, "--order", 3, "--extend", 0)
        self.assertGreater(reply["error"], 20 * short["error"])
        self.assert_close(entries(near), [cmath.exp(1j * k * x) for x in near["points"][::3]], 3 * near["error"])

    def test_a_model_whose_probes_all_overflow_still_has_an_error(self):
        domain = self.write("d.yaml", "wall: dirichlet\nbody: [{disk: {center: [0, 0], radius: 1}}]\n"
                                      "ends: [{at: [0, 0], direction: [1, 0], width: 0.005}]")
        self.assertGreater(self.ask("info", domain, "--band", 10, "--order", 3)["model"]["error"], 1e-7)
