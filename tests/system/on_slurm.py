"""Workers under srun. tests/slurm starts the cluster and runs this."""
import subprocess

from harness import EXAMPLES, OBSTACLE, Case, until

SRUN = ["--launcher", "srun --quiet --unbuffered --ntasks=1 --job-name=waveport"]


def slurm_jobs(*states):
    return subprocess.run(["squeue", "--noheader", "--format=%i", *states],
                          check=True, capture_output=True, text=True).stdout.split()


class Slurm(Case):
    def test_a_batch_runs_on_the_cluster_and_its_models_stay_with_the_server(self):
        before = len(slurm_jobs("--states=completed"))
        server = self.serve("--workers", 4, *SRUN)
        self.write("b.yaml", f"queries: [\"resonances '{OBSTACLE}' --re 1:2.4 --im 0:1\"]\ngrid: {{R: '0.3:0.5:6'}}")
        items = self.ask("batch", "b.yaml", "--wait", *server.flags)["items"]
        self.assertAlmostEqual(items[0]["answer"]["resonances"][0]["lambda"]["re"], 2.273473938326, delta=1e-8)
        self.assertEqual(len(self.ask("models", *server.flags)["models"]), 6)
        until(lambda: len(slurm_jobs("--states=completed")) == before + 6)

    def test_a_cancelled_job_releases_its_allocation(self):
        server = self.serve(*SRUN)
        job = self.ask("prepare", EXAMPLES / "muffler.yaml", "--submit", *server.flags)
        until(lambda: slurm_jobs("--states=running"))
        self.client("jobs", "cancel", job["id"], *server.flags)
        until(lambda: not slurm_jobs() and not server.workers(), 8)
        self.assertEqual(self.ask("models", *server.flags)["models"], [])

    def test_a_killed_step_fails_only_its_own_request(self):
        server = self.serve(*SRUN)
        with self.start("prepare", EXAMPLES / "muffler.yaml", *server.flags) as client:
            (job,) = until(lambda: slurm_jobs("--states=running"))
            until(lambda: subprocess.run(["scontrol", "listpids", f"{job}.0"], capture_output=True).returncode == 0)
            subprocess.run(["scancel", "--signal=KILL", f"{job}.0"], check=True)
            self.assertIn("the worker", client.communicate()[1])
        self.assertEqual(client.returncode, 1)
        self.client("prepare", OBSTACLE, *server.flags)
