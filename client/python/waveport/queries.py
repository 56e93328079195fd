"""Every query, made and not yet sent. `waveport.smatrix` and the rest take the same arguments, and send it.

They all take the first two of these, and all that solve take the rest:

    domain      A Domain, a dict, or the path of a domain file.
    parameters  Values that replace the document's own, by name.
    symmetry    False solves a solid whole.
    tolerance   By default 1e-8 in the plane and 1e-4 in 3-D.
    time_limit  Seconds after which to give the best answer so far, with its error.
    band, order, mesh_size, layers, cut, modes, eigenpairs, tail_blocks
                These fix the discretisation, for convergence studies.

Points are one of `lam`, `k` (its root) and `frequency` (in hertz), as a number, an array or a Range. A sheet is a list
of threshold indices. A channel is "END", "END:MODE" or (END, MODE).
"""
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import values
from .domain import Domain, as_domain
from .errors import InputError
from .results.base import Result
from .results.power import Power
from .results.radiation import Pattern, Probes
from .results.shown import Shown
from .results.spaces import Field, Info, Map
from .results.studies import Design, Tracks
from .results.sweeps import Delay, Sweep
from .results.zeros import Eigenvalues, Resonances
from .v1 import common_pb2, queries_pb2
from .values import Bounds, Port, Range, Sheet, Values

R_co = TypeVar("R_co", bound=Result, covariant=True)
R = TypeVar("R", bound=Result)
DomainLike = Domain | Mapping[str, Any] | str | os.PathLike[str]
Parameters = Mapping[str, float] | None
Vary = Mapping[str, Range | tuple[float, float, int]]
Entries = tuple[Port, Port] | list[tuple[Port, Port]] | None


@dataclass(frozen=True, repr=False)
class Query(Generic[R_co]):
    """A request, and the kind of result that it has."""

    kind: type[R_co]
    domain: Domain
    message: Any


def _query(kind: type[R], domain: DomainLike, parameters: Parameters, symmetry: bool,
           accuracy: Mapping[str, float | str | None] | None, **fields: Any) -> Query[R]:
    subject = as_domain(domain)
    message = queries_pb2.Query()
    request = getattr(message, kind.field)
    if accuracy is not None:
        fields["accuracy"] = values.accuracy(accuracy)
    request.CopyFrom(type(request)(domain=subject.message(), **fields))
    request.domain.ignore_symmetry = not symmetry
    for name, value in (parameters or {}).items():
        if np.ndim(value) != 0:
            raise InputError(f"the parameter {name} must be one number; to sweep it, use vary= or a batch's grid=")
        request.domain.parameters[name] = float(values.numbers(name, value)[0])
    return Query(kind, subject, message)


def _varied(vary: Vary | None) -> dict[str, Any]:
    if vary is None:
        return {}
    given = list(vary.values()) if isinstance(vary, Mapping) else []
    if len(given) != 1 or not (isinstance(given[0], Range) or isinstance(given[0], tuple) and len(given[0]) == 3):
        raise InputError("vary= takes one parameter and its range, such as {'R': (0.1, 0.5, 9)} for nine values")
    span = given[0] if isinstance(given[0], Range) else Range(*given[0])
    return {"parameter": next(iter(vary)), "values": span.message()}


def smatrix(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
            derivatives: int = 0, sheet: Sheet | None = None, thresholds: Sheet | None = None,
            normalization: str = "flux", form: str = "s", resolve: bool = False, parameters: Parameters = None,
            symmetry: bool = True, **accuracy: float | None) -> Query[Sweep]:
    """The scattering matrix, and so many derivatives in λ.

    `thresholds` picks its channels, which by default are the open ones. `normalization` may be "amplitude". With
    `resolve`, a Range gains points across narrow resonances. `form` may be "z", "y" or "abcd", which adds the
    impedance, admittance or four-pole matrix.
    """
    return _query(Sweep, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency, resolve),
                  derivatives=derivatives, sheet=values.thresholds(sheet), thresholds=values.thresholds(thresholds),
                  normalization=values.choice("normalization", normalization, ["flux", "amplitude"]),
                  form=values.choice("form", form, ["s", "z", "y", "abcd"]))


