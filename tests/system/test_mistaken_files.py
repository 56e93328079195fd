"""A mesh or a CAD file that is given in place of a domain file."""
import subprocess

from meshing import DUCT, ONE_FACE, STRIP, TWO_FACES, MeshCase, transmission
from reference import ENCODINGS


class MistakenFiles(MeshCase):
    def starter(self, name):
        """What the client says of the file. The document that it ends with is saved as d.yaml."""
        said = self.client("smatrix", name, "--k", 1, status=2)[1]
        self.assertIn("is a Gmsh mesh, not a domain file", said)
        self.write("d.yaml", said[said.index("{mesh:"):])
        return said

    def test_a_mesh_is_shown_a_domain_file_that_works(self):
        for flags in ENCODINGS:
            self.mesh(STRIP, *flags)
            self.assertIn("the curves in, out, roof, and the surfaces near, far", self.starter("m.msh"))
            self.assert_s(self.ask("smatrix", "d.yaml", "--k", 1), transmission(2), 1e-9)

    def test_names_that_yaml_would_misread_are_quoted(self):
        self.mesh(STRIP.replace('"in"', '"Port #1: it\'s {in}"').replace('"out"', '"port, 2"'))
        (self.folder / "m.msh").rename(self.folder / "my guide: v2.txt")
        self.starter("my guide: v2.txt")
        reply = self.ask("smatrix", "d.yaml", "--k", 1)
        self.assertEqual([channel["end"] for channel in reply["points"][0]["channels"]],
                         ["Port #1: it's {in}", "port, 2"])

    def test_groups_without_names_go_by_their_numbers(self):
        self.mesh(DUCT.replace('"in"', "11").replace('"out"', "12").replace('"air"', "13"))
        said = self.starter("m.msh")
        self.assertIn("the surfaces 11, 12, and the volumes 13", said)
        self.assertIn("ends: [{group: 11}]", said)

    def test_a_mesh_that_is_larger_than_any_document(self):
        self.mesh(STRIP)
        with (self.folder / "m.msh").open("a") as mesh:
            mesh.write("$Notes\n" + "padding\n" * 200_000 + "$EndNotes\n")
        self.assertIn("near, far", self.starter("m.msh"))

    def test_a_mesh_that_cannot_be_used_is_told_both_things(self):
        self.mesh(STRIP, "-format", "msh22", "-save_all")
        self.assertIn("SaveAll", self.starter("m.msh"))
        self.mesh(TWO_FACES)
        self.assertIn("surface mesh", self.starter("m.msh"))
        self.mesh(ONE_FACE)
        self.assertIn("only a flat face", self.starter("m.msh"))

    def test_a_mesh_that_a_shell_or_an_editor_has_encoded_anew(self):
        self.mesh(STRIP)
        text = (self.folder / "m.msh").read_text()
        for encoding, line_end in (("utf-16", "\r\n"), ("utf-16-be", "\n"), ("utf-32", "\n"), ("utf-8-sig", "\r")):
            (self.folder / "m.msh").write_bytes(text.replace("\n", line_end).encode(encoding))
            self.starter("m.msh")
            self.assert_s(self.ask("smatrix", "d.yaml", "--k", 1), transmission(2), 1e-9)

    def test_other_formats_are_named_with_the_way_to_a_mesh(self):
        self.write("part.geo", DUCT + "// Mesh: coarse, with its ends: in and out.\n")
        kinds = {"geo": "a Gmsh script", "step": "a STEP file", "brep": "a CAD file", "stl": "a surface mesh",
                 "vtk": "a mesh in VTK's format", "inp": "a mesh in another program's format"}
        for extension, kind in kinds.items():
            name = f"part.{extension}"
            if extension != "geo":
                subprocess.run(["gmsh", "-v", "0", "-0" if "CAD" in kind or "STEP" in kind else "-3", "part.geo", "-o",
                                name], cwd=self.folder, check=True, capture_output=True)
            said = self.client("info", name, status=2)[1]
            self.assertIn(f"{name} is {kind}, not a domain file", said)
            start = 'cad: {file: "part.step"}' if extension == "step" else '\nmesh: {file: "part.msh"}\nends:'
            self.assertIn(start, said)
            self.refused(f"is not a Gmsh mesh: it is {kind}", "info", self.write("d.yaml", f"mesh: {{file: {name}}}"))
        (self.folder / "part.step").rename(self.folder / "part.yaml")
        self.refused("is a STEP file", "info", "part.yaml")

    def test_a_domain_file_may_have_any_name(self):
        self.mesh(STRIP)
        self.document().rename(self.folder / "guide.mesh")
        self.assert_s(self.ask("smatrix", "guide.mesh", "--k", 1), transmission(2), 1e-9)
