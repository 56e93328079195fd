import os
import random

from radiator_checks import Radiator


class Seeded(Radiator):
    def test_identities_hold(self):
        for seed in range(*map(int, os.environ.get("RADIATOR_SEEDS", "14:28").split(":"))):
            with self.subTest(seed):
                self.load(seed, round(random.Random(seed).uniform(1, 5), 2))
                self.holds_all()
