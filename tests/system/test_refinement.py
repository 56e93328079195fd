"""The tolerance means every point, and what is stored never makes a query fail."""
from harness import DOMAINS, Case, entries

CAVITY = DOMAINS / "cavity.yaml"
SQUARE = "body: [{rectangle: {from: [0, 0], to: [1, 1]}}]"
ROUGH = ["--tolerance", 1e-4]
# At this tolerance a few of these points lie so near a narrow resonance that the window's own model misses there.
SWEEP = [CAVITY, "--k", "30:30.1:100", *ROUGH]


class EveryPoint(Case):
    def test_only_the_points_that_miss_are_solved_again_and_only_once(self):
        first = self.ask("smatrix", *SWEEP)
        self.assertTrue(first["tolerance_met"])
        self.assertEqual(first["warnings"], [])
        self.assertLessEqual(max(point["s"][0]["error"] for point in first["points"]), 1e-4)
        stored = [entry["model"] for entry in self.ask("models", "list")["models"]]
        widths = {finer: sum(model["window"]["re_max"] - model["window"]["re_min"] for model in stored
                             if (model["tolerance"] < 1e-4) == finer) for finer in (False, True)}
        self.assertGreater(len(stored), 1)
        self.assertLess(widths[True], widths[False])
        again = self.ask("smatrix", *SWEEP)
        self.assertTrue(again["model"]["cached"])
        self.assertEqual(again["points"], first["points"])

        self.cache = self.folder / "truth.db"
        truth = self.ask("smatrix", *SWEEP[:3], "--tolerance", 1e-7)
        for ours, theirs in zip(first["points"], truth["points"], strict=True):
            self.assert_close(entries(ours["s"][0]), entries(theirs["s"][0]), 1e-4)

    def test_powers_delays_and_maps_meet_it_too(self):
        grid = ["--re", "20:50", "--im", "-0.05:0.05", "--grid", "300:5"]
        for index, words in enumerate([["power", *SWEEP], ["delay", *SWEEP], ["map", CAVITY, *grid, *ROUGH]]):
            self.cache = self.folder / f"{index}.db"
            self.assertTrue(self.ask(*words)["tolerance_met"], words)

    def test_a_disk_gives_the_same_points_by_its_id(self):
        sweep = ["--frequency", "50:3000:1000", *ROUGH]
        first = self.ask("smatrix", DOMAINS / "resonator_array.yaml", *sweep)
        self.assertNotIn("window", first["model"])
        self.assertTrue(first["tolerance_met"])
        self.assertGreater(first["model"]["windows"], 1, "no point missed, so this tests nothing")
        self.assertEqual(self.ask("smatrix", first["model"]["id"], *sweep)["points"], first["points"])

    def test_what_cannot_be_reached_is_warned_of_with_its_reason(self):
        reply = self.ask("smatrix", *SWEEP[:3], "--tolerance", 1e-6, "--order", 4)
        self.assertFalse(reply["tolerance_met"])
        self.assertIn("fixed by the request", reply["warnings"][0])


class NearTheEdgeOfAStoredBand(Case):
    def assert_as_from_an_empty_cache(self, first, second, listed):
        self.ask(*first)
        warm = self.ask(*second)
        self.cache = self.folder / "empty.db"
        cold = self.ask(*second)
        self.assertTrue(warm["tolerance_met"])
        places = [[complex(*each["lambda"].values()) for each in reply[listed]] for reply in (warm, cold)]
        self.assert_close(*places, 0.02)

    def test_eigenvalues(self):
        words = ["eigenvalues", self.write("d.yaml", SQUARE), "--re"]
        self.assert_as_from_an_empty_cache([*words, "0:780"], [*words, "700:880"], "eigenvalues")

    def test_a_sweep_that_resolves(self):
        words = ["smatrix", CAVITY, *ROUGH, "--lambda"]
        self.assert_as_from_an_empty_cache([*words, "1:55:20"], [*words, "45:53.74:3", "--resolve"], "points")

    def test_resonances(self):
        words = ["resonances", CAVITY, "--im", "0:0.3", *ROUGH, "--re"]
        self.assert_as_from_an_empty_cache([*words, "0:55"], [*words, "64:76"], "resonances")
