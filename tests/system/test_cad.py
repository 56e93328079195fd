"""Solids from STEP files."""
import math
import re

from harness import Case, entries
from meshing import export_step, transmission

CHAMBER = """Cylinder(1) = {0, 0, 0, 100, 0, 0, 50}; Cylinder(2) = {-20, 0, 0, 140, 0, 0, 25};
BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}"""
BODY = "body: [{cad: {file: part.step}}]\n"


class Cad(Case):
    def export(self, script):
        return export_step(self.folder, script)

    def s(self, document, *words):
        reply = self.ask("smatrix", self.write("d.yaml", document), *words)
        self.assertTrue(reply["tolerance_met"])
        return reply["points"][0]["s"][0]

    def test_a_chamber_in_millimetres_is_the_drawn_one_in_metres(self):
        self.export(CHAMBER)
        ends = "ends: [{face: [-0.02, 0, 0.01]}, {face: [0.12, 0, 0]}]\n"
        ours = self.s("unit: m\n" + BODY + ends, "--k", 20, "--tolerance", 1e-3)
        drawn = self.s(ends + "body: [{cylinder: {from: [0, 0, 0], to: [0.1, 0, 0], radius: 0.05}}, "
                              "{cylinder: {from: [-0.02, 0, 0], to: [0.12, 0, 0], radius: 0.025}}]",
                       "--k", 20, "--tolerance", 1e-8)
        self.assert_close(entries(ours), entries(drawn), ours["error"])

    def test_info_lists_faces_that_ends_can_name(self):
        self.export(CHAMBER)
        faces = self.ask("info", self.write("d.yaml", BODY), "--tolerance", 0.03)["flat_faces"]
        self.assert_close([face["area"] / math.pi for face in faces], [625, 625, 1875, 1875], 1e-3)
        self.assertIn("flat face at", self.client("info", "d.yaml", "--tolerance", 0.03)[0])
        ends = f"ends: [{{face: {faces[2]['point']}}}]"
        reply = self.ask("info", self.write("d.yaml", BODY + ends), "--tolerance", 0.03)
        self.assertAlmostEqual(math.sqrt(reply["thresholds"][1]["value"]) * 50, 1.35467201, delta=1e-6)

    def test_the_normals_of_flat_faces_point_outward(self):
        self.export("Wedge(1) = {-1, -1, -1, 4, 4, 2, 0};")
        prism = "body: [{prism: {from: [-1, -1, 0], to: [1, 2, 1], up: [0, 0, 1], section: {rectangle: " \
                "{from: [-1, -1], to: [1, 1]}}}}]"
        for document, number in ((BODY, 5), (prism, 6)):
            faces = self.ask("info", self.write("d.yaml", document), "--tolerance", 0.03)["flat_faces"]
            self.assertEqual(len(faces), number)
            for face in faces:  # Each body is convex, and holds the origin.
                self.assertGreater(sum(a * b for a, b in zip(face["point"], face["normal"])), 0)

    def test_a_cone_with_a_point_is_the_drawn_one(self):
        self.export("Cone(1) = {0, 0, 0, 2, 0, 0, 1, 0};")
        end = "ends: [{face: [0, 0, 0]}]\n"
        ours = self.s(end + BODY, "--k", 1, "--tolerance", 1e-3)
        drawn = self.s(end + "body: [{cone: {from: [0, 0, 0], to: [2, 0, 0], radii: [1, 0]}}]", "--k", 1,
                       "--tolerance", 1e-8)
        self.assert_close(entries(ours), entries(drawn), ours["error"])

    def test_faces_that_are_stored_as_splines_are_flat_or_curved_as_they_should_be(self):
        # Stretching turns every surface into a spline.
        text = self.export("Cylinder(1) = {0, 0, 0, 1, 0, 0, 1}; Dilate {{0, 0, 0}, {2, 1, 0.6}} {Volume{1};}")
        self.assertIn("B_SPLINE_SURFACE", text)
        self.write("d.yaml", "wall: dirichlet\n" + BODY + "ends: [{face: [0, 0, 0]}, {face: [2, 0, 0]}]")
        reply = self.ask("smatrix", "d.yaml", "--lambda", 15)
        (point,) = reply["points"]
        phase = 2 * math.sqrt(15 - point["channels"][0]["threshold"])
        self.assertTrue(reply["tolerance_met"])
        self.assert_close(entries(point["s"][0]), transmission(phase), point["s"][0]["error"])

    def test_an_obstacle_from_a_file_may_be_repeated_and_keeps_its_own_numbers(self):
        text = self.export("Sphere(1) = {0, 0, 0, 0.5};")
        text = text.replace("SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT($,.METRE.)").replace("\n", "\r\n")
        (self.folder / "part.step").write_bytes(text.encode("utf-8-sig"))
        end = "{{at: [0, 0, 0], direction: [{}, 0, 0], section: {{disk: {{center: [0, 0], radius: 1}}}}}}"
        pipe = f"ends: [{end.format(-1)}, {end.format(1)}]\n"
        pipe += "obstacles: [{SHAPE, repeat: {count: 2, step: [1.5, 0, 0]}}]"
        ours, drawn = (self.s(pipe.replace("SHAPE", shape), "--k", 1)
                       for shape in ("cad: {file: part.step}", "ball: {center: [0, 0, 0], radius: 0.5}"))
        self.assert_close(entries(ours), entries(drawn), ours["error"] + drawn["error"])

    def test_bad_files_are_refused_with_the_cause(self):
        whole = self.export(CHAMBER)
        self.write("d.yaml", BODY)
        for text, cause in [(whole[:len(whole) // 2], "cut short"),
                            (re.sub(r"#\d+ = EDGE_LOOP[^;]*;", "", whole, count=1), "is missing"),
                            (whole.replace("(1.,0.,0.));", "(1.,0.;", 2), "is not whole"),
                            (self.export("Disk(1) = {0, 0, 0, 1};"), "no closed solid"),
                            (whole.replace("DATA;", "DATA;\n#99999 = DOCUMENT_FILE('other.step','','',#1,'','');"),
                             "other files"),
                            (whole + " " * (33 << 20), "max_cad_bytes"),
                            ("Point(1) = {0, 0, 0};", "not a STEP file")]:
            with self.subTest(cause):
                self.write("part.step", text)
                self.refused(cause, "info", "d.yaml")
