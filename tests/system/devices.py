"""Seeded devices as engineers draw them, or export them as STEP files. Lengths are in millimetres.

Each kind is a function of a random generator. It returns a domain, and the Gmsh script of its STEP file if it has one.
The first end is called `in`. `devices.py SEED FOLDER` writes one device, and prints its kind.
"""
import json
import math
import random
import subprocess
import sys
from pathlib import Path

import numpy as np

X, Y, Z = [1, 0, 0], [0, 1, 0], [0, 0, 1]


def disk(radius, center=(0, 0)):
    return {"disk": {"center": list(center), "radius": radius}}


def rectangle(width, height, center=(0, 0)):
    p, q = center
    return {"rectangle": {"from": [p - width / 2, q - height / 2], "to": [p + width / 2, q + height / 2]}}


def prism(start, stop, section):
    return {"prism": {"from": [start, 0, 0], "to": [stop, 0, 0], "up": Z, "section": section}}


def end(name, at, direction, section, up=Z):
    return {"name": name, "at": at, "direction": direction, "section": section, "up": up}


def wool(draw):
    return {"porous": {"model": draw.choice(["miki", "delany_bazley"]), "flow_resistivity": draw.randint(5, 30) * 1000}}


def muffler(draw):
    """A round, oval or racetrack shell with offset pipes, baffles, tubes that butt against them, and wool."""
    length, wide, bore = draw.randint(30, 55) * 10, draw.randint(90, 130), draw.randint(19, 28)
    high = draw.randint(60, 85)
    corners = [[-wide, -high], [wide, -high], [wide, high], [-wide, high]]
    shell = draw.choice([disk(wide), {"ellipse": {"center": [0, 0], "radii": [wide, high]}},
                         {"polygon": {"points": corners, "rounding": high - draw.choice([1, 20])}}])
    offset = draw.uniform(bore + 4, wide - bore - 18)
    inlet, outlet = (-offset, draw.choice([0, 0, 9])), (draw.choice([0, offset, offset]), 0)

    def tube(start, stop, center, **more):
        return {"tube": {"from": [start, *center], "to": [stop, *center], "radius": bore}, **more}

    def baffle(place, holes):
        return {"plate": {"at": [place, 0, 0], "normal": X, "up": Z, "section": {**shell, "less": holes}}}

    first, second = round(length * draw.uniform(0.22, 0.4)), round(length * draw.uniform(0.6, 0.78))
    perforate = {"perforated": {"hole_diameter": 3.5, "thickness": 1.2, "porosity": draw.uniform(0.05, 0.25)}}
    apart = math.dist(inlet, outlet) > 2 * bore + 3
    both = [disk(bore, inlet)] + ([disk(bore, outlet)] if apart else [])
    obstacles = draw.choice([
        [tube(0, first, inlet), tube(second, length, outlet)],
        [baffle(first, [disk(bore, outlet)]), tube(first - 40, first + 60, outlet)],
        [baffle(first, both), tube(0, first if apart else first / 2, inlet), baffle(second, [disk(bore + 6, (0, 0))])],
        [baffle(second, both), tube(0, first, inlet), tube(first, second, inlet, wall=perforate)],
        [baffle(first, [disk(bore + 8, (0, 5))]), tube(0, first / 2, inlet), tube(second, length, outlet)]])
    packing = {**prism(second + 20, length, shell), **wool(draw)}
    packing["less"] = [{"cylinder": {"from": [0, *outlet], "to": [length, *outlet], "radius": bore}}]
    ends = [end("in", [0, *inlet], [-1, 0, 0], disk(bore)), end("out", [length, *outlet], X, disk(bore))]
    return {"body": [prism(0, length, shell)], "obstacles": obstacles, "regions": draw.choice([[], [], [packing]]),
            "ends": ends}, None


