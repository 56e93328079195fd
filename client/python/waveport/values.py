"""The arguments that several queries share, as messages."""
import operator
import re as regex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .v1 import common_pb2, scattering_pb2
from .wire import set_doubles

T = TypeVar("T")
Bounds = tuple[float, float]
Sheet = int | Sequence[int]
Port = str | tuple[str, int]

_VARIABLES = {"lam": "VARIABLE_LAMBDA", "re": "VARIABLE_LAMBDA", "k": "VARIABLE_K", "frequency": "VARIABLE_FREQUENCY"}


@dataclass(frozen=True)
class Range:
    """So many values from `start` to `stop`, both included, evenly spaced or with `log` evenly in their logarithm."""

    start: complex
    stop: complex
    count: int
    log: bool = False

    def message(self) -> Any:
        start, stop = complex(self.start), complex(self.stop)
        return common_pb2.Range(start=start.real, start_im=start.imag, stop=stop.real, stop_im=stop.imag,
                                count=operator.index(self.count), logarithmic=self.log)


Values = ArrayLike | Range


def only(**choices: T | None) -> tuple[str, T]:
    """The name and value of the one that was given."""
    given = [(name, value) for name, value in choices.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"give just one of {', '.join(f'{name}=' for name in choices)}")
    return given[0]


def variable(name: str) -> str:
    return _VARIABLES[name]


def numbers(name: str, values: object, real: bool = True) -> Any:
    """One number or a list of them, as an array of one dimension."""
    array = np.atleast_1d(np.asarray(values))
    if array.dtype.kind not in "iufc" or array.ndim != 1 or array.size == 0:
        raise InputError(f"{name}= must be a number or a flat list of numbers, not {values!r:.60}")
    if real and np.any(array.imag):
        raise InputError(f"{name}= must be real")
    return array.real if real else array


def points(lam: Values | None, k: Values | None, frequency: Values | None, resolve: bool = False) -> Any:
    name, values = only(lam=lam, k=k, frequency=frequency)
    message = scattering_pb2.Points(variable=variable(name), resolve_resonances=resolve)
    if isinstance(values, Range):
        message.range.CopyFrom(values.message())
        return message
    if resolve:
        raise InputError("resolve= needs the points as a waveport.Range")
    array = numbers(name, values, real=name != "lam")
    set_doubles(message, "values", array.real)
    if np.any(array.imag):
        set_doubles(message, "values_im", array.imag)
    return message


def bounds(name: str, given: object) -> Bounds:
    array = numbers(name, given)
    if len(array) != 2:
        raise InputError(f"{name}= must be a pair, (least, greatest)")
    return float(array[0]), float(array[1])


def interval(re: Bounds | None, k: Bounds | None, frequency: Bounds | None) -> Any:
    name, given = only(re=re, k=k, frequency=frequency)
    low, high = bounds(name, given)
    return scattering_pb2.Interval(variable=variable(name), min=low, max=high)


def area(re: Bounds | None, im: Bounds | None, k: Bounds | None, frequency: Bounds | None,
         min_q: float | None) -> dict[str, Any]:
    """A request's region or its passband."""
    side = interval(re, k, frequency)
    if (re is None) != (im is None) or (re is not None and min_q is not None):
        raise InputError("give re= with im=, or else k= or frequency= with an optional min_q=")
    if im is None:
        return {"passband": scattering_pb2.Passband(interval=side, min_q=min_q)}
    bottom, top = bounds("im", im)
    return {"region": common_pb2.Region(re_min=side.min, re_max=side.max, im_min=bottom, im_max=top)}


def thresholds(given: Sheet | None) -> Any:
    if given is None:
        return None
    indices = np.atleast_1d(given)
    if indices.size and indices.dtype.kind not in "iu":
        raise InputError(f"expected threshold indices such as [1, 2], or [] for the physical sheet, not {given!r}")
    return common_pb2.ThresholdSet(indices=indices.tolist())


def sheets(one: Sheet | None, several: Sequence[Sheet]) -> list[Any]:
    return [thresholds(given) for given in [one, *several] if given is not None]


def port(given: Port | None) -> Any:
    """From "END", "END:MODE" or (END, MODE)."""
    if given is None:
        return None
    if isinstance(given, str):
        end, colon, number = given.rpartition(":")
        end, mode = (end, int(number)) if colon and number.isdecimal() else (given, 1)
    elif isinstance(given, (tuple, list)) and len(given) >= 2:
        end, mode = str(given[0]), given[1]
    else:
        raise InputError(f"expected a channel such as 'left:1' or ('left', 1), not {given!r}")
    if mode < 1:
        raise InputError(f"modes are counted from 1, so there is no {end}:{mode}")
    return scattering_pb2.Port(end=end, mode=mode)


def accuracy(given: Mapping[str, float | str | None]) -> Any:
    tolerance = given.get("tolerance")
    if isinstance(tolerance, str):
        written = regex.fullmatch(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*dB\s*", tolerance, regex.IGNORECASE)
        if not written:
            raise InputError(f"tolerance= must be a number, or decibels such as '0.1dB', not {tolerance!r}")
        given = {**given, "tolerance": None, "decibels": float(written[1])}
    known = list(common_pb2.Accuracy.DESCRIPTOR.fields_by_name)
    if unknown := [name for name in given if name not in known]:
        advice = "call .plot(FILE) on the result" if "plot" in unknown else f"those of accuracy are {', '.join(known)}"
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; {advice}")
    return common_pb2.Accuracy(**given)


def choice(name: str, given: str, choices: Sequence[str]) -> str:
    """The value of the API's enumeration of that name."""
    if given not in choices:
        raise InputError(f"{name}= must be {' or '.join(map(repr, choices))}, not {given!r}")
    return f"{name}_{given}".upper()
