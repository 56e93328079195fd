import math

import meshio
import numpy as np
import reference
from harness import DOMAINS, entries


def duct(section, inside=""):
    end = "{{name: {}, at: [0, 0, 0], direction: [{}, 0, 0], up: [0, 0, 1], section: {}}}"
    return f"ends: [{end.format('a', -1, section)}, {end.format('b', 1, section)}]\n{inside}"


class Solids(reference.Suite):
    def test_reference_values(self):
        self.run_suite("solid.json")

    def test_nearly_square_sections_give_a_unitary_s_with_the_same_labels(self):
        matrices = []
        for epsilon in (0, 1e-9, 1e-6):
            section = f"{{rectangle: {{from: [-0.5, 0], to: [0.5, {1 + epsilon!r}]}}}}"
            self.write("d.yaml", duct(section, "obstacles: [{ball: {center: [0, 0.1, 0.45], radius: 0.2}}]"))
            s = self.ask("smatrix", "d.yaml", "--lambda", 12, "--tolerance", 1e-3)["points"][0]["s"][0]
            matrices.append(np.reshape(entries(s), (6, 6)))
            np.testing.assert_allclose(matrices[-1].conj().T @ matrices[-1], np.eye(6), atol=1e-10)
            thresholds = self.ask("info", "d.yaml", "--lambda", 12, "--tolerance", 1e-3)["thresholds"]
            self.assertEqual(len(thresholds[1]["channels"]), 4 if epsilon < 1e-7 else 2)
        np.testing.assert_allclose(matrices[0], matrices[1], atol=1e-3)

    def test_walls_and_regions_match_the_plane(self):
        self.write("d.yaml", duct("{rectangle: {from: [-0.5, 0], to: [0.5, 0.8]}}", """wall: dirichlet
regions: [{box: {from: [0, -1, -1], to: [1, 1, 1]}, potential: 6}]"""))
        solid = self.ask("smatrix", "d.yaml", "--lambda", 12 + (math.pi / 0.8) ** 2)["points"][0]["s"][0]
        plane = self.ask("smatrix", DOMAINS / "barrier.yaml", "--lambda", 12)["points"][0]["s"][0]
        self.assert_close(map_abs(solid), map_abs(plane), 1e-4)

    def test_a_reentrant_edge_matches_the_planes_corner_within_its_error(self):
        def step(z, opening):
            ends = [f"{{at: [0, 0{z}], direction: [{x}, 0{z}], {opening(half)}}}" for x, half in ((-1, 1), (1, 0.5))]
            reply = self.ask("smatrix", self.write("d.yaml", f"ends: [{', '.join(ends)}]"), "--lambda", 1.5)
            self.assertTrue(reply["tolerance_met"])
            return reply["points"][0]["s"][0]

        solid = step(", 0", "up: [0, 0, 1], section: {{rectangle: {{from: [-{0}, 0], to: [{0}, 1]}}}}".format)
        self.assert_close(entries(solid), entries(step("", "width: 2*{}".format)), solid["error"])

    def test_a_second_order_mesh_of_a_round_pipe(self):
        reference.make_mesh(self.folder / "p.msh", """SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.5};
            Mesh.MeshSizeMin = 0.3; Physical Surface("a") = {3}; Physical Surface("b") = {2}; Physical Volume(9) = {1};
            """, "-order", "2")
        self.write("d.yaml", "mesh: {file: p.msh}\nwall: dirichlet\nends: [{group: a}, {group: b}]")
        point = self.ask("smatrix", "d.yaml", "--lambda", 30, "--tolerance", 1e-3)["points"][0]
        threshold = point["channels"][0]["threshold"]
        self.assertAlmostEqual(threshold / (2 * 2.4048256) ** 2, 1, delta=1e-3)
        through = np.exp(1j * math.sqrt(30 - threshold))
        self.assert_close(entries(point["s"][0]), [0, through, through, 0], 2e-3)

    def test_a_field_opens_in_meshio(self):
        self.write("d.yaml", duct("{disk: {center: [0, 0], radius: 1}}"))
        self.client("field", "d.yaml", "--lambda", 2, "-o", "f.vtu")
        grid = meshio.read(self.folder / "f.vtu")
        self.assertEqual(grid.cells[0].type, "tetra")
        wave = np.exp(1j * math.sqrt(2) * grid.points[:, 0]) / math.sqrt(math.pi)
        np.testing.assert_allclose(grid.point_data["u_re"] + 1j * grid.point_data["u_im"], wave, atol=5e-3)

    def test_a_pointed_cone_gives_in_full_what_it_gives_about_its_axis(self):
        cone = "cone: {from: [0, 0, 0], to: [0.8, 0, 0], radii: [0.25, 0]}"
        for inside, lam in ((f"wall: dirichlet\nobstacles: [{{{cone}}}]", 26),
                            (f"regions: [{{{cone}, density: 2+0.5i, stiffness: 2}}]", 3)):
            words = ["smatrix", self.write("d.yaml", duct("{disk: {center: [0, 0], radius: 0.5}}", inside)), "--lambda",
                     lam]
            whole = self.ask(*words, "--no-symmetry", "--tolerance", 1e-3)
            self.assertTrue(whole["tolerance_met"])
            found, truth = whole["points"][0]["s"][0], self.ask(*words, "--tolerance", 1e-7)["points"][0]["s"][0]
            self.assert_close(entries(found), entries(truth), found["error"])

    def test_a_point_is_solved_though_opencascade_misses_the_first_ball_about_it(self):
        horn = "body: [{cone: {from: [0, -0.046, 0.3], to: [0.017, 0.083, 1.371], radii: [0.205, %g]}}]"
        pointed, blunt = (self.ask("smatrix", self.write("d.yaml", duct(
            "{rectangle: {from: [-0.5, -0.4], to: [0.5, 0.4]}}", horn % radius)), "--lambda", 3, "--tolerance",
            1e-3)["points"][0]["s"][0] for radius in (0, 1e-3))
        self.assert_close(entries(pointed), entries(blunt), 2e-3)

    def test_a_slice_in_a_wall_or_a_plane_of_symmetry_covers_it_once(self):
        end = "{at: [%g, 0.5, 1], direction: [0, 0, 1], up: [0, 1, 0], section: %s}"
        ends = [end % (x, "{rectangle: {from: [-0.125, -0.25], to: [0.125, 0.25]}}") for x in (0.25, 0.75)]
        self.write("d.yaml", f"ends: [{', '.join(ends)}]\n"
                   "body: [{box: {from: [0, 0, 0], to: [1, 2, 0.5]}}, {box: {from: [0, 0, 0], to: [1, 1, 1]}}]")
        for flags in ([], ["--no-symmetry"]):
            for plane, area in (("z=0", 2), ("z=0.5", 2), ("z=1", 1), ("x=0.5", 1.5), ("x=1", 1.5),
                                ("0,0,0:0,-1,0", 1)):
                reply = self.ask("field", "d.yaml", "--k", 1, "--tolerance", 1e-2, "--slice", plane, *flags)
                a, b, c = np.reshape(reply["points"], (-1, 3))[np.reshape(reply["cells"], (-1, 3)).T]
                self.assertAlmostEqual(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2, area, msg=plane)

    def test_a_mesh_is_drawn_with_its_ends(self):
        self.write("d.yaml", duct("{disk: {center: [0, 0], radius: 1}}").replace("name: a", "name: inlet"))
        self.client("info", "d.yaml", "--tolerance", 1e-2, "--plot", "m.svg")
        self.assertIn("inlet", (self.folder / "m.svg").read_text())

    def test_a_job_that_cannot_fit_is_refused_with_the_estimate(self):
        server = self.serve("--worker-memory", "300MB")
        self.refused("would need about", "prepare", DOMAINS / "muffler.yaml", "--frequency", 8000, "--no-symmetry",
                     *server.flags)


def map_abs(matrix):
    return [abs(entry) for entry in entries(matrix)]