def intake(draw):
    """A bent snorkel, an air box with a filter, a bent outlet, and perhaps a quarter-wave tube."""
    bore, length = draw.randint(25, 40), draw.randint(18, 30) * 10
    width, height = draw.randint(16, 24) * 10, draw.randint(12, 18) * 10
    bend = bore * draw.uniform(1.3, 2.5)
    turn, rise = draw.uniform(0.5, math.pi / 2), draw.uniform(0, 2 * math.pi)
    way = [math.cos(turn), math.sin(turn) * math.cos(rise), math.sin(turn) * math.sin(rise)]
    side = draw.uniform(-1, 1) * (width / 2 - bore - 5)
    snorkel = [[0, side, 0], [-3 * bend, side, 0], [-3 * bend, side, -3 * bend]]
    knee = [length + 3 * bend, -side / 2, height / 2 - bore - draw.choice([3, 12])]
    hose = [[length, *knee[1:]], knee, [at + 3 * bend * step for at, step in zip(knee, way)]]
    body = [prism(0, length, rectangle(width, height))]
    body += [{"pipe": {"path": path, "bend_radius": bend, "section": disk(bore)}} for path in (snorkel, hose)]
    if draw.random() < 0.5:
        body.append({"cylinder": {"from": [-bend, side, 0], "to": [-bend, side, draw.randint(100, 250)],
                                  "radius": bore * draw.uniform(0.4, 0.7)}})
    element = {**prism(length / 2 - 15, length / 2 + draw.randint(0, 20), rectangle(width, height)), **wool(draw)}
    outlet = {"name": "out", "at": hose[2], "direction": way, "section": disk(bore)}
    return {"body": body, "regions": draw.choice([[], [element]]),
            "ends": [end("in", snorkel[2], [0, 0, -1], disk(bore), up=Y), outlet]}, None


def woodwind(draw):
    """A cylindrical or conical bore with closed tone holes, and a few open ones that are ends."""
    length, narrow = draw.randint(30, 60) * 10, draw.uniform(5, 9)
    broad = narrow * draw.choice([1, 1, 1.5, 2])
    axis = {"from": [0, 0, 0], "to": [length, 0, 0]}
    cone = {"cone": {**axis, "radii": [narrow, broad]}}
    body = [{"cylinder": {**axis, "radius": narrow}} if broad == narrow else cone]
    ends = [end("in", [0, 0, 0], [-1, 0, 0], disk(narrow)), end("out", [length, 0, 0], X, disk(broad))]
    holes, opened = draw.randint(4, 9), draw.randint(0, 2)
    for hole in range(holes):
        place = length * (0.35 + 0.58 * (hole + draw.uniform(-0.15, 0.15)) / holes)
        local = narrow + (broad - narrow) * place / length
        angle, radius = draw.choice([0, 0, 0, 0.5, math.pi]), local * draw.uniform(0.35, 0.8)
        way = [0, math.sin(angle), math.cos(angle)]
        reach = local + draw.uniform(2, 7)
        top = [place, reach * way[1], reach * way[2]]
        body.append({"cylinder": {"from": [place, 0, 0], "to": top, "radius": radius}})
        if hole >= holes - opened:
            ends.append(end(f"hole{hole}", top, way, disk(radius), up=X))
    return {"body": body, "ends": ends, "wall": draw.choice(["neumann", "neumann", "thermoviscous"])}, None


def plenum(draw):
    """A box between rectangular or round ducts, with a lining or a baffle."""
    length, width, height = draw.randint(40, 70) * 10, draw.randint(30, 50) * 10, draw.randint(25, 40) * 10
    duct = draw.choice([disk(draw.randint(40, 62)), rectangle(draw.randint(10, 16) * 10, draw.randint(8, 11) * 10)])
    low = draw.choice([0, 65 - height / 2])
    ends = [end("in", [0, draw.uniform(-1, 1) * (width / 2 - 85), low], [-1, 0, 0], duct),
            draw.choice([end("out", [length, draw.uniform(-1, 1) * (width / 2 - 85), -low], X, duct),
                         end("out", [length - 100, 0, height / 2], Z, duct, up=X)])]
    part = draw.uniform(0.4, 0.65) * width
    baffle = {"plate": {"at": [length / 2, 0, 0], "normal": X, "up": Z,
                        "section": rectangle(part, height, ((width - part) / 2, 0))}}
    depth = draw.choice([25, 50])
    lining = {**prism(60, length - 60, rectangle(depth, height, ((depth - width) / 2, 0))), **wool(draw)}
    return {"body": [prism(0, length, rectangle(width, height))], "ends": ends,
            "obstacles": draw.choice([[], [baffle]]), "regions": draw.choice([[], [lining]])}, None


