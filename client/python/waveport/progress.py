"""Shows how far a call has come."""
import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

# A quicker call shows nothing.
_QUIET_SECONDS = 0.5
_BAR_CELLS = 20


class Progress(NamedTuple):
    """What the server is doing, how much of that is done from 0 to 1, and the time left once it is known."""

    stage: str
    fraction: float
    seconds_left: float | None = None


Listener = Callable[[Progress], object]


@contextlib.contextmanager
def listening(choice: Listener | bool | None) -> Iterator[Listener]:
    """The user's own listener, or a bar on standard error. None shows the bar in a terminal or a notebook."""
    if callable(choice):
        yield choice
        return
    if choice is None:
        choice = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    start, width = time.monotonic(), 0

    def show(progress: Progress) -> None:
        nonlocal width
        if choice and time.monotonic() - start >= _QUIET_SECONDS:
            left = "" if progress.seconds_left is None else f", {progress.seconds_left:.0f} s left"
            line = f"[{'#' * round(_BAR_CELLS * progress.fraction):{_BAR_CELLS}}] {progress.stage}{left}"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
