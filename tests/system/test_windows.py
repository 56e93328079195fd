"""Ranges of λ that are covered by several windows, each solved, stored and reused alone."""
import random
import re

from harness import DOMAINS, OBSTACLE, Case, entries, stubs

STADIUM = DOMAINS / "stadium.yaml"
ROUGH = ["--tolerance", 1e-5]


def billiard(seed):
    """About 0.4 eigenvalues for each unit of λ, and two narrow ends."""
    draw = random.Random(seed).uniform
    return (f"wall: {['neumann', 'dirichlet'][seed % 2]}\n"
            f"body: [{{ellipse: {{center: [0, 0], radii: [{draw(1.4, 1.6)}, 1], angle: {draw(0, 180)}}}}}]\n"
            f"obstacles: [{{disk: {{center: [{draw(-0.3, 0.3)}, 0.4], radius: {draw(0.1, 0.2)}}}}}]\n"
            f"ends: [{{at: [0, 0], direction: [1, {draw(-1, 0)}], width: 0.3}},\n"
            f"       {{at: [0, 0], direction: [-1, {draw(-1, 0)}], width: 0.4}}]\n")


class Windows(Case):
    def assert_same(self, first, second):
        for a, b in zip(first["s"], second["s"], strict=True):
            self.assert_close(entries(a), entries(b), 1.5 * (a["error"] + b["error"]))

    def test_one_point_is_the_same_alone_in_a_sweep_and_at_an_edge(self):
        for seed in range(2):
            domain = self.write("d.yaml", billiard(seed))
            self.cache = self.folder / f"{seed}.db"
            for part in ("400:500:101", "500:600:101"):
                edge = self.ask("smatrix", domain, "--lambda", part, "--derivatives", 1, *ROUGH)["points"]
                self.cache = self.folder / f"{seed}-{part}.db"
                alone = self.ask("smatrix", domain, "--lambda", 500, "--derivatives", 1, *ROUGH)["points"][0]
                self.assert_same(alone, next(point for point in edge if point["lambda"]["re"] == 500))
                self.assertLess(alone["s"][0]["error"], 1e-4)
            self.cache = self.folder / f"{seed}-long.db"
            sweep = self.ask("smatrix", domain, "--lambda", "100:1000:901", "--derivatives", 1, *ROUGH)
            self.assertGreater(sweep["model"]["windows"], 1)
            self.assert_same(alone, sweep["points"][400])

    def test_a_sweep_of_many_corners_fits_in_little_memory_and_agrees_with_a_whole_solve(self):
        # Uncondensed, its finer discretisation alone would need 680 MB, and it gets half of the worker's.
        small = self.serve("--worker-memory", "750MB")
        resonators = DOMAINS / "resonator_array.yaml"
        sweep = self.ask("smatrix", resonators, "--frequency", "100:3000:30", *small.flags)
        self.cache = self.folder / "whole.db"  # A mesh whose order is given is never condensed.
        whole = self.ask("smatrix", resonators, "--frequency", 2500, "--order", 8, "--tolerance", 1e-6)["points"][0]
        self.assert_same(whole, sweep["points"][24])

    def test_a_search_across_windows_lists_what_one_wide_model_lists(self):
        for seed in range(2):
            domain = self.write("d.yaml", billiard(seed))
            search = ["resonances", domain, "--im", "0:1", *ROUGH, "--re"]
            self.cache = self.folder / f"{seed}-wide.db"
            wide = self.ask(*search, "300:400", "--band", 401)
            self.assertNotIn("window", wide["model"])
            self.assertGreater(len(wide["resonances"]), 9)
            # The windows meet exactly at zeros, where a seam would lose one or list it twice.
            edges = [300, *(wide["resonances"][index]["lambda"]["re"] for index in (3, 8)), 400]
            self.cache = self.folder / f"{seed}-windows.db"
            for low, high in zip(edges, edges[1:]):
                self.ask(*search, f"{low!r}:{high!r}")
            joined = self.ask(*search, "300:400")
            self.assertTrue(joined["complete"] and joined["model"]["cached"])
            self.assertGreaterEqual(joined["model"]["windows"], 3)
            for ours, theirs in zip(joined["resonances"], wide["resonances"], strict=True):
                self.assertEqual(ours["sheet"], theirs["sheet"])
                self.assert_close([complex(*ours["lambda"].values())], [complex(*theirs["lambda"].values())],
                                  ours["error"] + theirs["error"])

    def test_a_longer_sweep_solves_only_what_is_new(self):
        domain = self.write("d.yaml", billiard(0))
        first = self.ask("smatrix", domain, "--lambda", "400:500:200", *ROUGH)
        longer = self.ask("delay", domain, "--lambda", "350:560:200", *ROUGH)
        self.assertFalse(longer["model"]["cached"])
        stored = sorted((entry["model"]["window"]["re_min"], entry["model"]["window"]["re_max"], entry["model"]["id"])
                        for entry in self.ask("models", "list")["models"] if entry["model"]["tolerance"] == ROUGH[1])
        self.assertEqual(stored[1][2], first["model"]["id"])
        self.assert_close([edge for window in stored for edge in window[:2]], [350, 400, 400, 500, 500, 560], 1e-9)
        self.assertTrue(self.ask("map", domain, "--re", "360:550", "--im", "-1:1", "--grid", "9:3", *ROUGH)
                        ["model"]["cached"])
        self.assertIn("window_min", self.client("models", "list", "--format", "csv")[0])

    def test_a_window_answers_by_its_id(self):
        domain = self.write("d.yaml", billiard(1))
        first = self.ask("smatrix", domain, "--lambda", "400:420:21", *ROUGH)
        again = self.ask("smatrix", first["model"]["id"], "--lambda", 410)
        self.assertTrue(again["model"]["cached"])
        self.assertEqual(again["points"][0]["s"], first["points"][10]["s"])

    def test_info_describes_the_model_of_an_id_and_solves_nothing(self):
        lined = self.write("lined.yaml", billiard(0).replace("neumann", "{impedance: 9}"))
        for domain, band in ((self.write("d.yaml", billiard(1)), "400:420:21"), (lined, "10:12:21"),
                             (DOMAINS / "muffler.yaml", "3:1000:21")):
            model = self.ask("smatrix", domain, "--lambda", band, *ROUGH)["model"]
            stored = len(self.ask("models", "list")["models"])
            shown = self.ask("info", model["id"])
            for key in ("id", "window", "unknowns", "poles"):
                self.assertEqual(shown["model"].get(key), model.get(key))
            self.assertEqual((shown["warnings"], len(self.ask("models", "list")["models"])), ([], stored))

    def test_rows_arrive_while_higher_windows_are_still_being_solved(self):
        server = self.serve("--workers", 1)
        api = stubs()
        query = api.queries_pb2.Query(smatrix={"domain": {"document": STADIUM.read_bytes()},
                                               "accuracy": {"tolerance": 1e-3},
                                               "points": {"range": {"start": 10, "stop": 900, "count": 2000}}})
        with server.channel() as channel:
            events = list(api.queries_pb2_grpc.QueriesStub(channel).Run(query))
        first_block = next(index for index, event in enumerate(events) if event.HasField("block"))
        later = [event.progress for event in events[first_block:] if event.progress.stage == "solving"]
        self.assertTrue(any(progress.HasField("seconds_left") for progress in later))


