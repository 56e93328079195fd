"""What operators do to a server: signals, limits, sockets, secrets and networks that fail."""
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import grpc
from harness import BIN, ENVIRONMENT, OBSTACLE, ROOT, Case, children, python_environment, stubs, until


def ignoring(number):
    return lambda: signal.signal(number, signal.SIG_IGN)


class Signals(Case):
    def test_a_server_outlives_a_signal_only_if_it_was_started_to_ignore_it(self):
        for number in (signal.SIGHUP, signal.SIGINT):
            server = self.serve(preexec_fn=ignoring(number))
            server.process.send_signal(number)
            self.client("prepare", OBSTACLE, *server.flags)
            self.assertEqual(server.events("draining"), [])
        server = self.serve(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
        server.process.send_signal(signal.SIGHUP)
        self.assertEqual(server.process.wait(30), 0)

    def test_a_batch_under_nohup_outlives_its_terminal(self):
        batch = self.write("b.yaml", f"queries: [[smatrix, '{OBSTACLE}', --lambda, 1]]")
        for number in (signal.SIGHUP, signal.SIGINT):
            self.cache = self.folder / f"{number}.db"
            with self.start("batch", batch, "-o", "r.csv", preexec_fn=ignoring(number), start_new_session=True,
                            env={**ENVIRONMENT, "WAVEPORT_LAUNCHER": self.gated_launcher()[1]}) as client:
                (server,) = until(lambda: children(client.pid))
                until(lambda: children(server))
                os.killpg(client.pid, number)
                gate = self.write("go", "")
                self.assertEqual((client.communicate()[1], client.returncode), ("", 0))
            self.assertIn("0.97605813", (self.folder / "r.csv").read_text())
            gate.unlink()


class Limits(Case):
    def test_only_the_calls_past_a_limit_are_refused(self):
        self.client("prepare", OBSTACLE)
        server = self.serve("--max-watchers", 2, "--max-calls", 1, "--workers", 2, *self.gated_launcher())
        api = stubs()
        job = self.ask("prepare", OBSTACLE, "--set", "R=0.4", "--submit", *server.flags)["id"]
        with server.channel() as channel:
            jobs = api.jobs_pb2_grpc.JobsStub(channel)
            watchers = [jobs.Watch(api.jobs_pb2.JobRequest(id=job)) for _ in range(2)]
            self.assertEqual([next(watcher).id for watcher in watchers], [job, job])
            with self.assertRaises(grpc.RpcError) as caught:
                next(jobs.Watch(api.jobs_pb2.JobRequest(id=job)))
            self.assertEqual(caught.exception.code().name, "RESOURCE_EXHAUSTED")
            self.assertIn("max_watchers", caught.exception.details())
            self.client("prepare", OBSTACLE, *server.flags)
            with self.start("prepare", OBSTACLE, "--set", "R=0.5", *server.flags) as slow:
                until(lambda: len(server.workers()) == 2)
                self.refused("max_calls", "prepare", OBSTACLE, *server.flags, status=1)
                self.write("go", "")
                self.assertEqual((slow.communicate()[1], slow.returncode), ("", 0))
            self.assertEqual([list(watcher)[-1].done for watcher in watchers], [True, True])
        self.client("jobs", "watch", job, *server.flags)

    def test_a_request_that_can_never_fit_is_not_told_to_ask_again(self):
        api = stubs()
        large = {"domain": {"document": OBSTACLE.read_bytes(), "mesh_file": bytes(65 << 20)}}
        with self.serve("--max-pending-items", 1).channel() as channel:
            submit = api.jobs_pb2_grpc.JobsStub(channel).Submit
            small = {"prepare": {"domain": {"document": OBSTACLE.read_bytes()}}}
            for limit, call in [
                    ("max_request_bytes",
                     lambda: api.models_pb2_grpc.ModelsStub(channel).Prepare(api.models_pb2.PrepareRequest(**large))),
                    ("max_request_bytes",
                     lambda: next(api.queries_pb2_grpc.QueriesStub(channel).Run(api.queries_pb2.Query(prepare=large)))),
                    ("max_request_bytes", lambda: submit(api.jobs_pb2.SubmitRequest(queries=[{"prepare": large}]))),
                    ("max_pending_items", lambda: submit(api.jobs_pb2.SubmitRequest(queries=[small, small])))]:
                with self.assertRaises(grpc.RpcError) as caught:
                    call()
                self.assertEqual(caught.exception.code().name, "OUT_OF_RANGE")
                self.assertIn(limit, caught.exception.details())


class Connections(Case):
    def test_a_client_may_ping_every_second(self):
        server = self.serve(*self.gated_launcher())
        job = self.ask("prepare", OBSTACLE, "--submit", *server.flags)["id"]
        options = [("grpc.enable_http_proxy", 0), ("grpc.keepalive_time_ms", 1000),
                   ("grpc.http2.max_pings_without_data", 0), ("grpc.keepalive_permit_without_calls", 1)]
        with grpc.insecure_channel(server.address, options) as channel:
            watcher = stubs().jobs_pb2_grpc.JobsStub(channel).Watch(stubs().jobs_pb2.JobRequest(id=job))
            time.sleep(7)  # By default gRPC ends the connection at the fourth ping.
            self.write("go", "")
            self.assertTrue(list(watcher)[-1].done)

    def test_a_watcher_gives_up_on_a_silent_server_but_not_on_a_silent_job(self):
        flags = ["--drain", 0, "--metrics", "127.0.0.1:0", *self.gated_launcher()]
        live, dead, package = self.serve(*flags), self.serve(*flags), python_environment()
        job = self.ask("prepare", OBSTACLE, "--submit", *live.flags)["id"]
        # Each client gives up after 30 s, which is well before its deadline.
        wait = f"import waveport; waveport.Session({dead.address!r}, timeout=45).job({job!r}).wait()"
        with self.start("jobs", "watch", job, *live.flags) as patient, \
                self.start("jobs", "watch", job, "--timeout", 45, *dead.flags) as abandoned, \
                subprocess.Popen([sys.executable, "-c", wait], env=package, stderr=subprocess.PIPE) as in_python:
            until(lambda: dead.metric("waveport_watchers") == 2)
            dead.process.send_signal(signal.SIGSTOP)
            errors, raised = abandoned.communicate()[1], in_python.communicate()[1]
            dead.process.send_signal(signal.SIGCONT)
            self.write("go", "")
            self.assertIn("SUCCEEDED", patient.communicate()[0].upper())
        self.assertIn("stopped answering", errors)
        self.assertIn(b"Unavailable: the server at", raised)

    def test_a_live_socket_is_found_however_its_path_is_spelt(self):
        for listen, name in (("a%20b", "a b"), ("100%", "100%"), ("c%2", "c%2")):
            server = self.serve(listen=f"unix:{self.folder}/{listen}")
            second = subprocess.run([BIN / "waveport-server", "--cache", self.cache, "--listen", server.address],
                                    capture_output=True, text=True, env=ENVIRONMENT, timeout=10)
            self.assertIn("another server", second.stderr)
            with socket.socket(socket.AF_UNIX) as probe:
                self.assertEqual(probe.connect_ex(str(self.folder / name)), 0)
            self.client("health", *server.flags)


class Installation(Case):
    def test_the_server_uses_the_secrets_that_its_unit_loads(self):
        names = re.findall(r"(?m)^LoadCredential=(.*)", (ROOT / "deploy/waveport.service").read_text())
        self.assertEqual(len(names), 3)
        tokens, certificate, key = names
        subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate,
                        "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"],
                       cwd=self.folder, check=True, capture_output=True)
        self.write(tokens, "ann " + "a" * 20)
        server = self.serve(env={**ENVIRONMENT, "CREDENTIALS_DIRECTORY": str(self.folder)})
        secure = [*server.flags, "--ca-file", certificate]
        self.refused("needs a token", "models", *secure, status=1)
        self.assertEqual(self.ask("models", *secure, "--token-file", self.write("mine", "a" * 20))["models"], [])

    def test_a_solve_leaves_the_preferences_of_gmshs_toolkit_alone(self):
        def stamps():
            return {path: path.stat().st_mtime_ns for path in Path("/etc/fltk").rglob("*")}

        home = self.folder / "home"
        home.mkdir()
        before = stamps()
        self.client("prepare", OBSTACLE, env={**ENVIRONMENT, "HOME": str(home)})
        self.assertEqual((list(home.iterdir()), stamps()), ([], before))


