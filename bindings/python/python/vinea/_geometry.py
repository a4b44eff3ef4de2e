"""The points and cells of a mesh, in each of the forms that Vinea reads in place."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import _native
from ._arrays import Array, borrow, require_memory, table

# About what the indices of an unstructured cell take, or the triangles of a flat grid's.
BYTES_A_CELL = 64


class Marks(NamedTuple):
    """What marks cells and points, as the extension takes it."""

    ghosts: Array | None = None
    node_numbers: Array | None = None
    labels: _native.Labels | None = None


class Geometry:
    """What all forms have in common."""

    # The leading axes of a field on the points, and of one on the cells.
    point_shape: tuple[int, ...]
    cell_shape: tuple[int, ...]
    # Not zero for the cells that are hidden.
    ghosts: Array | None = None
    # The number that each point has among those of all ranks.
    node_numbers: Array | None = None
    labels: _native.Labels | None = None
    # The user's cell for each element, where cells had to be split or sorted.
    sources: Array | None = None

    def lend(self) -> _native.Geometry:
        """The arrays as they are now."""
        raise NotImplementedError

    def points(self) -> Array:
        """The position of each point."""
        raise NotImplementedError


@dataclass
class CellBlock:
    """Cells with a row of nodes each, or with their nodes in one list."""

    types: _native.Shape | int | Array
    nodes: Array
    # For a list: where each cell starts and the last one ends, or else how many cells there are,
    # each with its number of nodes before them.
    offsets: Array | None = None
    prefixed: int | None = None
    # Vinea's node k is the stored node order[k].
    order: Sequence[int] | None = None

    def __len__(self) -> int:
        if self.offsets is not None:
            return len(self.offsets) - 1
        return len(self.nodes) if self.prefixed is None else self.prefixed

    def lend(self) -> _native.Cells:
        """The arrays as they are now."""
        types = table(self.types) if isinstance(self.types, np.ndarray) else self.types
        offsets = None if self.offsets is None else table(self.offsets)
        return _native.Cells(types, table(self.nodes), offsets, self.prefixed, self.order)


class Unstructured(Geometry):
    """Points, and blocks of cells."""

    def __init__(
        self, points: object, blocks: list[CellBlock], sources: Array | None = None
    ) -> None:
        self._points = borrow("points", points)
        shape = self._points.shape
        if len(shape) not in (1, 2) or not 1 <= math.prod(shape[1:]) <= 3:
            hint = "; pass points.T" if len(shape) == 2 and shape[0] <= 3 < shape[1] else ""
            raise ValueError(
                f"points must have a row of 1 to 3 coordinates each, not {shape}{hint}"
            )
        self._blocks = blocks
        self.point_shape = shape[:1]
        self.sources = sources
        elements = sum(len(block) for block in blocks)
        self.cell_shape = (elements if sources is None else int(sources.max(initial=-1)) + 1,)
        require_memory("points", shape[0], 8)
        require_memory("the list of cells", elements, BYTES_A_CELL)

    def lend(self) -> _native.Geometry:
        blocks = [block.lend() for block in self._blocks if len(block) > 0]
        return _native.Geometry.unstructured(table(self._points), blocks)

    def points(self) -> Array:
        return self._points


class Structured(Geometry):
    """Points that are numbered along one to three axes."""

    def __init__(self, shape: Sequence[int]) -> None:
        self.point_shape = tuple(shape)
        self.cell_shape = tuple(max(count - 1, 1) for count in shape)
        # The crate wants the axes that have a single point last. That changes no point's number.
        padded = [*shape, 1, 1][:3]
        self.axis_order = sorted(range(3), key=lambda axis: padded[axis] == 1)
        self.size = [padded[axis] for axis in self.axis_order]
        # A solid grid keeps nothing for each cell but a byte of outcodes.
        is_solid = min(self.size) > 1
        require_memory("the grid", math.prod(shape), 1 if is_solid else BYTES_A_CELL)


class Uniform(Structured):
    """A grid with one step from point to point along each axis."""

    def __init__(self, shape: Sequence[int], origin: Sequence[float], steps: Array) -> None:
        super().__init__(shape)
        self._origin = origin
        self._steps = steps

    def lend(self) -> _native.Geometry:
        steps = self._steps[self.axis_order].tolist()
        return _native.Geometry.uniform(self.size, self._origin, steps)

    def points(self) -> Array:
        indices = np.moveaxis(np.indices(self.point_shape), 0, -1)
        return np.asarray(self._origin + indices @ self._steps[: len(self.point_shape)])


class Rectilinear(Structured):
    """A grid with a list of coordinates for each axis."""

    def __init__(self, axes: list[Array]) -> None:
        super().__init__([len(axis) for axis in axes])
        self._axes = [*axes, np.zeros(1), np.zeros(1)][:3]

    def lend(self) -> _native.Geometry:
        if self.axis_order != [0, 1, 2]:
            return Curvilinear(self.points()).lend()
        return _native.Geometry.rectilinear(*map(table, self._axes))

    def points(self) -> Array:
        positions = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1)
        return positions.reshape(*self.point_shape, 3)


class Curvilinear(Structured):
    """A grid with a position for each point."""

    def __init__(self, points: Array) -> None:
        super().__init__(points.shape[:-1])
        self._points = points

    def lend(self) -> _native.Geometry:
        return _native.Geometry.curvilinear(self.size, table(self._points, len(self.point_shape)))

    def points(self) -> Array:
        return self._points


@dataclass
class Files:
    """Opened files, and how they were read."""

    paths: list[Path]
    format: str | None
    solution: Path | None
    stride: int
    # Each of these reads its share of the pieces.
    ranks: _native.Ranks | None

    def __post_init__(self) -> None:
        self.opened = _native.File(self.paths, self.format, self.solution, self.stride, self.ranks)
        self.times = self.opened.times()

    def as_input(self) -> dict[str, object]:
        """The files as a scene names them."""
        return {
            "files": [str(path) for path in self.paths],
            "format": self.format,
            "solution": None if self.solution is None else str(self.solution),
            "stride": None if self.stride == 1 else self.stride,
        }


class FileStep(Geometry):
    """One step of some files, whose arrays the crate owns."""

    def __init__(self, files: Files, step: int) -> None:
        self.files = files
        self.step = step
        self._loaded = files.opened.step(step)
        self._bare = _native.Mesh(self._loaded, Marks(), [], {}, _native.Indices(), None)
        # A rank that has no share of the file does not know its fields by itself.
        whole = _native.Mesh(self._loaded, Marks(), [], {}, _native.Indices(), files.ranks)
        self.names = whole.field_names()

    @functools.cached_property
    def point_shape(self) -> tuple[int, ...]:  # type: ignore[override]
        """Found on first use, since that takes a pass over the cells."""
        return self.points().shape[:1]

    @functools.cached_property
    def cell_shape(self) -> tuple[int, ...]:  # type: ignore[override]
        """Found on first use, like the points."""
        return (self._bare.cell_count(),)

    def lend(self) -> _native.Geometry:
        return self._loaded

    def points(self) -> Array:
        points = self._bare.points()
        points.flags.writeable = False
        return points

    def fields(self) -> list[tuple[str, bool]]:
        """The name of each field in the file, and whether it is on the cells."""
        return self._bare.fields()

    def values(self, name: str) -> Array:
        """A table of a field's values. Of two with one name, it is that on the points."""
        places = [(cells, place) for place, (own, cells) in enumerate(self.fields()) if own == name]
        values = self._bare.values(min(places)[1]) if places else np.zeros((0, 1))
        values.flags.writeable = False
        return values
