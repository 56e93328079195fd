"""Lists of resonances and eigenvalues."""
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..v1 import scattering_pb2
from ..wire import Complexes, Reals
from .base import Result, complexes, reals
from .tables import Table, digits, rough


def verdict(found: int, complete: bool, which: str = "") -> str:
    return f"{found} found{which}; the search is {'complete' if complete else 'NOT complete'}"


class Zeros:
    """The arrays of a list of resonances, with an entry for each.

    lam           λ, with its absolute `error`.
    frequency     In hertz, and complex. It is NaN if the domain has no wave_speed.
    q             The Q factor, with `q_error`. It is NaN for what is not a resonance.
    kind          "resonance", "trapped_mode", "virtual_state", or "absorbed" for a zero of det S in a lossy domain.
    sheet         The threshold indices of its sheet.
    multiplicity  Zeros closer together than their error are one entry.
    """

    def __init__(self, zeros: Sequence[Any]) -> None:
        self.lam: Complexes = complexes(zeros, "lam")
        self.error: Reals = reals(zeros, "error")
        self.frequency: Complexes = complexes(zeros, "frequency")
        self.q: Reals = reals(zeros, "q_factor")
        self.q_error: Reals = reals(zeros, "q_error")
        self.kind: NDArray[np.str_] = np.array(
            [scattering_pb2.Kind.Name(zero.kind).removeprefix("KIND_").lower() for zero in zeros], str)
        self.sheet: list[tuple[int, ...]] = [tuple(zero.sheet) for zero in zeros]
        self.multiplicity: NDArray[np.int_] = np.array([zero.multiplicity for zero in zeros], int)

    def __len__(self) -> int:
        return len(self.lam)

    heading = ["λ", "f (Hz)", "error", "Q", "kind", "sheet", "multiplicity"]

    def row(self, index: int, im_error: float | None = None) -> list[str]:
        lam, hertz, error = self.lam[index], self.frequency[index], self.error[index]
        return [digits(lam, error, im_error), digits(hertz, abs(hertz / lam) * error if lam else 0), rough(error),
                digits(self.q[index], self.q_error[index]), self.kind[index],
                str(list(self.sheet[index]) or "physical"), str(self.multiplicity[index])]


class Resonances(Result, Zeros):
    """The zeros of a search, by rising Re λ, with the arrays of Zeros.

    complete  Whether it was shown that none is missing. If not, `doubts` has the API's Doubt for each part in question.
    im_error  The absolute error of Im λ alone.
    """

    field = "resonances"

    def __init__(self, query: Any, events: list[Any]) -> None:
        Result.__init__(self, query, events)
        Zeros.__init__(self, self.reply.resonances)
        self.im_error: Reals = reals(self.reply.resonances, "im_error")
        self.complete: bool = self.reply.complete
        self.doubts: list[Any] = list(self.reply.doubts)

    def _table(self) -> Table:
        which = f" with a Q of {self.reply.min_q:g} or more (min_q)" if self.reply.HasField("min_q") else ""
        return Table(verdict(len(self), self.complete, which), self.heading, len(self),
                     lambda index: self.row(index, self.im_error[index]))


class Eigenvalues(Result):
    """Trapped modes, or the spectrum of a closed domain, rising.

    `lam`, `error`, `frequency`, `multiplicity`, `complete` and `doubts` are as in Resonances. `frequency_error` is in
    hertz. They are real unless the domain is lossy, but the arrays are always complex.
    """

    field = "eigenvalues"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        found = self.reply.eigenvalues
        self.lam: Complexes = complexes(found, "lam")
        self.error: Reals = reals(found, "error")
        self.frequency: Complexes = complexes(found, "frequency")
        self.frequency_error: Reals = reals(found, "frequency_error")
        self.multiplicity: NDArray[np.int_] = np.array([one.multiplicity for one in found], int)
        self.complete: bool = self.reply.complete
        self.doubts: list[Any] = list(self.reply.doubts)

    def __len__(self) -> int:
        return len(self.lam)

    def _table(self) -> Table:
        return Table(verdict(len(self), self.complete), ["λ", "f (Hz)", "error", "multiplicity"], len(self),
                     lambda i: [digits(self.lam[i], self.error[i]), digits(self.frequency[i], self.frequency_error[i]),
                                rough(self.error[i]), str(self.multiplicity[i])])
