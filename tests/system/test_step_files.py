"""STEP files as CAD programs export them: with surfaces, several solids, walls, gaps, units and symmetry."""
import math
import re

import numpy as np
from harness import Case, entries
from meshing import export_step

# A chamber between two pipes, in millimetres.
AIR = """Cylinder(1) = {0, 0, 0, 100, 0, 0, 50}; Cylinder(2) = {-20, 0, 0, 140, 0, 0, 25};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
"""
STEEL = AIR + """Cylinder(4) = {-2, 0, 0, 104, 0, 0, 52}; Cylinder(5) = {-20, 0, 0, 140, 0, 0, 27};
BooleanUnion(6) = {Volume{4}; Delete;}{Volume{5}; Delete;};
BooleanDifference(7) = {Volume{6}; Delete;}{Volume{3};};
"""
ONLY_STEEL = STEEL + "Recursive Delete {Volume{3};}\n"
BAFFLE = """Disk(101) = {0, 0, 0, 50}; Disk(102) = {0, HOLE, 0, 15};
BooleanDifference(103) = {Surface{101}; Delete;}{Surface{102}; Delete;};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} {Surface{103};} Translate {30, 0, 0} {Surface{103};}
"""
ENDS = "ends: [{face: [-20, 0, 0]}, {face: [120, 0, 0]}]\n"
DRAWN = ENDS + """body: [{cylinder: {from: [0, 0, 0], to: [100, 0, 0], radius: 50}},
       {cylinder: {from: [-20, 0, 0], to: [120, 0, 0], radius: 25}}]
"""
DRAWN_BAFFLE = """obstacles: [{plate: {at: [30, 0, 0], normal: [1, 0, 0], up: [0, 0, 1], section:
  {disk: {center: [0, 0], radius: 50}, less: [{disk: {center: [HOLE, 0], radius: 15}}]}}}]
"""
TURN = "Rotate {{1, 2, 2}, {0, 0, 0}, 1} {Volume{:};} Translate {300, -40, 7} {Volume{:};}\n"


def body(keys=""):
    return f"body: [{{cad: {{file: part.step, {keys}}}}}]\n"


def turned(point):
    """Where TURN takes a point, by Rodrigues's formula."""
    axis, point = np.array([1, 2, 2]) / 3, np.array(point, float)
    image = math.cos(1) * point + math.sin(1) * np.cross(axis, point) + (1 - math.cos(1)) * (axis @ point) * axis
    return (image + [300, -40, 7]).tolist()


TURNED_ENDS = f"ends: [{{face: {turned([-20, 0, 0])}}}, {{face: {turned([120, 0, 0])}}}]"


class StepCase(Case):
    def export(self, script):
        return export_step(self.folder, script)

    def solve(self, document, tolerance, *flags):
        reply = self.ask("smatrix", self.write("d.yaml", document), "--k", 0.02, "--tolerance", tolerance, *flags)
        self.assertTrue(reply["tolerance_met"], reply.get("warnings"))
        return reply

    def assert_same(self, ours, theirs):
        a, b = (reply["points"][0]["s"][0] for reply in (ours, theirs))
        self.assert_close(entries(a), entries(b), a["error"] + b["error"])

    def assert_as_drawn(self, document, drawn=DRAWN, tolerance=1e-7):
        """Only a body of revolution reaches the default tolerance here. Returns the warnings."""
        ours = self.solve(document, tolerance)
        self.assert_same(ours, self.solve(drawn, tolerance))
        return "\n".join(ours["warnings"])