def from_step(*faces):
    names = ["in", "out", "branch", "other"]
    return {"body": [{"cad": {"file": "part.step"}}], "ends": [{"name": n, "face": f} for n, f in zip(names, faces)]}


def cylinder(tag, start, span, radius):
    return f"Cylinder({tag}) = {{{', '.join(map(repr, [*start, *span, radius]))}}};\n"


def junction(draw):
    """A tee, a wye or a cross, often of equal bores, whose branch may be closed."""
    bore = draw.randint(15, 40)
    branch, half = draw.choice([bore, bore, round(bore * draw.uniform(0.5, 0.95))]), bore * draw.randint(4, 6)
    slope, roll = math.radians(draw.choice([90, 90, 60, 45, 30])), math.radians(draw.choice([0, 0, 90, 37]))
    way = np.array([math.cos(slope), math.sin(slope) * math.sin(roll), math.sin(slope) * math.cos(roll)])
    tip = (way * bore * draw.uniform(4.5, 7)).tolist()
    script = cylinder(1, [-half, 0, 0], [2 * half, 0, 0], bore) + cylinder(2, [0, 0, 0], tip, branch)
    faces = [[-half, 0, 0], [half, 0, 0]] + draw.choice([[], [tip]])
    last = draw.choice([2, 2, 2, 3])
    if last == 3:
        script += cylinder(3, [0, 0, 0], [tip[0], -tip[1], -tip[2]], branch)
    return from_step(*faces), script + f"BooleanUnion{{Volume{{1}}; Delete;}}{{Volume{{2:{last}}}; Delete;}}\n"


def moulded_box(draw):
    """A box or a drum with filleted or chamfered edges, and two spigots whose roots may be filleted too."""
    length, width, height = draw.randint(16, 32) * 10, draw.randint(12, 22) * 10, draw.randint(10, 16) * 10
    bore, fillet = draw.randint(16, 28), draw.choice([1, 2, 2, 3, 5, 8, 12])
    if draw.random() < 0.7:
        script = f"Box(1) = {{0, {-width / 2}, {-height / 2}, {length}, {width}, {height}}};\n"
        script += f"Fillet{{1}}{{1:12}}{{{fillet}}}\n"
    else:
        width = height = height + 40
        script = cylinder(1, [0, 0, 0], [length, 0, 0], width / 2)
        script += draw.choice([f"Fillet{{1}}{{1, 3}}{{{fillet}}}\n", f"Chamfer{{1}}{{1, 3}}{{1, 1}}{{{fillet}}}\n"])
    inlet, outlet = ([round(draw.uniform(-0.7, 0.7) * (size / 2 - bore - fillet - 4)) for size in (width, height)]
                     for _ in range(2))
    script += cylinder(2, [-40, *inlet], [60, 0, 0], bore) + cylinder(3, [length - 20, *outlet], [60, 0, 0], bore)
    script += "BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};\n"
    if draw.random() < 0.5:
        near = bore + 1
        for place, (y, z), name in ((0, inlet, "a"), (length, outlet, "b")):
            box = ", ".join(map(str, [place - 1, y - near, z - near, place + 1, y + near, z + near]))
            script += f"{name}() = Curve In BoundingBox{{{box}}};\n"
        script += f"Fillet{{4}}{{a(), b()}}{{{draw.choice([1, 2, 3])}}}\n"
    return from_step([-40, *inlet], [length + 40, *outlet]), script