def delay(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
          resolve: bool = False, parameters: Parameters = None, symmetry: bool = True,
          **accuracy: float | None) -> Query[Delay]:
    """The time delay and the Wigner–Smith matrix."""
    return _query(Delay, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency, resolve))


def _insertion(other: DomainLike | None, source_impedance: complex | None, symmetry: bool) -> dict[str, Any] | None:
    if other is None:
        if source_impedance is not None:
            raise InputError("source_impedance= needs insertion_loss=, the domain to compare with")
        return None
    message = common_pb2.Domain(ignore_symmetry=not symmetry)
    message.MergeFrom(as_domain(other).message())
    if source_impedance is None:
        return {"other": message}
    impedance = values.numbers("source_impedance", source_impedance, False)
    if len(impedance) != 1:
        raise InputError("source_impedance= is one number, such as 0.7 - 0.7j")
    return {"other": message, "source_impedance": {"resistance": impedance[0].real, "reactance": impedance[0].imag}}


def power(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
          incoming: Port | None = None, bands: str | None = None, vary: Vary | None = None, resolve: bool = False,
          insertion_loss: DomainLike | None = None, source_impedance: complex | None = None,
          weighting: str | None = None, parameters: Parameters = None, symmetry: bool = True,
          **accuracy: float | str | None) -> Query[Power]:
    """The power that passes from end to end, which is the conductance, and what is absorbed.

    One `incoming` wave also has a transmission loss and an input impedance. `bands` is "octave" or "third", for the
    mean over each band from the lowest frequency to the highest. `vary={"gate": (0, 10, 41)}` sweeps a parameter.
    `tolerance="0.1dB"` holds each transmission loss to that, up to 120 dB. `incoming` may also be "END:all", or as for
    `probe`.

    `insertion_loss` is the domain to compare with. `source_impedance` is resistance + 1j · reactance over ρc, where a
    mass has a positive reactance. With `bands`, `weighting="A"` adds the weighted totals.
    """
    return _query(Power, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency, resolve),
                  incoming=values.port(incoming), **_varied(vary),
                  insertion=_insertion(insertion_loss, source_impedance, symmetry),
                  weighting=None if weighting is None else values.choice("weighting", weighting.lower(), ["a"]),
                  bands=None if bands is None else values.choice("bands", bands, ["octave", "third"]))


def probe(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
          incoming: Port | None = None, at: ArrayLike | None = None, part: str = "", resolve: bool = False,
          parameters: Parameters = None, symmetry: bool = True, **accuracy: float | None) -> Query[Probes]:
    """The field at the domain's probes, or `at` a list of places. In a system those lie in a `part`.

    `incoming` is a channel, a source's name, or a plane wave such as "air@30". By default all the sources sound.
    """
    places = [] if at is None else np.atleast_2d(np.asarray(at, object))
    return _query(Probes, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency, resolve),
                  incoming=values.port(incoming),
                  at=[{"coordinates": values.numbers("at", list(place)).tolist(), "part": part} for place in places])


def pattern(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
            angles: ArrayLike | None = None, elevations: ArrayLike = 0, incoming: Port | None = None, end: str = "",
            resolve: bool = False, parameters: Parameters = None, symmetry: bool = True,
            **accuracy: float | None) -> Query[Pattern]:
    """The far field in the space `end`, with its power and directivity. `incoming` is as for `probe`.

    `angles` are in degrees from +x towards +y, and each is taken at all the `elevations` towards +z.
    """
    return _query(Pattern, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency, resolve),
                  incoming=values.port(incoming), end=end, elevations=values.numbers("elevations", elevations).tolist(),
                  angles=[] if angles is None else values.numbers("angles", angles).tolist())


