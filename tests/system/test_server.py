import json
import os
import re
import resource
import shutil
import signal
import sqlite3
import subprocess
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import grpc
from harness import BIN, ENVIRONMENT, OBSTACLE, ROOT, Case, entries, stubs, until

POINT = ["smatrix", OBSTACLE, "--lambda", 1]
TRANSMISSION = 0.9760581360255 + 0.07217404107936j
RELEASED_PLACES = {"microperforate.yaml": ["--frequency", 650], "potential_step.yaml": ["--lambda", 30],
                   "muffler.yaml": ["--frequency", 500], "obstacle.yaml": ["--k", 14.2]}


def request(**fields):
    return stubs().scattering_pb2.SMatrixRequest(**{"domain": {"document": OBSTACLE.read_bytes()},
                                                    "points": {"values": [1]}, **fields})


class Serving(Case):
    def answers(self, server):
        reply = self.ask(*POINT, *server.flags)
        self.assertAlmostEqual(entries(reply["points"][0]["s"][0])[2], TRANSMISSION, delta=1e-8)
        return reply

    def test_a_model_outlives_a_restart_and_a_backup(self):
        server = self.serve()
        first = self.answers(server)
        subprocess.run([BIN / "waveport-server", "--cache", self.cache, "--backup", self.folder / "copy"], check=True)
        server.stop()
        for self.cache in (self.cache, self.folder / "copy"):
            again = self.answers(self.serve())
            self.assertEqual((again["model"]["cached"], again["points"]), (True, first["points"]))

    def test_a_damaged_model_is_solved_again(self):
        self.client(*POINT)
        with closing(sqlite3.connect(self.cache)) as database, database:
            database.execute("UPDATE model_data SET data = substr(data, 1, 99) || x'00' || substr(data, 101)")
        self.assertFalse(self.answers(self.serve())["model"]["cached"])

    def test_a_full_disk_is_a_clear_error_and_loses_nothing(self):
        self.client(*POINT)
        server = self.serve("--journal", "rollback")
        size = self.cache.stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, size))
        self.refused("full", *POINT, "--set", "R=0.4", *server.flags, status=1)
        self.assertTrue(self.answers(server)["model"]["cached"])

    def test_every_released_database_opens_whole(self):
        released = sorted((ROOT / "tests/storage/released").glob("*.db"))
        self.assertTrue(released)
        for path in released:
            self.cache = shutil.copy(path, self.folder)
            server = self.serve()
            self.assertTrue(self.answers(server)["model"]["cached"])
            (job,) = self.ask("jobs", "list", *server.flags)["jobs"]
            (zero,) = self.ask("jobs", "results", job["id"], *server.flags)["items"][0]["answer"]["resonances"]
            self.assertAlmostEqual(zero["lambda"]["re"], 2.273473938326, delta=1e-8)
            (stored,) = self.ask("models", "list", *server.flags)["models"]
            by_id = self.ask("resonances", stored["model"]["id"], "--re", "0.5:2.4", "--im", "0:0.1", *server.flags)
            self.assertAlmostEqual(by_id["resonances"][0]["lambda"]["re"], zero["lambda"]["re"], delta=1e-12)

    def test_every_released_kind_of_model_answers_as_a_new_solve_does(self):
        self.cache = shutil.copy(ROOT / "tests/storage/released/kinds/2.db", self.folder)
        server = self.serve()
        stored = {entry["model"]["label"]: entry["model"]["id"]
                  for entry in self.ask("models", "list", *server.flags)["models"]}
        self.assertEqual(set(stored), set(RELEASED_PLACES))
        for name, place in RELEASED_PLACES.items():
            old, new = (self.ask("smatrix", subject, *place, "--tolerance", tolerance, *server.flags)["points"][0]
                        for subject, tolerance in ((stored[name], 1e-4), (ROOT / "examples" / name, 1e-7)))
            self.assertEqual([channel["end"] for channel in old["channels"]],
                             [channel["end"] for channel in new["channels"]])
            self.assert_close(entries(old["s"][0]), entries(new["s"][0]), 1e-4)

    def test_every_released_kind_of_model_is_found_by_its_document(self):
        """An id starts with ten characters of its domain's identity."""
        self.cache = shutil.copy(ROOT / "tests/storage/released/kinds/2.db", self.folder)
        stored = {entry["model"]["label"]: entry["model"]["id"] for entry in self.ask("models", "list")["models"]}
        for name, place in RELEASED_PLACES.items():
            reply = self.ask("smatrix", ROOT / "examples" / name, *place, "--tolerance", 1e-2)
            self.assertEqual(reply["model"]["id"][:10], stored[name][:10], name)

    def test_64_clients_at_once_get_right_answers_from_one_solve(self):
        server = self.serve("--metrics", "127.0.0.1:0")
        api = stubs().scattering_pb2_grpc

        def user(_):
            with server.channel() as channel:
                matrices = [api.ScatteringStub(channel).SMatrix(request()).points[0].s[0] for _ in range(10)]
                return max(abs(complex(s.re[2], s.im[2]) - TRANSMISSION) for s in matrices)

        with ThreadPoolExecutor(64) as pool:
            self.assertLess(max(pool.map(user, range(64))), 1e-8)
        address = f"http://127.0.0.1:{server.events('listening')[0]['metrics_port']}/metrics"
        metrics = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read().decode()
        self.assertRegex(metrics, r"(?m)^waveport_solves_total 1$")
        self.assertRegex(metrics, r'(?m)^waveport_requests_total\{code="OK",method="SMatrix"\} 640$')

    def test_errors_have_standard_codes_and_long_sweeps_fit_the_default_limit(self):
        api = stubs()
        long = request(points={"range": {"start": 0, "stop": 4, "count": 50_000}})
        with self.serve().channel() as channel:
            for bad, code in [(request(domain={"document": b"\xff: \xfe"}), "INVALID_ARGUMENT"),
                              (request(points={"values": [float("nan")]}), "INVALID_ARGUMENT"),
                              (request(domain={"model_id": "x"}), "NOT_FOUND"), (long, "OUT_OF_RANGE")]:
                with self.assertRaises(grpc.RpcError) as caught:
                    api.scattering_pb2_grpc.ScatteringStub(channel).SMatrix(bad)
                self.assertEqual(caught.exception.code().name, code)
            events = api.queries_pb2_grpc.QueriesStub(channel).Run(api.queries_pb2.Query(smatrix=long))
            self.assertEqual(sum(len(event.block.lam_re) for event in events), 50_000)
            reflect = channel.stream_stream("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
            self.assertIn(b"waveport.v1.Scattering", next(reflect(iter([b"\x3a\x00"]))))  # list_services

    def test_a_worker_that_crashes_or_hangs_fails_only_its_own_request(self):
        self.client(*POINT)
        server = self.serve("--worker-timeout", 3, *self.gated_launcher())
        for number, cause in ((signal.SIGSEGV, "crashed"), (signal.SIGKILL, "killed"), (0, "worker_timeout")):
            with self.start(*POINT, "--set", "R=0.4", *server.flags) as client:
                os.kill(until(server.workers)[0], number)
                self.assertIn(cause, client.communicate()[1])
            self.assertEqual((client.returncode, server.workers()), (1, []))
            self.answers(server)

    def test_a_worker_that_runs_out_of_memory_fails_only_its_own_request(self):
        server = self.serve("--worker-memory", "20MB")
        self.assertIn("worker_memory", self.start(*POINT, *server.flags).communicate()[1])
        self.assertEqual(self.client("health", *server.flags)[0], "SERVING\n")

    def test_a_full_queue_is_refused_while_cached_queries_go_on_and_a_deadline_frees_it(self):
        self.client(*POINT)
        server = self.serve("--workers", 1, "--max-queue", 0, *self.gated_launcher())
        with self.start(*POINT, "--set", "R=0.4", "--timeout", 3, *server.flags) as slow, server.channel() as channel:
            until(server.workers)
            with self.assertRaises(grpc.RpcError) as caught:
                stubs().scattering_pb2_grpc.ScatteringStub(channel).SMatrix(request(accuracy={"band": 50}))
            self.assertEqual(caught.exception.code().name, "RESOURCE_EXHAUSTED")
            self.answers(server)
            self.assertIn("deadline", slow.communicate()[1])
        until(lambda: not server.workers())

    def test_a_deadline_stops_a_sweep(self):
        server = self.serve()
        self.refused("deadline", "smatrix", OBSTACLE, "--lambda", "0:2:1000000000", "--timeout", 1.5, "-o", "/dev/null",
                     "--format", "csv", *server.flags, status=1)
        until(lambda: server.events("request"), 10)

    def test_sigterm_lets_running_work_finish(self):
        server = self.serve("--drain", 300, *self.gated_launcher())
        with self.start(*POINT, "--format", "json", *server.flags) as client:
            until(server.workers)
            server.process.terminate()
            until(lambda: server.events("draining"))
            self.write("go", "")
            s = json.loads(client.communicate()[0])["points"][0]["s"][0]
            self.assertLess(abs(complex(s["re"][2], s["im"][2]) - TRANSMISSION), 1e-8)
        self.assertEqual(server.process.wait(30), 0)

    def test_sigterm_ends_the_server_although_a_client_has_stopped_reading(self):
        server = self.serve("--drain", 0.1)
        with self.start("smatrix", OBSTACLE, "--lambda", "0:2:1000000000", "--format", "csv", *server.flags) as client:
            client.stdout.read(10 ** 7)
            try:
                server.stop()
            finally:
                client.kill()

    def test_a_second_server_takes_neither_port_nor_socket(self):
        for listen in ("127.0.0.1:0", f"unix:{self.folder}/socket"):
            server = self.serve(listen=listen)
            second = subprocess.run([BIN / "waveport-server", "--cache", self.cache], capture_output=True, text=True,
                                    env={**ENVIRONMENT, "WAVEPORT_LISTEN": server.address}, timeout=30)
            self.assertEqual(second.returncode, 1)
            self.assertTrue(re.search("in use|another server", second.stderr), second.stderr)
            self.answers(server)
