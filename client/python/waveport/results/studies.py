"""Results about a family of domains."""
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..wire import Complexes, Reals
from .base import Result, complexes, reals
from .picture import Picture, draw
from .tables import Table, digits, rough
from .zeros import Zeros, verdict


class Track(Zeros):
    """The path of one resonance: the arrays of Zeros, at each value in `parameter`."""

    def __init__(self, points: Sequence[Any]) -> None:
        super().__init__(points)
        self.parameter: Reals = reals(points, "parameter")

    def __repr__(self) -> str:
        return Table("The path of a resonance", ["parameter", *self.heading], len(self),
                     lambda index: [digits(self.parameter[index], 0), *self.row(index)]).text()


class Tracks(Result):
    """`tracks` has a Track for each path. `complete` says that every search was, and that no step was ambiguous."""

    field = "track"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        self.tracks: list[Track] = [Track(path.points) for path in self.reply.tracks]
        self.complete: bool = self.reply.complete

    def animate(self, path: str | os.PathLike[str] | None = None) -> Picture:
        """An animated SVG of the domain beside its resonances."""
        if not self.reply.frames:
            raise InputError("an animation needs track(..., draw=True)")
        return draw([self._query, *self._events], path, animated=True)

    def _table(self) -> Table:
        rows = [(number, path, index) for number, path in enumerate(self.tracks) for index in range(len(path))]

        def row(place: int) -> list[str]:
            number, path, index = rows[place]
            return [str(number), digits(path.parameter[index], 0), *path.row(index)]

        return Table(verdict(len(self.tracks), self.complete),
                     ["track", self._request.parameter or "parameter", *Zeros.heading], len(rows), row)


class Design(Result, Zeros):
    """The `parameters` that were reached, and whether the search `converged` there.

    With targets, the arrays of Zeros have an entry for each. `sensitivity` gives dλ/dparameter for each by the
    parameter's name, with `sensitivity_error`.

    With objectives, `mean` and `worst` are of |S|² for each, those minimised first, with `mean_error` and
    `worst_error`. `start` is the mean at the start, and `powers` is (objectives, points), at `points`.
    """

    field = "design"

    def __init__(self, query: Any, events: list[Any]) -> None:
        Result.__init__(self, query, events)
        Zeros.__init__(self, self.reply.resonances)
        reply = self.reply
        self.converged: bool = reply.converged
        self.parameters: dict[str, float] = dict(sorted(reply.parameters.items()))
        slopes = {name: [one for one in reply.sensitivities if one.parameter == name] for name in self.parameters}
        self.sensitivity: dict[str, Complexes] = {name: complexes(given, "value") for name, given in slopes.items()}
        self.sensitivity_error: dict[str, Reals] = {name: reals(given, "error") for name, given in slopes.items()}
        self.mean: Reals = reals(reply.reached, "mean.value")
        self.mean_error: Reals = reals(reply.reached, "mean.error")
        self.worst: Reals = reals(reply.reached, "worst.value")
        self.worst_error: Reals = reals(reply.reached, "worst.error")
        self.start: Reals = reals(reply.reached, "start")
        self.points: Reals = np.array(reply.points, float)
        self.powers: Reals = np.array([list(one.powers.values) for one in reply.reached], float)

    def _table(self) -> Table:
        def row(index: int) -> list[str]:
            aim = self.reply.reached[index].objective
            return ["maximise" if aim.maximise else "minimise",
                    *(f"{port.end}:{port.mode}" for port in (aim.outgoing, aim.incoming)),
                    digits(self.mean[index], self.mean_error[index]), rough(self.mean_error[index]),
                    digits(self.worst[index], self.worst_error[index])]

        settings = ", ".join(f"{name} = {value:.9g}" for name, value in self.parameters.items())
        title = f"{'Converged' if self.converged else 'NOT converged'} at {settings}"
        if not self.reply.reached:
            return Table(title, self.heading, len(self), self.row)
        return Table(title, ["aim", "out", "in", "mean |S|²", "error", "worst"], len(self.mean), row)
