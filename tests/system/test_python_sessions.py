"""How the Python package is installed, finds its server, and leaves nothing behind."""
import shutil
import signal
import subprocess
import sys
import tarfile
import zipfile

from harness import (BIN, DOMAINS, ENVIRONMENT, OBSTACLE, ROOT, Case, children, is_running, pip, python_environment,
                     until)

TRANSMISSION = f"print(round(abs(waveport.smatrix({str(OBSTACLE)!r}, lam=1).s[0, 1, 0]), 7))\n"
LONG = f"waveport.smatrix({str(DOMAINS / 'stadium.yaml')!r}, k=waveport.Range(11, 60, 2000))"


class Python(Case):
    def launch(self, code, python=sys.executable, **environment):
        (self.folder / "t").mkdir(exist_ok=True)
        settings = {**python_environment(), "TMPDIR": str(self.folder / "t"), "WAVEPORT_CACHE": self.cache,
                    **environment}
        return self.enterContext(subprocess.Popen(
            [python, "-uc", "import waveport\n" + code], cwd=self.folder, text=True, env=settings,
            start_new_session=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)))

    def python(self, code, **options):
        """Standard output, and then standard error."""
        return "".join(self.launch(code, **options).communicate())


class Installing(Python):
    def copy_of_the_checkout(self):
        copy = self.folder / "copy"
        for name in ("client/python", "proto"):
            shutil.copytree(ROOT / name, copy / name)
        shutil.copy(ROOT / "CMakeLists.txt", copy)
        return copy

    def virtual_environment(self):
        subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", self.folder / "venv"],
                       check=True)
        return self.folder / "venv/bin/python"

    def test_from_a_wheel_a_git_address_and_a_source_archive(self):
        copy = self.copy_of_the_checkout()
        for words in ("init", "add .", "-c user.name=test -c user.email=test@localhost commit -m copy"):
            subprocess.run(["git", *words.split()], cwd=copy, check=True, capture_output=True, env=ENVIRONMENT)
        pip("wheel", "--no-deps", "-w", self.folder, copy / "client/python")
        subprocess.run([sys.executable, "-c", f"import build_backend; build_backend.build_sdist({str(self.folder)!r})"],
                       cwd=copy / "client/python", check=True)
        (archive,) = self.folder.glob("*.tar.gz")
        with tarfile.open(archive) as files:
            self.assertTrue(any(name.endswith("queries.proto") for name in files.getnames()))
        python = self.virtual_environment()
        version = subprocess.check_output([BIN / "waveport", "--version"], text=True).split()[1]
        code = ("import importlib.metadata, waveport.v1.scattering_pb2_grpc\n"
                "print(importlib.metadata.version('waveport'))\n" + TRANSMISSION)
        for source in (*self.folder.glob("*.whl"), f"git+file://{copy}#subdirectory=client/python", archive):
            with self.subTest(source):
                pip("install", source, python=python)
                self.assertEqual(self.python(code, python=python, PYTHONPATH="", WAVEPORT_BIN="", PATH=BIN),
                                 f"{version}\n0.9787229\n")
                shutil.rmtree(next(self.folder.glob("venv/lib/*/site-packages")))

    def test_an_editable_install_follows_its_sources_and_finds_the_programs_of_its_environment(self):
        package = self.copy_of_the_checkout().rename(self.folder / "größe") / "client/python"
        python = self.virtual_environment()
        pip("install", "-e", package, python=python)
        with (package / "waveport/__init__.py").open("a") as source:
            source.write("print('edited')\n")
        (python.parent / "waveport-server").symlink_to(BIN / "waveport-server")
        self.assertEqual(self.python(TRANSMISSION, python=python, PYTHONPATH="", WAVEPORT_BIN="", PATH=self.folder),
                         "edited\n0.9787229\n")

    def test_the_declared_libraries_are_as_new_as_the_stubs_need(self):
        package = self.copy_of_the_checkout() / "client/python"
        # The compiler at hand, whose stubs are then stamped as a later one's would be.
        compiler = self.write("protoc", f"""#!/bin/sh
            {shutil.which("protoc")} "$@" || exit
            for word; do case $word in --python_out=*) cd "${{word#*=}}/waveport/v1";; esac; done
            echo "# Protobuf Python Version: 10.41.2" >>common_pb2.py
            echo "GRPC_GENERATED_VERSION = '1.100.0'" >>scattering_pb2_grpc.py""")
        compiler.chmod(0o700)
        subprocess.run([sys.executable, "-c", f"import build_backend; build_backend.build_wheel({str(self.folder)!r})"],
                       cwd=package, check=True, env={**ENVIRONMENT, "PATH": f"{self.folder}:{ENVIRONMENT['PATH']}"})
        with zipfile.ZipFile(*self.folder.glob("*.whl")) as wheel:
            (metadata,) = (wheel.read(name).decode() for name in wheel.namelist() if name.endswith("METADATA"))
        for need in ("protobuf>=10.41.2", "grpcio>=1.100.0", "numpy>=1.24"):
            self.assertIn(f"Requires-Dist: {need}\n", metadata)

    def test_a_shared_server_is_queried_with_nothing_that_only_unix_has(self):
        # Python's own libraries are loaded first, since they choose by the real system.
        program = """if True:
            import grpc, numpy, os, signal, socket, subprocess, sys, tempfile, yaml
            sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
            del socket.AF_UNIX, signal.SIGKILL, signal.SIGHUP, os.fork, os.getuid, os.killpg, os.setsid
            sys.platform = "win32"
            import waveport
            sweep = waveport.Session(sys.argv[1], progress=True).smatrix(sys.argv[2], lam=1)
            print(round(abs(sweep.s[0, 1, 0]), 7), sweep._repr_html_()[-8:])
            waveport.smatrix(sys.argv[2], lam=1)"""
        done = subprocess.run([sys.executable, "-c", program, self.serve().address, OBSTACLE], text=True,
                              capture_output=True, env={**python_environment(), "PATH": "", "WAVEPORT_BIN": ""})
        self.assertEqual(done.stdout, "0.9787229 </table>\n", done.stderr)
        self.assertRegex(done.stderr, "ProgramNotFound: .* runs only on Linux.*shared server")

    def test_missing_programs_are_named_and_a_shared_server_needs_none(self):
        bare = {"WAVEPORT_BIN": "", "PATH": self.folder}
        self.assertIn("ProgramNotFound: the program waveport-server is not on the PATH",
                      self.python(TRANSMISSION, **bare))
        code = TRANSMISSION + f"print(waveport.delay({str(OBSTACLE)!r}, lam=2)._repr_html_()[-8:])"
        self.assertEqual(self.python(code, WAVEPORT_SERVER=self.serve().address, **bare), "0.9787229\n</table>\n")


