"""Matrices over a list of points."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import values
from ..errors import InputError
from ..v1 import scattering_pb2
from ..wire import Complexes, Reals, doubles
from .base import Channel, Result, channels_of
from .tables import Table, digits, rough

# A table shows the entries of so many channels, for the wave that comes in by the first.
_SHOWN_CHANNELS = 4


class _Matrices(Result):
    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        self._plan = plan = events[0].plan
        blocks = [event.block for event in events[1:-1]]
        self.channels: list[Channel] = channels_of(plan.channels)
        count, size = sum(len(block.lam_re) for block in blocks), len(self.channels)
        self.lam: Complexes = np.zeros(count, complex)
        self.open: NDArray[np.bool_] = np.zeros((count, size), bool)
        self.notes: dict[int, str] = {}
        self._values = np.zeros(count)
        self._matrices = np.full((plan.matrices, count, size, size), complex(np.nan, np.nan))
        self._errors = np.full((plan.matrices, count), np.nan)
        self._places: list[tuple[Any, slice, list[int]]] = []
        for block in blocks:
            start = self._places[-1][1].stop if self._places else 0
            self._take(block, slice(start, start + len(block.lam_re)))
        self.k: Reals | None = self._values if plan.variable == scattering_pb2.VARIABLE_K else None
        self.frequency: Reals | None = self._values if plan.variable == scattering_pb2.VARIABLE_FREQUENCY else None

    def _take(self, block: Any, rows: slice) -> None:
        places = [self.index((channel.end, channel.mode)) for channel in block.channels]
        self._places.append((block, rows, places))
        real, imaginary, given = doubles(block, "lam_re", "lam_im", "values")
        self.lam[rows] = real + 1j * imaginary if imaginary.size else real
        self._values[rows] = given if given.size else real
        self.open[rows, places] = True
        if block.note:
            self.notes.update(dict.fromkeys(range(rows.start, rows.stop), block.note))
        entries = np.ix_(places, places) if len(places) < len(self.channels) else (slice(None), slice(None))
        shape = (len(real), len(places), len(places))
        for order, matrices in enumerate(block.matrices):
            real, imaginary, self._errors[order, rows] = doubles(matrices, "re", "im", "error")
            self._matrices.real[order, rows][:, entries[0], entries[1]] = real.reshape(shape)
            self._matrices.imag[order, rows][:, entries[0], entries[1]] = imaginary.reshape(shape)

    def index(self, channel: values.Port) -> int:
        """The row and column of a channel, such as "left:1"."""
        wanted = values.port(channel)
        for index, (end, mode, _) in enumerate(self.channels):
            if (end, mode) == (wanted.end, wanted.mode):
                return index
        raise InputError(f"this sweep has no channel {channel!r}; it has {', '.join(map(str, self.channels))}")

    def __len__(self) -> int:
        return len(self.lam)

    def _entries(self, name: str, entries: list[tuple[int, int]]) -> Table:
        def row(point: int) -> list[str]:
            error = self._errors[0, point]
            return [digits(self.lam[point] if label == "λ" else self._values[point], 0),
                    *(digits(self._matrices[0, point, out, into], error) for out, into in entries),
                    rough(error), self.notes.get(point, "")]

        label = "f (Hz)" if self.frequency is not None else "k" if self.k is not None else "λ"
        names = [f"{name}[{self.channels[out]}, {self.channels[into]}]" for out, into in entries]
        return Table(f"{name} of shape {self._matrices.shape[1:]}, by point, out and in",
                     [label, *names, "error", "note"], len(self), row)


class Sweep(_Matrices):
    """The scattering matrix at each point.

    s            (points, out, in). It is NaN in a channel that is closed at that point.
    error        (points,): the absolute error of the worst entry.
    channels     The rows and columns. `sweep["right:1", "left:1"]` is one entry at every point.
    open         (points, channels): whether each has entries.
    lam          The points, which are also in `k` or `frequency` if they were given so.
    derivatives  (order + 1, points, out, in): S, dS/dλ, and so on, with `derivative_errors`.
    z, y, abcd   (points, out, in): the one that `form` asked for, with `form_error`. The others are None.
    absorbed     Of a lossy domain, (points, in): the share of each wave that is lost, with `absorbed_error`.
    absorbed_by  The same for each lossy part, by its name, with `absorbed_by_error`.
    notes        By the index of a point, why it lacks a matrix.
    """

    field = "smatrix"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        form = self._plan.form
        self.derivatives: Complexes = self._matrices[:1] if form else self._matrices
        self.derivative_errors: Reals = self._errors[:len(self.derivatives)]
        self.z: Complexes | None = self._matrices[1] if form == scattering_pb2.FORM_Z else None
        self.y: Complexes | None = self._matrices[1] if form == scattering_pb2.FORM_Y else None
        self.abcd: Complexes | None = self._matrices[1] if form == scattering_pb2.FORM_ABCD else None
        self.form_error: Reals | None = self._errors[1] if form else None
        self.s: Complexes = self._matrices[0]
        self.error: Reals = self._errors[0]
        self.absorbed: Reals | None = None
        self.absorbed_error: Reals | None = None
        self.absorbed_by: dict[str, Reals] = {}
        self.absorbed_by_error: Reals | None = None
        if self._plan.parts:
            self._take_losses()

    def _take_losses(self) -> None:
        self.absorbed = np.full(self.open.shape, np.nan)
        self.absorbed_error, self.absorbed_by_error = np.full(len(self), np.nan), np.full(len(self), np.nan)
        shares = np.full((*self.open.shape, len(self._plan.parts)), np.nan)
        for block, rows, places in self._places:
            if places and block.HasField("losses"):
                lost, self.absorbed_error[rows], parts, self.absorbed_by_error[rows] = doubles(
                    block.losses, "values", "error", "by_part", "part_error")
                self.absorbed[rows, places] = lost.reshape(-1, len(places))
                shares[rows, places] = parts.reshape(-1, len(places), shares.shape[2])
        self.absorbed_by = {name: shares[:, :, part] for part, name in enumerate(self._plan.parts)}

    def __getitem__(self, entry: tuple[values.Port, values.Port]) -> Complexes:
        return self.s[:, self.index(entry[0]), self.index(entry[1])]

    def network(self) -> Any:
        """A scikit-rf Network, with a port for each channel. S is conjugated, since its time factor is exp(+iωt)."""
        if self.frequency is None or np.any(np.diff(self.frequency) <= 0):
            raise InputError("a Network needs a sweep in rising frequency=")
        if self._request.sheet.indices or self._plan.normalization != scattering_pb2.NORMALIZATION_FLUX:
            raise InputError("a Network holds S on the physical sheet and in flux normalisation")
        if not self.channels or not self.open.all():
            raise InputError("a Network has one set of ports, but here a channel is closed at some points; "
                             "choose the ports with thresholds=")
        if missing := np.flatnonzero(np.isnan(self.error)).tolist():
            raise InputError(f"a Network cannot leave a point out: {self.notes[missing[0]]}")
        import skrf
        network = skrf.Network(frequency=skrf.Frequency.from_f(self.frequency, unit="hz"), s=self.s.conj(), z0=50)
        network.port_names = [str(channel) for channel in self.channels]
        return network

    def _table(self) -> Table:
        return self._entries("S", [(out, 0) for out in range(len(self.channels))][:_SHOWN_CHANNELS])


class Delay(_Matrices):
    """The time delay at each point. `channels`, `open`, `lam` and `notes` are as in a Sweep.

    time_delay    (points, out, in): T, in length, with `error`. At the first threshold it is the scattering length.
    wigner_smith  Q = −i S⁻¹ dS/dλ, with `wigner_smith_error`.
    """

    field = "delay"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        self.time_delay: Complexes = self._matrices[0]
        self.error: Reals = self._errors[0]
        self.wigner_smith: Complexes = self._matrices[1]
        self.wigner_smith_error: Reals = self._errors[1]

    def _table(self) -> Table:
        return self._entries("T", [(index, index) for index in range(len(self.channels))][:_SHOWN_CHANNELS])
