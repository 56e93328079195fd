"""Physical groups that are numbered 0, lost or empty, and materials that reach an end."""
import math

from meshing import DUCT, ENDS, STRIP, MeshCase, transmission
from reference import ENCODINGS

UNGROUPED = STRIP.split("Physical")[0]


class Groups(MeshCase):
    def lowest(self, more):
        return self.ask("eigenvalues", self.document(more), "--re", "0.1:3")["eigenvalues"][0]["lambda"]["re"]

    def test_a_mesh_may_hold_its_topology(self):
        for script, length in ((STRIP, 2), (DUCT, 1)):
            for flags in ENCODINGS:
                self.mesh(script, *flags, "-save_topology")
                self.assert_s(self.ask("smatrix", self.document(), "--k", 1), transmission(length), 1e-4)

    def test_group_zero_is_a_region_by_its_name_or_its_number(self):
        for flags in ENCODINGS:
            self.mesh(UNGROUPED + 'Physical Surface("air", 77) = {1, 2};\n', *flags)
            self.renumber_as_zero(77)
            self.assertAlmostEqual(self.lowest(""), math.pi ** 2 / 4)
            for label in ("air", 0):
                self.assertAlmostEqual(self.lowest(f"regions: [{{group: {label}, density: 2}}]"), math.pi ** 2 / 8)

    def test_group_zero_is_an_end_or_a_wall(self):
        for version in ("msh22", "msh41"):
            self.mesh(STRIP.replace('"in", 1', '"in", 77'), "-format", version)
            self.renumber_as_zero(77)
            self.assert_s(self.ask("smatrix", self.document(), "--k", 1), transmission(2), 1e-9)
            self.assertAlmostEqual(self.lowest("boundaries: [{group: 0, wall: dirichlet}]"), math.pi ** 2 / 16)

    def renumber_as_zero(self, number):
        """Gmsh itself numbers from 1, but converters such as meshio keep a 0."""
        data = (self.folder / "m.msh").read_bytes()
        text = f" {number} ".encode()
        if b" 1 8\n" in data[:30]:
            data = data.replace(text + b'"', b' 0 "')
            before = (1).to_bytes(8, "little") if b"4.1" in data[:30] else b""
            data = data.replace(before + number.to_bytes(4, "little"), before + bytes(4))
        else:
            data = data.replace(text + b'"', b' 0 "').replace(b" 2" + text, b" 2 0 ").replace(b" 1" + text, b" 1 0 ")
        (self.folder / "m.msh").write_bytes(data)

    def test_groups_that_save_all_lost_are_an_error(self):
        for binary in ([], ["-bin"]):
            self.mesh(STRIP, "-format", "msh22", "-save_all", *binary)
            for more in (ENDS, "regions: [{group: near, density: 2}]", "regions: [{group: 0, density: 2}]",
                         "boundaries: [{group: 3, wall: dirichlet}]"):
                self.assertRegex(self.client("info", self.document(more), status=2)[1], "line 2: .*SaveAll")
            self.assertAlmostEqual(self.lowest(""), math.pi ** 2 / 4)
        self.mesh(UNGROUPED + "Physical Surface(4) = {1, 2};\n", "-format", "msh22", "-save_all")
        self.refused("SaveAll", "info", self.document("regions: [{group: 4, density: 2}]"))

    def test_a_named_group_with_no_elements_is_an_error(self):
        for version in ("msh22", "msh41"):
            self.mesh(STRIP + 'Physical Surface("glass") = {}; Physical Curve("lid") = {};\n', "-format", version)
            for more in ("regions: [{group: glass, density: 2}]", "boundaries: [{group: lid, wall: dirichlet}]",
                         "ends: [{group: lid}]"):
                self.refused("has no elements", "info", self.document(more))

    def test_a_group_of_the_wrong_dimension_is_named_as_that(self):
        self.mesh(STRIP)
        self.refused("'roof' is a Physical Curve, but a Physical Surface is needed", "info",
                     self.document("regions: [{group: roof, density: 2}]"))


class FilledEnds(MeshCase):
    def warnings(self, document):
        return self.ask("smatrix", document, "--k", 0.5, "--tolerance", 1e-3)["warnings"]

    def test_a_material_at_both_ends_is_a_slab_and_a_warning(self):
        self.mesh(STRIP)
        document = self.document(ENDS + "regions:\n- {group: near, density: 4}\n- {group: far, density: 4}")
        through = 1 / complex(math.cos(2), -1.25 * math.sin(2))
        back = 0.75j * math.sin(2) * through
        for _ in ("solved", "cached"):
            reply = self.ask("smatrix", document, "--k", 0.5)
            self.assert_s(reply, [back, through, through, back], 1e-8)
            first, second = reply["warnings"]
            self.assertRegex(first, "line 4: .* the end 'a', .*leave the region out")
            self.assertRegex(second, "line 5: .* the end 'b', ")

    def test_a_solid_is_warned_too(self):
        self.mesh(DUCT)
        (warning,) = self.warnings(self.document(ENDS + "regions: [{group: air, stiffness: 2}]"))
        self.assertIn("the ends 'a', 'b'", warning)

    def test_a_material_that_matches_the_end_there_is_no_mistake(self):
        self.mesh(STRIP)
        for regions in ("{group: near, density: 1, potential: 0}", "{group: near, density: 1 + x}",
                        "{group: near, potential: exp(-20 * (x - 1)^2)}",
                        "{group: near, density: 3}, {group: near, density: 1}"):
            self.assertEqual(self.warnings(self.document(f"{ENDS}regions: [{regions}]")), [], regions)
        self.assertEqual(self.warnings(self.document("ends: [{group: out}]\nregions: [{group: near, density: 3}]")), [])
