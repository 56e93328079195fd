import math

from harness import OBSTACLE, Case, entries
from reference import ENCODINGS, SQUARE, make_mesh

ENDS = "ends: [{name: left, group: left}, {name: right, group: right}]\n"
HOLED = """SetFactory("OpenCASCADE"); Rectangle(1) = {-1, -1, 0, 2, 2}; Disk(2) = {0, 0.1, 0, 0.3};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;}; Mesh.MeshSizeFromCurvature = 16;
Physical Curve("left") = Curve In BoundingBox{-1.1, -2, -1, -0.9, 2, 1};
Physical Curve("right") = Curve In BoundingBox{0.9, -2, -1, 1.1, 2, 1}; Physical Surface("air") = {3};
"""


class Meshes(Case):
    def s_of(self, script, *flags, more="", at=15):
        make_mesh(self.folder / "m.msh", script, *flags)
        return self.ask("smatrix", self.write("d.yaml", "mesh: {file: m.msh}\n" + ENDS + more), "--lambda", at)

    def test_every_encoding_is_the_same_square(self):
        expected = entries(self.s_of(SQUARE)["points"][0]["s"][0])
        scripts = [(SQUARE, flags) for flags in ENCODINGS + [["-save_all"], ["-order", "4"]]]
        scripts += [(SQUARE + "ReverseMesh Surface{1}; Mesh.FirstNodeTag = 70; Mesh.SaveParametric = 1;\n", [])]
        for script, flags in scripts:
            self.assert_close(entries(self.s_of(script, *flags)["points"][0]["s"][0]), expected, 1e-9)
        mesh = self.folder / "m.msh"
        mesh.write_bytes((mesh.read_bytes() + b"$Mine\nanything\n$EndMine\n").replace(b"\n", b"\r\n"))
        self.assert_close(entries(self.ask("smatrix", "d.yaml", "--lambda", 15)["points"][0]["s"][0]), expected, 1e-9)

    def test_a_curved_mesh_approaches_the_drawn_disk(self):
        drawn = entries(self.ask("smatrix", OBSTACLE, "--lambda", 1)["points"][0]["s"][0])[1]
        for order, tolerance in ((2, 1e-4), (5, 2e-8)):
            meshed = entries(self.s_of(HOLED, "-order", str(order), at=1)["points"][0]["s"][0])[1]
            self.assertAlmostEqual(meshed, drawn * complex(math.cos(2), math.sin(2)), delta=tolerance)

    def test_groups_name_regions_and_inner_walls(self):
        script = SQUARE + """Point(8) = {0.5, 0.3, 0}; Point(9) = {0.5, 0.6, 0}; Line(9) = {8, 9};
            Curve{9} In Surface{1}; Physical Curve("screen") = {9}; Physical Curve("floor") = {1};\n"""
        more = "wall: dirichlet\nboundaries: [{group: screen, wall: neumann}]\nregions: [{group: all, potential: 3*x}]"
        drawn = self.write("drawn.yaml", """wall: dirichlet
body: [{rectangle: &r {from: [0, 0], to: [1, 1]}}]
ends: [{at: [0, 0.5], direction: [-1, 0], width: 1}, {at: [1, 0.5], direction: [1, 0], width: 1}]
obstacles: [{plate: {from: [0.5, 0.3], to: [0.5, 0.6]}, wall: neumann}]
regions: [{rectangle: *r, potential: 3*x}]""")
        self.assert_close(entries(self.s_of(script, more=more)["points"][0]["s"][0]),
                          entries(self.ask("smatrix", drawn, "--lambda", 15)["points"][0]["s"][0]), 2e-8)
        point = self.s_of(script, more="boundaries: [{group: floor, wall: dirichlet}]")["points"][0]
        self.assertAlmostEqual(point["channels"][0]["threshold"], math.pi ** 2 / 4)

    def test_a_file_that_will_not_do_is_told_why(self):
        self.write("d.yaml", "mesh: {file: m.msh}\n" + ENDS)
        for script, flags, cause in [
                (SQUARE.split("Physical")[0], [], "no physical groups"),
                (SQUARE.split("Physical Surface")[0], [], "add a Physical Surface"),
                (SQUARE.replace("{4}", "{4, 1}"), [], "is not straight"),
                (SQUARE.replace('"left"', '"lefd"'), [], "did you mean 'lefd'"),
                (SQUARE + "Recombine Surface{1};\n", ["-order", "3"], "above the second order"),
                (SQUARE, ["-format", "msh40"], "version 4 is not supported")]:
            make_mesh(self.folder / "m.msh", script, *flags)
            self.refused(cause, "info", "d.yaml")
        for flags in ENCODINGS:
            make_mesh(self.folder / "m.msh", SQUARE, *flags)
            (self.folder / "m.msh").write_bytes((self.folder / "m.msh").read_bytes()[:-200])
            self.refused("cut short", "info", "d.yaml")
        self.write("m.msh", 'SystemCall "touch ran"; // $MeshFormat\n')
        self.refused("does not begin with $MeshFormat", "info", "d.yaml")
        self.assertFalse((self.folder / "ran").exists())
