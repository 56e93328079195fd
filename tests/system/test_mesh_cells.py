"""Meshes of quadrilaterals, hexahedra, prisms and pyramids."""
import math

import meshio
from meshing import STRIP, MeshCase, transmission

ORDERS = [["-order", "1"], ["-order", "2"], ["-order", "2", "-string", "Mesh.SecondOrderIncomplete = 1;"]]
GROUPS = """Physical Surface("in") = Surface In BoundingBox{-9, -9, -0.01, 9, 9, 0.01};
Physical Surface("out") = Surface In BoundingBox{-9, -9, 1.99, 9, 9, 2.01};
Physical Volume("air") = Volume{:};
"""
# A duct 2 long: hexahedra beside prisms, and then tetrahedra, which meet the hexahedra through pyramids.
MIXED = STRIP.split("Physical")[0].replace("0.35", "0.6") + """Recombine Surface{1};
left[] = Extrude {0, 0, 1} {Surface{1, 2}; Layers{2}; Recombine;};
Extrude {0, 0, 1} {Surface{left[0], left[6]};}
""" + GROUPS
PIPE = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};
Mesh.MeshSizeMin = 0.55; Mesh.MeshSizeMax = 0.55;
Extrude {0, 0, 2} {Surface{1}; Layers{2}; Recombine;}
""" + GROUPS


class Cells(MeshCase):
    def test_quadrilaterals_beside_triangles(self):
        for flags in ORDERS:
            self.mesh(STRIP + "Recombine Surface{1};", *flags)
            self.assert_s(self.ask("smatrix", self.document(), "--k", 2), transmission(4), 1e-8)

    def test_every_kind_of_solid_cell_in_one_duct(self):
        for flags in ORDERS:
            with self.subTest(flags):
                self.mesh(MIXED, "-format", "msh22", *flags)
                if flags == ORDERS[0]:
                    kinds = {block.type for block in meshio.read(self.folder / "m.msh", "gmsh").cells}
                    self.assertLessEqual({"hexahedron", "wedge", "pyramid", "tetra"}, kinds)
                self.assert_s(self.ask("smatrix", self.document(), "--k", 1), transmission(2), 1e-4)

    def test_warped_faces_leave_no_gap(self):
        def warp(point):
            x, y, z = point
            return [x, y, z + 0.2 * z * (2 - z) * math.sin(3 * x + 2 * y * y)]

        for order in (1, 2):
            self.moved_mesh(MIXED, warp, order=order)
            self.assert_s(self.ask("smatrix", self.document(), "--k", 1), transmission(2), 1e-4)

    def test_curved_hexahedra_follow_a_round_pipe(self):
        errors = []
        for flags in ORDERS:
            self.mesh(PIPE, *flags)
            document = self.document("wall: dirichlet\nends: [{group: in}, {group: out}]")
            reply = self.ask("smatrix", document, "--k", 3, "--tolerance", 1e-3)
            threshold = reply["points"][0]["channels"][0]["threshold"]
            self.assert_s(reply, transmission(2 * math.sqrt(9 - threshold)), 1e-3)
            errors.append(abs(threshold / 2.404825557695773 ** 2 - 1))
        self.assertLess(100 * max(errors[1:]), errors[0])
