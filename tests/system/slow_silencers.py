"""Seeded silencers and lossy guides, with a tolerance in decibels, against solves that are four to ten times as tight.

Run as a program with a first and a last seed, it prints a line for each.
"""
import random
import resource
import sys

from harness import Case


def wool(draw):
    return f"porous: {{model: miki, flow_resistivity: {draw.uniform(5000, 25000):.0f}}}"


def plane_ends(width, length, outlet=None):
    return (f"ends:\n  - {{name: inlet, at: [0, 0], direction: [-1, 0], width: {width}}}\n"
            f"  - {{name: outlet, at: {outlet or f'[{length}, 0], direction: [1, 0]'}, width: {width}}}\n")


def round_ends(radius, length, offset=0.0):
    section = f"section: {{disk: {{center: [0, 0], radius: {radius}}}}}"
    return (f"ends:\n  - {{name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], {section}}}\n"
            f"  - {{name: outlet, at: [{length}, {offset}, 0], direction: [1, 0, 0], {section}}}\n")


def splitters(draw):
    """Half of them lie off the duct's axis."""
    count, pitch, length = draw.randint(1, 4), draw.uniform(0.2, 0.35), draw.uniform(0.6, 1.8)
    thick, width = pitch * draw.uniform(0.4, 0.7), count * pitch
    low = (pitch - thick - width) / 2 + draw.choice([0, draw.uniform(0, 0.02)])
    repeat = f"repeat: {{count: {count}, step: [0, {pitch}]}}"
    return (f"{plane_ends(width, length)}"
            f"body: [{{rectangle: {{from: [0, {-width / 2}], to: [{length}, {width / 2}]}}}}]\n"
            f"regions: [{{rectangle: {{from: [0, {low}], to: [{length}, {low + thick}]}}, {repeat}, {wool(draw)}}}]\n"
            f"obstacles: [{{plate: {{from: [0, {low}], to: [0, {low + thick}]}}, {repeat}}}]\n"), 2000


def lined_bend(draw):
    width, depth, leg = draw.uniform(0.2, 0.6), draw.uniform(0.03, 0.1), draw.uniform(0.8, 1.2)
    inner, outer = width / 2, width / 2 + depth

    def corner(half, spare):
        return (f"polygon: {{points: [[{-spare}, {-half}], [{leg + half}, {-half}], [{leg + half}, {leg + spare}], "
                f"[{leg - half}, {leg + spare}], [{leg - half}, {half}], [{-spare}, {half}]]}}")

    return (f"{plane_ends(width, 0, f'[{leg}, {leg}], direction: [0, 1]')}body: [{{{corner(outer, 0)}}}]\n"
            f"regions: [{{{corner(outer, 0)}, less: [{{{corner(inner, 0.1)}}}], {wool(draw)}}}]\n"), 2000


def plenum(draw):
    length, half, width = draw.uniform(0.8, 1.6), draw.uniform(0.4, 0.7), draw.uniform(0.15, 0.3)
    tip = draw.uniform(-0.1, 0.1)
    return (f"{plane_ends(width, 0, f'[{length}, {half - width}], direction: [1, 0]')}"
            f"body: [{{rectangle: {{from: [0, {-half}], to: [{length}, {half}]}}}}]\n"
            f"regions: [{{rectangle: {{from: [0, {-half}], to: [{length}, {0.08 - half}]}}, {wool(draw)}}}]\n"
            f"obstacles: [{{plate: {{from: [{length / 2}, {half}], to: [{length / 2}, {tip}]}}}}]\n"), 1000


def bare_chamber(draw):
    """Its only loss is in its boundary layers, so its resonances are narrow."""
    length, half, width = draw.uniform(0.3, 0.6), draw.uniform(0.1, 0.2), draw.uniform(0.02, 0.05)
    return (f"{plane_ends(width, 0, f'[{length}, {draw.uniform(0, 0.07)}], direction: [1, 0]')}wall: thermoviscous\n"
            f"body: [{{rectangle: {{from: [0, {-half}], to: [{length}, {half}]}}}}]\n"), 2000