class Contents(StepCase):
    def test_a_surface_is_a_thin_wall(self):
        for hole, tolerance in (("0", 1e-7), ("20", 1e-2)):
            with self.subTest(hole):
                self.export(AIR + BAFFLE.replace("HOLE", hole))
                drawn = DRAWN + DRAWN_BAFFLE.replace("HOLE", hole)
                self.assertEqual(self.assert_as_drawn(body() + ENDS, drawn, tolerance), "")

    def test_a_file_of_surfaces_may_be_a_perforated_obstacle(self):
        self.export(BAFFLE.replace("HOLE", "0"))
        wall = "wall: {perforated: {porosity: 0.1, hole_diameter: 2, thickness: 1}}"
        air = "unit: mm\nwave_speed: 343e3\n" + DRAWN
        self.assert_as_drawn(air + f"obstacles: [{{cad: {{file: part.step}}, {wall}}}]",
                             air + DRAWN_BAFFLE.replace("HOLE", "0").replace("{plate", f"{{{wall}, plate"), 1e-5)

    def test_a_surface_on_the_skin_closes_no_end(self):
        self.export(AIR + "Disk(101) = {0, 0, -20, 25}; Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} {Surface{101};}")
        self.assertIn("1 of its surfaces is left out", self.assert_as_drawn(body() + ENDS))

    def test_several_solids_are_listed_and_can_be_picked(self):
        text = self.export(STEEL)
        names = iter(["Air", "Shell"])
        self.write("part.step", re.sub(r"(?<=SOLID_BREP\(')", lambda _: next(names), text))
        (warning,) = self.solve(body() + ENDS, 1e-3)["warnings"]
        self.assertRegex(warning, r"2 solids .* 1 'Air' \(volume 8.639e\+05\), 2 'Shell' \(.*like a wall\)")
        for choice in ("solids: [1]", "solids: air", "solids: [Shell], fluid_at: [50, 0, 0]"):
            self.assertEqual(self.assert_as_drawn(body(choice) + ENDS), "")
        self.refused("no solid '3'; it has 1 'Air'", "info", self.write("d.yaml", body("solids: [3]")))
        self.refused("lies in its solid 1 'Air'", "info", self.write("d.yaml", body("fluid_at: [50, 0, 0]")))

    def test_solids_that_butt_are_joined_and_a_gap_is_named(self):
        pipes = "Cylinder(1) = {0, 0, 0, 100, 0, 0, 50}; Cylinder(2) = {-20, 0, 0, 20, 0, 0, 25};" \
                "Cylinder(3) = {100 + GAP, 0, 0, 20 - GAP, 0, 0, 25};"
        self.export(pipes.replace("GAP", "0"))
        self.assertEqual(self.assert_as_drawn(body("solids: [1, 2, 3]") + ENDS), "")
        for gap in ("0.002", "3"):
            self.export(pipes.replace("GAP", gap))
            errors = self.client("smatrix", self.write("d.yaml", body() + ENDS), "--k", 0.02, status=2)[1]
            self.assertRegex(errors, rf"solids 1 .* and 3 .* a gap of {gap} at \({100 + float(gap) / 2:g},")

    def test_a_gap_in_a_side_branch_is_named_though_the_guide_is_connected(self):
        self.export("Box(1) = {0, -5, -5, 100, 10, 10}; Box(2) = {20, 5, -5, 10, 20, 10};"
                    "Box(3) = {30, 15, -5, 50, 10, 10}; Box(4) = {70, 5.005, -5, 10, 9.995, 10};")
        (warning,) = self.ask("show", self.write("d.yaml", body("solids: [1, 2, 3, 4]")))["warnings"]
        self.assertRegex(warning, r"solids 1 .* and 4 .* a gap of 0.005 at \(7.*, 5.0025,")

    def test_a_unit_is_converted_by_its_factor(self):
        text = self.export("Box(1) = {0, 0, 0, 4, 2, 1};")
        metric = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"

        def derived(name, factor, number):
            return f"( CONVERSION_BASED_UNIT('{name}',#{number}) LENGTH_UNIT() NAMED_UNIT(#9000) );\n" \
                   f"#{number}=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({factor}),#{number + 1});\n#{number + 1}="

        for units, metres in ((derived("METER", "1000.", 9001), 1), (derived("FEET", "304.8", 9001), 0.3048),
                              (derived("yd", "36.", 9001) + derived("Zoll", "25.4", 9003), 0.9144)):
            exponents = "#9000=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"
            self.write("part.step", text.replace(metric, units + metric + exponents))
            for unit, scale in (("unit: m\n", metres), ("", 1)):
                with self.subTest(metres=metres, unit=unit):
                    reply = self.ask("info", self.write("d.yaml", unit + body()), "--tolerance", 0.03)
                    self.assertAlmostEqual(reply["size"], 4 * scale, delta=1e-12)


