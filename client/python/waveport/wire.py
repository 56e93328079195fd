"""Moves lists of numbers between NumPy and messages as bytes. Number by number, it would be most of a sweep's time."""
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

# The wire types of Protocol Buffers, and the sizes of those that have one.
_VARINT, _DELIMITED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _read_varint(data: bytes, place: int) -> tuple[int, int]:
    number = shift = 0
    while data[place] >= 128:
        number, shift, place = number | (data[place] & 127) << shift, shift + 7, place + 1
    return number | data[place] << shift, place + 1


def delimited(data: bytes) -> bytes:
    """After its length."""
    return _varint(len(data)) + data


def set_doubles(message: Any, name: str, values: ArrayLike) -> None:
    key = _varint(message.DESCRIPTOR.fields_by_name[name].number << 3 | _DELIMITED)
    message.MergeFromString(key + delimited(np.asarray(values, "<f8").tobytes()))


def doubles(message: Any, *names: str) -> list[Reals]:
    """The repeated doubles of these names. The arrays cannot be written to."""
    data, place = message.SerializeToString(), 0
    spans = {}
    while place < len(data):
        key, place = _read_varint(data, place)
        if key & 7 == _VARINT:
            place = _read_varint(data, place)[1]
        elif key & 7 == _DELIMITED:
            size, place = _read_varint(data, place)
            spans[key >> 3] = (size // 8, place)
            place += size
        else:
            place += _FIXED_BYTES[key & 7]
    fields = message.DESCRIPTOR.fields_by_name
    return [np.frombuffer(data, "<f8", *spans.get(fields[name].number, (0, 0))) for name in names]
