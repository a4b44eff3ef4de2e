"""Blocks of cells from meshio's names, and from cells that have to be rearranged."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, borrow_indices
from ._geometry import CellBlock

VTK_VERTEX = 1
VTK_LINE = 3
VTK_TRIANGLE = 5
VTK_POLYGON = 7

# The VTK type of each name that meshio gives VTK's node order, and its number of nodes if fixed.
VTK_TYPES: dict[str, tuple[int, int | None]] = {
    "vertex": (VTK_VERTEX, 1),
    "line": (VTK_LINE, 2),
    "triangle": (VTK_TRIANGLE, 3),
    "polygon": (VTK_POLYGON, None),
    "pixel": (8, 4),
    "quad": (9, 4),
    "tetra": (10, 4),
    "voxel": (11, 8),
    "hexahedron": (12, 8),
    "wedge": (13, 6),
    "pyramid": (14, 5),
    "penta_prism": (15, 10),
    "hexa_prism": (16, 12),
    "line3": (21, 3),
    "triangle6": (22, 6),
    "quad8": (23, 8),
    "tetra10": (24, 10),
    "hexahedron20": (25, 20),
    "wedge15": (26, 15),
    "pyramid13": (27, 13),
    "quad9": (28, 9),
    "hexahedron27": (29, 27),
    "quad6": (30, 6),
    "wedge12": (31, 12),
    "wedge18": (32, 18),
    "hexahedron24": (33, 24),
    "triangle7": (34, 7),
    "line4": (35, 4),
    "VTK_LAGRANGE_CURVE": (68, None),
    "VTK_LAGRANGE_TRIANGLE": (69, None),
    "VTK_LAGRANGE_QUADRILATERAL": (70, None),
    "VTK_LAGRANGE_TETRAHEDRON": (71, None),
    "VTK_LAGRANGE_HEXAHEDRON": (72, None),
    "VTK_LAGRANGE_WEDGE": (73, None),
}

# The dimension and the vertices of each family. Its higher orders, such as "tetra20", reach meshio
# only from Gmsh, and keep Gmsh's node order.
FAMILIES = {
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}


def named_block(name: str, cells: object, *, in_gmsh_order: bool = False) -> CellBlock:
    """The cells of one of meshio's types, with a row of nodes each."""
    numbered = re.fullmatch(r"([a-z]+)(\d{1,4})", name)
    types: int | _native.Shape
    if name in VTK_TYPES and not in_gmsh_order:
        types, count = VTK_TYPES[name]
    elif numbered and numbered[1] in FAMILIES:
        count = int(numbered[2])
        try:
            types = _native.Shape.lagrange(*FAMILIES[numbered[1]], count)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    else:
        known = ", ".join(FAMILIES)
        raise TypeError(f"{name!r} is no type of cell; they are named as in meshio: {known}, …")
    nodes = borrow_indices(name, cells)
    if nodes.size == 0:
        return CellBlock(types, nodes.reshape(0, 1))
    if nodes.ndim != 2 or count not in (None, nodes.shape[1]):
        hint = f"; pass {name}=cells.T" if nodes.ndim == 2 and nodes.shape[0] == count else ""
        row = "nodes" if count is None else f"{count} nodes"
        raise ValueError(f"{name} must have a row of {row} a cell, not {nodes.shape}{hint}")
    return CellBlock(types, nodes)


Faces = tuple[tuple[int, ...], ...]


class CellSorter:
    """Copies cells into blocks of one shape each, and remembers which cell each came from."""

    def __init__(self) -> None:
        self.blocks: list[CellBlock] = []
        self._sources: list[Array] = []
        self._rows: dict[int | Faces, list[list[int]]] = defaultdict(list)

    def add_block(self, block: CellBlock, sources: Array) -> None:
        """Adds cells that are a block already."""
        self.blocks.append(block)
        self._sources.append(sources)

    def add_run(self, source: int, vtk_type: int, width: int, nodes: list[int]) -> None:
        """Adds a cell for each `width` successive nodes, as a strip or a polyline has."""
        for start in range(len(nodes) - width + 1):
            row = nodes[start : start + width]
            if vtk_type == VTK_TRIANGLE and start % 2 == 1:
                row.reverse()
            self._rows[vtk_type].append([source, *row])

    def add_polyhedron(self, source: int, faces: Iterable[Any]) -> None:
        """Adds a cell by the nodes of each face. Cells with like faces share one shape."""
        local: dict[int, int] = {}
        shape = tuple(
            tuple(local.setdefault(node, len(local)) for node in indices(face)) for face in faces
        )
        self._rows[shape].append([source, *local])

    def finish(self) -> Array:
        """Completes `blocks`, and returns the cell that each of their elements came from."""
        for key, rows in self._rows.items():
            try:
                types = key if isinstance(key, int) else _native.Shape.polyhedron(key)
            except ValueError as error:
                raise ValueError(f"cell {rows[0][0]} is no polyhedron: {error}") from None
            both = np.array(rows, dtype=np.int64)
            self.add_block(CellBlock(types, both[:, 1:]), both[:, 0])
        return np.concatenate([np.zeros(0, np.int64), *self._sources])


def indices(face: object) -> list[int]:
    """The nodes of a polyhedron's face."""
    nodes = borrow_indices("a face of a polyhedron", face)
    if nodes.ndim != 1:
        raise ValueError("a polyhedron is a list of faces, and each face a list of nodes")
    return [int(node) for node in nodes]


def named_blocks(
    cells: Iterable[tuple[str, Any]], gmsh_names: Iterable[str] = ()
) -> tuple[list[CellBlock], Array | None]:
    """The blocks of some named cells, and if any had to be sorted, the cell of each element."""
    sorter = CellSorter()
    in_order: list[tuple[CellBlock, int]] = []
    count = 0
    has_polyhedra = False
    for name, rows in cells:
        if re.fullmatch(r"polyhedron\d*", name):
            has_polyhedra = True
            if not np.iterable(rows) or not all(map(np.iterable, rows)):
                raise TypeError(f"{name} must be a list of cells, each a list of faces")
            for faces in rows:
                sorter.add_polyhedron(count, faces)
                count += 1
        else:
            block = named_block(name, rows, in_gmsh_order=name in gmsh_names)
            in_order.append((block, count))
            count += len(block)
    if not has_polyhedra:
        return [block for block, _ in in_order], None
    for block, first in in_order:
        sorter.add_block(block, np.arange(first, first + len(block)))
    return sorter.blocks, sorter.finish()