def packed(draw, offset=0.0):
    length, radius, bore = draw.uniform(0.3, 0.6), draw.uniform(0.07, 0.11), draw.uniform(0.02, 0.03)
    shell = f"cylinder: {{from: [0, 0, 0], to: [{length}, 0, 0], radius: {radius}}}"
    core = f"{{from: [0, 0, 0], to: [{length}, 0, 0], radius: {bore + 1.3 * offset}}}"
    holes = "{hole_diameter: 0.003, thickness: 0.001, porosity: 0.25}"
    sheet = f"obstacles: [{{tube: {core}, wall: {{perforated: {holes}}}}}]\n"
    return (f"{round_ends(bore, length, offset)}body: [{{{shell}}}]\n{'' if offset else sheet}"
            f"regions: [{{{shell}, less: [{{cylinder: {core}}}], {wool(draw)}}}]\n"), 1000 if offset else 4000


def offset_muffler(draw):
    return packed(draw, draw.uniform(0.015, 0.022))


def lined_duct(draw):
    length, y, z = draw.uniform(0.6, 1.2), draw.uniform(0.1, 0.2), draw.uniform(0.08, 0.12)
    depth = draw.uniform(0.04, 0.08)
    airway = f"box: {{from: [-1, {-y}, {-z}], to: [2, {y}, {z}]}}"
    section = f"up: [0, 0, 1], section: {{rectangle: {{from: [{-y}, {-z}], to: [{y}, {z}]}}}}"
    shell = f"box: {{from: [0, {-y - depth}, {-z - depth}], to: [{length}, {y + depth}, {z + depth}]}}"
    return (f"ends:\n  - {{name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], {section}}}\n"
            f"  - {{name: outlet, at: [{length}, 0, 0], direction: [1, 0, 0], {section}}}\nbody: [{{{shell}}}]\n"
            f"regions: [{{{shell}, less: [{{{airway}}}], {wool(draw)}}}]\n"), 500


KINDS = [splitters, lined_bend, plenum, bare_chamber, packed, offset_muffler, lined_duct]


class Silencers(Case):
    def trial(self, seed):
        """Whether it met 0.1 dB, its seconds of CPU, its highest loss, and its worst change over the two errors."""
        kind = KINDS[seed % len(KINDS)]
        text, top = kind(random.Random(seed))
        path = self.write(f"{seed}.yaml", f"unit: m\nwave_speed: 343\n{text}")
        points = [f"125:{top}", "--bands", "octave"] if seed % 2 else [f"100:{1.4 * top}:100"]
        words = ["power", path, "--incoming", "inlet", "--frequency", *points, "--timeout", 200, "--tolerance"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        reply = self.ask(*words, "0.1dB")
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        tighter = self.ask(*words, "0.025dB" if kind in (offset_muffler, lined_duct) else "0.01dB")
        pairs = [(ours["transmission_loss"], theirs["transmission_loss"])
                 for ours, theirs in zip(reply["points"], tighter["points"], strict=True)
                 if "transmission_loss" in ours and "transmission_loss" in theirs]
        changes = [abs(ours["value"] - theirs["value"]) / (ours["error"] + theirs["error"]) for ours, theirs in pairs]
        highest = max((ours["value"] for ours, _ in pairs), default=0)
        return reply["tolerance_met"], seconds, highest, max(changes, default=0)

    def test_each_kind_meets_its_tolerance_with_honest_errors(self):
        for seed in range(len(KINDS)):
            with self.subTest(seed):
                met, _, _, optimism = self.trial(seed)
                self.assertTrue(met)
                self.assertLess(optimism, 3)


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        case = Silencers()
        case.setUp()
        try:
            outcome = "met {}, {:.1f} s of CPU, up to {:.0f} dB, off by {:.2f} errors".format(*case.trial(number))
        except AssertionError as failure:
            outcome = str(failure)[-200:]
        print(number, KINDS[number % len(KINDS)].__name__, outcome, flush=True)
