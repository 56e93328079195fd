"""Seeded things that radiate or scatter, each with two point sources and probes at them."""
import math
import random

KINDS = ("rods", "cavity", "plane pipe", "horn", "tailpipe", "box in a wall", "solids")
PLANE_KINDS = KINDS[:3]


def rods(draw, is_lossy):
    turn = draw(0, 2 * math.pi)
    places = [[0.9 * math.cos(turn + 2.1 * i), 0.9 * math.sin(turn + 2.1 * i)] for i in range(3)]
    x, y = places[1]
    return {"obstacles": [{"disk": {"center": places[0], "radius": draw(0.2, 0.5)},
                           "wall": {"impedance": draw(1, 4)} if is_lossy else "dirichlet"},
                          {"rectangle": {"from": [x - draw(0.1, 0.3), y - 0.2], "to": [x + 0.2, y + draw(0.1, 0.3)]}}],
            "regions": [{"ellipse": {"center": places[2], "radii": [draw(0.2, 0.5), draw(0.2, 0.5)]},
                         "density": draw(1.5, 3)}],
            "ends": [{"name": "air", "space": "whole", "at": [draw(-1, 1), draw(-1, 1)]}]}, \
        [[draw(-0.2, 0.2), draw(-0.2, 0.2)], [draw(1.6, 6), draw(-2, 2)]]


def cavity(draw, is_lossy):
    neck, depth = draw(0.05, 0.4), draw(0.6, 1.4)
    box = {"rectangle": {"from": [-neck - depth, -draw(0.4, 0.8)], "to": [-neck, draw(0.4, 0.8)]}}
    return {"body": [box, {"rectangle": {"from": [-neck - 0.1, -draw(0.05, 0.3)], "to": [0, draw(0.05, 0.3)]}}],
            "regions": [{"disk": {"center": [-neck - depth, 0], "radius": 0.25}, "density": f"1+{draw(0.2, 1)}i"}]
            if is_lossy else [],
            "ends": [{"name": "air", "space": "half", "at": [0, draw(-1, 1)], "direction": [1, 0]}]}, \
        [[-neck - draw(0.1, 0.3), draw(-0.3, 0.3)], [draw(0.1, 3), draw(-1, 1)]]


def plane_pipe(draw, is_lossy):
    width, length = draw(0.2, 0.6), draw(0.8, 1.6)
    return {"body": [{"rectangle": {"from": [0, -width / 2], "to": [length, width / 2]}},
                     {"disk": {"center": [0.4, draw(0, 0.1)], "radius": draw(0.2, 0.35)}}],
            "regions": [{"disk": {"center": [0.4, 0], "radius": 0.08}, "density": "2+1i"}] if is_lossy else [],
            "ends": [{"name": "in", "face": [0, 0]}, {"name": "air", "space": "whole", "opens": [[length, 0]]}]}, \
        [[draw(0.55, 0.75), draw(-0.05, 0.05)], [draw(-1, 3), draw(0.6, 2)]]


def horn(draw, is_lossy):
    length, throat = draw(0.5, 1.5), draw(0.08, 0.2)
    return {"body": [{"cone": {"from": [-length, 0, 0], "to": [0, 0, 0], "radii": [throat, draw(0.4, 0.8)]}}],
            "boundaries": [{"ball": {"center": [-length / 2, 0, 0], "radius": 0.45 * length},
                            "wall": {"impedance": draw(2, 6)}}] if is_lossy else [],
            "ends": [{"name": "in", "face": [-length, 0, 0]},
                     {"name": "air", "space": "half", "at": [0, 0, 0], "direction": [1, 0, 0]}]}, \
        [[-draw(0.1, 0.4), 0, 0], [draw(0.5, 3), draw(-1, 1), draw(-1, 1)]]


def tailpipe(draw, is_lossy):
    bore, length = draw(0.08, 0.15), draw(1, 1.5)
    chamber = {"cylinder": {"from": [0.2, 0, 0], "to": [0.7, 0, 0], "radius": draw(0.25, 0.4)}}
    return {"body": [{"cylinder": {"from": [0, 0, 0], "to": [length, 0, 0], "radius": bore}}, chamber],
            "regions": [{"cylinder": {"from": [0.3, 0, 0], "to": [0.4, 0, 0], "radius": 0.2}, "density": "1.5+0.7i"}]
            if is_lossy else [],
            "ends": [{"name": "in", "face": [0, 0, 0]},
                     {"name": "air", "space": "whole", "opens": [[length, 0, 0]]}]}, \
        [[draw(0.45, 0.65), draw(-0.15, 0.15), 0], [draw(2, 4), 0, 0]]


def box_in_a_wall(draw, is_lossy):
    side, depth = draw(0.35, 0.5), draw(0.5, 0.8)
    center = [draw(-0.15, 0.15), draw(-0.1, 0.1)]
    return {"body": [{"box": {"from": [-depth, -side, -0.35], "to": [-0.15, side, 0.35]}},
                     {"cylinder": {"from": [-0.2, *center], "to": [0, *center], "radius": draw(0.1, 0.18)}}],
            "regions": [{"box": {"from": [-depth, -side, -0.35], "to": [0.1 - depth, side, 0.35]}, "density": "1.5+1i"}]
            if is_lossy else [],
            "ends": [{"name": "air", "space": "half", "at": [0, 0, 0], "direction": [1, 0, 0]}]}, \
        [[-draw(0.25, 0.35), draw(-0.2, 0.2), draw(-0.2, 0.2)], [draw(0.5, 3), draw(-1, 1), draw(-1, 1)]]


def solids(draw, is_lossy):
    return {"obstacles": [{"ball": {"center": [0.45, draw(-0.1, 0.1), 0], "radius": draw(0.2, 0.3)},
                           "wall": {"impedance": draw(1, 4)} if is_lossy else "neumann"},
                          {"box": {"from": [-draw(0.4, 0.6), -0.2, -0.25], "to": [-0.2, draw(0.1, 0.3), 0.25]}}],
            "ends": [{"name": "air", "space": "whole"}]}, \
        [[draw(-0.05, 0.05), draw(-0.3, 0.3), draw(-0.3, 0.3)], [draw(2, 4), draw(-1, 1), draw(-1, 1)]]


def radiator(seed):
    """Its kind, and its document. Every other round of the kinds is lossy."""
    generator = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    document, places = globals()[kind.replace(" ", "_")](
        lambda low, high: round(generator.uniform(low, high), 3), seed // len(KINDS) % 2 == 1)
    document["sources"] = [{"name": name, "at": at} for name, at in zip(("inner", "outer"), places)]
    return kind, document