def resonances(domain: DomainLike, *, re: Bounds | None = None, im: Bounds | None = None, k: Bounds | None = None,
               frequency: Bounds | None = None, min_q: float | None = None, sheet: Sheet | None = None,
               sheets: Sequence[Sheet] = (), parameters: Parameters = None, symmetry: bool = True,
               **accuracy: float | None) -> Query[Resonances]:
    """Every resonance in the rectangle `re` by `im` of λ, or in an interval of k or frequency with Q ≥ `min_q`."""
    return _query(Resonances, domain, parameters, symmetry, accuracy, sheets=values.sheets(sheet, sheets),
                  **values.area(re, im, k, frequency, min_q))


def eigenvalues(domain: DomainLike, *, re: Bounds | None = None, k: Bounds | None = None,
                frequency: Bounds | None = None, parameters: Parameters = None, symmetry: bool = True,
                **accuracy: float | None) -> Query[Eigenvalues]:
    """The trapped modes in an interval of λ, k or frequency, or the spectrum of a closed domain."""
    return _query(Eigenvalues, domain, parameters, symmetry, accuracy, interval=values.interval(re, k, frequency))


def map(domain: DomainLike, *, re: Bounds | None = None, im: Bounds | None = None, k: Bounds | None = None,
        frequency: Bounds | None = None, min_q: float | None = None, grid: tuple[int, int] = (300, 200),
        sheet: Sheet | None = None, thresholds: Sheet | None = None, parameters: Parameters = None,
        symmetry: bool = True, **accuracy: float | None) -> Query[Map]:
    """|det S| over an area like that of `resonances`, on a `grid` of (columns, rows)."""
    return _query(Map, domain, parameters, symmetry, accuracy, columns=grid[0], rows=grid[1],
                  sheet=values.thresholds(sheet), thresholds=values.thresholds(thresholds),
                  **values.area(re, im, k, frequency, min_q))


def field(domain: DomainLike, *, lam: complex | None = None, k: float | None = None, frequency: float | None = None,
          incoming: Port | None = None, resonant: bool = False, sheet: Sheet | None = None, extend: float | None = None,
          slice: tuple[ArrayLike, ArrayLike] | bool = False, parameters: Parameters = None, symmetry: bool = True,
          **accuracy: float | None) -> Query[Field]:
    """The solution for what is `incoming`, as for `probe`, or with `resonant` the mode of the nearest resonance.

    `extend` is how far to go beyond the cuts. Of a solid, `slice` takes one plane, as a picture needs: True for that
    through the first end's axis, or (point, normal).
    """
    if resonant and incoming is not None:
        raise InputError("a resonant mode has no incoming wave; give one or the other")
    wave = values.port(incoming or "")
    if isinstance(slice, bool):
        plane: dict[str, Any] | None = {} if slice else None
    else:
        plane = {name: values.numbers("slice", given).tolist() for name, given in zip(("point", "normal"), slice)}
    return _query(Field, domain, parameters, symmetry, accuracy, points=values.points(lam, k, frequency), end=wave.end,
                  mode=wave.mode if incoming else 0, resonant=resonant, sheet=values.thresholds(sheet),
                  extension=extend, slice=plane)


def track(domain: DomainLike, *, vary: Vary, re: Bounds | None = None, im: Bounds | None = None,
          k: Bounds | None = None, frequency: Bounds | None = None, min_q: float | None = None,
          sheet: Sheet | None = None, sheets: Sequence[Sheet] = (), draw: bool = False, parameters: Parameters = None,
          symmetry: bool = True, **accuracy: float | None) -> Query[Tracks]:
    """Follows the resonances of an area as a parameter varies, such as `vary={"R": (0.2, 0.5, 7)}`.

    With `draw` the result can be animated.
    """
    return _query(Tracks, domain, parameters, symmetry, accuracy, sheets=values.sheets(sheet, sheets), draw=draw,
                  **_varied(vary), **values.area(re, im, k, frequency, min_q))


