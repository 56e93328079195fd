"""Runs a page of the tutorial as its reader would. Run as a program, it rewrites the pages' outputs and pictures.

A `yaml` block is saved under the name in its first line. Each "$ " line of a `console` block is a command, and is
followed by what it prints. A `python` block continues the page's program, and the `text` block after it is what it
prints.
"""
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BIN, ROOT, SCRATCH, python_environment

FOLDER = ROOT / "docs/tutorial"
PAGES = [ROOT / "README.md", *sorted(FOLDER.glob("[0-9]*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```$")
NUMBER = re.compile(r"(?<![\w.])(\d+)\.?(\d*)(?:e([-+]\d+))?")


def rerun(page, folder):
    """The page, with what is printed now."""
    settings = {**python_environment(), "WAVEPORT_CACHE": str(folder / "cache.db")}
    settings["PATH"] = f"{BIN}:{settings['PATH']}"
    for part in FOLDER.glob("*.step"):
        shutil.copy(part, folder)

    def output(*words):
        done = subprocess.run(words, cwd=folder, env=settings, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)
        assert done.returncode == 0, f"{words[-1]}: {done.stdout}"
        return re.sub("matplotlib not found.*\n", "", done.stdout)  # scikit-rf says so when it is imported.

    blocks = BLOCK.findall(page.read_text())
    program = "print(end='\\f')\n".join(code for kind, code in blocks if kind == "python")
    printed = []

    def renew(block):
        kind, text = block.groups()
        if kind == "yaml":
            (folder / re.match(r"# ([\w.]+\.yaml)", text)[1]).write_text(text)
        elif kind == "console":
            text = "".join(f"$ {command}\n{output('bash', '-c', command)}"
                           for command in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)", text))
        elif kind == "text":
            printed[:] = printed or filter(None, output(sys.executable, "-uc", program).split("\f"))
            text = printed.pop(0)
        return f"```{kind}\n{text}```"

    return BLOCK.sub(renew, page.read_text())


def lines_to_compare(text):
    """A design's last digits depend on the path that it took, so its numbers are held by the Python that repeats it."""
    return re.sub(r"(?ms)^\$ waveport design.*?^(Converged)[^\n]*", r"\1", text).splitlines()


def agree(shown, fresh):
    """Whether two lines differ only as they may on another processor: in last digits, errors and sizes of meshes."""
    shown, fresh = (re.sub(r"at \d+ points|(?<![\w.])\de-\d+|\b[0-9a-f]{20}\b", "#", line) for line in (shown, fresh))
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", fresh).split():
        return False
    for pair in zip(NUMBER.finditer(shown), NUMBER.finditer(fresh)):
        last_digit = max(10.0 ** (int(number[3] or 0) - len(number[2])) if number[2] else 0 for number in pair)
        if abs(float(pair[0][0]) - float(pair[1][0])) > 2.01 * last_digit:
            return False
    return True


if __name__ == "__main__":
    for path in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        work = Path(tempfile.mkdtemp(dir=SCRATCH.name))
        path.write_text(rerun(path, work))
        for name in re.findall(r'(?:\(|src=")([\w/]+\.png)', path.read_text()):
            if (work / Path(name).name).exists():
                shutil.copy(work / Path(name).name, path.parent / name)
