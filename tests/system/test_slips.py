"""Users' slips are named, and their cures give the right numbers, through the real programs."""
import cmath
import math
import re
import shlex

from harness import EXAMPLES, ROOT, Case, entries
from meshing import ENDS, STRIP, MeshCase

GUIDE = """unit: mm
wave_speed: 299792458 m/s
wall: {conductivity: 1e5}
body: [{rectangle: {from: [0, 0], to: [100, 22.86]}}]
ends: [{face: [0, 5]}, {face: [100, 5]}]
"""
TUBE = """unit: mm
wave_speed: 343 m/s
body: [{cylinder: {from: [0, 0, 0], to: [60, 0, 0], radius: 0.45}}]
ends: [{name: a, face: [0, 0, 0]}, {name: b, face: [60, 0, 0]}]
"""
MEASURED = """unit: mm
wave_speed: 343 m/s
body: [{rectangle: {from: [0, -15], to: [40, 15]}}]
ends: [{face: [0, 0]}]
boundaries: [{rectangle: {from: [40, -20], to: [41, 20]}, wall: {impedance: {table: {file: wall.csv}}}}]
"""


def bessel(order, x):
    return sum((-1) ** n * (x / 2) ** (2 * n + order) / math.factorial(n) / math.factorial(n + order)
               for n in range(40))


class Slips(Case):
    def test_a_refusal_names_the_slip_that_caused_it(self):
        slow = self.write("d.yaml", TUBE.replace("343 m/s", "343").replace("0.45", "40"))
        self.refused("write 'wave_speed: 343 m/s'", "power", slow, "--frequency", 500)

    def test_metal_walls_attenuate_as_the_handbook_says(self):
        reply = self.ask("smatrix", self.write("d.yaml", GUIDE), "--frequency", "10GHz", "--tolerance", 1e-7)
        self.assertEqual(reply["warnings"], [])
        k, cutoff = 2 * math.pi * 1e10 / 299792458e3, math.pi / 22.86
        skin = 1e3 / math.sqrt(math.pi * 1e10 * 4e-7 * math.pi * 1e5)
        nepers = 100 * skin * cutoff ** 2 / (22.86 * math.sqrt(k * k - cutoff ** 2))
        self.assertAlmostEqual(-math.log(abs(entries(reply["points"][0]["s"][0])[1])) / nepers, 1, delta=0.01)

    def test_a_narrow_duct_is_zwikker_and_kostens_where_the_wall_is_warned_of(self):
        walled = self.ask("smatrix", self.write("d.yaml", TUBE + "wall: thermoviscous"), "--frequency", 250)
        self.assertIn("'narrow: {diameter}'", walled["warnings"][0])
        x = 0.45e-3 * cmath.sqrt(1j * 1.204 * 2 * math.pi * 250 / 1.825e-5)
        shapes = {"diameter": lambda z: 2 * bessel(1, z) / z / bessel(0, z), "gap": lambda z: cmath.tan(z) / z}
        for key, g in shapes.items():
            region = f"{{cylinder: {{from: [0, 0, 0], to: [60, 0, 0], radius: 1}}, narrow: {{{key}: 900 um}}}}"
            reply = self.ask("smatrix", self.write("d.yaml", f"{TUBE}regions: [{region}]"), "--frequency", 250,
                             "--tolerance", 1e-7)
            a, b = 1 - g(x), 1 + 0.4 * g(x * math.sqrt(0.71))
            phase, admittance = 2 * math.pi * 250 / 343e3 * 60 * cmath.sqrt(b / a), cmath.sqrt(a * b)
            through = 1 / (cmath.cos(phase) - 0.5j * (admittance + 1 / admittance) * cmath.sin(phase))
            self.assert_close(entries(reply["points"][0]["s"][0])[1:2], [through], 1e-7)
            self.assertEqual(reply["warnings"], [])

    def test_a_table_is_read_from_a_labs_file_and_stored_with_its_model(self):
        (self.folder / "wall.csv").write_text("Probe 7\nf [kHz];Re;Im\n0,25;0,9;-4\n0,75;0,7;-1\n", encoding="utf-16")
        reply = self.ask("smatrix", self.write("d.yaml", MEASURED), "--frequency", 500)
        (self.folder / "wall.csv").write_text("user:secret\n")
        self.refused("wall.csv is not a table", "smatrix", "d.yaml", "--frequency", 500)
        by_id = self.ask("smatrix", reply["model"]["id"], "--frequency", 750)
        for answer, hertz, zeta in ((reply, 500, 0.8 + 2.5j), (by_id, 750, 0.7 + 1j)):
            exact = cmath.exp(4j * math.pi * hertz * 40 / 343e3) * (zeta - 1) / (zeta + 1)
            self.assert_close(entries(answer["points"][0]["s"][0]), [exact], 1e-8)

    def test_no_lossy_example_or_template_is_warned_of(self):
        paths = [path for folder in (EXAMPLES, ROOT / "client/templates") for path in folder.glob("*.yaml")
                 if re.search(r"(?m)^[^#\n]*(porous|impedance|perforated|thermoviscous)", path.read_text())]
        self.assertGreater(len(paths), 4)
        for path in paths:
            command, _, *flags = shlex.split(re.search(r"#   waveport (.*)", path.read_text())[1])
            flags = flags[:flags.index("--plot")] if "--plot" in flags else flags
            flags += [] if "--tolerance" in flags else ["--tolerance", 1e-3]
            with self.subTest(path.name):
                self.assertNotIn("warning", self.client(command, path, *flags)[1])


class MeshedMetal(MeshCase):
    def test_an_end_continues_a_meshs_metal_as_a_perfect_one_and_warns_of_a_soft_lining(self):
        self.mesh(STRIP)
        walls = "unit: cm\nwave_speed: 3e8 m/s\n" + ENDS + "boundaries: [{group: roof, wall: %s}]"
        metal = self.ask("smatrix", self.document(walls % "{conductivity: 5.8e7}"), "--k", 2, "--tolerance", 1e-4)
        self.assertAlmostEqual(metal["points"][0]["channels"][0]["threshold"], math.pi ** 2 / 4)
        self.assertEqual(metal["warnings"], [])
        soft = self.ask("smatrix", self.document(walls % "{robin: 1e4 - 1e4i}"), "--k", 2, "--tolerance", 1e-2)
        self.assertIn("the end 'a' has Neumann sides", soft["warnings"][0])
