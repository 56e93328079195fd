"""What all results share."""
import abc
import contextlib
import html
import os
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..errors import Error, InputError, warn
from ..progress import Listener, Progress
from ..v1 import queries_pb2
from ..wire import Complexes, Reals
from .picture import Files, Picture, draw
from .tables import Table


class Channel(NamedTuple):
    """One transverse mode of one end. It is open where λ is above its threshold."""

    end: str
    mode: int
    threshold: float

    def __str__(self) -> str:
        return f"{self.end}:{self.mode}"


def channels_of(messages: Iterable[Any]) -> list[Channel]:
    return [Channel(channel.end, channel.mode, channel.threshold) for channel in messages]


def _value(message: Any, path: str) -> Any:
    """That of a field such as "power.error", or NaN if it is not set."""
    for name in path.split("."):
        field = message.DESCRIPTOR.fields_by_name[name]
        if (field.message_type or field.containing_oneof) and not message.HasField(name):
            return np.nan
        message = getattr(message, name)
    return message


def reals(messages: Iterable[Any], path: str) -> Reals:
    return np.array([_value(message, path) for message in messages], float)


def complexes(messages: Sequence[Any], path: str) -> Complexes:
    return np.array(reals(messages, f"{path}.re") + 1j * reals(messages, f"{path}.im"))


class Result(abc.ABC):
    """The answer to a query. It prints as a table, and a notebook shows its picture too.

    warnings       What its reader must know. Each is also raised as a WaveportWarning.
    tolerance_met  False if some error is above the tolerance. The errors hold either way.
    model_id       For Domain.stored, if one model answered.
    reply          The API's own message, with every field.
    """

    #: The name of this kind in the API's Query and Answer.
    field: ClassVar[str]
    kinds: ClassVar[dict[str, "type[Result]"]] = {}

    def __init_subclass__(cls) -> None:
        if "field" in vars(cls):
            Result.kinds[cls.field] = cls

    def __init__(self, query: Any, events: list[Any]) -> None:
        """`events` are any plan and blocks, and last the whole answer."""
        self._query, self._events = query, events
        self._request = getattr(query, self.field)
        self.reply: Any = getattr(events[-1].answer, self.field)
        self.warnings: list[str] = list(self.reply.warnings)
        self.tolerance_met: bool = getattr(self.reply, "tolerance_met", getattr(self.reply, "converged", False))
        self.model_id: str | None = self.reply.model.id if hasattr(self.reply, "model") else None

    @abc.abstractmethod
    def _table(self) -> Table:
        """What it prints."""

    def warn(self, prefix: str = "") -> None:
        for warning in self.warnings:
            warn(prefix + warning)

    def plot(self, path: str | os.PathLike[str] | None = None, *, compare: Files = ()) -> Picture:
        """Draws it as `--plot` does, to a .png or .svg file if one is named. `compare` names files of measurements."""
        if len(self._events) == 1 and not self._request.HasField("accuracy"):
            raise InputError("this picture needs the query, which a job that is fetched by its id does not have")
        return draw([self._query, *self._events], path, compare=compare)

    def __repr__(self) -> str:
        return "\n".join([self._table().text(), *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        page = self._table().html() + "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        with contextlib.suppress(Error):  # The table is still of use where there can be no picture.
            page += self.plot()._repr_html_()
        return page

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._query.SerializeToString(), [event.SerializeToString() for event in self._events])


def _unpickled(query: bytes, events: list[bytes]) -> Result:
    return gather(queries_pb2.Query.FromString(query), map(queries_pb2.Event.FromString, events), lambda progress: None)


def gather(query: Any, events: Iterable[Any], report: Listener) -> Result:
    """The result that a query's events make up. The query is None if it is not known."""
    kept, last = [], queries_pb2.Event()
    for event in events:
        kind = event.WhichOneof("event")
        if kind == "progress":
            now = event.progress
            report(Progress(now.stage, now.fraction, now.seconds_left if now.HasField("seconds_left") else None))
        elif kind in ("part", "answer"):
            last.answer.MergeFrom(getattr(event, kind))
        else:
            kept.append(event)
    name = last.answer.WhichOneof("reply")
    if name is None:
        raise Error("the server sent no answer that this package knows")
    bare = queries_pb2.Query()
    getattr(bare, name).SetInParent()
    if query is not None:
        bare.CopyFrom(query)
        getattr(bare, name).ClearField("domain")  # A mesh is too large to keep with every result.
    return Result.kinds[name](bare, [*kept, last])
