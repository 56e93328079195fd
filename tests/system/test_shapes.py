"""Shapes that are made of others, smooth outlines, and ends that are named by a face."""
import math

import reference
from harness import DOMAINS, entries
from meshing import DUCT, STRIP, MeshCase, transmission

CHANNEL = "ends: [{at: [0, 0], direction: [-1, 0], width: 2}, {at: [0, 0], direction: [1, 0], width: 2}]\n"
FIRST_OF_A_DISK = 2.404825557695773 ** 2


class Reference(reference.Suite):
    def test_reference_values(self):
        self.run_suite("shapes.json")


class Shapes(MeshCase):
    def s(self, document, *words):
        reply = self.ask("smatrix", self.write("d.yaml", document), *(words or ("--lambda", 1.7)))
        self.assertEqual((reply["tolerance_met"], reply["warnings"]), (True, []))
        return reply["points"][0]["s"][0]

    def assert_same(self, first, second, *words):
        a, b = self.s(first, *words), self.s(second, *words)
        self.assert_close(entries(a), entries(b), a["error"] + b["error"])

    def lowest(self, body):
        reply = self.ask("eigenvalues", self.write("d.yaml", f"wall: dirichlet\nbody: [{body}]"), "--re", "0:8")
        return reply["eigenvalues"][0]["lambda"]["re"]

    def test_less_cuts_bodies_obstacles_regions_and_plates(self):
        disk = "{disk: {center: [0, 0.1], radius: 0.3}}"
        ends = CHANNEL.replace("[0, 0], direction: [-1", "[-1, 0], direction: [-1").replace("[0, 0]", "[1, 0]")
        room = "rectangle: {from: [-1, -1], to: [1, 1]}"
        self.assert_same(ends + f"body: [{{{room}, less: [{disk}]}}]",
                         ends + f"body: [{{{room}}}]\nobstacles: [{disk}]")
        ring = "disk: {center: [0, 0], radius: 0.6}, density: 3"
        self.assert_same(CHANNEL + f"regions: [{{{ring}, less: [{disk}]}}]",
                         CHANNEL + f"regions: [{{{ring}}}, {disk[:-1]}, density: 1}}]")
        self.assert_same(CHANNEL + f"obstacles: [{{plate: {{from: [0, -1], to: [0, 1]}}, less: [{disk}]}}]",
                         CHANNEL + "obstacles: [{plate: {from: [0, -1], to: [0, -0.2]}}, "
                                   "{plate: {from: [0, 0.4], to: [0, 1]}}]")

    def test_repeat_steps_and_turns(self):
        def ellipses(places):
            return ", ".join(f"{{ellipse: {{center: [{x!r}, {y!r}], radii: [0.2, 0.1], angle: {a}}}}}"
                             for x, y, a in places)

        first = ellipses([(0.5, 0, 0)])[:-1]
        self.assert_same(CHANNEL + f"obstacles: [{first}, repeat: {{count: 3, step: [0.6, 0.2]}}}}]",
                         CHANNEL + f"obstacles: [{ellipses([(0.5, 0, 0), (1.1, 0.2, 0), (1.7, 0.4, 0)])}]")
        turned = [(0.5 * math.cos(math.radians(a)), 0.5 * math.sin(math.radians(a)), a) for a in (0, 120, 240)]
        curve = "{curve: {x: 0.5 + 0.2*cos(t), y: 0.1*sin(t), t: [0, 2*pi]}"
        for shape in (first, curve):
            self.assert_same(CHANNEL + f"obstacles: [{shape}, repeat: {{count: 3, center: [0, 0]}}}}]",
                             CHANNEL + f"obstacles: [{ellipses(turned)}]")

    def test_a_square_that_is_all_rounding_is_a_disk(self):
        square = "{polygon: {points: [[-1, -1], [1, -1], [1, 1], [-1, 1]], rounding: 1}}"
        self.assertAlmostEqual(self.lowest(square), FIRST_OF_A_DISK, delta=1e-7)

    def test_a_spline_through_a_circle_converges_at_the_fourth_order(self):
        def error(size):
            points = [[math.cos(2 * math.pi * i / size), math.sin(2 * math.pi * i / size)] for i in range(size)]
            return self.lowest(f"{{spline: {{points: {points}}}}}") - FIRST_OF_A_DISK

        self.assertAlmostEqual(error(16) / error(32), 16, delta=1)

    def test_a_face_gives_an_end_in_the_plane_and_on_a_mesh(self):
        faces = "ends: [{face: [0, 0.3]}, {face: [2, 0.9]}]\n"
        body = "body: [{rectangle: {from: [0, 0], to: [1, 1]}}, {rectangle: {from: [1, 0], to: [2, 1]}}]"
        drawn = self.s(faces + body, "--k", 1)
        self.assert_close(entries(drawn), transmission(2), 1e-8)
        self.mesh(STRIP.split("Physical")[0])
        self.assert_s(self.ask("smatrix", self.document(faces), "--k", 1), transmission(2), 1e-8)
        self.refused("on an edge", "smatrix", self.document("ends: [{face: [0, 0]}]"), "--k", 1)
        self.mesh(DUCT.split("Physical")[0])
        solid = self.document("ends: [{face: [0, 0.2, 0.2]}, {face: [1, 0.5, 0.3]}]")
        self.assert_s(self.ask("smatrix", solid, "--k", 1), transmission(1), 1e-4)

    def test_a_face_gives_a_solid_its_section(self):
        faces = "ends: [{face: [0, 0.7, 0]}, {face: [2, 0, 0.7]}]\n"
        for section in ("{disk: {center: [0, 0], radius: 1}, less: [{disk: {center: [0, 0], radius: 0.4}}]}",
                        "{polygon: {points: [[-1, -0.9], [1, -0.9], [1, 0.9], [-1, 0.9]], rounding: 0.4}}"):
            body = f"body: [{{prism: {{from: [0, 0, 0], to: [2, 0, 0], up: [0, 0, 1], section: {section}}}}}]"
            self.assert_close(entries(self.s(faces + body, "--k", 1)), transmission(2), 1e-4)
        self.write("d.yaml", faces.replace("0.7, 0", "3, 0") + body)
        self.refused("on no flat face", "smatrix", "d.yaml", "--k", 1)

    def test_a_thin_plate_in_a_duct_is_the_planes(self):
        end = ("{{at: [0, 0, 0], direction: [{}, 0, 0], up: [0, 0, 1], "
               "section: {{rectangle: {{from: [-1, 0], to: [1, 1]}}}}}}")
        plate = ("{at: [0, 0, 0], normal: [1, 0, 0], up: [0, 0, 1], "
                 "section: {rectangle: {from: [-0.2, -1], to: [0.7, 2]}}}")
        solid = self.s(f"ends: [{end.format(-1)}, {end.format(1)}]\nobstacles: [{{plate: {plate}}}]")
        plane = self.s(CHANNEL + "obstacles: [{plate: {from: [0, -0.2], to: [0, 0.7]}}]")
        self.assert_close(entries(solid), entries(plane), solid["error"])

    def test_a_round_elbow_is_the_same_as_a_pipe_and_as_part_of_a_torus(self):
        ends = "ends: [{face: [1, 0, 0]}, {face: [0, 1, 0]}]\n"
        pipe = ("{path: [[1, 0, 0], [1, 1, 0], [0, 1, 0]], bend_radius: 1, "
                "section: {disk: {center: [0, 0], radius: 0.4}}}")
        torus = "{at: [0, 0, 0], axis: [0, 0, 1], profile: {disk: {center: [0, 1], radius: 0.4}}}"
        rest = "[{box: {from: [-2, -2, -1], to: [0, 2, 1]}}, {box: {from: [-2, -2, -1], to: [2, 0, 1]}}]"
        self.assert_same(ends + f"body: [{{pipe: {pipe}}}]", ends + f"body: [{{revolution: {torus}, less: {rest}}}]",
                         "--k", 3)

    def test_bad_shapes_are_named(self):
        disk = "disk: {center: [0, 0], radius: 1}"
        pipe = "pipe: {{path: [[0, 0, 0], [1, 0, 0], [1, 1, 0]], bend_radius: {}, section: {{" + disk.replace(
            "{", "{{").replace("}", "}}") + "}}}}"
        for body, cause in [
                ("polygon: {points: [[0, 0], [1, 0], [1, 1], [0, 1]], rounding: 0.6}", "too large for the side"),
                ("spline: {points: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "crosses itself"),
                (disk + ", repeat: {count: 2.5, step: [1, 0]}", "whole number"),
                (disk + ", repeat: {count: 2}", "needs a 'step'"),
                (disk + ", repeat: {count: 1e9, step: [1, 0]}", "max_sides"),
                (disk + ", less: [{plate: {from: [0, 0], to: [1, 0]}}]", "has no inside"),
                (disk + ", less: [{" + disk + "}]", "leaves nothing"),
                ("tube: {from: [0, 0, 0], to: [1, 0, 0], radius: 1}", "a tube can only be an obstacle"),
                (pipe.format(2), "too short for its bends"),
                (pipe.format(0.5), "would fold"),
                ("revolution: {at: [0, 0, 0], axis: [1, 0, 0], profile: {disk: {center: [0, -2], radius: 1}}}",
                 "no part at a positive radius")]:
            with self.subTest(cause):
                self.refused(cause, "eigenvalues", self.write("d.yaml", f"body: [{{{body}}}]"), "--re", "0:1")
        self.refused("unknown unit", "info", self.write("d.yaml", (DOMAINS / "obstacle.yaml").read_text() + "unit: ft"))
