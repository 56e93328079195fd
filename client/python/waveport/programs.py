"""Finds Waveport's programs, and runs a private server."""
import contextlib
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
import weakref
from pathlib import Path

from .errors import Error, ProgramNotFound

# The longest path of a Unix socket, less the room for our own folder and name.
_MOST_FOLDER_BYTES = 70
# A shorter wait notices sooner that the server listens, and takes more of its processor meanwhile.
_POLL_SECONDS = 0.002
# A server that has not ended so long after it was told to is killed. Its workers end with it.
_STOP_SECONDS = 10


def find_program(name: str, purpose: str) -> str:
    """In $WAVEPORT_BIN if that is set, and otherwise on the PATH, beside the `waveport` that is, or in this Python's
    own environment, which a notebook may use without activating it."""
    if sys.platform != "linux":
        raise ProgramNotFound(f"the program {name} runs only on Linux. {purpose}")
    folder = os.environ.get("WAVEPORT_BIN") or None
    found = shutil.which(name, path=folder)
    if not found and not folder and (client := shutil.which("waveport")):
        found = shutil.which(name, path=Path(client).resolve().parent)
    if not found and not folder:
        found = shutil.which(name, path=sysconfig.get_path("scripts"))
    if not found:
        raise ProgramNotFound(
            f"the program {name} is not {f'in WAVEPORT_BIN, {folder}' if folder else 'on the PATH'}. {purpose} "
            "Install Waveport's programs, or set WAVEPORT_BIN to the folder that has them, such as a checkout's "
            "build/bin")
    return found


def _stop(process: "subprocess.Popen[bytes]", folder: str, owner: int) -> None:
    if os.getpid() != owner:
        return
    process.terminate()
    try:
        process.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.communicate()
    shutil.rmtree(folder, ignore_errors=True)


class PrivateServer:
    """It listens in a folder that only this user can open, and ends with this process even if that is killed."""

    def __init__(self, cache: "str | os.PathLike[str] | None") -> None:
        program = find_program("waveport-server", "It is needed unless waveport.connect() names a shared server.")
        fits = len(os.fsencode(tempfile.gettempdir())) <= _MOST_FOLDER_BYTES
        folder = tempfile.mkdtemp(prefix="waveport-", dir=None if fits else "/tmp")
        self._socket, self._log = Path(folder, "socket"), Path(folder, "log")
        self.address = f"unix:{self._socket}"
        words = [program, "--private", f"--private-socket={self._socket}"]
        if cache is not None:
            words.append(f"--cache={Path(cache).expanduser().absolute()}")
        # It stops when its standard input closes. In a session of its own, Ctrl-C cancels the call and spares it.
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=log, stderr=log,
                                             start_new_session=True)
        self.stop = weakref.finalize(self, _stop, self._process, folder, os.getpid())
        try:
            self._wait_until_listening()
        except BaseException:
            self.stop()
            raise

    def is_running(self) -> bool:
        return self._process.poll() is None

    def _wait_until_listening(self) -> None:
        while self.is_running():
            with socket.socket(socket.AF_UNIX) as probe, contextlib.suppress(FileNotFoundError, ConnectionError):
                probe.connect(str(self._socket))
                return
            time.sleep(_POLL_SECONDS)
        raise Error(f"the private server did not start: {self._log.read_text(errors='replace').strip()}")
