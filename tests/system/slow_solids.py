import reference
from harness import DOMAINS, entries


class Solids(reference.Suite):
    def test_ball_in_pipe_reaches_a_millionth(self):
        reply = self.ask("smatrix", DOMAINS / "ball_in_pipe.yaml", "--lambda", 2, "--tolerance", 1e-6)
        self.assertTrue(reply["tolerance_met"])
        expected = [0.02445475194907 - 0.3626507059683j, 0.9294932989129 + 0.06267884686067j]
        self.assert_close(entries(reply["points"][0]["s"][0])[:2], expected, 1e-6)

    def test_real_jobs(self):
        self.run_suite("solid_jobs.json")

    def test_jobs_with_no_reference_value_agree_with_a_much_finer_solve(self):
        for name in ("equal_tee", "side_resonator", "offset_chamber", "oval_chamber", "baffle", "tone_holes"):
            with self.subTest(name):
                words = ["smatrix", DOMAINS / f"{name}.yaml", "--frequency", "20:2000:200"]
                ours, finer = (self.ask(*words, *flags)["points"] for flags in ([], ["--tolerance", 5e-6]))
                for a, b in zip(ours, finer, strict=True):
                    self.assert_close(entries(a["s"][0]), entries(b["s"][0]), a["s"][0]["error"] + b["s"][0]["error"])

    def test_a_trapped_mode_agrees_with_a_much_finer_solve(self):
        words = ["eigenvalues", DOMAINS / "three_way_cross.yaml", "--re", "0:19.7"]
        ours, finer = (self.ask(*words, *flags)["eigenvalues"] for flags in ([], ["--tolerance", 5e-6]))
        self.assertTrue(ours)
        for a, b in zip(ours, finer, strict=True):
            self.assertAlmostEqual(a["lambda"]["re"], b["lambda"]["re"], delta=a["error"])

    def test_thin_walls_in_three_dimensions_agree_with_their_meridian_plane(self):
        for name, points in (("extended_tubes", ["--frequency", "300,900"]), ("orifice_plate", ["--k", "0.1,1.5"])):
            ours, exact = (self.ask("smatrix", DOMAINS / f"{name}.yaml", *points, *flags)["points"]
                           for flags in (["--no-symmetry"], ["--tolerance", 1e-8]))
            for a, b in zip(ours, exact, strict=True):
                self.assert_close(entries(a["s"][0]), entries(b["s"][0]), a["s"][0]["error"])
