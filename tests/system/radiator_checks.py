"""Identities that hold for any radiator, each between numbers that are reached by different routes."""
import json
import math

import numpy as np
from harness import Case, entries
from radiators import PLANE_KINDS, radiator


def place(point):
    return "--at=" + ",".join(map(str, point))


class Radiator(Case):
    def load(self, seed, k):
        self.kind, self.document = radiator(seed)
        self.is_plane = self.kind in PLANE_KINDS
        self.is_whole = self.document["ends"][-1]["space"] == "whole"
        self.k, self.tolerance = k, 1e-7 if self.is_plane else 1e-3
        self.path = self.write("d.yaml", json.dumps(self.document))

    def point(self, command, *words, path=None):
        reply = self.ask(command, path or self.path, "--k", self.k, "--tolerance", self.tolerance, *words)
        self.assertEqual(reply["warnings"], [])
        return reply["points"][0]

    def holds_reciprocity(self):
        inner, outer = self.document["sources"]
        there, back = (self.point("probe", "--incoming", source["name"], place(probe["at"]))["u"]
                       for source, probe in ((inner, outer), (outer, inner)))
        self.assert_close(entries(there), entries(back), there["error"] + back["error"])

    def holds_wherever_the_sphere_is(self):
        """A region of plain air changes nothing but the core, and so the cut."""
        at = [1.7, 1.1] if self.is_plane else [1.6, 0, 0]
        air = {"disk" if self.is_plane else "ball": {"center": at, "radius": 0.1}, "density": 1}
        other = self.write("e.yaml", json.dumps({**self.document, "regions": [*self.document.get("regions", []), air]}))
        ours, theirs = (self.point("pattern", "--incoming", "inner", "--angles", "-80:80:5", path=path)["pattern"]
                        for path in (self.path, other))
        self.assert_close(entries(ours), entries(theirs), ours["error"] + theirs["error"])

    def far_power(self, *words):
        """k ∫ |F|² over all directions and its error, by Gauss's rule, with the point that it came from."""
        nodes, weights = np.polynomial.legendre.leggauss(round(12 * self.k) + 24)
        half = math.pi if self.is_whole else math.pi / 2
        rises, shares = ([0], [1]) if self.is_plane else (nodes * math.pi / 2,
                                                          weights * math.pi / 2 * np.cos(nodes * math.pi / 2))
        point = self.point("pattern", *words, "--angles=" + ",".join(map(str, np.degrees(half * nodes))),
                           "--elevations=" + ",".join(map(str, np.degrees(rises))))
        areas = np.outer(shares, half * weights).ravel()
        sizes, error = np.abs(entries(point["pattern"])), point["pattern"]["error"]
        return self.k * areas @ sizes ** 2, self.k * areas @ (error * (2 * sizes + error)), point

    def holds_the_balance_of_power(self):
        """What the sources give is what the far field carries, with what is absorbed or leaves by a pipe."""
        carried, error, _ = self.far_power()
        point = self.point("power")
        self.assertAlmostEqual(point["power"]["values"][-1], carried, delta=error + point["power"]["error"])
        given = [source["power"] for source in point["sources"]]
        self.assertAlmostEqual(carried + sum(point["power"]["values"][:-1]) + point["absorbed"][0],
                               sum(power["value"] for power in given),
                               delta=error + point["power"]["error"] + point["absorbed_error"] + 2 * given[0]["error"])

    def holds_the_optical_theorem(self):
        """The extinction is in the forward amplitude, or before a wall in that of the reflection."""
        carried, error, point = self.far_power("--incoming", "air@25")
        sections = point["cross_sections"]
        self.assertAlmostEqual(sections["scattering"]["value"], carried / self.k,
                               delta=error / self.k + sections["scattering"]["error"])
        forward = self.point("pattern", "--incoming", "air@25", "--angles", 205 if self.is_whole else -25)["pattern"]
        factor = math.sqrt(8 * math.pi / self.k) * np.exp(-0.25j * math.pi) if self.is_plane else 4 * math.pi / self.k
        self.assertAlmostEqual((factor * entries(forward)[0]).imag, sections["extinction"]["value"],
                               delta=abs(factor) * forward["error"] + sections["extinction"]["error"])

    def holds_all(self):
        self.holds_reciprocity()
        self.holds_wherever_the_sphere_is()
        self.holds_the_balance_of_power()
        self.holds_the_optical_theorem()
