"""Runs the examples and the commands in the manual, so that they cannot go stale."""
import re
import shlex
import shutil
import subprocess
import sys

from harness import BIN, ENVIRONMENT, EXAMPLES, ROOT, SCRATCH, Case, stubs


def commands(path, pattern):
    return [shlex.split(line, comments=True) for line in re.findall(pattern, path.read_text(), re.MULTILINE)]


def is_slow(words):
    return any(word.startswith(("w=0.1:3", "gap1=")) for word in words)


class Documented(Case):
    def run_documented(self, slow):
        shutil.copytree(EXAMPLES, self.folder / "examples", ignore=shutil.ignore_patterns("node_modules"))
        (self.folder / "docs").mkdir()
        found = [[f"examples/{word}" if word == path.name else word for word in words]
                 for path in sorted(EXAMPLES.glob("*.yaml")) for words in commands(path, r"^#   waveport (.*)")]
        self.assertEqual(len(found), len(list(EXAMPLES.glob("*.yaml"))))
        for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
            found += commands(page, r"^    (?:waveport|deploy/run) ([a-z]+ examples/.*)")
        server = self.serve("--workers", 2)
        for words in found:
            if is_slow(words) == slow:
                with self.subTest(shlex.join(words)):
                    local = [server.address if word == "127.0.0.1:50051" else word for word in words]
                    out, errors = self.client(*local)
                    self.assertNotRegex(errors, "not complete|not reached|gain")
                    self.assertTrue(out or (self.folder / words[words.index("-o") + 1]).stat().st_size)


class Examples(Documented):
    def test_documented_commands(self):
        self.run_documented(slow=False)

    def test_the_papers_tables_are_as_the_manual_has_them(self):
        out = subprocess.run([EXAMPLES / "paper/tables.py", "obstacle", "disk", "lengths", "--", "--cache", self.cache],
                             check=True, capture_output=True, text=True, env=ENVIRONMENT).stdout
        numbers = re.findall(r"\d+\.\d{6}", out)
        self.assertGreater(len(numbers), 20)
        self.assertEqual([n for n in numbers if n not in (ROOT / "docs/paper.md").read_text()], [])

    def test_python_and_node_run_a_query_and_a_batch(self):
        stubs()
        server = self.serve()
        for command in ([sys.executable, EXAMPLES / "python/example.py"], ["node", EXAMPLES / "node/example.js"]):
            done = subprocess.run([*command, server.address], capture_output=True, text=True,
                                  env={**ENVIRONMENT, "PYTHONPATH": f"{SCRATCH.name}/stubs"})
            self.assertEqual(done.returncode, 0, done.stderr)
            for line in ("transmission 0.97872293", "R 0.3 resonance 2.27347394 0.00036356", "R 0.5 resonance 1.9539"):
                self.assertIn(line, done.stdout)

    def test_an_installed_copy_runs_outside_the_checkout(self):
        prefix = self.folder / "a prefix"
        subprocess.run(["cmake", "--install", BIN.parent, "--prefix", prefix], check=True, capture_output=True)
        out = subprocess.run([prefix / "bin/waveport", "resonances", "share/waveport/examples/obstacle.yaml", "--re",
                              "2:2.4", "--im", "0:1", "--plot", "p.png"], cwd=prefix, check=True, capture_output=True,
                             text=True, env=ENVIRONMENT).stdout
        self.assertIn("2.2734739", out)
        self.assertTrue((prefix / "share/waveport/proto/waveport/v1/jobs.proto").exists())

    def test_every_limit_is_documented(self):
        source = "".join(path.read_text() for folder in ("core", "server", "storage", "client")
                         for path in (ROOT / folder).rglob("*") if path.suffix in (".cpp", ".h"))
        names = set(re.findall(r'(?:"|limit )((?:max|worker)_[a-z_]+)', source))
        self.assertGreater(len(names), 20)
        self.assertEqual({name for name in names if f"`{name}`" not in (ROOT / "docs/limits.md").read_text()}, set())