class Private(Python):
    def test_ctrl_c_cancels_the_solve_and_the_session_goes_on(self):
        process = self.launch(f"waveport.connect(progress=True)\ntry: {LONG}\n"
                              "except KeyboardInterrupt: input('stopped')\n"
                              + TRANSMISSION)
        (server,) = until(lambda: children(process.pid))
        self.assertEqual(process.stderr.read(2), "\n[")
        workers = until(lambda: children(server))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.stdout.read(7), "stopped")
        until(lambda: not any(map(is_running, workers + children(server))), seconds=10)
        self.assertEqual(process.communicate("\n")[0], "0.9787229\n")
        self.assertFalse(is_running(server))
        self.assertEqual(list((self.folder / "t").iterdir()), [])

    def test_a_killed_program_takes_its_server_and_workers_with_it(self):
        process = self.launch(LONG)
        (server,) = until(lambda: children(process.pid))
        workers = until(lambda: children(server))
        process.kill()
        until(lambda: not any(map(is_running, [server, *workers])), seconds=10)

    def test_a_server_that_cannot_start_says_why(self):
        self.assertRegex(self.python(f"waveport.connect(cache={str(self.folder)!r})\n" + TRANSMISSION),
                         f"Error: the private server did not start: .*{self.folder}")


class Shared(Python):
    def test_a_job_is_left_over_tls_and_fetched_by_another_program(self):
        subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "
                       "-subj /CN=localhost "
                       "-addext subjectAltName=IP:127.0.0.1 -keyout key -out cert".split(), cwd=self.folder, check=True,
                       capture_output=True)
        token = "a" * 20 + "-secret"
        server = self.serve("--tls-cert", self.folder / "cert", "--tls-key", self.folder / "key", "--tokens",
                            self.write("tokens", f"first {token}"))
        connect = f"session = waveport.connect({server.address!r}, ca_file='cert')\n"
        self.assertRegex(self.python(connect + TRANSMISSION), "AccessDenied: .*token")
        self.assertIn(f"Unavailable: the server at {server.address}",
                      self.python(TRANSMISSION, WAVEPORT_SERVER=server.address, WAVEPORT_TOKEN=token))
        submit = f"print(waveport.submit(waveport.queries.smatrix({str(OBSTACLE)!r}, lam=1), request_id='one').id)"
        job, again = (self.python(connect + submit, WAVEPORT_TOKEN=token).strip() for _ in range(2))
        self.assertEqual(job, again)
        fetch = (f"job = session.job({job!r})\n(item,) = job.results()\n"
                 "print(job.state, round(abs(item.result.s[0, 1, 0]), 7), len(session.jobs()))")
        self.assertEqual(self.python(connect + fetch, WAVEPORT_TOKEN=token), "succeeded 0.9787229 1\n")
