"""What can go wrong, as exceptions that are also the built-in ones of the same meaning."""
import sys
import warnings
from pathlib import Path

import grpc


class Error(Exception):
    """A query failed."""


class InputError(Error, ValueError):
    """The input is at fault, or passes a limit. Asking again will not help."""


class AccessDenied(Error, PermissionError):
    """The server wants a token, or another one."""


class Unavailable(Error, ConnectionError):
    """The server cannot be reached, or is too busy. Ask again later."""


class TimedOut(Error, TimeoutError):
    """There was no answer within the session's `timeout` or the query's `time_limit`."""


class ProgramNotFound(Error, FileNotFoundError):
    """One of Waveport's programs is needed on this machine, and is not installed."""


class WaveportWarning(UserWarning):
    """The answer stands, but has something that its reader must know."""


_KINDS: dict[str, type[Error]] = {
    "INVALID_ARGUMENT": InputError, "OUT_OF_RANGE": InputError, "NOT_FOUND": InputError,
    "UNAUTHENTICATED": AccessDenied, "UNAVAILABLE": Unavailable, "RESOURCE_EXHAUSTED": Unavailable,
    "DEADLINE_EXCEEDED": TimedOut,
}


def from_status(code: int, message: str) -> Error:
    """The exception for a gRPC status."""
    name = next((status.name for status in grpc.StatusCode if status.value[0] == code), "")
    return _KINDS.get(name, Error)(message)


def warn(message: str) -> None:
    """Warns at the line of the user's program that led here."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(__file__).parent in Path(frame.f_code.co_filename).parents:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, WaveportWarning, stacklevel=level)
