"""Holds a seeded device to its tolerance, and to a turned copy of itself."""
from devices import kind_of, write_device
from harness import Case


class DeviceCase(Case):
    def assert_gets_through(self, seed, frequencies, tolerance):
        with self.subTest(seed=seed, kind=kind_of(seed).__name__):
            upright, turned = (self.ask("power", write_device(seed, self.folder / f"{seed}-{is_turned}", is_turned),
                                        "--frequency", frequencies, "--incoming", "in", "--tolerance", tolerance)
                               for is_turned in (False, True))
            self.assertTrue(upright["tolerance_met"] and turned["tolerance_met"], upright["warnings"])
            for a, b in zip(upright["points"], turned["points"], strict=True):
                self.assert_close(a["power"]["values"], b["power"]["values"], a["power"]["error"] + b["power"]["error"])