class Flags(Case):
    def test_whole_numbers_are_decimal(self):
        for padded, plain in (("010", 10), ("08", 8)):
            first, second = (self.ask("prepare", OBSTACLE, "--order", order)["model"] for order in (padded, plain))
            self.assertEqual(first["id"], second["id"])
        (point,) = self.ask("smatrix", OBSTACLE, "--lambda", 1, "--derivatives", "010")["points"]
        self.assertEqual(len(point["s"]), 11)
        server = self.serve("--drain", 0, env={**ENVIRONMENT, "WAVEPORT_MAX_PENDING_ITEMS": "010"})
        batch = self.write("b.yaml", f"queries: [[info, '{OBSTACLE}']]\ngrid: {{R: '0.1:0.2:11'}}")
        self.refused("max_pending_items is 10", "batch", batch, *server.flags)

    def test_a_size_may_have_a_fraction(self):
        server = self.serve("--cache-size", "1.5GB", "--memory-cache", "0.5 GiB", "--worker-memory", "0.02GB")
        self.assertIn("worker_memory", self.start("prepare", OBSTACLE, *server.flags).communicate()[1])
        for flag, cause in (("--cache-size=1,5GB", "with a point"), ("--launcher=env A='b", "never closed")):
            done = subprocess.run([BIN / "waveport-server", "--cache", self.cache, "--listen=127.0.0.1:0", flag],
                                  capture_output=True, text=True, env=ENVIRONMENT, timeout=10)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)

    def test_quotes_may_open_inside_a_word(self):
        script = self.write("note", f'echo "$NOTE" > "{self.folder}/noted"; exec "$@"\n')
        server = self.serve("--launcher", f"env NOTE=\"two words\" sh {script}")
        (self.folder / "my guides").mkdir()
        shutil.copy(OBSTACLE, self.folder / "my guides/a.yaml")
        batch = self.write("b.yaml", "queries:\n  - smatrix ./'my guides'/a.yaml --lambda=\"1, 2\"\n")
        (item,) = self.ask("batch", batch, "--wait", *server.flags)["items"]
        self.assertEqual(len(item["answer"]["points"]), 2)
        self.assertEqual((self.folder / "noted").read_text(), "two words\n")

    def test_a_map_of_any_shape_is_drawn(self):
        for grid, name, mark in (("40000:2", "wide.png", b"PNG"), ("2:40000", "tall.svg", b"<image")):
            self.client("map", OBSTACLE, "--re", "1:2", "--im", "0:1", "--grid", grid, "--plot", name)
            self.assertIn(mark, (self.folder / name).read_bytes())
