"""A result as a short table, with only the digits that are right."""
import html
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# A longer table shows its first and last rows.
_MOST_ROWS = 20
_MOST_DIGITS = 15
# Numbers of these sizes are written without an exponent.
_PLAIN_POWERS = range(-5, 9)


def digits(value: Any, error: float, im_error: float | None = None) -> str:
    if isinstance(value, complex):
        real = digits(value.real, error)
        if not real or value.imag == 0:
            return real
        return f"{real}{'-' if value.imag < 0 else '+'}{digits(abs(value.imag), im_error or error)}j"
    if math.isnan(value):
        return ""
    if not (0 < error < math.inf and 0 < abs(value) < math.inf):
        return f"{value:.10g}"
    last = math.ceil(math.log10(2 * error))  # The power of ten of the last digit.
    if abs(value) < 10.0 ** last / 2:
        return "0" if last <= 0 else "?"
    first = math.floor(math.log10(abs(value)))
    if last <= 0 and first in _PLAIN_POWERS:
        return f"{value:.{min(-last, _MOST_DIGITS - 1 - first)}f}"
    return f"{value:.{max(min(first - last, _MOST_DIGITS - 1), 0)}e}"


def rough(error: float) -> str:
    """To one digit, rounded up."""
    if not 0 < error < math.inf:
        return "" if math.isnan(error) else f"{error:g}"
    unit = 10.0 ** math.floor(math.log10(error))
    return f"{math.ceil(round(error / unit, 9)) * unit:.0e}"


@dataclass
class Table:
    """`row` gives the cells of one of so many rows, and is asked only for those that are shown."""

    title: str
    heading: list[str]
    length: int
    row: Callable[[int], list[str]]

    def _shown(self) -> list[list[str]]:
        if self.length <= _MOST_ROWS:
            return [self.row(index) for index in range(self.length)]
        half = _MOST_ROWS // 2
        return [*map(self.row, range(half)), ["…"] * len(self.heading),
                *map(self.row, range(self.length - half, self.length))]

    def _columns(self) -> list[tuple[str, ...]]:
        return [column for column in zip(self.heading, *self._shown()) if set(column[1:]) - {"", "…"}]

    def text(self) -> str:
        padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in self._columns()]
        return "\n".join([self.title, *("  ".join(row).rstrip() for row in zip(*padded))])

    def html(self) -> str:
        rows = ["".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
                for index, row in enumerate(zip(*self._columns())) for tag in ["td" if index else "th"]]
        return f"<p>{html.escape(self.title)}</p><table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
