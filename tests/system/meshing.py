"""Makes mesh files as other programs write them: moved, rounded or renumbered."""
import math
import subprocess

from harness import Case, entries
from reference import make_mesh

ENDS = "ends: [{name: a, group: in}, {name: b, group: out}]\n"
# A guide 2 long and 1 wide, whose halves are the groups `near` and `far`.
STRIP = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Line(7) = {2, 5}; Curve Loop(1) = {1, 7, 5, 6}; Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1}; Plane Surface(2) = {-2}; Mesh.MeshSizeMin = 0.35; Mesh.MeshSizeMax = 0.35;
Physical Curve("in", 1) = {6}; Physical Curve("out", 2) = {3}; Physical Curve("roof", 3) = {4, 5};
Physical Surface("near", 4) = {1}; Physical Surface("far", 5) = {2};
"""
# A duct 1 long, with a section of 1 by 0.6.
DUCT = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 0.6}; Mesh.MeshSizeMin = 1;
Physical Surface("in") = {1};
Physical Surface("out") = {2};
Physical Volume("air") = {1};
"""
ONE_FACE = DUCT.split('Physical Surface("out")')[0]
TWO_FACES = DUCT.split("Physical Volume")[0]


def turned(angle, first, second):
    """The rotation by `angle` from one axis towards another."""
    def turn(point):
        result = list(point)
        result[first] = math.cos(angle) * point[first] - math.sin(angle) * point[second]
        result[second] = math.sin(angle) * point[first] + math.cos(angle) * point[second]
        return result
    return turn


def transmission(phase):
    """S of a guide with one open channel that only delays it."""
    wave = complex(math.cos(phase), math.sin(phase))
    return [0, wave, wave, 0]


def export_step(folder, script):
    """Writes the shapes of a Gmsh script to part.step, and returns its text."""
    (folder / "part.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
    subprocess.run(["gmsh", "-v", "0", "-0", "part.geo", "-o", "part.step"], cwd=folder, check=True,
                   capture_output=True)
    return (folder / "part.step").read_text()


class MeshCase(Case):
    def mesh(self, script, *flags):
        make_mesh(self.folder / "m.msh", script, *flags)

    def moved_mesh(self, script, *moves, digits=".17g", order=1):
        """Each of `moves` is applied to every node in turn, and `digits` is the format that they are written in."""
        self.mesh(script, "-format", "msh22", "-order", str(order))
        lines = (self.folder / "m.msh").read_text().splitlines()
        for i in range(lines.index("$Nodes") + 2, lines.index("$EndNodes")):
            tag, *point = lines[i].split()
            point = [float(coordinate) for coordinate in point]
            for move in moves:
                point = move(point)
            lines[i] = " ".join([tag, *(format(coordinate, digits) for coordinate in point)])
        self.write("m.msh", "\n".join(lines) + "\n")

    def document(self, more=ENDS):
        return self.write("d.yaml", "mesh: {file: m.msh}\n" + more)

    def assert_s(self, reply, expected, tolerance):
        """The first point's S is within `tolerance`, and within its own error."""
        matrix = reply["points"][0]["s"][0]
        self.assert_close(entries(matrix), expected, min(tolerance, matrix["error"] + 1e-12))
