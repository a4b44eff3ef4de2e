"""What comes out of a mesh: surfaces, measurements and traces."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from . import _arguments, _native
from ._arguments import PathLike
from ._arrays import Array, Floats, Integers, untable


class Surface:
    """Triangles with fields on them. From a flat mesh, a cut or a level gives segments instead.

    `surface[name]` is a field's values, on the points or else on the cells. The *cells* are the
    triangles, then the segments, then the dots.
    """

    def __init__(self, surface: _native.Surface, sources: Array | None) -> None:
        self._surface = surface
        self._sources = sources

    @cached_property
    def points(self) -> Floats:
        """A row of x, y and z for each point."""
        return self._surface.points()

    @cached_property
    def triangles(self) -> Integers:
        """A row of three points for each triangle, anticlockwise as seen from outside."""
        return self._surface.triangles()

    @cached_property
    def segments(self) -> Integers:
        """A row of two points for each segment."""
        return self._surface.segments()

    @cached_property
    def dots(self) -> Integers:
        """The points that stand alone."""
        return untable(self._surface.dots())

    @cached_property
    def elements(self) -> Integers:
        """For each cell, the cell of the mesh that it lies in, or -1.

        Among several ranks, that is its number there times the number of ranks, plus its rank.
        """
        elements = untable(self._surface.elements())
        if self._sources is None:
            return elements
        return np.where(elements < 0, -1, self._sources[elements])

    @cached_property
    def fields(self) -> dict[str, Floats]:
        """The fields on the points."""
        return {name: untable(values) for name, values in self._surface.fields(False)}

    @cached_property
    def cell_fields(self) -> dict[str, Floats]:
        """The fields on the cells."""
        return {name: untable(values) for name, values in self._surface.fields(True)}

    @property
    def area(self) -> float:
        """The total area of the triangles."""
        return self._surface.area()

    @property
    def length(self) -> float:
        """The total length of the segments."""
        return self._surface.length()

    @property
    def notes(self) -> list[str]:
        """What to know about how it was made, or why it is empty."""
        return self._surface.notes

    def save(self, path: PathLike) -> None:
        """Writes a `.vtp`, `.ply` or `.stl` file. Of several ranks, only rank 0 does."""
        self._surface.save(_arguments.path("path", path))

    def __getitem__(self, name: str) -> Floats:
        known = self.cell_fields | self.fields
        if name not in known:
            raise KeyError(f"the surface carries {list(known)}; ask for {name!r} with fields=")
        return known[name]

    def __contains__(self, name: object) -> bool:
        return name in self.fields or name in self.cell_fields

    def __repr__(self) -> str:
        cells = f"{len(self.triangles):,} triangles, {len(self.segments):,} segments"
        return f"<vinea.Surface: {cells}, fields {[*self.fields, *self.cell_fields]}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Totals:
    """What a field comes to over a part of a mesh."""

    measure: float
    """The part's volume, area or length."""
    integral: Any
    """A float, or for a field of several components an array."""
    mean: Any
    """Like the integral; NaN where there is no value."""
    min: float
    """The lowest value, or of several components the lowest magnitude; NaN if there is none."""
    max: float
    """The highest, likewise."""
    min_at: Floats | None
    """A point that has the lowest value."""
    max_at: Floats | None
    """A point that has the highest value."""
    flux: float | None
    """The integral of a vector's normal component over a surface, and else None."""
    undefined: float
    """How much of the measure has no finite value. The other figures leave that out."""
    notes: list[str]
    """What to know about how it was measured."""


def totals(found: dict[str, Any], notes: list[str]) -> Totals:
    """The totals that the crate has found."""
    figures = {key: found[key] for key in ("measure", "undefined")}
    for key in ("integral", "mean"):
        figures[key] = found[key][0] if len(found[key]) == 1 else np.array(found[key])
    for key in ("min", "max"):
        place = found[f"{key}_at"]
        figures[key] = np.nan if found[key] is None else found[key]
        figures[f"{key}_at"] = None if place is None else np.array(place)
    return Totals(**figures, flux=found.get("flux"), notes=notes)


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """The way of one particle."""

    points: Floats
    """A row of x, y and z for the seed and for the end of each step."""
    times: Floats
    """The time since the seed at each point, negative before it."""
    speeds: Floats
    """The speed at each point."""
    length: float
    """The arc length."""
    stop: str
    """Why it ends: "time", "length", "boundary", "stagnant", "steps", "outside" or "invalid"."""
    backward_stop: str | None
    """Why it ends at its first point, if it was traced both ways."""


def trace(samples: Floats, **ending: Any) -> Trace:
    """A trace from the extension's table of samples."""
    return Trace(points=samples[:, :3], times=samples[:, 3], speeds=samples[:, 4], **ending)
