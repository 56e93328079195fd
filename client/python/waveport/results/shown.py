"""A domain as it is drawn, with no solve."""
import os
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..wire import Reals
from .base import Result, reals
from .picture import Files, Picture, draw
from .tables import Table


class Solid(NamedTuple):
    """A solid of a STEP file. `solids`, under `cad`, takes its number or its name."""

    number: int
    name: str
    volume: float
    taken: bool
    like_a_wall: bool


class Shown(Result):
    """A domain that has not been solved.

    solids      Those of its STEP files.
    ends        Their names.
    parts       Of a system, their names.
    flat_faces  Of a solid, (faces, 3): a point of each, to give as an end's `face`. They have `normals` and `areas`.
    size        The largest side of the box around it.
    """

    field = "show"

    def __init__(self, query: Any, events: list[Any]) -> None:
        super().__init__(query, events)
        reply = self.reply
        self.tolerance_met = True  # It has no number that a tolerance applies to.
        self.size: float = reply.size
        self.solids: list[Solid] = [Solid(solid.number, solid.name, solid.volume, solid.taken, solid.like_a_wall)
                                    for solid in reply.solids]
        self.ends: list[str] = [end.name for end in [*reply.ends, *reply.system.ends]]
        self.parts: list[str] = [part.name for part in reply.system.parts]
        self.flat_faces: Reals = np.array([list(face.point) for face in reply.flat_faces], float).reshape(-1, 3)
        self.normals: Reals = np.array([list(face.normal) for face in reply.flat_faces], float).reshape(-1, 3)
        self.areas: Reals = reals(reply.flat_faces, "area")

    def plot(self, path: str | os.PathLike[str] | None = None, *, compare: Files = ()) -> Picture:
        """Draws it as `--plot` does, to a .png or .svg file if one is named."""
        if not self.reply.parts and not self.parts:
            raise InputError("the domain was not drawn; ask for show(..., draw=True)")
        return draw([self._query, *self._events], path, compare=compare)

    def _table(self) -> Table:
        title = f"A {'plane' if self.reply.dimension == 2 else 'solid'} domain of size {self.size:.6g}"
        if self.parts:
            title = f"A system of {', '.join(self.parts)}"
        if self.ends:
            title += f", with the ends {', '.join(self.ends)}"
        if self.solids:
            title += "; solids " + ", ".join(f"{solid.number} {solid.name!r}" for solid in self.solids)
        headings = ["flat face at", "normal", "area"] if len(self.areas) else []
        return Table(title, headings, len(self.areas), lambda i: [
            str(self.flat_faces[i].tolist()), str(self.normals[i].round(6).tolist()), f"{self.areas[i]:.6g}"])
