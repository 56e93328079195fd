import json
import math
from xml.etree import ElementTree

import meshio
import numpy as np
import skrf
from harness import DOMAINS, OBSTACLE, Case

HOSTILE = "=<b>&\"é\",x"


def value(point):
    return complex(point["lambda"]["re"], point["lambda"]["im"])


class Studies(Case):
    def test_a_path_passes_from_one_sheet_to_the_next(self):
        reply = self.ask("track", OBSTACLE, "--set", "R=0.2", "--vary", "delta=0.1:0.7:7", "--re", "2.2:2.7", "--im",
                         "0:0.1", "--sheet", 1, "--plot", "t.png", "--animate", "t.svg")
        (track,) = reply["tracks"]
        points = {round(point["parameter"], 12): point for point in track["points"]}
        checked = 0
        for case in json.loads((DOMAINS.parent / "search.json").read_text()):
            for zero in case["expect"]["resonances"] if "R=0.2" in case["run"] else []:
                if point := points.get(float(case["run"][5].split("=")[1])):
                    self.assertAlmostEqual(value(point), value(zero), delta=1e-8)
                    self.assertEqual(point["sheet"], [int(case["run"][7])])
                    checked += 1
        self.assertEqual(checked, 7)
        self.assertEqual(len(ElementTree.parse(self.folder / "t.svg").findall(".//{*}animate")), 7)

    def test_a_path_touches_the_axis_at_an_embedded_eigenvalue(self):
        (track,) = self.ask("track", OBSTACLE, "--vary", "delta=-0.2:0.2:5", "--re", "2:2.4", "--im", "0:0.1")["tracks"]
        kinds = {point["parameter"]: point["kind"] for point in track["points"]}
        self.assertEqual([kinds[-0.2], kinds[0], kinds[0.2]], ["KIND_RESONANCE", "KIND_TRAPPED_MODE", "KIND_RESONANCE"])

    def test_design_recovers_a_shape_from_its_resonance(self):
        reply = self.ask("design", OBSTACLE, "--set", "R=0.4", "--set", "delta=0.2", "--free", "R=0.1:0.7", "--free",
                         "delta=0:0.6", "--target", "2.27347393833+0.000363557794i", "--sheet", 1, "--plot", "d.svg")
        self.assertTrue(reply["converged"])
        self.assert_close([reply["parameters"]["R"], reply["parameters"]["delta"]], [0.3, 0.1], 1e-5)
        self.assertLessEqual(reply["solves"], 40)
        self.assertFalse(self.ask("design", OBSTACLE, "--free", "R=0.2:0.3", "--target", 2.0)["converged"])

    def test_a_plotted_sweep_adds_points_at_a_narrow_resonance(self):
        points = self.ask("smatrix", OBSTACLE, "--lambda", "2.4:0.1:24", "--plot", "s.png")["points"]
        places = [point["lambda"]["re"] for point in points]
        self.assertEqual(places, sorted(places, reverse=True))
        self.assertLess(min(math.hypot(point["s"][0]["re"][1], point["s"][0]["im"][1]) for point in points), 0.06)
        self.assertEqual((self.folder / "s.png").read_bytes()[:4], b"\x89PNG")

    def hostile_channel(self):
        text = (DOMAINS / "straight.yaml").read_text() + "wave_speed: 343\n"
        return self.write("d.yaml", text.replace("name: left", f"name: {json.dumps(HOSTILE)}"))

    def test_every_picture_keeps_a_name_as_text(self):
        self.hostile_channel()
        region = ["--re", "0:12", "--im", "0:1"]
        for words in (["info"], ["smatrix", "--k", "0:4:50"], ["delay", "--frequency", "10:200:50"],
                      ["field", "--lambda", 12], ["map", *region], ["resonances", *region],
                      ["eigenvalues", *region[:2]]):
            self.client(words[0], "d.yaml", *words[1:], "--plot", "p.svg")
            text = ElementTree.parse(self.folder / "p.svg").find("{*}desc").text
            self.assertIn("Im λ" if "--re" in words else HOSTILE, text)

    def test_a_map_of_an_empty_channel_is_its_closed_form(self):
        reply = self.ask("map", DOMAINS / "straight.yaml", "--re", "1:5", "--im", "0:2", "--grid", "5:3", "--sheet", 1)
        k = np.sqrt(np.add.outer(np.linspace(0, 2j, 3), np.linspace(1, 5, 5))).ravel()
        np.testing.assert_allclose(reply["magnitudes"], np.exp(3 * k.imag), rtol=1e-7)

    def test_touchstone_opens_in_scikit_rf_with_a_positive_group_delay(self):
        self.hostile_channel()
        self.client("smatrix", "d.yaml", "--frequency", "10:160:151", "-o", "x.s2p")
        (self.folder / "x.s2p").read_text("ascii")
        delay = skrf.Network(str(self.folder / "x.s2p")).s21.group_delay
        np.testing.assert_allclose(delay.real, 1.5 / 343, rtol=1e-6)
        self.refused("--thresholds", "smatrix", "d.yaml", "--frequency", "10:400:40", "-o", "x.s2p")
        self.refused(".s2p", "smatrix", "d.yaml", "--frequency", "10:20:4", "-o", "x.s3p")
        self.client("smatrix", "d.yaml", "--frequency", "300:400:3", "--thresholds", "1,2,3", "-o", "x.s6p")
        self.assertAlmostEqual(abs(skrf.Network(str(self.folder / "x.s6p")).s[2, 4, 1]), 1)

    def test_fields_open_in_meshio(self):
        self.client("field", DOMAINS / "straight.yaml", "--lambda", 15, "--incoming", "left:2", "-o", "f.vtu")
        grid = meshio.read(self.folder / "f.vtu")
        x, y, _ = grid.points.T
        wave = -math.sqrt(2) * np.cos(math.pi * y) * np.exp(1j * math.sqrt(15 - math.pi ** 2) * x)
        np.testing.assert_allclose(grid.point_data["u_re"] + 1j * grid.point_data["u_im"], wave, atol=1e-5)
        self.assertLess(x.min(), -1)
        self.client("field", DOMAINS / "disk.yaml", "--lambda", 3.7, "--resonant", "-o", "f.vtu")
        grid = meshio.read(self.folder / "f.vtu")
        rim = np.hypot(*grid.points.T[:2]) > 2 - 1e-9  # J₀ at the first zero of its derivative.
        np.testing.assert_allclose(grid.point_data["u_re"][rim], -0.402759, atol=2e-3)
