"""The power that passes from end to end."""
from typing import Any

import numpy as np

from ..errors import InputError
from ..wire import Complexes, Reals
from .base import Result, reals
from .tables import Table, digits, rough


class Power(Result):
    """Each array has an entry for each point. Where a parameter varies, all the points come for each of its values.

    power              (points, out, in): Σ |S|² between two `ends`, with `error`. Times 2e²/h it is the conductance.
                       An incoming wave has one column. `result["drain", "source"]` is one entry at every point.
    absorbed           (points, in), or for an incoming wave just (points,); with `absorbed_error`.
    transmission_loss  Of an incoming wave, in decibels, with `transmission_loss_error`. Where it is too high to be
                       measured it is NaN, and `transmission_loss_bound` has a loss that it exceeds.
    insertion_loss     Against another domain, in decibels, with `insertion_loss_error`.
    totals             With a weighting: "level", "transmission_loss" and "insertion_loss" in decibels, and each with
                       "_error". Each has an entry for each value of a parameter, and is NaN if it does not apply.
    resistance         With `reactance` and `impedance_error`, its input impedance over ρc. A mass has a positive one.
    source_power       (points, sources): what each of `sources` gives, with `source_power_error`.
    source_impedance   Likewise a moving wall's resistance + 1j · reactance over ρc, with `source_impedance_error`.
    lam, k, frequency  The points. Those that were not given are NaN, but for `lam`.
    parameter          The value of the parameter that varies.
    band               (points, 2): the edges of each band, in hertz. `frequency` is then its nominal centre.
    notes              By the index of a point, why it lacks numbers.
    """

    field = "power"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        points = self.reply.points
        self.ends: list[str] = list(points[0].ends) if points else []
        self._sources = [self.reply.incoming.end] if self.reply.HasField("incoming") else self.ends
        self.power: Reals = np.full((len(points), len(self.ends), len(self._sources)), np.nan)
        self._absorbed: Reals = np.full((len(points), len(self._sources)), np.nan)
        for index, point in enumerate(points):
            if point.power.values:
                self.power[index].flat = list(point.power.values)
                self._absorbed[index] = list(point.absorbed) or 0
        self.absorbed: Reals = self._absorbed[:, 0] if self.reply.HasField("incoming") else self._absorbed
        self.error: Reals = reals(points, "power.error")
        self.absorbed_error: Reals = reals(points, "absorbed_error")
        self.transmission_loss: Reals = reals(points, "transmission_loss.value")
        self.transmission_loss_error: Reals = reals(points, "transmission_loss.error")
        self.transmission_loss_bound: Reals = reals(points, "transmission_loss_bound")
        self.insertion_loss: Reals = reals(points, "insertion_loss.value")
        self.insertion_loss_error: Reals = reals(points, "insertion_loss.error")
        self.totals: dict[str, Reals] = {
            name + ending: reals(self.reply.totals, f"{name}.{field}")
            for name in ("level", "transmission_loss", "insertion_loss")
            for ending, field in (("", "value"), ("_error", "error"))}
        self.resistance: Reals = reals(points, "impedance.resistance")
        self.reactance: Reals = reals(points, "impedance.reactance")
        self.impedance_error: Reals = reals(points, "impedance.error")
        self.sources: list[str] = max(([source.name for source in point.sources] for point in points), key=len,
                                      default=[])
        self.source_power: Reals = self._of_sources("power.value")
        self.source_power_error: Reals = self._of_sources("power.error")
        self.source_impedance: Complexes = np.array(self._of_sources("impedance.resistance")
                                                    + 1j * self._of_sources("impedance.reactance"))
        self.source_impedance_error: Reals = self._of_sources("impedance.error")
        self.lam: Reals = reals(points, "lam.re")
        self.k: Reals = reals(points, "k")
        self.frequency: Reals = reals(points, "frequency")
        self.parameter: Reals = reals(points, "parameter")
        self.band: Reals = np.column_stack([reals(points, "band.min"), reals(points, "band.max")])
        self.notes: dict[int, str] = {index: point.note for index, point in enumerate(points) if point.note}

    def _of_sources(self, path: str) -> Reals:
        found = np.full((len(self.reply.points), len(self.sources)), np.nan)
        for index, point in enumerate(self.reply.points if self.sources else []):
            found[index, :len(point.sources)] = reals(point.sources, path)
        return found

    def __len__(self) -> int:
        return len(self.lam)

    def __getitem__(self, ends: tuple[str, str]) -> Reals:
        if ends[0] not in self.ends or ends[1] not in self._sources:
            raise InputError(f"expected [out, in], with out among {self.ends} and in among {self._sources}")
        return self.power[:, self.ends.index(ends[0]), self._sources.index(ends[1])]

    def _table(self) -> Table:
        def loss(i: int) -> str:
            if np.isnan(self.transmission_loss_bound[i]):
                return digits(self.transmission_loss[i], self.transmission_loss_error[i])
            return f"> {np.floor(self.transmission_loss_bound[i]):.0f}"

        def row(i: int) -> list[str]:
            places = [self.lam[i] if np.isnan([self.k[i], self.frequency[i]]).all() else np.nan, self.k[i],
                      self.frequency[i]]
            return [*(digits(place, 0) for place in [self.parameter[i], *places]),
                    *(digits(share, self.error[i]) for share in self.power[i, :, 0]), rough(self.error[i]),
                    digits(self._absorbed[i, 0], self.absorbed_error[i]) if is_lossy else "",
                    loss(i), digits(self.insertion_loss[i], self.insertion_loss_error[i]), self.notes.get(i, "")]

        is_lossy = bool(np.any(np.abs(self._absorbed) > self.absorbed_error[:, None]))
        heading = [self._request.parameter or "parameter", "λ", "k", "f (Hz)", *(f"to {end}" for end in self.ends),
                   "error", "absorbed", "loss (dB)", "insertion loss (dB)", "note"]
        return Table(f"The power that comes in by {''.join(self._sources[:1])}", heading, len(self), row)
