import os

from cut_guides import CutGuide


class Seeded(CutGuide):
    def test_the_parts_give_the_s_of_the_whole(self):
        for seed in range(*map(int, os.environ.get("CUT_SEEDS", "20:45").split(":"))):
            with self.subTest(seed):
                self.cut(seed)
                self.holds_s()

    def test_twenty_parts_do_too(self):
        self.cut(102, count=20)
        self.holds_s()
