"""`show` describes and draws every kind of domain, and solves none."""
import json
import math
import subprocess
import sys

import numpy as np
from harness import EXAMPLES, Case, python_environment, stubs
from meshing import export_step
from test_step_files import ENDS, STEEL, body

PLANE = """body: [{rectangle: {from: [0, 0], to: [4, 2]}}]
obstacles: [{disk: {center: [1, 1], radius: 0.5}, wall: dirichlet}]
regions: [{rectangle: {from: [2, 0], to: [3, 2]}, potential: x + 10*y}]
ends: [{name: left, face: [0, 1]}]"""
SOLID = """body: [{cylinder: {from: [0, 0, 0], to: [4, 0, 0], radius: 1}}]
obstacles: [{ball: {center: [1, 0, 0], radius: 0.5}, wall: dirichlet}]
regions: [{box: {from: [2, -1, -1], to: [3, 1, 1]}, potential: x + 10*y}]
ends: [{name: left, face: [0, 0, 0]}]"""


def pixels(section):
    """The place of each pixel in space, and its area."""
    low, high, columns = np.array(section["low"]), np.array(section["high"]), section["columns"]
    counts = np.array([columns, len(section["regions"]) // columns])
    index = np.arange(counts.prod())
    flat = low + (np.stack([index % columns, index // columns], axis=1) + 0.5) * (high - low) / counts
    return section["origin"] + flat @ np.array([section["first"], section["second"]]), ((high - low) / counts).prod()


class Show(Case):
    def drawn(self, path):
        reply = self.ask("show", path, "--plot", "p.png")
        self.assertTrue((self.folder / "p.png").read_bytes().startswith(b"\x89PNG"))
        self.assertEqual(self.ask("models", "list").get("models", []), [])
        return reply

    def test_a_cross_section_has_the_guide_its_walls_and_its_coefficients(self):
        for document in (PLANE, SOLID):
            reply = self.drawn(self.write("d.yaml", document))
            self.assertEqual(sorted(part["name"] for part in reply["parts"]),
                             ["Dirichlet", "Neumann", "left", "region 1"])
            section = reply["cross_section"]
            places, area = pixels(section)
            regions = np.array(section["regions"])
            # The end is drawn for as far as it is wide.
            self.assertAlmostEqual(area * (regions > -2).sum(), 8 + 4 - math.pi / 4, delta=0.05)
            self.assertAlmostEqual(area * (regions == 0).sum(), 2, delta=0.05)
            (potential,) = section["coefficients"]
            expected = np.where(regions == 0, places[:, 0] + 10 * places[:, 1], np.where(regions == -1, 0, np.nan))
            np.testing.assert_allclose(np.array(potential["values"], float), expected, atol=1e-5)

    def test_every_example_is_drawn_with_its_ends(self):
        for path in sorted(EXAMPLES.glob("*.yaml")):
            if "queries:" in path.read_text() or "\nparts:" in path.read_text():
                continue
            with self.subTest(path.name):
                reply = self.drawn(path)
                self.assertCountEqual([part["name"] for part in reply["parts"] if part["kind"].lower().endswith("end")],
                                      [end["name"] for end in reply["ends"]])
                self.assertGreater(np.mean(np.array(reply["cross_section"]["regions"]) > -2), 0.05)

    def test_solids_and_faces_are_listed_though_an_end_has_no_face(self):
        export_step(self.folder, STEEL)
        reply = self.drawn(self.write("d.yaml", body("solids: [1]") + ENDS.replace("120", "121")))
        air, steel = reply["solids"]
        self.assertEqual([(solid["taken"], solid["like_a_wall"]) for solid in (air, steel)],
                         [(True, False), (False, True)])
        self.assertAlmostEqual(air["volume"], math.pi * (100 * 50**2 + 40 * 25**2), delta=1)
        self.assertEqual(sorted((round(face["point"][0]), face["normal"][0]) for face in reply["flat_faces"]),
                         [(-20, -1), (0, -1), (100, 1), (120, 1)])
        self.assertRegex(reply["warnings"][0], "line 2: .* no flat face")
        self.assertRegex(self.client("show", "d.yaml")[0], r"(?s)like a wall.*flat face at.*\[120, 0, 0\]")
        self.assertEqual(len(self.client("show", "d.yaml", "--format", "csv")[0].splitlines()), 5)

    def test_it_is_an_rpc_a_job_and_a_python_function(self):
        server, api = self.serve(), stubs()
        with server.channel() as channel:
            reply = api.models_pb2_grpc.ModelsStub(channel).Show(
                api.models_pb2.ShowRequest(domain={"document": SOLID.encode()}))
        self.assertEqual((reply.ends[0].name, len(reply.parts)), ("left", 0))
        self.assert_close(reply.ends[0].direction, [-1, 0, 0], 1e-12)
        job = self.ask("show", self.write("d.yaml", SOLID), "--submit", *server.flags)
        self.client("jobs", "watch", job["id"], *server.flags)
        (item,) = self.ask("jobs", "results", job["id"], *server.flags)["items"]
        self.assertEqual(len(item["answer"]["flat_faces"]), 2)
        script = "import waveport; s = waveport.show('d.yaml'); s.plot('p.svg'); repr(s); print(s.areas.tolist())"
        out = subprocess.run([sys.executable, "-c", script], cwd=self.folder, env=python_environment(), check=True,
                             capture_output=True, text=True).stdout
        self.assert_close(json.loads(out), [math.pi, math.pi], 1e-9)
        self.assertIn("<svg", (self.folder / "p.svg").read_text())
