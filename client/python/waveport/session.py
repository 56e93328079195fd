"""Sends queries and jobs to one server."""
import contextlib
import functools
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, ParamSpec, cast

from numpy.typing import ArrayLike

from . import queries, values
from .connection import Connection
from .errors import Error, InputError
from .jobs import Item, Job
from .progress import Listener, listening
from .queries import Query, R
from .results.base import Result, gather
from .v1 import jobs_pb2, models_pb2, queries_pb2

P = ParamSpec("P")
Grid = Mapping[str, ArrayLike] | None


def _method(make: Callable[P, Query[R]]) -> Callable[Concatenate["Session", P], R]:
    def send(session: "Session", /, *given: P.args, **named: P.kwargs) -> R:
        return session.run(make(*given, **named))

    functools.update_wrapper(send, make)
    del send.__dict__["__wrapped__"]  # Its signature lacks the session.
    return send


class Session:
    """A connection to a server, which threads may share. It has every query of `waveport.queries` as a method.

    server    "HOST:PORT" or "unix:PATH". By default $WAVEPORT_SERVER, or else a private one until `close`.
    token     By default $WAVEPORT_TOKEN.
    tls       Whether to encrypt. A `ca_file`, or $WAVEPORT_CA_FILE, implies it, and is the certificate to trust.
    cache     The private server's cache. By default it is the command line's.
    timeout   Seconds after which a call is given up.
    progress  True or False for the bar, or a function that takes each Progress.
    """

    def __init__(self, server: str | None = None, *, token: str | None = None, tls: bool = False,
                 ca_file: str | os.PathLike[str] | None = None, cache: str | os.PathLike[str] | None = None,
                 timeout: float | None = None, progress: Listener | bool | None = None) -> None:
        self._connection = Connection(server, token, tls, ca_file, cache, timeout)
        self._progress = progress

    smatrix = _method(queries.smatrix)
    delay = _method(queries.delay)
    power = _method(queries.power)
    probe = _method(queries.probe)
    pattern = _method(queries.pattern)
    resonances = _method(queries.resonances)
    eigenvalues = _method(queries.eigenvalues)
    map = _method(queries.map)
    field = _method(queries.field)
    track = _method(queries.track)
    design = _method(queries.design)
    prepare = _method(queries.prepare)
    info = _method(queries.info)
    show = _method(queries.show)

    def run(self, query: Query[R]) -> R:
        """Sends one query and waits for its answer. Ctrl-C cancels it."""
        events = self._connection.stream("Queries/Run", query.message, queries_pb2.Event)
        try:
            with listening(self._progress) as report, contextlib.closing(events):
                result = gather(query.message, events, report)
        except InputError as problem:
            raise InputError(query.domain.located(str(problem))) from None
        result.warn()
        return cast(R, result)

    def submit(self, work: Query[R] | Sequence[Query[R]], *, grid: Grid = None, request_id: str = "") -> Job[R]:
        """Leaves queries with the server, to run at every point of a grid of parameters. On a private server the job
        ends with the session. Sending the same `request_id` again returns the same job.
        """
        listed = [work] if isinstance(work, Query) else list(work)
        if not all(isinstance(query, Query) for query in listed):
            raise InputError("a job takes unsent queries, such as waveport.queries.smatrix(...)")
        axes = [{"parameter": name, "values": values.numbers(name, axis).tolist()}
                for name, axis in (grid or {}).items()]
        request = jobs_pb2.SubmitRequest(request_id=request_id, queries=[query.message for query in listed], grid=axes)
        status = self._connection.call("Jobs/Submit", request, jobs_pb2.Job)
        return Job(self._connection, self._progress, status, listed)

    def batch(self, work: Query[R] | Sequence[Query[R]], *, grid: Grid = None) -> list[Item[R]]:
        """Runs a job, returns its items, and removes it from the server. Ctrl-C cancels it."""
        job = self.submit(work, grid=grid)
        try:
            return job.results()
        finally:
            with contextlib.suppress(Error):
                job.delete()

    def job(self, id: str) -> Job[Result]:
        """One of your jobs, by its id."""
        status = self._connection.call("Jobs/Get", jobs_pb2.JobRequest(id=id), jobs_pb2.Job)
        return Job(self._connection, self._progress, status)

    def jobs(self) -> list[Job[Result]]:
        """All your jobs, the newest first."""
        pages = self._connection.pages("Jobs/List", jobs_pb2.ListJobsRequest(), jobs_pb2.ListJobsReply)
        return [Job(self._connection, self._progress, status) for page in pages for status in page.jobs]

    def models(self) -> list[Any]:
        """The API's StoredModel for each model in the cache, the most recently used first."""
        pages = self._connection.pages("Models/List", models_pb2.ListModelsRequest(), models_pb2.ListModelsReply)
        return [model for page in pages for model in page.models]

    def delete_model(self, id: str) -> None:
        """Removes one from the cache."""
        self._connection.call("Models/Delete", models_pb2.DeleteModelRequest(id=id), models_pb2.DeleteModelReply)

    def close(self) -> None:
        """Ends the connection, and the private server if there is one."""
        self._connection.close()

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *problem: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Session with {self._connection.server or 'a private server'}>"
