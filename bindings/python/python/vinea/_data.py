"""A geometry with the fields and formulas that the user has put on it."""

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _arguments, _native
from ._arrays import MOST_COMPONENTS, Array, borrow, borrow_indices, table
from ._geometry import FileStep, Geometry, Marks


class Field(NamedTuple):
    """A field's arrays: one, or in meshio's way one for each block of cells."""

    parts: Sequence[Array]
    on_cells: bool

    def values(self) -> Array:
        """The one array itself, or a copy of several, joined."""
        return self.parts[0] if len(self.parts) == 1 else np.concatenate(self.parts)


class NamedArray(NamedTuple):
    """A field as the extension takes it."""

    name: str
    values: Array
    on_cells: bool


class MeshData:
    """What a mesh and all its views share, so that each sees what is changed later."""

    def __init__(self, geometry: Geometry, ranks: _native.Ranks | None = None) -> None:
        self.geometry = geometry
        # The ranks that have the other partitions, if this is one.
        self.ranks = ranks
        self.fields: dict[str, Field] = {}
        self.definitions: dict[str, str] = {}
        self._indices = _native.Indices()

    def lend(self, *, alone: bool = False) -> _native.Mesh:
        """The mesh over the arrays as they are now: that of all ranks, or this one's `alone`."""
        if alone and self.ranks is not None:
            return self._lend(_native.Indices(), None)
        return self._lend(self._indices, self.ranks)

    def _lend(self, indices: _native.Indices, ranks: _native.Ranks | None) -> _native.Mesh:
        geometry = self.geometry
        arrays = []
        for name, field in list(self.fields.items()):
            values = self._table(field.values(), field.on_cells)
            arrays.append(NamedArray(name, values, field.on_cells))
        ghosts = None if geometry.ghosts is None else self._table(geometry.ghosts, True)
        numbers = geometry.node_numbers
        numbers = None if numbers is None else self._table(numbers, False)
        marks = Marks(ghosts, numbers, geometry.labels)
        return _native.Mesh(geometry.lend(), marks, arrays, self.definitions, indices, ranks)

    def _table(self, values: Array, on_cells: bool) -> Array:
        if on_cells and self.geometry.sources is not None:
            values = values[self.geometry.sources]
        return table(values, len(self._shape(on_cells)))

    def _shape(self, on_cells: bool) -> tuple[int, ...]:
        return self.geometry.cell_shape if on_cells else self.geometry.point_shape

    def names(self) -> list[str]:
        """The names of all fields and formulas."""
        geometry = self.geometry
        in_file = geometry.names if isinstance(geometry, FileStep) else []
        return list(dict.fromkeys([*in_file, *self.fields, *self.definitions]))

    def set_all(self, fields: object, cell_fields: object) -> None:
        """Sets the fields that a constructor was given."""
        for name, values in _arguments.named("fields", fields).items():
            self.set(name, values)
        for name, values in _arguments.named("cell_fields", cell_fields).items():
            self.set(name, values, on_cells=True)

    def set(self, name: str, value: Any, *, on_cells: bool | None = None) -> None:
        """Sets a field or a formula. Unless told, it puts an array where its shape fits."""
        if isinstance(value, str):
            self._define(name, value)
            return
        label = f"field {name!r}"
        array = borrow(label, value)
        if on_cells is not None:
            places = [on_cells]
        elif name in self.fields and self.fields[name].on_cells:
            places = [True, False]
        else:
            places = [False, True]
        for place in places:
            shape = self._shape(place)
            if array.shape[: len(shape)] != shape:
                continue
            if not 1 <= math.prod(array.shape[len(shape) :]) <= MOST_COMPONENTS:
                raise ValueError(f"{label} must have 1 to {MOST_COMPONENTS} components")
            self.fields[name] = Field([array], place)
            self.definitions.pop(name, None)
            return
        raise ValueError(f"{label} has the shape {array.shape}, but {self._needs(array, places)}")

    def adopt(self, name: str, parts: list[Array], *, on_cells: bool) -> None:
        """Takes another library's array if it can be a field, and else passes over it."""
        shape = self._shape(on_cells)
        if not parts or any(part.dtype.kind not in "biufc" or part.ndim == 0 for part in parts):
            return
        if parts[0].dtype.kind == "c":
            self.adopt(f"{name} real", [part.real for part in parts], on_cells=on_cells)
            self.adopt(f"{name} imag", [part.imag for part in parts], on_cells=on_cells)
        elif 1 <= math.prod(parts[0].shape[len(shape) :]) <= MOST_COMPONENTS:
            unique = f"{name} on cells" if name in self.fields else name
            self.fields[unique] = Field(parts, on_cells)

    def _needs(self, array: Array, places: list[bool]) -> str:
        counts = [
            " × ".join(map(str, self._shape(place))) + (" cells" if place else " points")
            for place in sorted(places)
        ]
        points = self.geometry.point_shape
        hint = ""
        if array.ndim == 2 and array.shape[1:] == points:
            hint = "; pass its .T"
        elif array.ndim == 1 and len(points) == 1 and len(array) in (2 * points[0], 3 * points[0]):
            hint = f"; if it is a vector, pass its .reshape(-1, {len(array) // points[0]})"
        return f"the mesh has {' and '.join(counts)}{hint}"

    def _define(self, name: str, formula: str) -> None:
        if name in self.names() and name not in self.definitions:
            raise ValueError(f"{name!r} is a field already; give the formula another name")
        before = self.definitions
        self.definitions = {**before, name: formula}
        try:
            self.lend().components(name)
        except ValueError:
            self.definitions = before
            raise

    def copy(self) -> "MeshData":
        """The same arrays, with a list of fields of its own."""
        other = MeshData(self.geometry, self.ranks)
        other.fields = dict(self.fields)
        other.definitions = dict(self.definitions)
        return other

    def among(self, ranks: _native.Ranks | None) -> "MeshData":
        """This as a partition, with the very same fields, so that each sees the other's changes."""
        if ranks is None or ranks is self.ranks:
            return self
        if isinstance(self.geometry, FileStep):
            raise TypeError("comm: a file is divided among ranks by read(path, comm=comm)")
        other = MeshData(self.geometry, ranks)
        other.fields = self.fields
        other.definitions = dict(self.definitions)
        return other

    def mark(self, ghosts: object, node_numbers: object) -> None:
        """Marks a copy of the geometry with whichever are given."""
        if isinstance(self.geometry, FileStep):
            raise TypeError("a file is divided among ranks by read(path, comm=comm)")
        self.geometry = copy.copy(self.geometry)
        if ghosts is not None:
            self.geometry.ghosts = self._one_each("ghosts", borrow("ghosts", ghosts), True)
        if node_numbers is not None:
            numbers = borrow_indices("node_numbers", node_numbers)
            self.geometry.node_numbers = self._one_each("node_numbers", numbers, False)

    def _one_each(self, name: str, array: Array, on_cells: bool) -> Array:
        if array.shape != self._shape(on_cells):
            needs = self._needs(array, [on_cells])
            raise ValueError(f"{name} has the shape {array.shape}, but {needs}")
        return array

    def at(self, step: int) -> "MeshData":
        """Another step of the same files, with the same formulas."""
        geometry = self.geometry
        steps = len(geometry.files.times) if isinstance(geometry, FileStep) else 1
        step = _arguments.whole("step", step, -steps, steps - 1) % steps
        if not isinstance(geometry, FileStep) or step == geometry.step:
            return self
        other = MeshData(FileStep(geometry.files, step), self.ranks)
        other.definitions = dict(self.definitions)
        return other
