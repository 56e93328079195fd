"""Clients that say nothing for minutes."""
import signal

from harness import OBSTACLE, Case, until


class Silence(Case):
    def test_a_dead_client_loses_its_place_and_one_whose_output_is_blocked_does_not(self):
        self.client("prepare", OBSTACLE)
        server = self.serve("--drain", 0, "--metrics", "127.0.0.1:0", *self.gated_launcher())
        job = self.ask("prepare", OBSTACLE, "--set", "R=0.4", "--submit", *server.flags)["id"]
        with self.start("smatrix", OBSTACLE, "--lambda", "1:2:1000000", "--format", "csv", *server.flags) as paged:
            paged.stdout.readline()
            with self.start("jobs", "watch", job, *server.flags) as dead:
                try:
                    until(lambda: server.metric("waveport_watchers"))
                    dead.send_signal(signal.SIGSTOP)
                    until(lambda: any(event["method"] == "WatchJob" for event in server.events("request")), 180)
                    self.assertIsNone(dead.poll())
                finally:
                    dead.kill()
            self.assertEqual(server.metric("waveport_watchers"), 0)
            self.assertEqual(sum(1 for _ in paged.stdout), 1_000_000)
        self.assertEqual(paged.returncode, 0)
