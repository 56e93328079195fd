"""Meshes in any plane, surface meshes, and ends whose coordinates were rounded."""
import cmath
import math

from harness import entries
from meshing import DUCT, ENDS, ONE_FACE, STRIP, TWO_FACES, MeshCase, transmission, turned

TILT = [turned(0.5, 0, 1), turned(0.9, 1, 2), lambda point: [point[0] + 0.3, point[1] - 1, point[2] + 2]]


class Planes(MeshCase):
    def test_a_guide_in_any_plane_only_delays_the_wave(self):
        for moves in ([turned(math.pi / 2, 1, 2)], [lambda point: [7, point[0], point[1]]],
                      [turned(math.pi / 4, 1, 2)], TILT):
            for order in (1, 3):
                self.moved_mesh(STRIP, *moves, order=order)
                reply = self.ask("smatrix", self.document(), "--k", 1)
                self.assert_s(reply, transmission(2), 1e-9)
                self.assertEqual((reply["tolerance_met"], reply["warnings"]), (True, []))

    def test_expressions_have_the_coordinates_of_the_file(self):
        """The scale takes the plane y = 1.5 to y = 3, so the potential is 3. The same cells in the plane y = 2.5
        must not be answered by the first model."""
        document = self.write("d.yaml", "mesh: {file: m.msh, scale: 2}\n"
                              "regions: [{group: near, potential: y}, {group: far, potential: y}]")
        for level in (1.5, 2.5):
            self.moved_mesh(STRIP, lambda point: [point[0], level, point[1]])
            found = self.ask("eigenvalues", document, "--re", f"0:{2 * level + 1}")["eigenvalues"]
            self.assert_close([item["lambda"]["re"] - 2 * level for item in found], [0, math.pi ** 2 / 16], 1e-8)
        self.refused(", 2.5, ", "info", self.document("regions: [{group: near, density: 2 - y}]"))

    def test_a_stiffness_matrix_has_the_axes_of_the_plane_in_their_order(self):
        for move in (lambda point: [point[0], 0, point[1]], lambda point: [0, point[0], point[1]]):
            self.moved_mesh(STRIP, move)
            document = self.document("regions: [{group: near, stiffness: &a [[3, 0], [0, 1]]},"
                                     " {group: far, stiffness: *a}]")
            found = self.ask("eigenvalues", document, "--re", "1:10")["eigenvalues"]
            self.assert_close([item["lambda"]["re"] for item in found], [3 * math.pi ** 2 / 4, math.pi ** 2], 1e-7)

    def test_a_rounded_plane_counts_its_misfit_in_the_eigenvalues(self):
        self.moved_mesh(STRIP, *TILT, digits=".5f")
        reply = self.ask("eigenvalues", self.document(""), "--re", "1:5")
        (found,) = reply["eigenvalues"]
        self.assertAlmostEqual(found["lambda"]["re"], math.pi ** 2 / 4, delta=found["error"])
        self.assertLess(found["error"], 3e-4)
        self.assertFalse(reply["tolerance_met"])

    def test_a_surface_mesh_is_told_that_it_is_one(self):
        self.document()
        for script in (TWO_FACES, ONE_FACE):
            for version in ("msh22", "msh41"):
                self.mesh(script, "-format", version)
                self.assertRegex(self.client("info", "d.yaml", status=2)[1], "surface mesh.*gmsh -3")
        self.moved_mesh(STRIP, lambda point: [point[0], point[1], 0.02 * point[0] ** 2])
        self.refused("surface mesh", "info", "d.yaml")

    def test_one_face_of_a_solid_is_solved_with_a_warning(self):
        self.mesh(ONE_FACE)
        reply = self.ask("eigenvalues", self.document(""), "--re", "1:12")
        self.assertAlmostEqual(reply["eigenvalues"][0]["lambda"]["re"], math.pi ** 2)
        self.assertIn("only a flat face of a solid", reply["warnings"][0])


class RoundedEnds(MeshCase):
    def test_the_error_covers_the_rounding_and_shrinks_with_it(self):
        for digits, order in ((3, 1), (5, 1), (5, 4), (7, 2)):
            for wall, k, phase in (("neumann", 1, 2), ("dirichlet", 5, 2 * math.sqrt(25 - math.pi ** 2))):
                with self.subTest(digits=digits, order=order, wall=wall):
                    self.moved_mesh(STRIP, turned(0.5, 0, 1), digits=f".{digits}f", order=order)
                    reply = self.ask("smatrix", self.document(f"{ENDS}wall: {wall}"), "--k", k)
                    self.assert_s(reply, transmission(phase), 10 * 10 ** -digits)
                    self.assertLess(reply["points"][0]["s"][0]["error"], 30 * 10 ** -digits)
                    self.assertFalse(reply["tolerance_met"])
                    self.assertIn("more digits", reply["warnings"][0])

    def test_the_error_grows_towards_a_threshold(self):
        self.moved_mesh(STRIP, turned(0.5, 0, 1), digits=".5f")
        reply = self.ask("smatrix", self.document(ENDS + "wall: dirichlet"), "--lambda", math.pi ** 2 + 0.01)
        self.assert_s(reply, transmission(0.2), 0.02)

    def test_the_misfit_is_stored_and_causes_no_second_solve(self):
        self.moved_mesh(STRIP, turned(0.5, 0, 1), digits=".5f")
        first = self.ask("smatrix", self.document(), "--k", 1)
        self.assertEqual(self.ask("smatrix", first["model"]["id"], "--k", 1)["points"], first["points"])
        self.assertEqual(len(self.ask("models", "list")["models"]), 1)
        self.assertGreater(first["model"]["error"], 1e-6)
        self.assertEqual(self.ask("smatrix", "d.yaml", "--k", 1, "--tolerance", 1e-3)["warnings"], [])

    def test_a_resonance_counts_the_misfit(self):
        """A slab of index 2 and length 1 has its zeros at k = (nπ + i ln 3) / 2."""
        self.moved_mesh(STRIP, turned(0.5, 0, 1), digits=".5f")
        document = self.document(ENDS + "regions: [{group: near, density: 4}]")
        (zero,) = self.ask("resonances", document, "--re", "1.8:2.3", "--im", "1.4:2")["resonances"]
        exact = (math.pi + 1j * cmath.log(3)) ** 2 / 4
        self.assertAlmostEqual(complex(zero["lambda"]["re"], zero["lambda"]["im"]), exact, delta=zero["error"])
        self.assertLess(zero["error"], 1e-3)

    def test_a_slanted_duct(self):
        for order in (1, 2):
            self.moved_mesh(DUCT, *TILT, digits=".5f", order=order)
            reply = self.ask("smatrix", self.document(), "--k", 1, "--tolerance", 1e-3)
            self.assert_s(reply, transmission(1), 1e-4)

    def test_a_slanted_end_with_every_digit_loses_nothing(self):
        self.moved_mesh(STRIP, turned(0.5, 0, 1))
        reply = self.ask("smatrix", self.document(), "--k", 1, "--tolerance", 1e-11)
        self.assert_close(entries(reply["points"][0]["s"][0]), transmission(2), 1e-11)
        self.assertTrue(reply["tolerance_met"])

    def test_a_curved_end_is_still_refused(self):
        self.moved_mesh(STRIP, lambda point: [point[0] + 0.2 * (point[1] - 0.5) ** 2, point[1], 0])
        self.assertRegex(self.client("info", self.document(), status=2)[1], r"'a' is not straight: it strays by \d")
