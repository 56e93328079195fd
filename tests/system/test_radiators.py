from radiator_checks import Radiator


class Seeded(Radiator):
    def test_identities_hold_in_the_plane_and_about_an_axis(self):
        for seed in (0, 1, 2, 3, 4, 7, 8, 10):
            with self.subTest(seed):
                self.load(seed, 2.3)
                self.holds_all()

    def test_a_source_and_a_probe_change_places_in_a_lossy_solid(self):
        self.load(12, 1.5)
        self.holds_reciprocity()
