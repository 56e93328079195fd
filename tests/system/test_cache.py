"""The cache's file under backups, crashes, other processes and a disk that fills."""
import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path

from harness import BIN, ENVIRONMENT, OBSTACLE, Case, until

MEGABYTE = 1 << 20


def fill(path, left):
    """Makes a file that leaves only so many bytes of its disk free."""
    with path.open("wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(path).free - left)


class CacheCase(Case):
    def manage(self, *flags, status=0):
        done = subprocess.run([BIN / "waveport-server", "--cache", self.cache, "--listen=127.0.0.1:0", *flags],
                              capture_output=True, text=True, env=ENVIRONMENT, timeout=30)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout + done.stderr

    def sweep_job(self, server, points):
        job = self.ask("smatrix", OBSTACLE, "--lambda", f"1:2:{points}", "--submit", *server.flags)["id"]
        self.client("jobs", "watch", job, *server.flags)
        return job

    def jobs(self, server):
        return {job["id"] for job in self.ask("jobs", *server.flags)["jobs"]}


class Backups(CacheCase):
    def crash_after_a_backup(self):
        """Leaves a log of changes that the backup lacks. Returns the jobs from before and after the backup."""
        server = self.serve()
        saved = self.sweep_job(server, 1000)
        self.manage("--backup", self.folder / "copy")
        later = self.sweep_job(server, 2000)
        server.kill()
        self.assertGreater(Path(f"{self.cache}-wal").stat().st_size, 0)
        return saved, later

    def test_a_restore_over_a_crashed_cache_gives_the_backup_and_keeps_what_was_there(self):
        saved, later = self.crash_after_a_backup()
        copy = self.folder / "copy"
        before = copy.read_bytes()
        copy.chmod(0o400)
        self.cache.chmod(0o640)
        self.assertIn("cache.db.replaced", self.manage("--restore", copy))
        self.assertEqual((copy.read_bytes(), self.cache.stat().st_mode & 0o777), (before, 0o640))
        server = self.serve()
        self.assertEqual(self.jobs(server), {saved})
        self.assertEqual(len(self.ask("jobs", "results", saved, *server.flags)["items"][0]["answer"]["points"]), 1000)
        self.cache = self.folder / "cache.db.replaced"
        self.assertEqual(self.jobs(self.serve()), {saved, later})

    def test_a_backup_is_as_private_as_its_cache(self):
        self.client("models")
        self.cache.chmod(0o600)
        self.manage("--backup", self.folder / "copy")
        self.assertEqual((self.folder / "copy").stat().st_mode & 0o777, 0o600)

    def test_a_backup_over_a_crashed_cache_is_not_mixed_with_its_log(self):
        self.crash_after_a_backup()
        crashed, self.cache = self.cache, self.folder / "other.db"
        self.client("models")
        self.manage("--backup", crashed)
        self.cache = crashed
        self.assertEqual(self.jobs(self.serve()), set())

    def test_a_damaged_cache_is_told_how_to_be_restored(self):
        self.client("prepare", OBSTACLE)
        self.manage("--backup", self.folder / "copy")
        self.cache.write_bytes(b"x" * 5000)
        self.assertIn("--restore COPY", self.manage(status=1))
        self.manage("--restore", self.folder / "copy")
        self.assertTrue(self.ask("prepare", OBSTACLE)["model"]["cached"])

    def test_a_restore_that_is_refused_changes_nothing(self):
        self.client("prepare", OBSTACLE)
        copy = self.folder / "copy"
        self.manage("--backup", copy)
        for journal in ("wal", "rollback"):
            server = self.serve("--journal", journal)
            self.assertIn("in use", self.manage("--restore", copy, status=1))
            server.stop()
        before, whole = self.cache.read_bytes(), copy.read_bytes()
        self.assertIn("the cache itself", self.manage("--restore", self.cache, status=2))
        self.assertIn("no backup", self.manage("--restore", self.folder / "absent", status=2))
        for content, cause in ((b"", "empty"), (b"text" * 999, "damaged"), (whole[:-8192], "damaged"),
                               (whole[:60] + (99).to_bytes(4, "big") + whole[64:], "newer version")):
            copy.write_bytes(content)
            self.assertIn(cause, self.manage("--restore", copy, status=1))
        self.assertEqual(self.cache.read_bytes(), before)
        self.assertEqual([*self.folder.glob("*.replaced*"), *self.folder.glob("*.partial*")], [])


class Sharing(CacheCase):
    def journal(self):
        return {1: "rollback", 2: "wal"}[self.cache.read_bytes()[18]]

    @contextmanager
    def locked(self):
        with closing(sqlite3.connect(self.cache, isolation_level=None)) as database:
            database.execute("BEGIN EXCLUSIVE")
            yield

    def test_the_journal_changes_only_when_asked_and_never_under_a_server(self):
        for journal, other in (("rollback", "wal"), ("wal", "rollback")):
            server = self.serve("--journal", journal)
            self.manage("--backup", self.folder / "copy")
            self.client("prepare", OBSTACLE)
            self.serve().stop()
            self.assertEqual(self.journal(), journal)
            self.assertIn("cannot change the journal", self.manage("--journal", other, status=1))
            server.stop()
            self.assertEqual(self.journal(), journal)

    def test_a_timeout_holds_while_another_process_has_the_lock(self):
        for journal in ("auto", "rollback"):
            self.cache = self.folder / journal
            self.client("prepare", OBSTACLE, env={**ENVIRONMENT, "WAVEPORT_JOURNAL": journal})
            with self.locked():
                start = time.monotonic()
                self.refused("deadline", "prepare", OBSTACLE, "--set", "R=0.4", "--timeout", 2, status=1)
                self.assertLess(time.monotonic() - start, 10)

    def test_a_writer_that_waits_for_the_lock_holds_up_neither_readers_nor_a_stop(self):
        for radius in (0.3, 0.4):
            self.client("prepare", OBSTACLE, "--set", f"R={radius}")
        server = self.serve("--drain", 0)
        with self.locked():
            start = time.monotonic()
            with self.start("info", OBSTACLE, "--submit", *server.flags) as writer:
                self.refused("deadline", "info", OBSTACLE, "--submit", "--timeout", 1, *server.flags, status=1)
                for where in (server.flags, []):
                    self.assertTrue(self.ask("prepare", OBSTACLE, *where)["model"]["cached"])
                self.assertIsNone(writer.poll())
                server.stop()
            self.assertLess(time.monotonic() - start, 20)

    def test_alternating_cached_queries_read_little_of_a_large_cache(self):
        def bytes_read():  # The count includes the children that have ended.
            return int(Path("/proc/self/io").read_text().split()[1])

        server = self.serve()
        self.sweep_job(server, 400_000)
        self.client("prepare", OBSTACLE, "--set", "R=0.4", *server.flags)
        server.stop()
        self.assertGreater(self.cache.stat().st_size, 30 * MEGABYTE)
        for radius in (0.3, 0.4, 0.3):
            before = bytes_read()
            model = self.ask("prepare", OBSTACLE, "--set", f"R={radius}", "--band", 1)["model"]
            self.assertLess(bytes_read() - before, 3 * MEGABYTE)
            self.assertEqual(self.ask("models")["models"][0]["model"]["id"], model["id"])


class Room(CacheCase):
    def small_disk(self, megabytes):
        """Puts the cache on a disk that only some processes see. Returns a command that enters their namespace, and
        the disk's path from outside."""
        disk = self.folder / "disk"
        disk.mkdir(exist_ok=True)
        script = f'mount -t tmpfs -o size={megabytes}m disk "$0" && echo mounted && exec cat'
        holder = self.enterContext(subprocess.Popen(["unshare", "--map-root-user", "--mount", "sh", "-c", script, disk],
                                                    stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        if not holder.stdout.readline():
            self.skipTest("this user cannot make a mount namespace")
        self.cache = disk / "cache.db"
        return (["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"],
                Path(f"/proc/{holder.pid}/root{disk}"))

    def test_the_log_shrinks_after_a_large_write(self):
        self.sweep_job(self.serve(), 400_000)
        self.assertLess(Path(f"{self.cache}-wal").stat().st_size, 9 * MEGABYTE)

    def test_jobs_are_deleted_from_a_nearly_full_disk_and_give_their_room_back(self):
        many = self.write("b.yaml", "queries:\n" + f"  - smatrix '{OBSTACLE}' --lambda 1:2:20\n" * 1000)
        for journal in ("auto", "rollback"):
            enter, disk = self.small_disk(64)
            server = self.serve("--journal", journal, through=enter)
            large = self.sweep_job(server, 150_000)
            small = self.ask("batch", many, *server.flags)["id"]
            self.client("jobs", "watch", small, *server.flags)
            kept = self.sweep_job(server, 50_000)
            for job, freed in ((small, 2 * MEGABYTE), (large, 10 * MEGABYTE)):
                fill(disk / job, MEGABYTE // 2)
                self.client("jobs", "delete", job, *server.flags)
                self.assertGreater(shutil.disk_usage(disk).free, freed)
            self.assertEqual(self.jobs(server), {kept})
            self.client("jobs", "results", kept, "-o", "r.csv", *server.flags)
            self.assertEqual(len((self.folder / "r.csv").read_text().splitlines()), 50_001)
            server.stop()

    def test_a_result_that_does_not_fit_leaves_room_and_is_stored_once_there_is_more(self):
        enter, disk = self.small_disk(64)
        server = self.serve(through=enter)
        first = self.sweep_job(server, 180_000)
        room = (disk / "cache.db").stat().st_size * 3 // 2  # A second result fits in the log, but not in the file too.
        fill(disk / "filler", room)
        second = self.ask("smatrix", OBSTACLE, "--lambda", "1:2:180000", "--submit", *server.flags)["id"]
        self.assertIn("full", until(lambda: server.events("item_not_stored"), 20)[0]["message"])
        until(lambda: shutil.disk_usage(disk).free > room - MEGABYTE, 20)
        self.client("jobs", "delete", first, *server.flags)
        self.client("jobs", "watch", second, "--timeout", 60, *server.flags)
