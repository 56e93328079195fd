"""Has the program waveport-plot draw a result, as the command line does."""
import base64
import os
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import Error, InputError
from ..programs import find_program
from ..wire import delimited

_BAD_INPUT_STATUS = 2
Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


@dataclass(frozen=True, repr=False)
class Picture:
    """The bytes of a PNG or SVG file. A notebook shows it."""

    data: bytes
    media_type: str

    def _repr_html_(self) -> str:
        source = f"data:{self.media_type};base64,{base64.b64encode(self.data).decode()}"
        return f'<img alt="A picture of the result" style="max-width: min(100%, 50em)" src="{source}">'

    def __repr__(self) -> str:
        return f"<Picture, {self.media_type} of {len(self.data)} bytes>"


def draw(messages: Iterable[Any], path: str | os.PathLike[str] | None, animated: bool = False,
         compare: Files = ()) -> Picture:
    """`messages` are a Query and its Events."""
    files = [compare] if isinstance(compare, (str, os.PathLike)) else compare
    kinds = ["svg"] if animated else ["png", "svg"]
    kind = kinds[0] if path is None else Path(path).suffix[1:].lower()
    if kind not in kinds:
        raise InputError(f"the picture's file must end in .{' or .'.join(kinds)}")
    program = find_program("waveport-plot", "It draws the pictures.")
    done = subprocess.run([program, "animation" if animated else kind, *(os.fspath(file) for file in files)],
                          input=b"".join(delimited(message.SerializeToString()) for message in messages),
                          capture_output=True, check=False)
    if done.returncode != 0:
        cause = done.stderr.decode(errors="replace").strip().removeprefix("waveport-plot: ")
        raise (InputError if done.returncode == _BAD_INPUT_STATUS else Error)(f"no picture was drawn: {cause}")
    if path is not None:
        Path(path).write_bytes(done.stdout)
    return Picture(done.stdout, "image/png" if kind == "png" else "image/svg+xml")
