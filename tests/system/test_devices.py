"""Solids with small features, against a turned copy or against their own meridian plane."""
from device_checks import DeviceCase
from harness import entries

PIPE = "section: {disk: {center: [0, 0], radius: 15}}"
INLET = "unit: mm\nwave_speed: 343 m/s\nends:\n- {at: [0, 0, 0], direction: [-1, 0, 0], " + PIPE + "}\n"
OUTLET = "- {at: [100, 0, 0], direction: [1, 0, 0], " + PIPE + "}\n"


class Devices(DeviceCase):
    def assert_as_its_meridian(self, document, frequencies, understated=1.5):
        words = ["smatrix", self.write("d.yaml", document), "--frequency", frequencies, "--tolerance"]
        exact, whole = self.ask(*words, 1e-7), self.ask(*words, 1e-3, "--no-symmetry")
        self.assertTrue(whole["tolerance_met"], whole["warnings"])
        for a, b in zip(exact["points"], whole["points"], strict=True):
            self.assert_close(entries(a["s"][0]), entries(b["s"][0]), understated * b["s"][0]["error"])

    def test_a_junction_a_moulded_box_and_a_welded_shell_get_through(self):
        for seed in (2, 3, 4):
            self.assert_gets_through(seed, "200,700", 1e-2)

    def test_small_fillets(self):
        profile = [[-9, -9], [-9, 15], [20, 15], [20, 50], [80, 50], [80, 15], [109, 15], [109, -9]]
        self.assert_as_its_meridian(INLET + OUTLET + "body: [{revolution: {at: [0, 0, 0], axis: [1, 0, 0], profile: "
                                    f"{{polygon: {{rounding: 1.5, points: {profile}}}}}}}}}]", "300:1500:9")

    def test_a_pipe_of_sheet_steel(self):
        self.assert_as_its_meridian(INLET + OUTLET + """
body: [{cylinder: {from: [0, 0, 0], to: [100, 0, 0], radius: 40}}]
obstacles:
  - cylinder: {from: [0, 0, 0], to: [35, 0, 0], radius: 15.8}
    less: [{cylinder: {from: [0, 0, 0], to: [35, 0, 0], radius: 15}}]""", "300:1500:9", understated=1)

    def test_boundary_layers_at_the_edges_of_a_narrow_neck(self):
        self.assert_as_its_meridian(INLET + """
wall: thermoviscous
body:
  - cylinder: {from: [0, 0, 0], to: [8, 0, 0], radius: 3}
  - cylinder: {from: [8, 0, 0], to: [48, 0, 0], radius: 15}""", "100:1500:29")
