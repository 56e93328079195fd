"""Seeded guides that are cut into parts, and the check that the parts give what the whole does."""
import json
import math
import random

from harness import Case, entries

KINDS = ("neumann", "dirichlet", "round", "offset", "oblong")
PLANE_KINDS = KINDS[:2]
SECTIONS = {"round": {"disk": {"center": [0, 0], "radius": 0.5}},
            "oblong": {"rectangle": {"from": [-0.5, -0.35], "to": [0.5, 0.35]}}}
SECTIONS["offset"] = SECTIONS["round"]


class Placing:
    """Takes a piece's own coordinates, in which it runs along x from 0, to those of a file."""

    def __init__(self, kind, start, angle=0, shifts=0):
        self.kind, self.start, self.angle, self.shifts = kind, start, angle, shifts

    def vector(self, x, y, z=0):
        if self.kind in PLANE_KINDS:
            turned = complex(x, y) * complex(math.cos(self.angle), math.sin(self.angle))
            return [turned.real, turned.imag]
        return [[x, y, z][(axis - self.shifts) % 3] for axis in range(3)]

    def __call__(self, x, y, z=0):
        return self.vector(self.start + x, y, z)

    def block(self, first, last, low, high, across=0):
        """A length of guide between two heights: a rectangle, a cylinder or a box."""
        if self.kind in PLANE_KINDS:
            return {"polygon": {"points": [self(first, low), self(last, low), self(last, high), self(first, high)]}}
        if self.kind == "oblong":
            return {"box": {"from": self(first, low, -0.35), "to": self(last, high, 0.35 + across)}}
        middle = (low + high) / 2
        return {"cylinder": {"from": self(first, middle, across), "to": self(last, middle, across),
                             "radius": high - middle}}

    def ball(self, center, radius):
        return {"disk" if self.kind in PLANE_KINDS else "ball": {"center": self(*center), "radius": radius}}

    def end(self, name, x, sign):
        opening = {"width": 1} if self.kind in PLANE_KINDS else {"section": SECTIONS[self.kind],
                                                                 "up": self.vector(0, 0, 1)}
        return {"name": name, "at": self(x, 0), "direction": self.vector(sign, 0), **opening}


class Piece:
    """A chamber between two necks, which may hold an obstacle or an absorber."""

    def __init__(self, kind, is_lossy, draw):
        self.first = draw.choice([0, draw.uniform(0.05, 0.6)])
        self.last = self.first + draw.uniform(0.6, 1.5)
        self.length = self.last + draw.uniform(0.15, 0.6)
        is_centred = kind == "round" or draw.random() < 0.3
        half, middle = draw.uniform(0.8, 1.1), 0 if is_centred else draw.uniform(-0.15, 0.15)
        self.low, self.high = middle - half, middle + half
        self.across = 0 if is_centred else draw.choice([0, draw.uniform(0.05, 0.15)])
        self.center = ((self.first + self.last) / 2, 0 if is_centred else draw.uniform(-0.3, 0.3))
        self.radius = draw.uniform(0.1, 0.22)
        self.holds = draw.choice(["absorber"] if is_lossy else ["nothing", "obstacle", "lens"])

    def add_to(self, document, place):
        document["body"] += [place.block(0, self.length, -0.5, 0.5),
                             place.block(self.first, self.last, self.low, self.high, self.across)]
        ball = place.ball(self.center, self.radius)
        if self.holds == "obstacle":
            document["obstacles"].append(ball)
        elif self.holds != "nothing":
            document["regions"].append({**ball, "density": "2 + 1.5i" if self.holds == "absorber" else 2.5})


class CutGuide(Case):
    def cut(self, seed, count=None):
        """Writes whole.yaml, and system.yaml with its parts. Each part lies in a frame of its own."""
        draw = random.Random(seed)
        self.kind = kind = KINDS[seed % len(KINDS)]
        self.tolerance = 1e-6 if kind in PLANE_KINDS else 1e-5 if kind == "round" else 1e-2
        lowest, highest = (3.3, 8) if kind in PLANE_KINDS else (0.3, 3)
        self.ks = ",".join(f"{draw.uniform(lowest, highest):.3f}" for _ in range(3))
        count = count or draw.randint(2, 4 if kind in (*PLANE_KINDS, "round") else 2)

        def empty():
            return {"wall": kind if kind in PLANE_KINDS else "neumann", "body": [], "obstacles": [], "regions": []}

        whole, system, start = empty(), {"parts": [], "joins": []}, 0
        for n in range(count):
            piece, part = Piece(kind, draw.random() < 0.3, draw), empty()
            own = Placing(kind, draw.uniform(-2, 2), draw.uniform(0, 2 * math.pi), draw.randrange(3))
            piece.add_to(part, own)
            part["ends"] = [own.end("in", 0, -1), own.end("out", piece.length, 1)]
            system["parts"].append({"name": f"p{n}", "file": self.write(f"p{n}.yaml", json.dumps(part)).name})
            if n > 0:
                gap = draw.choice([0, draw.uniform(0, 0.5), draw.uniform(0.5, 3)])
                system["joins"].append({"ends": draw.sample([f"p{n - 1}.out", f"p{n}.in"], 2), "length": gap})
                whole["body"] += [Placing(kind, start).block(0, gap, -0.5, 0.5)] if gap else []
                start += gap
            piece.add_to(whole, Placing(kind, start))
            start += piece.length
        whole["ends"] = [Placing(kind, 0).end("in", 0, -1), Placing(kind, 0).end("out", start, 1)]
        system["ends"] = [{"name": "in", "part": "p0.in"}, {"name": "out", "part": f"p{count - 1}.out"}]
        self.write("whole.yaml", json.dumps(whole))
        self.write("system.yaml", json.dumps(system))

    def both(self, command, *words):
        replies = [self.ask(command, name, "--tolerance", self.tolerance, *words)
                   for name in ("system.yaml", "whole.yaml")]
        self.assertEqual(replies[0]["warnings"], [])
        return replies

    def holds_s(self, *words):
        for ours, theirs in zip(*(reply["points"] for reply in self.both("smatrix", "--k", self.ks, *words)),
                                strict=True):
            for a, b in zip(ours["s"], theirs["s"], strict=True):
                self.assert_close(entries(a), entries(b), a["error"] + b["error"])
