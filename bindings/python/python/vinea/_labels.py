"""Regions and boundary tags for a mesh over arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from . import _arguments, _native
from ._arrays import Array, borrow, borrow_indices
from ._geometry import Geometry


class Boundary(NamedTuple):
    """Some faces with one tag, each as a row of the points at its corners."""

    tag: int
    name: str
    faces: object


def numbered(boundaries: object) -> list[Boundary]:
    """Named faces, with tags that count from 1."""
    named = _arguments.named("boundaries", boundaries).items()
    return [Boundary(tag, name, faces) for tag, (name, faces) in enumerate(named, 1)]


def labels(
    geometry: Geometry, regions: object, boundaries: Iterable[Boundary]
) -> _native.Labels | None:
    """A copy of the regions' cells and the boundaries' faces, if there are any."""
    sets = [
        (name, _elements(geometry, f"regions[{name!r}]", cells))
        for name, cells in _arguments.named("regions", regions).items()
    ]
    tagged = [
        (tag, name, _corners(geometry, f"boundaries[{name!r}]", faces))
        for tag, name, faces in boundaries
    ]
    return _native.Labels(sets, tagged) if sets or tagged else None


def _elements(geometry: Geometry, label: str, cells: object) -> Array:
    (count,) = geometry.cell_shape
    given = borrow(label, cells)
    if given.dtype == bool:
        if given.shape != (count,):
            raise ValueError(f"{label} has the shape {given.shape}, but there are {count} cells")
        given = np.flatnonzero(given)
    numbers = _below(label, borrow_indices(label, given), count, "cells").reshape(-1)
    if geometry.sources is None:
        return numbers
    return np.flatnonzero(np.isin(geometry.sources, numbers)).astype(np.uintp)


def _corners(geometry: Geometry, label: str, faces: object) -> Array:
    rows = borrow_indices(label, faces)
    if rows.size == 0:
        rows = rows.reshape(0, 1)
    if rows.ndim != 2:
        raise ValueError(f"{label} must have a row of points for each face, not {rows.shape}")
    return _below(label, rows, geometry.point_shape[0], "points")


def _below(label: str, numbers: Array, count: int, things: str) -> Array:
    wrong = numbers[(numbers < 0) | (numbers >= count)]
    if wrong.size:
        raise ValueError(f"{label} names {wrong[0]}, but there are {count} {things}")
    return np.ascontiguousarray(numbers, dtype=np.uintp)