class Waiting(Case):
    def test_a_job_that_is_too_large_is_refused_before_any_solve(self):
        self.refused("limit", "smatrix", STADIUM, "--k", "1:3000:5000")
        self.assertEqual(self.ask("models", "list")["models"], [])

    def test_a_time_limit_gives_the_rough_answer_with_its_own_error(self):
        rough = self.ask("smatrix", OBSTACLE, "--lambda", 2, "--tolerance", 1e-2)["points"][0]["s"][0]
        server = self.serve(*self.gated_launcher())
        late = self.ask("smatrix", OBSTACLE, "--lambda", 2, "--time-limit", 0.3, *server.flags)
        self.assertEqual(late["points"][0]["s"][0], rough)
        self.assertFalse(late["tolerance_met"])
        self.assertIn("time limit", late["warnings"][0])
        self.refused("nothing was solved within the time limit", "smatrix", STADIUM, "--k", 9, "--time-limit", 0.1,
                     *server.flags, status=1)
        self.write("go", "")
        best = self.ask("smatrix", OBSTACLE, "--lambda", 2, "--time-limit", 600, *server.flags)
        self.assertTrue(best["tolerance_met"])
        self.assert_close(entries(rough), entries(best["points"][0]["s"][0]), rough["error"])

    def test_a_warning_counts_the_misses_and_places_the_worst(self):
        reply = self.ask("smatrix", OBSTACLE, "--k", "0.1:1.5:40", "--order", 3, "--tolerance", 1e-5)
        errors = {point["k"]: point["s"][0]["error"] for point in reply["points"]}
        missed, worst, place = re.search(r"by (\d+) of 40 points; the worst error is (\S+), .* k = ([\d.]+)",
                                         reply["warnings"][0]).groups()
        self.assertEqual(int(missed), sum(error > 1e-5 for error in errors.values()))
        self.assertAlmostEqual(float(worst) / max(errors.values()), 1, delta=0.06)
        self.assertAlmostEqual(float(place), max(errors, key=errors.get), delta=1e-6)
