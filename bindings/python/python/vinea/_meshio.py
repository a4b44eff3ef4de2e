"""meshio's meshes."""

import string
from collections import defaultdict
from typing import Any

import numpy as np

from . import _labels
from ._arrays import Array
from ._cells import FAMILIES, named_blocks
from ._data import MeshData
from ._geometry import Unstructured


def borrow_mesh(mesh: Any) -> MeshData:
    """The mesh with all its numeric point and cell data."""
    # meshio turns Gmsh's 18-node prisms, alone of the shapes that VTK has too, into no other order.
    is_from_gmsh = any(name.startswith("gmsh:") for name in [*mesh.point_data, *mesh.cell_data])
    cells = [(block.type, block.data) for block in mesh.cells]
    blocks, sources = named_blocks(cells, ["wedge18"] if is_from_gmsh else [])
    geometry = Unstructured(mesh.points, blocks, sources)
    geometry.labels = _labels.labels(geometry, *_groups(mesh))
    data = MeshData(geometry)
    for name, values in mesh.point_data.items():
        data.adopt(name, [np.asarray(values)], on_cells=False)
    for name, parts in mesh.cell_data.items():
        data.adopt(name, [np.asarray(part) for part in parts], on_cells=True)
    return data


def _groups(mesh: Any) -> tuple[dict[str, Array], list[_labels.Boundary]]:
    """The regions and boundaries: Gmsh's physical groups, or else the sets of cells."""
    top = max((block.dim for block in mesh.cells), default=0)
    regions = defaultdict(list)
    boundaries = []
    first = 0
    for place, block in enumerate(mesh.cells):
        for tag, name, members in _members(mesh, place):
            if block.dim == top:
                regions[name].append(first + members)
            elif block.dim == top - 1:
                # The corners of a curved face come first.
                _, corners = FAMILIES.get(block.type.rstrip(string.digits), (0, None))
                boundaries.append(_labels.Boundary(tag, name, block.data[members, :corners]))
        first += len(block.data)
    return {name: np.concatenate(parts) for name, parts in regions.items()}, boundaries


def _members(mesh: Any, place: int) -> list[tuple[int, str, Array]]:
    """The tag and the name of each group that has cells in a block, and those cells."""
    if "gmsh:physical" not in mesh.cell_data:
        sets = [item for item in mesh.cell_sets.items() if not item[0].startswith("gmsh:")]
        return [
            (tag, name, np.asarray(parts[place], dtype=np.int64))
            for tag, (name, parts) in enumerate(sets, 1)
            if place < len(parts) and parts[place] is not None and len(parts[place]) > 0
        ]
    tags = np.asarray(mesh.cell_data["gmsh:physical"][place])
    dimension = mesh.cells[place].dim
    names = {tuple(np.ravel(key)): name for name, key in mesh.field_data.items()}
    return [
        (int(tag), names.get((tag, dimension), f"tag {tag}"), np.flatnonzero(tags == tag))
        for tag in np.unique(tags[tags != 0])
    ]
