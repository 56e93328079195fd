"""The session that the package's own functions use."""
import functools
import os
import threading
from collections.abc import Callable, Sequence
from typing import Any

from . import queries
from .jobs import Item, Job
from .queries import Query, R
from .session import Grid, P, Session

_lock = threading.Lock()
# By process, since a forked child cannot use its parent's connection.
_sessions: dict[int, Session] = {}


def _current() -> Session:
    with _lock:
        if os.getpid() not in _sessions:
            _sessions[os.getpid()] = Session()
        return _sessions[os.getpid()]


def disconnect() -> None:
    """Closes the session of `waveport.smatrix` and the rest. The next call opens a new one."""
    with _lock:
        session = _sessions.pop(os.getpid(), None)
    if session:
        session.close()


def connect(server: str | None = None, **options: Any) -> Session:
    """Opens a Session with these arguments, and sends `waveport.smatrix` and the rest through it from now on."""
    session = Session(server, **options)
    disconnect()
    with _lock:
        _sessions[os.getpid()] = session
    return session


def _function(make: Callable[P, Query[R]]) -> Callable[P, R]:
    def send(*given: P.args, **named: P.kwargs) -> R:
        return _current().run(make(*given, **named))

    functools.update_wrapper(send, make)
    send.__module__ = __name__
    send.__doc__ = f"{make.__doc__}\n\n    help(waveport.queries) has the arguments that all queries share."
    return send


smatrix = _function(queries.smatrix)
delay = _function(queries.delay)
power = _function(queries.power)
probe = _function(queries.probe)
pattern = _function(queries.pattern)
resonances = _function(queries.resonances)
eigenvalues = _function(queries.eigenvalues)
map = _function(queries.map)
field = _function(queries.field)
track = _function(queries.track)
design = _function(queries.design)
prepare = _function(queries.prepare)
info = _function(queries.info)
show = _function(queries.show)


def submit(work: Query[R] | Sequence[Query[R]], *, grid: Grid = None, request_id: str = "") -> Job[R]:
    """Leaves queries with the server, to run at every point of a grid of parameters. See Session.submit."""
    return _current().submit(work, grid=grid, request_id=request_id)


def batch(work: Query[R] | Sequence[Query[R]], *, grid: Grid = None) -> list[Item[R]]:
    """Runs queries side by side at every point of a grid of parameters, and returns the items."""
    return _current().batch(work, grid=grid)