class Walls(StepCase):
    def test_a_wall_that_is_given_as_the_fluid_says_so(self):
        self.export(ONLY_STEEL)
        self.refused("looks like a wall", "smatrix", self.write("d.yaml", body() + ENDS), "--k", 0.02)
        self.refused("no hollow holds", "info", self.write("d.yaml", body("fluid_at: [50, 60, 0]")))

    def test_the_hollow_of_a_turned_wall_is_the_drawn_air(self):
        self.export(ONLY_STEEL + TURN)
        self.assertEqual(self.assert_as_drawn(body(f"fluid_at: {turned([-10, 5, 0])}") + TURNED_ENDS), "")

    def test_a_hole_in_a_baffle_stays_open(self):
        plate = """Cylinder(8) = {30, 0, 0, 2, 0, 0, 51}; Cylinder(9) = {30, 0, 0, 2, 0, 0, 15};
                   BooleanDifference{Volume{8}; Delete;}{Volume{9}; Delete;}"""
        self.export(ONLY_STEEL + plate)
        cylinder = "cylinder: {{from: [30, 0, 0], to: [32, 0, 0], radius: {}}}"
        self.assert_as_drawn(body("fluid_at: [10, 0, 0]") + ENDS,
                             DRAWN + f"obstacles: [{{{cylinder.format(51)}, less: [{{{cylinder.format(15)}}}]}}]")

    def test_a_mouth_may_be_chamfered_to_an_edge(self):
        self.export(ONLY_STEEL + """Cone(8) = {120, 0, 0, -5, 0, 0, 25, 30}; Box(9) = {115, -40, -40, 10, 80, 80};
                                    BooleanDifference(10) = {Volume{9}; Delete;}{Volume{8}; Delete;};
                                    BooleanDifference{Volume{7}; Delete;}{Volume{10}; Delete;}""")
        self.assert_as_drawn(body("fluid_at: [50, 0, 0]") + ENDS)

    def test_a_wall_may_be_two_half_shells(self):
        self.export(ONLY_STEEL + "Rectangle(101) = {-100, -100, 0, 300, 200};"
                    "BooleanFragments{Volume{7}; Delete;}{Surface{101}; Delete;} Recursive Delete {Surface{:};}")
        reply = self.ask("show", self.write("d.yaml", body("fluid_at: [50, 0, 0]")))
        self.assertEqual(len(reply["solids"]), 2)
        self.assert_as_drawn(body("fluid_at: [50, 0, 0]") + ENDS)

    def test_a_leak_is_named_as_the_cause_of_a_missing_end(self):
        self.export(ONLY_STEEL + "Cylinder(8) = {50, 0, 0, 0, 60, 0, 3};"
                    "BooleanDifference{Volume{7}; Delete;}{Volume{8}; Delete;}")
        self.refused("whose rim is not flat", "info", self.write("d.yaml", body("fluid_at: [50, 0, 0]") + ENDS))
        self.refused("The hollow is closed at", "info", self.write("d.yaml", body("fluid_at: [-10, 0, 0]") + ENDS))

    def test_surfaces_alone_may_enclose_the_air(self):
        skin = "Delete {Volume{3};} Recursive Delete {Surface{Surface In BoundingBox {-21, -26, -26, -19, 26, 26}};}" \
               "Recursive Delete {Surface{Surface In BoundingBox {119, -26, -26, 121, 26, 26}};}"
        self.export(AIR + skin + BAFFLE.replace("HOLE", "0"))
        self.assert_as_drawn(body("fluid_at: [10, 0, 0]") + ENDS, DRAWN + DRAWN_BAFFLE.replace("HOLE", "0"))

    def test_an_opening_with_no_end_is_named(self):
        self.export(ONLY_STEEL)
        reply = self.solve(body("fluid_at: [50, 0, 0]") + "ends: [{face: [-20, 0, 0]}]", 1e-3)
        self.assertRegex(reply["warnings"][0], r"2 openings, at .*\(120, 0, 0\)")


