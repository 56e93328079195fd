#!/usr/bin/python3
"""Runs clang-tidy on the project's C++, after a build. A file is skipped if it has passed with the same
contents, includes, flags, checks and clang-tidy."""
import functools
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "waveport-tidy"
CONFIG = ROOT / ".clang-tidy"
TIDY = "clang-tidy-22"
SCAN = "clang-scan-deps-22"


def output(*command: str) -> str:
    return subprocess.run(command, cwd=BUILD, check=True, capture_output=True, text=True).stdout


@functools.cache
def digest(path: str) -> str:
    return hashlib.sha256((BUILD / path).read_bytes()).hexdigest()


def own_entries() -> dict[str, dict[str, str]]:
    """The commands that compile the project's own sources. Sources that the build joins are checked together too, since
    nearly all of the time goes to the headers that they share."""
    entries = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        sources = re.findall(r'#include "(.*)"', file.read_text()) if file.parent.name == "Unity" else [str(file)]
        if any(BUILD not in Path(source).parents for source in sources):
            command = entry["command"].replace(" -fcx-fortran-rules", "").replace(" -Werror", "")
            entries[str(file)] = {**entry, "command": command}
    return entries


def includes() -> dict[str, list[str]]:
    """What each source reads."""
    found = json.loads(output(SCAN, "-compilation-database=tidy/compile_commands.json", "-format=experimental-full"))
    commands = (command for unit in found["translation-units"] for command in unit["commands"])
    return {command["input-file"]: command["file-deps"] for command in commands}


def check(source: str, stamp: Path) -> bool:
    done = subprocess.run([TIDY, "-p", str(BUILD / "tidy"), "--quiet", f"--config-file={CONFIG}", source],
                          check=False, capture_output=True, text=True)
    if done.returncode == 0:
        stamp.touch()
    else:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode == 0


def main() -> None:
    entries = own_entries()
    (BUILD / "tidy").mkdir(exist_ok=True)
    (BUILD / "tidy/compile_commands.json").write_text(json.dumps(list(entries.values())))
    PASSED.mkdir(parents=True, exist_ok=True)
    setting = output(TIDY, "--version") + CONFIG.read_text()
    read = includes()
    stamps = {}
    for source, entry in entries.items():
        contents = "".join(sorted({digest(path) for path in read[source] if "/Unity/" not in path}))
        flags = re.sub(r" -o \S+", "", entry["command"].replace(str(ROOT), ""))
        key = setting + flags + contents
        stamps[source] = PASSED / hashlib.sha256(key.encode()).hexdigest()
    stale = [source for source, stamp in stamps.items() if not stamp.exists()]
    print(f"clang-tidy: {len(stale)} of {len(stamps)} files to check", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda source: check(source, stamps[source]), stale))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
