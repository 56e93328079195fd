"""Random assemblies of pipes, chambers, cones and baffles, many of them tangent or flush."""
import json
import random

import numpy as np
from harness import Case, entries


def disk(radius, center=(0, 0)):
    return {"disk": {"center": list(center), "radius": radius}}


def assembly(seed):
    """A chamber between two pipes, whose baffles always leave a way through. Sizes come from short lists, so that
    surfaces often touch."""
    pick = random.Random(seed).choice
    radius, length = pick([1, 1.5, 2]), pick([2, 3])
    inlet, outlet = pick([0.5, 1]), pick([0.5, 1])
    offset = pick([0, (radius - outlet) / 2, radius - outlet])
    axis = {"from": [0, 0, 0], "to": [length, 0, 0]}
    body = [pick([{"cylinder": {**axis, "radius": radius}},
                  {"cone": {**axis, "radii": [inlet, radius]}},
                  {"box": {"from": [0, -radius, -radius], "to": [length, radius, radius]}}])]
    ends = [{"at": [0, 0, 0], "direction": [-1, 0, 0], "section": disk(inlet)},
            {"at": [length, offset, 0], "direction": [1, 0, 0], "section": disk(outlet)}]
    branch, place = pick([0.5, 1]), pick([1, length / 2, length - 1])
    body += pick([[], [], [{"cylinder": {"from": [place, 0, 0], "to": [place, 0, radius + 1], "radius": branch}}],
                  [{"cone": {"from": [place, 0, 0], "to": [place, radius + 1, 0], "radii": [branch, 0.25]}}]])
    obstacles = pick([
        [],
        [{"tube": {"from": [0, 0, 0], "to": [pick([0.5, 1]), 0, 0], "radius": inlet}}],
        [{"tube": {"from": [length - 0.5, offset, 0], "to": [length, offset, 0], "radius": outlet}}],
        [{"plate": {"at": [place, 0, 0], "normal": [1, 0, 0], "up": [0, 0, 1],
                    "section": {**disk(radius), "less": [disk(0.4, (pick([0, 0.1]), 0))]}}}],
        [{"box": {"from": [place, -radius, -radius], "to": [place + pick([0.05, 0.5]), pick([-0.25, 0]), radius]}}]])
    return {"body": body, "ends": ends, "obstacles": obstacles}


class Assemblies(Case):
    def test_each_is_answered_and_two_tolerances_agree_within_their_errors(self):
        for seed in range(50):
            with self.subTest(seed):
                self.write("d.json", json.dumps(assembly(seed)))
                rough, fine = (self.ask("smatrix", "d.json", "--k", 0.7, "--tolerance", *flags)["points"][0]["s"][0]
                               for flags in ([1e-2, "--no-symmetry"], [1e-3]))
                self.assert_close(entries(rough), entries(fine), 1.5 * (rough["error"] + fine["error"]))
                self.assertLess(fine["error"], 0.03)
                self.assertAlmostEqual(np.linalg.norm(entries(fine)) ** 2, 2, delta=1e-8)