class Symmetry(StepCase):
    def gain(self, document):
        """How many times as many cells the whole solid takes. Its S must be the same."""
        self.assert_same(*(self.solve(document, 1e-2, *flags) for flags in ([], ["--no-symmetry"])))
        fixed = ["--k", 0.02, "--order", 2, "--mesh-size", 15, "--layers", 0]
        ours, whole = (self.ask("prepare", "d.yaml", *fixed, *flags) for flags in ([], ["--no-symmetry"]))
        return whole["fine"]["cells"] / ours["fine"]["cells"]

    def test_a_ball_a_torus_and_a_void_keep_the_axis(self):
        # The poles of the ball's parameters are off the axis.
        self.export("""Sphere(1) = {50, 0, 0, 50}; Cylinder(2) = {-20, 0, 0, 140, 0, 0, 25};
                       Torus(3) = {0, 0, 40, 25, 6}; Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} {Volume{3};}
                       BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
                       BooleanDifference{Volume{4}; Delete;}{Volume{3}; Delete;}""")
        ring = "{revolution: {at: [0, 0, 0], axis: [1, 0, 0], profile: {disk: {center: [40, 25], radius: 6}}}}"
        self.assert_as_drawn(body() + ENDS, ENDS + f"""obstacles: [{ring}]
body: [{{ball: {{center: [50, 0, 0], radius: 50}}}},
       {{cylinder: {{from: [-20, 0, 0], to: [120, 0, 0], radius: 25}}}}]""")

    def test_splines_and_curved_surfaces_keep_the_axis(self):
        # Stretching turns every surface into a spline.
        self.export(AIR + """Dilate {{0, 0, 0}, {1, 0.8, 0.8}} {Volume{3};}
                             Point(101) = {30, 40, 0}; Point(102) = {40, 25, 0}; Point(103) = {55, 15, 0};
                             Spline(101) = {101:103}; Extrude {{1, 0, 0}, {0, 0, 0}, 2*Pi} {Curve{101};}""")
        self.assert_same(self.solve(body() + ENDS, 1e-6), self.solve(body() + ENDS, 1e-2, "--no-symmetry"))

    def test_an_end_of_any_outline_keeps_the_mirrors(self):
        self.export("Disk(1) = {0, 0, -20, 25, 15}; Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} {Surface{1};}"
                    "Extrude {140, 0, 0} {Surface{1};}" + TURN)
        self.assertGreater(self.gain(body() + TURNED_ENDS), 3)

    def test_a_closed_solid_finds_its_own_axis(self):
        self.export("Cylinder(1) = {0, 0, 0, 100, 0, 0, 25};" + TURN)
        reply = self.ask("eigenvalues", self.write("d.yaml", body()), "--k", "0.01:0.04", "--tolerance", 1e-8)
        (mode,) = reply["eigenvalues"]
        self.assertAlmostEqual(mode["lambda"]["re"], (math.pi / 100) ** 2, delta=1e-11)

    def test_a_turned_solid_has_its_mirrors(self):
        self.export("Box(1) = {0, -40, -30, 100, 80, 60}; Cylinder(2) = {-20, 0, 0, 140, 0, 0, 25};"
                    "BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}" + TURN)
        self.assertGreater(self.gain(body() + TURNED_ENDS), 4)

    def test_a_small_feature_breaks_a_symmetry(self):
        """A chamber that is off the pipes' axis by a thousandth of its length mixes the plane wave with the next."""
        self.export(AIR.replace("{0, 0, 0, 100", "{0, 0.1, 0, 100"))
        reply = self.ask("smatrix", self.write("d.yaml", body() + ENDS), "--k", 0.08, "--tolerance", 1e-2)
        self.assertGreater(max(map(abs, entries(reply["points"][0]["s"][0])[1:3])), 1e-4)

    def test_a_misfit_that_is_allowed_is_counted_in_the_error(self):
        self.export(AIR.replace("{0, 0, 0, 100", "{0, 5e-6, 0, 100"))
        reply = self.ask("smatrix", self.write("d.yaml", body() + ENDS), "--k", 0.02, "--tolerance", 1e-9)
        self.assertFalse(reply["tolerance_met"])
        self.assertLess(reply["points"][0]["s"][0]["error"], 1e-3)
        self.assertGreater(reply["points"][0]["s"][0]["error"], 5e-6 * 0.02)