def _objectives(entries: Entries, maximise: bool) -> list[dict[str, Any]]:
    pairs = [] if entries is None else entries if isinstance(entries, list) else [entries]
    if not all(isinstance(pair, (tuple, list)) and len(pair) == 2 for pair in pairs):
        raise InputError("an entry of S is a tuple (out, in), such as ('right:1', 'left:1'); several go in a list")
    return [{"outgoing": values.port(out), "incoming": values.port(into), "maximise": maximise} for out, into in pairs]


def _tones(k: Values | None, frequency: Values | None, q: ArrayLike | None) -> list[dict[str, Any]]:
    name, given = values.only(k=k, frequency=frequency)
    places = values.numbers(name, given).tolist()
    qualities: list[float | None] = [None]
    if q is not None:
        qualities = [0] if isinstance(q, str) and q == "any" else values.numbers("q", q).tolist()
    if len(qualities) not in (1, len(places)):
        raise InputError("give one q, or one for each target")
    return [{"variable": values.variable(name), "value": place, "q": qualities[index % len(qualities)]}
            for index, place in enumerate(places)]


def design(domain: DomainLike, *, free: Mapping[str, Bounds], targets: ArrayLike | None = None,
           minimise: Entries = None, maximise: Entries = None, lam: Values | None = None, k: Values | None = None,
           frequency: Values | None = None, q: ArrayLike | None = None, sheet: Sheet | None = None,
           parameters: Parameters = None, symmetry: bool = True, **accuracy: float | None) -> Query[Design]:
    """Moves the `free` parameters within their bounds, from their present values.

    With `minimise` or `maximise`, it acts on the mean of |S[out, in]|² over the points. Otherwise it puts resonances at
    `targets` in λ, or at each `k` or `frequency` with the given `q`, which may be "any". With no `q`, a lossy domain is
    to absorb perfectly there.
    """
    fields: dict[str, Any] = {"objectives": _objectives(minimise, False) + _objectives(maximise, True)}
    if fields["objectives"]:
        fields["points"] = values.points(lam, k, frequency)
    elif lam is not None:
        raise InputError("lam= gives the points of minimise= or maximise=; a resonance's λ goes to targets=")
    elif k is not None or frequency is not None:
        fields["tones"] = _tones(k, frequency, q)
    if q is not None and "tones" not in fields:
        raise InputError("q= needs a target that is given by k= or frequency=")
    if targets is not None:
        fields["targets"] = [{"re": z.real, "im": z.imag} for z in values.numbers("targets", targets, False).tolist()]
    limits = [dict(zip(("min", "max"), values.bounds(name, given)), name=name) for name, given in free.items()]
    return _query(Design, domain, parameters, symmetry, accuracy, free=limits, sheet=values.thresholds(sheet), **fields)


def prepare(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
            depth: int = 0, draw: bool = False, parameters: Parameters = None, symmetry: bool = True,
            **accuracy: float | None) -> Query[Info]:
    """Solves now for later queries, up to `band` or the points, and on sheets up to the threshold index `depth`."""
    has_points = not (lam is None and k is None and frequency is None)
    return _query(Info, domain, parameters, symmetry, accuracy, depth=depth, draw=draw,
                  points=values.points(lam, k, frequency) if has_points else None)


def info(domain: DomainLike, *, lam: Values | None = None, k: Values | None = None, frequency: Values | None = None,
         parameters: Parameters = None, symmetry: bool = True, **accuracy: float | None) -> Query[Info]:
    """A domain's ends, thresholds and flat faces, and the picture of its mesh."""
    subject = as_domain(domain)
    query = prepare(subject, lam=lam, k=k, frequency=frequency, depth=0, draw=not subject.message().model_id,
                    parameters=parameters, symmetry=symmetry, **accuracy)
    query.message.prepare.list_faces = True
    return query


def show(domain: DomainLike, *, draw: bool = True, parameters: Parameters = None) -> Query[Shown]:
    """A domain's solids, flat faces, ends and picture, with no solve."""
    return _query(Shown, domain, parameters, True, None, draw=draw)
