from cut_guides import CutGuide
from reference import as_numbers


class Seeded(CutGuide):
    def test_the_parts_give_the_s_of_the_whole(self):
        for seed in (0, 2, 4, 7, 11, 33, 52):
            with self.subTest(seed):
                self.cut(seed)
                self.holds_s()

    def test_they_give_its_derivatives_and_its_delay(self):
        self.cut(10)
        self.holds_s("--derivatives", 2)
        ours, theirs = (reply["points"][0]["time_delay"] for reply in self.both("delay", "--k", 4.1))
        self.assert_close(as_numbers(ours), as_numbers(theirs), ours["error"] + theirs["error"])

    def test_they_give_its_resonances(self):
        for seed, region in ((10, ("--re", "0.5:9", "--im", "0:1")), (15, ("--re", "11:20", "--im", "0:1"))):
            with self.subTest(seed):
                self.cut(seed)
                ours, theirs = (reply["resonances"] for reply in self.both("resonances", *region))
                self.assertGreater(len(theirs), 1)
                for a, b in zip(ours, theirs, strict=True):
                    self.assert_close(as_numbers(a["lambda"]), as_numbers(b["lambda"]), a["error"] + b["error"])

    def test_a_lossy_point_does_not_depend_on_the_others_of_its_sweep(self):
        """Here the last directions of the basis are weak, and belong to no first load."""
        self.cut(215)
        among = self.ask("smatrix", "whole.yaml", "--k", "3.507,6.4", "--tolerance", 1e-6)["points"][0]["s"][0]
        alone = self.ask("smatrix", "whole.yaml", "--k", 3.507, "--tolerance", 1e-8)["points"][0]["s"][0]
        self.assert_close(as_numbers(among), as_numbers(alone), among["error"] + alone["error"])
