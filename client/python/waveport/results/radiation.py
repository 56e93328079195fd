"""The field of a source or a wave, at probes and far away."""
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..wire import Complexes, Reals
from .base import Result, reals
from .tables import Table, digits, rough


def _rows(lists: Sequence[Sequence[float]], width: int) -> Reals:
    """A point that has no numbers gets NaN."""
    return np.array([list(row) or [np.nan] * width for row in lists], float).reshape(len(lists), width)


class _Observed(Result):
    """What has a list of complex values at each point."""

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        points = self.reply.points
        self.lam: Reals = reals(points, "lam.re")
        self.k: Reals = reals(points, "k")
        self.frequency: Reals = reals(points, "frequency")
        self.notes: dict[int, str] = {index: point.note for index, point in enumerate(points) if point.note}

    def __len__(self) -> int:
        return len(self.lam)

    def _values(self, name: str, width: int) -> Complexes:
        lists = [getattr(point, name) for point in self.reply.points]
        return np.array(_rows([own.re for own in lists], width) + 1j * _rows([own.im for own in lists], width))

    def _places(self, index: int) -> list[str]:
        given = [self.k[index], self.frequency[index]]
        return [digits(place, 0) for place in [self.lam[index] if np.isnan(given).all() else np.nan, *given]]


class Probes(_Observed):
    """Each array has an entry for each point.

    u                  (points, probes): the whole field at each of `names`, with `error`. `result["mic"]` is a column.
    level              Likewise the sound pressure level in decibels, if u is in pascals, with `level_error`. It is NaN
                       where u cannot be told from 0.
    lam, k, frequency  The points. Those that were not given are NaN, but for `lam`.
    notes              By the index of a point, why it lacks numbers.
    """

    field = "probe"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        points = self.reply.points
        self.names: list[str] = list(self.reply.probes)
        self.u: Complexes = self._values("u", len(self.names))
        self.error: Reals = reals(points, "u.error")
        levels = [point.levels for point in points]
        self.level: Reals = _rows([[np.nan if one.is_bound else one.value for one in row] for row in levels],
                                  len(self.names))
        self.level_error: Reals = _rows([[np.nan if one.is_bound else one.error for one in row] for row in levels],
                                        len(self.names))

    def __getitem__(self, name: str) -> Complexes:
        if name not in self.names:
            raise InputError(f"expected a probe among {self.names}")
        return self.u[:, self.names.index(name)]

    def _table(self) -> Table:
        def row(index: int) -> list[str]:
            i, j = divmod(index, len(self.names))
            return [*self._places(i), self.names[j], digits(complex(self.u[i, j]), self.error[i]), rough(self.error[i]),
                    digits(self.level[i, j], self.level_error[i, j]), self.notes.get(i, "")]

        return Table("The field at the probes", ["λ", "k", "f (Hz)", "probe", "u", "error", "level (dB)", "note"],
                     self.u.size, row)


class Pattern(_Observed):
    """Each array has an entry for each point.

    pattern            (points, directions): the F of the far field F·e^{ikr}/r^((d−1)/2), with `error`.
    angles             With `elevations`, of each direction, in degrees.
    directivity        (points, directions), as a factor, with `directivity_error`.
    radiated_power     With `radiated_power_error`. It is a share, a flux, watts or a cross-section, as in `power`.
    scattering         With `absorption` and `extinction`, the cross-sections of a plane wave. `extinction_error` bounds
                       the error of each.
    lam, k, frequency  The points. Those that were not given are NaN, but for `lam`.
    notes              By the index of a point, why it lacks numbers.
    """

    field = "pattern"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        points = self.reply.points
        self.angles: Reals = np.array(self.reply.angles)
        self.elevations: Reals = np.array(self.reply.elevations)
        self.pattern: Complexes = self._values("pattern", len(self.angles))
        self.error: Reals = reals(points, "pattern.error")
        self.directivity: Reals = _rows([point.directivity.values for point in points], len(self.angles))
        self.directivity_error: Reals = reals(points, "directivity.error")
        self.radiated_power: Reals = reals(points, "radiated_power.value")
        self.radiated_power_error: Reals = reals(points, "radiated_power.error")
        self.scattering: Reals = reals(points, "cross_sections.scattering.value")
        self.absorption: Reals = reals(points, "cross_sections.absorption.value")
        self.extinction: Reals = reals(points, "cross_sections.extinction.value")
        self.extinction_error: Reals = reals(points, "cross_sections.extinction.error")

    def _table(self) -> Table:
        def row(index: int) -> list[str]:
            i, j = divmod(index, len(self.angles))
            return [*self._places(i), digits(self.angles[j], 0),
                    digits(self.elevations[j], 0) if self.elevations.any() else "",
                    digits(complex(self.pattern[i, j]), self.error[i]), rough(self.error[i]),
                    digits(self.directivity[i, j], self.directivity_error[i]), self.notes.get(i, "")]

        heading = ["λ", "k", "f (Hz)", "angle", "elevation", "F", "error", "directivity", "note"]
        return Table(f"The far field in {self.reply.end}", heading, self.pattern.size, row)
