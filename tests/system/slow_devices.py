from device_checks import DeviceCase


class Devices(DeviceCase):
    def test_three_of_each_kind_meet_a_thousandth_over_a_sweep(self):
        for seed in range(21):
            self.assert_gets_through(seed, "20:1500:297", 1e-3)
