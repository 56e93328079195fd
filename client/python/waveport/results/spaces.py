"""Results that fill a plane or a volume, and the description of a model."""
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..v1 import scattering_pb2
from ..wire import Complexes, Reals, doubles
from .base import Channel, Result, channels_of, reals
from .picture import Files, Picture
from .tables import Table, digits, rough


def _sentence(text: str) -> Table:
    return Table(text, [], 0, lambda index: [])


class Map(Result):
    """|det S| on a grid.

    magnitude  (rows, columns), with `error`. It is NaN where it is too large, or was not reached in the time limit.
    re, im     The places of the columns and of the rows.
    variable   What those are parts of: "lambda", "k" or "frequency".
    """

    field = "map"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        reply, region = self.reply, self.reply.region
        sizes, errors = (array.reshape(reply.rows, reply.columns) for array in doubles(reply, "magnitudes", "errors"))
        self.magnitude: Reals = np.where(sizes < 0, np.nan, sizes)
        self.error: Reals = np.where(sizes < 0, np.nan, errors)
        self.re: Reals = np.linspace(region.re_min, region.re_max, reply.columns)
        self.im: Reals = np.linspace(region.im_min, region.im_max, reply.rows)
        self.variable: str = scattering_pb2.Variable.Name(reply.variable).removeprefix("VARIABLE_").lower()

    def _table(self) -> Table:
        return _sentence(f"|det S| on a grid of {len(self.re)} by {len(self.im)}")


class Field(Result):
    """A solution in space.

    u       Its value at each of the `points`, which are (points, 3). `error` is the largest at a sample of them.
    cells   Indices of points: three for each triangle, or four for each tetrahedron.
    lam     λ; for a mode, that of the resonance.
    """

    field = "field"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        places, real, imaginary = doubles(self.reply, "points", "re", "im")
        self.points: Reals = places.reshape(-1, 3).copy()
        self.u: Complexes = np.array(real + 1j * imaginary)
        self.cells: NDArray[np.int32] = np.array(self.reply.cells, np.int32).reshape(-1, self.reply.dimension + 1)
        self.error: float = self.reply.error
        self.lam: complex = complex(self.reply.lam.re, self.reply.lam.im)

    def plot(self, path: str | os.PathLike[str] | None = None, *, compare: Files = ()) -> Picture:
        if self.reply.dimension == 3:
            raise InputError("a solid's field is drawn on a plane; ask for field(..., slice=True)")
        return super().plot(path, compare=compare)

    def _table(self) -> Table:
        lam = digits(self.lam, self.reply.model.tolerance * abs(self.lam))
        return _sentence(f"The field at λ = {lam}, at {len(self.u)} points, with an error of {rough(self.error)}")


class Info(Result):
    """A solved domain.

    ends        Their names.
    thresholds  The lowest ones, as λ. `channels` has those of each.
    flat_faces  Of a solid, (faces, 3): a point of each, to give as an end's `face`. They have `normals` and `areas`.
    """

    field = "prepare"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        reply = self.reply
        self.ends: list[str] = [end.name for end in reply.ends]
        self.thresholds: Reals = reals(reply.thresholds, "value")
        self.channels: list[list[Channel]] = [channels_of(threshold.channels) for threshold in reply.thresholds]
        self.flat_faces: Reals = np.array([list(face.point) for face in reply.flat_faces], float).reshape(-1, 3)
        self.normals: Reals = np.array([list(face.normal) for face in reply.flat_faces], float).reshape(-1, 3)
        self.areas: Reals = reals(reply.flat_faces, "area")

    def plot(self, path: str | os.PathLike[str] | None = None, *, compare: Files = ()) -> Picture:
        if not self.reply.HasField("drawing"):
            raise InputError("the mesh was not drawn; ask for info(...) or prepare(..., draw=True)")
        return super().plot(path, compare=compare)

    def _table(self) -> Table:
        model = self.reply.model
        title = f"Model {model.id}, of {model.unknowns} unknowns, with an error of {rough(model.error)}"
        if not self.ends:
            return Table(title, ["flat face at", "normal", "area"], len(self.areas), lambda i: [
                str(self.flat_faces[i].tolist()), str(self.normals[i].round(6).tolist()), f"{self.areas[i]:.6g}"])
        return Table(title, ["threshold", "λ", "channels"], len(self.thresholds), lambda i: [
            str(i + 1), f"{self.thresholds[i]:.8g}", " ".join(map(str, self.channels[i]))])
