"""Systems of parts, each held to a closed form or to the same guide drawn whole."""
import json
import math

import numpy as np
import skrf
from harness import EXAMPLES, Case, entries

CHAMBER = str(EXAMPLES / "parts/chamber.yaml")


def rectangle(*corners):
    return {"rectangle": {"from": corners[:2], "to": corners[2:]}}


def end(name, at, direction, width=1, **more):
    return {"name": name, "at": at, "direction": direction, "width": width, **more}


def strip(length, width=1, **more):
    return {"body": [rectangle(0, -width / 2, length, width / 2)],
            "ends": [end("in", [0, 0], [-1, 0], width), end("out", [length, 0], [1, 0], width)], **more}


def post(x, y=0.15):
    return {"disk": {"center": [x, y], "radius": 0.2}}


def line(*files, length=0, names=("in", "out"), **more):
    parts = [{"name": f"p{n}", **(file if isinstance(file, dict) else {"file": file})} for n, file in enumerate(files)]
    joins = [{"ends": [f"p{n - 1}.{names[1]}", f"p{n}.{names[0]}"], "length": length} for n in range(1, len(files))]
    return {"parts": parts, "joins": joins, **more,
            "ends": [{"name": "in", "part": f"p0.{names[0]}"},
                     {"name": "out", "part": f"p{len(files) - 1}.{names[1]}"}]}


class System(Case):
    def file(self, name, document):
        return self.write(f"{name}.yaml", json.dumps(document)).name

    def points(self, command, document, *words):
        reply = self.ask(command, self.file("asked", document), *words)
        self.assertEqual(reply["warnings"], [])
        return reply["points"]

    def assert_same(self, system, whole, *words, command="smatrix", take=lambda point: point["s"][0]):
        results = [map(take, self.points(command, one, *words)) for one in (system, whole)]
        for ours, theirs in zip(*results, strict=True):
            self.assert_close(entries(ours), entries(theirs), ours["error"] + theirs["error"])


class Joins(System):
    def test_a_loop_of_two_tees_and_two_bends_is_the_ring(self):
        tee = self.file("tee", {"body": [rectangle(-0.5, -0.5, 0.5, 0.5)], "ends": [
            end("stem", [0, -0.5], [0, -1]), end("left", [-0.5, 0], [-1, 0]), end("right", [0.5, 0], [1, 0])]})
        turn = self.file("turn", {"body": [rectangle(0, -0.5, 1, 2.5)], "ends": [
            end("low", [0, 0], [-1, 0]), end("high", [0, 2], [-1, 0])]})
        system = {"parts": [{"name": name, "file": file} for name, file in zip("ablr", (tee, tee, turn, turn))],
                  "joins": [{"ends": pair, "length": length} for *pair, length in (
                      ("a.right", "r.low", 1), ("b.left", "r.high", 1), ("a.left", "l.high", 0.6),
                      ("b.right", "l.low", 0.6))]}
        ring = {"body": [rectangle(-2.1, -0.5, 2.5, 2.5)], "obstacles": [rectangle(-1.1, 0.5, 1.5, 1.5)],
                "ends": [end("a.stem", [0, -0.5], [0, -1]), end("b.stem", [0, 2.5], [0, 1])]}
        self.assert_same(system, ring, "--k", "1.3,4.2", "--tolerance", 1e-6)

    def test_a_system_is_a_part_of_another(self):
        one = self.file("one", strip(1, obstacles=[post(0.5)]))
        pair = self.file("pair", line(one, one, length=0.5))
        self.assert_same(line(pair, one), strip(3.5, obstacles=[post(0.5), post(2), post(3)]), "--lambda", "0,2,11+1i")

    def test_parts_keep_their_own_units_and_gases(self):
        cold = self.file("cold", strip(0.1, 0.05, unit="m", fluid={"temperature": "20C"}))
        hot = self.file("hot", strip(400, 50, unit="mm", fluid={"temperature": 773.15}))
        whole = strip(0.6, 0.05, unit="m", fluid={"temperature": 293.15},
                      regions=[{**rectangle(0.1, -1, 0.5, 1), "temperature": "500C"}])
        self.assert_same(line(cold, hot, cold, unit="m"), whole, "--frequency", "200,1500,4000")

    def test_a_turn_is_that_of_the_second_part(self):
        def pipe(*centres):
            return {"body": [{"cylinder": {"from": [0, 0, 0], "to": [len(centres), 0, 0], "radius": 0.5}}],
                    "obstacles": [{"ball": {"center": [n + 0.5, *at], "radius": 0.2}} for n, at in enumerate(centres)],
                    "ends": [{"name": "in", "face": [0, 0, 0]}, {"name": "out", "face": [len(centres), 0, 0]}]}
        system = line(*[self.file("pipe", pipe((0.2, 0)))] * 2)
        system["joins"][0]["turn"] = 90
        ours, turned, straight = (self.points("power", document, "--k", 3.9, "--tolerance", 2e-3)[0]["power"]
                                  for document in (system, pipe((0.2, 0), (0, 0.2)), pipe((0.2, 0), (0.2, 0))))
        self.assert_close(ours["values"], turned["values"], ours["error"] + turned["error"])
        self.assertGreater(abs(ours["values"][0] - straight["values"][0]), 3 * (ours["error"] + straight["error"]))

    def test_a_source_in_one_part_is_heard_in_another(self):
        source = {"sources": [{"name": "s", "at": [0.1, -0.2]}]}
        system = line(self.file("a", strip(1, obstacles=[post(0.5)], **source)),
                      self.file("b", strip(1, obstacles=[post(0.5)])), length=0.4,
                      probes=[{"part": "p1", "at": at} for at in ([0.5, -0.3], [-0.1, 0.4], [3, 0.1])])
        whole = strip(2.4, obstacles=[post(0.5), post(1.9)], **source,
                      probes=[{"at": at} for at in ([1.9, -0.3], [1.3, 0.4], [4.4, 0.1])])
        for words in ((), ("--incoming", "out:1")):
            self.assert_same(system, whole, "--k", 3.7, "--tolerance", 1e-6, *words, command="probe",
                             take=lambda point: point["u"])

    def test_a_part_radiates_into_a_space(self):
        def horn(start):
            return {"ends": [end("in", [start, 0], [-1, 0]),
                             {"name": "out", "space": "half", "at": [1, 0], "direction": [1, 0]}],
                    "body": [rectangle(start, -0.5, 1, 0.5)]}
        system = line(self.file("a", strip(1, obstacles=[post(0.5)])), self.file("b", horn(0)))
        self.assert_same(system, {**horn(-1), "obstacles": [post(-0.5)]}, "--k", 2, "--tolerance", 1e-6)

    def test_design_finds_the_length_at_which_two_posts_are_transparent(self):
        one = self.file("one", strip(1, obstacles=[post(0.5)]))
        reflection = entries(self.points("smatrix", strip(1, obstacles=[post(0.5)]), "--k", 1)[0]["s"][0])[0]
        gap = -np.angle(reflection) % math.pi + math.pi
        system = self.file("s", line(one, one, length="gap", parameters={"gap": gap + 0.3}))
        reply = self.ask("design", system, "--free", f"gap={gap - 1}:{gap + 1}", "--minimise", "in:1,in:1", "--k", 1)
        self.assertAlmostEqual(reply["parameters"]["gap"], gap, delta=1e-3)


