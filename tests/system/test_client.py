import csv
import math
import os
import pty
import resource
import signal

from harness import DOMAINS, EXAMPLES, OBSTACLE, Case, children, entries, is_running, until

THRESHOLD = math.pi ** 2 / 4


class Client(Case):
    def test_a_point_with_an_infinite_derivative_says_so_and_the_rest_is_delivered(self):
        points = self.ask("smatrix", OBSTACLE, f"--lambda=-1,0,1,{THRESHOLD!r},3", "--derivatives", 1)["points"]
        self.assertEqual([(len(point["channels"]), len(point["s"]), bool(point["note"])) for point in points],
                         [(0, 2, False), (2, 1, True), (2, 2, False), (4, 1, True), (4, 2, False)])
        points = self.ask("delay", OBSTACLE, f"--lambda=-1,0,{THRESHOLD!r}")["points"]
        self.assertEqual([("time_delay" in point, "wigner_smith" in point) for point in points],
                         [(True, True), (True, False), (False, False)])

    def test_csv_has_a_row_for_each_point_in_full_precision(self):
        self.client("smatrix", OBSTACLE, "--k", "0.5:2:5000", "-o", "s.csv")
        rows = list(csv.DictReader((self.folder / "s.csv").read_text().splitlines()))
        points = self.ask("smatrix", OBSTACLE, "--k", "0.5:2:5000")["points"]
        self.assertEqual([float(row["k"]) for row in rows], [point["k"] for point in points])
        self.assertEqual([float(row["s[left:1][left:1]_im"]) for row in rows], [p["s"][0]["im"][0] for p in points])
        self.assertEqual((rows[0]["s[left:2][left:1]_re"], bool(rows[-1]["s[left:2][left:1]_re"])), ("", True))
        self.assertAlmostEqual(float(rows[0]["transmission_loss_db[right:1][left:1]"]),
                               -20 * math.log10(abs(entries(points[0]["s"][0])[2])))
        self.assertEqual(len(self.ask("smatrix", OBSTACLE, "--lambda", "1:2:1")["points"]), 1)

    def test_bad_input_exits_with_2_and_names_the_cause(self):
        region = ["--re", "1:2", "--im", "0:1"]
        for cause, *words in [
                ("at least 1", "smatrix", "--lambda", "1:2:0"), ("only for real", "delay", "--lambda", "1+i"),
                ("wave_speed", "smatrix", "--frequency", 5), ("must be real", "smatrix", "--k", "1+i"),
                ("did you mean 'delta'", "info", "--set", "delt=1"), ("decimal point", "info", "--set", "R=0,5"),
                ("obstacle.yaml: line 8: the radius", "info", "--set", "R=-1"),
                ("line 8: this obstacle cuts", "info", "--set", "R=2"),
                ("reversed", "resonances", "--re", "2:1", "--im", "0:1"), ("empty", "eigenvalues", "--re", "1:1"),
                ("max_threshold_index", "resonances", *region, "--sheet", 1000),
                ("count from 1", "resonances", *region, "--sheet", 0), ("the limit max_", "smatrix", "--lambda", 1e12),
                ("max_unknowns", "info", "--mesh-size", 1e-4), ("tolerance must", "info", "--tolerance", 0),
                ("max_derivatives", "smatrix", "--lambda", 1, "--derivatives", 99), ("--lambda", "smatrix"),
                ("outside the band", "smatrix", "--lambda", 9, "--band", 8), ("needs --server", "info", "--submit")]:
            self.refused(cause, words[0], OBSTACLE, *words[1:])
        self.refused("cannot read", "info", "absent.yaml")
        self.refused("needs ends", "smatrix", EXAMPLES / "disk.yaml", "--lambda", 1)

    def test_an_obstacle_that_misses_the_guide_gets_a_warning(self):
        self.assertIn("line 8: this obstacle misses the guide", self.client("info", OBSTACLE, "--set", "delta=3")[1])

    def test_a_fixed_discretisation_reports_its_true_error(self):
        truth = entries(self.ask("smatrix", OBSTACLE, "--lambda", 1)["points"][0]["s"][0])
        for flags in (["--order", 2], ["--modes", 2, "--cut", 0.1], ["--tail-blocks", 0, "--eigenpairs", 30]):
            reply = self.ask("smatrix", OBSTACLE, "--lambda", 1, *flags)
            self.assertFalse(reply["tolerance_met"])
            s = reply["points"][0]["s"][0]
            self.assertAlmostEqual(max(abs(a - b) for a, b in zip(entries(s), truth)) / s["error"], 1, delta=0.01)

    def test_a_search_that_cannot_be_confirmed_exits_with_3(self):
        reply = self.ask("resonances", DOMAINS / "cavity.yaml", "--re", "0:15", "--im", "0:3", "--order", 1, status=3)
        self.assertFalse(reply["complete"])
        self.assertTrue(reply["doubts"][0]["region"])

    def test_the_default_sheet_borders_the_physical_one(self):
        zeros = self.ask("resonances", DOMAINS / "cavity.yaml", "--re", "6:13", "--im", "0:1")["resonances"]
        self.assertEqual({(zero["lambda"]["re"] > math.pi ** 2, *zero["sheet"]) for zero in zeros},
                         {(False, 1), (True, 1, 2)})

    def test_models_are_shared_listed_and_deleted(self):
        model = self.ask("prepare", OBSTACLE, "--band", 12)["model"]
        for domain in (OBSTACLE, model["id"]):
            again = self.ask("resonances", domain, "--re", "1:11", "--im", "0:1", "--tolerance", 1e-6)["model"]
            self.assertEqual((model["cached"], again["cached"], again["id"]), (False, True, model["id"]))
        self.refused("outside the model's band", "smatrix", model["id"], "--lambda", 100)
        self.assertEqual([stored["model"]["label"] for stored in self.ask("models")["models"]], ["obstacle.yaml"])
        self.client("models", "delete", model["id"])
        self.assertEqual(self.ask("models", "list")["models"], [])

    def test_a_failed_write_leaves_the_old_file(self):
        self.client("prepare", OBSTACLE)
        self.write("s.csv", "good")
        self.refused("cannot write", "smatrix", OBSTACLE, "--lambda", "0:2:50000", "-o", "s.csv", status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10 ** 6, 10 ** 6)))
        self.assertEqual((self.folder / "s.csv").read_text(), "good")
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_ctrl_c_leaves_no_process_behind_and_a_terminal_shows_progress(self):
        # The solve must be far from done at the first signal, or the second run would find it in the cache.
        long_sweep = ["smatrix", DOMAINS / "stadium.yaml", "--k", "11:60:2000", "-o", "out.json"]
        for number in (signal.SIGINT, signal.SIGKILL):
            terminal, device = pty.openpty()
            with self.start(*long_sweep, stderr=device) as client:
                (server,) = until(lambda: children(client.pid))
                workers = until(lambda: children(server))
                self.assertIn(b"%", os.read(terminal, 100))
                client.send_signal(number)
            if number == signal.SIGINT:
                self.assertEqual([*filter(is_running, [server, *workers]), *self.folder.glob(".*")], [])
            until(lambda: not any(map(is_running, [server, *workers])), 10)

    def test_private_servers_share_one_cache(self):
        for journal in ("auto", "rollback"):
            self.cache = self.folder / journal
            clients = [self.start("prepare", OBSTACLE, "--set", f"R=0.{n % 4 + 1}", env={"WAVEPORT_JOURNAL": journal})
                       for n in range(8)]
            self.assertEqual([client.communicate()[1] for client in clients], [""] * 8)
            self.assertEqual(self.cache.read_bytes()[18], 1 if journal == "rollback" else 2)
            self.assertEqual(len(self.ask("models")["models"]), 4)