def welded_shell(draw):
    """The air in a round shell, round pipes and a baffle of sheet steel. A pipe may be drilled."""
    length, shell, bore = draw.randint(24, 42) * 10, draw.randint(65, 95), draw.randint(18, 26)
    steel = draw.choice([0.8, 1, 1.2, 1.5, 2])
    inlet, outlet = ([round(draw.uniform(-0.7, 0.7) * (shell - bore - 8)), draw.choice([0, 0, 7])] for _ in range(2))
    reach = round(length * draw.uniform(0.2, 0.4))
    script = cylinder(1, [0, 0, 0], [length, 0, 0], shell)

    def less(solid, hole):
        return (solid(2) + hole(3) + "BooleanDifference{Volume{2}; Delete;}{Volume{3}; Delete;}\n"
                "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n")

    def pipe(start, span, center):
        return less(lambda tag: cylinder(tag, [start, *center], [span, 0, 0], bore + steel),
                    lambda tag: cylinder(tag, [start, *center], [span, 0, 0], bore))

    script += pipe(0, reach, inlet)
    extra = draw.choice(["", "outlet", "baffle", "holes"])
    if extra == "outlet":
        script += pipe(0.75 * length, 0.25 * length, outlet)
    if extra == "baffle":
        script += less(lambda tag: cylinder(tag, [0.6 * length, 0, 0], [steel, 0, 0], shell),
                       lambda tag: cylinder(tag, [0.6 * length, 10, 0], [steel, 0, 0], bore + 5))
    parts = [([-50, *inlet], [50, 0, 0], bore), ([length, *outlet], [50, 0, 0], bore)]
    for hole in range(draw.randint(2, 4) if extra == "holes" else 0):
        angle = 0.4 + hole * math.pi / 2
        parts.append(([reach / 2, *inlet], [0, (bore + 3) * math.cos(angle), (bore + 3) * math.sin(angle)], 3))
    script += "".join(cylinder(2 + i, *part) for i, part in enumerate(parts))
    script += f"BooleanUnion{{Volume{{1}}; Delete;}}{{Volume{{2:{1 + len(parts)}}}; Delete;}}\n"
    return from_step([-50, *inlet], [length + 50, *outlet]), script


KINDS = [muffler, intake, junction, moulded_box, welded_shell, woodwind, plenum]


def kind_of(seed):
    return KINDS[seed % len(KINDS)]


def rotated(value, matrix):
    """Every list of three numbers in a domain is a point or a direction."""
    if isinstance(value, dict):
        return {key: rotated(item, matrix) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if len(value) == 3 and all(isinstance(item, (int, float)) for item in value):
        return (matrix @ value).tolist()
    return [rotated(item, matrix) for item in value]


def write_device(seed, folder, turned=False):
    """Writes device.json, and its STEP file if it has one. A turned copy has the same powers on another mesh."""
    domain, script = kind_of(seed)(random.Random(seed))
    if turned:
        axis, angle = np.array([2, 3, 6]) / 7, 0.9
        cross = np.cross(np.eye(3), axis)
        domain = rotated(domain, np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross)
        script = script and script + f"Rotate{{{{2, 3, 6}}, {{0, 0, 0}}, {angle}}}{{Volume{{:}};}}\n"
    folder.mkdir(parents=True, exist_ok=True)
    if script:
        (folder / "part.geo").write_text('SetFactory("OpenCASCADE");\n' + script)
        subprocess.run(["gmsh", "-v", "1", "-0", "part.geo", "-o", "part.step"], cwd=folder, check=True,
                       capture_output=True)
    (folder / "device.json").write_text(json.dumps({"unit": "mm", "wave_speed": 343e3, **domain}))
    return folder / "device.json"


if __name__ == "__main__":
    write_device(int(sys.argv[1]), Path(sys.argv[2]))
    print(kind_of(int(sys.argv[1])).__name__.replace("_", " "))
