"""Which structured grid the arguments of `Grid` mean."""

from typing import Any

import numpy as np

from . import _arguments
from ._arrays import borrow
from ._geometry import Curvilinear, Rectilinear, Structured, Uniform


def grid_geometry(
    fields: object,
    cell_fields: object,
    spacing: Any,
    origin: Any,
    shape: object,
    axes: object,
    points: object,
) -> Structured:
    """A uniform grid, unless `axes` or `points` is given."""
    is_uniform = spacing is not None or origin is not None or shape is not None
    if is_uniform + (axes is not None) + (points is not None) > 1:
        raise TypeError("give either spacing, origin and shape, or axes, or points")
    if axes is not None:
        lists = [borrow("axes", axis) for axis in _arguments.several("axes", axes, 1, 3)]
        if any(axis.ndim != 1 for axis in lists):
            raise ValueError("axes must be a list of coordinates for each axis")
        return Rectilinear(lists)
    if points is not None:
        positions = borrow("points", points)
        if not 2 <= positions.ndim <= 4 or not 1 <= positions.shape[-1] <= 3:
            raise ValueError(f"points must end in an axis of coordinates, not {positions.shape}")
        return Curvilinear(positions)

    corner = [0.0] * 3 if origin is None else _arguments.point("origin", origin)
    dimension = None if origin is None else len(origin)
    if np.iterable(spacing):
        steps = _arguments.several("spacing", spacing, 1, 3)
        dimension = len(steps)
    else:
        steps = [1.0 if spacing is None else spacing] * 3
    steps = [_arguments.number("spacing", step) for step in steps]
    if not all(steps):
        raise ValueError("spacing must not be zero")
    if shape is None:
        counts = _shape_of_fields(fields, cell_fields, dimension)
    else:
        counts = [_arguments.whole("shape", n, 1) for n in _arguments.several("shape", shape, 1, 3)]
    if len(steps) < len(counts):
        raise ValueError(f"spacing must have a number for each of the {len(counts)} axes")
    return Uniform(counts, corner, np.diag([*steps, 1.0, 1.0][:3]))


def _shape_of_fields(fields: object, cell_fields: object, dimension: int | None) -> list[int]:
    """The points along each axis, taken from the largest field."""
    shapes = []
    for argument, given, extra in (("fields", fields, 0), ("cell_fields", cell_fields, 1)):
        for name, values in _arguments.named(argument, given).items():
            if not isinstance(values, str):
                shapes.append([count + extra for count in borrow(f"field {name!r}", values).shape])
    if not shapes:
        raise TypeError("a grid needs fields, or else its shape, axes or points")
    fewest = min(map(len, shapes))
    dimension = dimension or min(fewest, 3)
    if not 1 <= dimension <= fewest:
        raise ValueError(
            f"fields must have at least {max(dimension, 1)} axes, and one has {fewest}"
        )
    return max(shape[:dimension] for shape in shapes)
