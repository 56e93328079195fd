"""Queries that the server runs without us."""
import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from .connection import Connection
from .errors import Error, from_status, warn
from .progress import Listener, Progress, listening
from .queries import Query, R_co
from .results.base import Result, gather
from .v1 import jobs_pb2


@dataclass(frozen=True)
class Item(Generic[R_co]):
    """One query of a job, at one point of its grid. `result` raises the item's error if it has one."""

    index: int
    parameters: dict[str, float]
    outcome: R_co | Error

    @property
    def error(self) -> Error | None:
        return self.outcome if isinstance(self.outcome, Error) else None

    @property
    def result(self) -> R_co:
        if isinstance(self.outcome, Error):
            raise self.outcome
        return self.outcome


class Job(Generic[R_co]):
    """A job as it was when last heard of. A shared server keeps it under its `id`, through restarts too."""

    def __init__(self, connection: Connection, progress: Listener | bool | None, status: Any,
                 queries: Sequence[Query[R_co]] = ()) -> None:
        self._connection, self._progress, self._queries = connection, progress, queries
        self._take(status)

    def _take(self, status: Any) -> "Job[R_co]":
        self.id: str = status.id
        self.request_id: str = status.request_id
        #: "queued", "running", "succeeded", "failed" or "cancelled".
        self.state: str = jobs_pb2.JobState.Name(status.state).removeprefix("JOB_STATE_").lower()
        self.done: bool = status.done
        self.items: int = status.items
        self.finished: int = status.finished
        self.failed: int = status.failed
        return self

    def refresh(self) -> "Job[R_co]":
        """Asks where it stands now."""
        return self._take(self._connection.call("Jobs/Get", jobs_pb2.JobRequest(id=self.id), jobs_pb2.Job))

    def cancel(self) -> "Job[R_co]":
        """Stops it. Finished items keep their results."""
        return self._take(self._connection.call("Jobs/Cancel", jobs_pb2.JobRequest(id=self.id), jobs_pb2.Job))

    def delete(self) -> None:
        """Stops it, and removes it with its results."""
        self._connection.call("Jobs/Delete", jobs_pb2.JobRequest(id=self.id), jobs_pb2.DeleteJobReply)

    def wait(self) -> "Job[R_co]":
        """Until it is done. Ctrl-C ends the wait, and the job goes on."""
        changes = self._connection.stream("Jobs/Watch", jobs_pb2.JobRequest(id=self.id), jobs_pb2.Job)
        with listening(self._progress) as report, contextlib.closing(changes):
            for status in changes:
                self._take(status)
                report(Progress(f"{self.finished} of {self.items}", self.finished / self.items))
        return self

    def results(self, wait: bool = True) -> list[Item[R_co]]:
        """The items that have finished, in order: through the queries first, and then the grid's last axis."""
        if wait:
            self.wait()
        request = jobs_pb2.ResultsRequest(id=self.id, blocks=True)
        with contextlib.closing(self._connection.stream("Jobs/Results", request, jobs_pb2.ItemResult)) as parts:
            groups = itertools.groupby(parts, lambda part: int(part.item))
            items = [self._item(index, group) for index, group in groups]
        if wait and len(items) < self.items:
            warn(f"only {len(items)} of the job's {self.items} items have finished")
        if failed := [item for item in items if item.error]:
            warn(f"{len(failed)} of the items failed; item {failed[0].index}: {failed[0].error}")
        return items

    def _item(self, index: int, parts: Iterable[Any]) -> Item[Any]:
        first, *rest = parts
        if first.HasField("failure"):
            return Item(index, dict(first.parameters), from_status(first.failure.code, first.failure.message))
        events: Iterator[Any] = (part.event for part in [first, *rest])
        query = self._queries[index % len(self._queries)].message if self._queries else None
        result: Result = gather(query, events, lambda progress: None)
        result.warn(f"item {index}: ")
        return Item(index, dict(first.parameters), result)

    def __repr__(self) -> str:
        return f"<Job {self.id}, {self.state}: {self.finished} of {self.items} finished, {self.failed} failed>"
