"""The examples give what theory does, where it has a closed form or a published number."""
import cmath
import itertools
import math

from harness import EXAMPLES, Case, entries


class ExampleValues(Case):
    def eigenvalues(self, name, *flags):
        reply = self.ask("eigenvalues", EXAMPLES / name, *flags)
        self.assertTrue(reply["complete"])
        return [value for value in reply["eigenvalues"] for _ in range(value["multiplicity"])]

    def test_the_disk_has_the_zeros_of_the_slopes_of_bessel_functions(self):
        def slope(m, x):
            return sum((-1) ** n * (2 * n + m) * (x / 2) ** (2 * n + m) / math.factorial(n) / math.factorial(n + m)
                       for n in range(40))

        expected = []
        for m, step in itertools.product(range(8), range(1, 72)):
            low, high = step / 10, (step + 1) / 10
            if slope(m, low) * slope(m, high) < 0:
                for _ in range(50):
                    middle = (low + high) / 2
                    low, high = (low, middle) if slope(m, low) * slope(m, middle) < 0 else (middle, high)
                expected += [(low / 2) ** 2] * (2 if m else 1)
        found = self.eigenvalues("disk.yaml", "--re", "0.1:12.96")
        self.assert_close([value["lambda"]["re"] for value in found], sorted(expected), 1e-7)

    def test_the_room_has_rayleighs_modes(self):
        modes = (343 / 2 * math.hypot(a / 4, b / 5, c / 3) for a, b, c in itertools.product(range(3), repeat=3))
        found = self.eigenvalues("room.yaml", "--frequency", "20:60")
        self.assert_close([value["frequency"]["re"] for value in found], sorted(f for f in modes if 20 < f < 60), 3e-3)

    def test_the_cavitys_scattering_length_is_twice_its_area_over_its_width(self):
        angle = math.asin(1 / 4)
        area = 4 * math.pi - 4 * (angle - math.sin(angle) * math.cos(angle))
        point = self.ask("delay", EXAMPLES / "cavity.yaml", "--lambda", 0)["points"][0]
        self.assert_close(entries(point["time_delay"]), [2 * area], 1e-7)

    def test_the_lossy_slab_has_airys_sum(self):
        for point in self.ask("smatrix", EXAMPLES / "wr90_slab.yaml", "--frequency", "8.2e9:12.4e9:5")["points"]:
            outside, inside = (cmath.sqrt(point["lambda"]["re"] * permittivity - (math.pi / 22.86) ** 2)
                               for permittivity in (1, 2.2 * (1 + 0.02j)))
            face, crossing = (outside - inside) / (outside + inside), cmath.exp(20j * inside)
            reflected, passed = face * (1 - crossing ** 2), crossing * (1 - face ** 2)
            expected = [wave / (1 - (face * crossing) ** 2) for wave in (reflected, passed, passed, reflected)]
            self.assert_close(entries(point["s"][0]), expected, 1e-8)
