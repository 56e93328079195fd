import subprocess

from harness import BIN, ENVIRONMENT, OBSTACLE, Case

TOKENS = {"ann": "a" * 20 + "-secret", "bob": "b" * 20 + "-secret"}


class Access(Case):
    def test_only_a_token_over_tls_is_served_and_only_with_its_own_jobs(self):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "key", "-out", "cert",
                        "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"],
                       cwd=self.folder, check=True, capture_output=True)
        tokens = self.write("tokens", "# Who may call\n" + "".join(f"{u} {t}\r\n" for u, t in TOKENS.items()))
        server = self.serve("--tls-cert", self.folder / "cert", "--tls-key", self.folder / "key", "--tokens", tokens,
                            "--log-level", "debug")
        secure = [*server.flags, "--ca-file", "cert"]
        ann, bob, wrong = ([*secure, "--token-file", self.write(user, TOKENS.get(user, "c" * 20 + "-secret"))]
                           for user in ("ann", "bob", "wrong"))
        for words in (["info", OBSTACLE], ["models"], ["jobs"], ["info", OBSTACLE, "--submit"]):
            self.refused("needs a token", *words, *secure, status=1)
            self.refused("not one that this server knows", *words, *wrong, status=1)
        self.refused("cannot reach", "models", *server.flags, "--token-file", "ann", status=1)
        self.client("health", *secure)
        job = self.ask("info", OBSTACLE, "--submit", *ann)["id"]
        for action in ("get", "watch", "results", "cancel", "delete"):
            self.refused("no job", "jobs", action, job, *bob)
        self.assertEqual(self.ask("jobs", *bob)["jobs"], [])
        self.assertEqual(self.ask("jobs", "watch", job, *ann)["state"], "JOB_STATE_SUCCEEDED")
        self.assertIn('"user":"bob"', server.log_file.read_text())
        self.assertNotIn("secret", server.log_file.read_text())

    def test_listening_beyond_loopback_needs_consent(self):
        # In a network namespace of its own, so that a broken guard would expose nothing.
        isolated = ["unshare", "--map-root-user", "--net"]
        if subprocess.run([*isolated, "true"], capture_output=True).returncode:
            self.skipTest("this user cannot make a network namespace")
        tokens = self.write("tokens", f"ann {TOKENS['ann']}")
        for flags in (["--listen=0.0.0.0:0"], ["--listen=[::]:0", "--tokens", tokens], ["--metrics=0.0.0.0:0"]):
            done = subprocess.run([*isolated, BIN / "waveport-server", "--cache", self.cache, *flags],
                                  capture_output=True, text=True, env=ENVIRONMENT, timeout=30)
            self.assertEqual(done.returncode, 2)
            self.assertIn("give --allow-", done.stderr)
