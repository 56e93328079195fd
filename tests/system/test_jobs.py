import csv
import itertools
import random
import sqlite3
import threading
from contextlib import closing

import grpc
from harness import OBSTACLE, Case, Server, stubs, until


class Jobs(Case):
    def batch(self, grid):
        return self.write("b.yaml", f"queries:\n  - resonances '{OBSTACLE}' --re 0.5:2.4 --im 0:0.1\ngrid: {grid}\n")

    def test_one_bad_item_fails_alone(self):
        self.refused("item 1 (R=-1): line 8", "batch", self.batch("{R: [0.3, -1, 0.5]}"), "-o", "r.csv", status=1)
        rows = list(csv.DictReader((self.folder / "r.csv").read_text().splitlines()))
        self.assertEqual([row["R"] for row in rows], ["0.3", "0.5"])
        self.assert_close([float(row["lambda_re"]) for row in rows], [2.273473938326, 1.953950244365], 1e-8)
        items = self.ask("batch", "b.yaml", status=1)["items"]
        self.assertEqual(["answer" in item for item in items], [True, False, True])
        self.refused("max_batch_items", "batch", self.batch('{R: "0:1:101", delta: "0:1:100"}'))

    def test_nothing_in_a_batch_file_is_dropped_in_silence(self):
        query = f"queries:\n  - delay '{OBSTACLE}' --lambda 0"
        self.assertEqual(len(self.ask("batch", self.write("b.yaml", f"---\n{query}\n---\n"))["items"]), 1)
        for rest, cause in ((f"\n---\n{query}", "a file holds one"), ("\n...\ngrid: {R: 1}", "a file holds one"),
                            (" --timeout=5", "line 2: --timeout"), (" -o r.csv", "line 2: -o")):
            self.refused(cause, "batch", self.write("b.yaml", query + rest))
        self.refused("a file holds one", "batch", self.write("b.json", f'{{"queries": [["info", "{OBSTACLE}"]]}},'))

    def test_a_job_is_submitted_once_watched_cancelled_and_deleted(self):
        server = self.serve(*self.gated_launcher())
        submit = ["batch", self.batch('{R: "0.2:0.5:100", delta: "0:0.3:100"}'), "--request-id", "r", *server.flags]
        job = self.ask(*submit)
        self.assertEqual((job["items"], self.ask(*submit)["id"]), (10_000, job["id"]))
        self.refused("already names", *submit, "--tolerance", 1e-3)
        until(server.workers)
        self.assertEqual(self.ask("jobs", "get", job["id"], *server.flags)["state"], "JOB_STATE_RUNNING")
        self.write("go", "")
        single = self.ask("delay", OBSTACLE, "--lambda", 0, "--submit", *server.flags)
        self.assertEqual(self.ask("jobs", "watch", single["id"], *server.flags)["state"], "JOB_STATE_SUCCEEDED")
        self.client("smatrix", OBSTACLE, "--lambda", 20, *server.flags)
        cancelled = self.ask("jobs", "cancel", job["id"], *server.flags)
        self.assertLess(cancelled["finished"], 100, "the batch starved the others")
        until(lambda: not server.workers())
        self.assertEqual(len(self.ask("jobs", "results", job["id"], *server.flags, status=1)["items"]),
                         cancelled["finished"])
        self.client("jobs", "delete", job["id"], *server.flags)
        self.assertEqual([left["id"] for left in self.ask("jobs", *server.flags)["jobs"]], [single["id"]])

    def test_fifty_kills_lose_no_acknowledged_job(self):
        api = stubs()
        self.client("prepare", OBSTACLE)
        chance = random.Random(4)
        acknowledged = {}
        numbers = itertools.count()

        def submit(jobs, number):
            domain = {"document": OBSTACLE.read_bytes(), "parameters": {"R": 0.3 if number % 16 else 0.31}}
            sweep = {"domain": domain, "points": {"range": {"start": 0, "stop": 2, "count": 50}}}
            return jobs.Submit(api.jobs_pb2.SubmitRequest(request_id=str(number), queries=[{"smatrix": sweep}])).id

        for _ in range(50):
            server = Server(self.cache)
            with server.channel() as channel:
                grpc.channel_ready_future(channel).result(30)
                killer = threading.Timer(chance.uniform(0, 0.06), server.kill)
                killer.start()
                with self.assertRaises(grpc.RpcError):
                    for number in numbers:
                        acknowledged[number] = submit(api.jobs_pb2_grpc.JobsStub(channel), number)
                killer.join()
            with closing(sqlite3.connect(f"file:{self.cache}?mode=ro", uri=True)) as database:
                self.assertEqual(database.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
        self.assertGreater(len(acknowledged), 25)
        with self.serve().channel() as channel:
            jobs = api.jobs_pb2_grpc.JobsStub(channel)
            for number, name in acknowledged.items():
                self.assertEqual(submit(jobs, number), name)
                self.assertEqual(list(jobs.Watch(api.jobs_pb2.JobRequest(id=name)))[-1].failed, 0)
                (item,) = jobs.Results(api.jobs_pb2.ResultsRequest(id=name))
                self.assertEqual(len(item.event.answer.smatrix.points), 50)