class Reuse(System):
    def test_a_length_takes_no_solve_and_a_changed_part_takes_its_own(self):
        server = self.serve()
        parts = [{"file": CHAMBER, "set": {"length": 0.2 + n / 50}} for n in range(10)]
        parts[4]["set"]["radius"] = "R"
        system = self.file("s", line(*parts, length="gap", names=("inlet", "outlet"),
                                     parameters={"gap": 0.2, "R": 0.07}))

        def models(*words):
            reply = self.ask("smatrix", system, "--frequency", "50:2000:20", *server.flags, *words)
            self.assertEqual(reply["warnings"], [])
            return len(self.ask("models", "list", *server.flags)["models"])

        self.assertEqual([models(), models("--set", "gap=0.31"), models("--set", "R=0.08")], [10, 10, 11])


class Measured(System):
    def test_a_touchstone_file_stands_for_the_part_that_gave_it(self):
        hertz = ("--frequency", "100:1000:181")
        self.client("smatrix", CHAMBER, *hertz, "--tolerance", 1e-8, "--output", "c.s2p")
        network = skrf.Network(str(self.folder / "c.s2p"))
        for form in ("ri", "ma", "db"):
            network.write_touchstone(str(self.folder / form), form=form)
        drawn = line(CHAMBER, CHAMBER, length=0.3, names=("inlet", "outlet"))
        for name in ("c", "ri", "ma", "db"):
            with self.subTest(name):
                system = {**drawn, "parts": [drawn["parts"][0], {"name": "p1", "file": f"{name}.s2p"}],
                          "joins": [{"ends": ["p0.outlet", "p1.1"], "length": 0.3}], "ends": drawn["ends"][:1]}
                self.assert_same(system, drawn, "--frequency", "300,642.1")
        self.refused("1000 Hz", "smatrix", self.file("s", system), "--frequency", 1200)

    def test_a_measured_curve_is_laid_over_a_plot(self):
        self.write("rig.csv", "f (kHz);TL (dB)\n0,2;11,5\n0,4;10,1\n")
        words = ("power", CHAMBER, "--frequency", "100:900:30", "--incoming", "inlet", "--plot", "p.svg")
        pictures = []
        for more in ((), ("--compare", "rig.csv")):
            self.assertEqual(self.client(*words, *more)[1], "")
            pictures.append((self.folder / "p.svg").read_text())
        self.assertGreater(*map(len, reversed(pictures)))
        self.write("rig.csv", "f,TL\n200,11\n400,high\n")
        self.refused("rig.csv", *words, "--compare", "rig.csv")


class Mistakes(System):
    def test_each_names_its_cause(self):
        one, wide = self.file("one", strip(1)), self.file("wide", strip(1, 1.1))
        soft = self.file("soft", strip(1, wall="dirichlet"))
        self.file("b", line("s.yaml"))
        twice = line(one, one)
        twice["joins"] *= 2
        broken = self.file("broken", {"body": [{"disk": {"center": [0, 0]}}]})
        for cause, document in (("a cycle of files", line("b.yaml")), ("1.1 times the width", line(one, wide)),
                                ("their walls differ", line(one, soft)), ("'p0.out' is joined twice", twice),
                                ("must not be negative", line(one, one, length=-1)),
                                ("absent.yaml", line("absent.yaml")),
                                ("no part has the end 'p0.outlet'", line(one, one, names=("in", "outlet"))),
                                ("plane and solid", line(one, CHAMBER)), ("broken.yaml", line(one, broken)),
                                ("lenght", line({"file": CHAMBER, "set": {"lenght": 1}}))):
            with self.subTest(cause):
                self.refused(cause, "smatrix", self.file("s", document), "--k", 4)
