"""meshio's meshes."""

from typing import Any

import numpy as np

from ._cells import named_blocks
from ._data import MeshData
from ._geometry import Unstructured


def borrow_mesh(mesh: Any) -> MeshData:
    """The mesh with all its numeric point and cell data."""
    # meshio turns Gmsh's 18-node prisms, alone of the shapes that VTK has too, into no other order.
    is_from_gmsh = any(name.startswith("gmsh:") for name in [*mesh.point_data, *mesh.cell_data])
    cells = [(block.type, block.data) for block in mesh.cells]
    blocks, sources = named_blocks(cells, ["wedge18"] if is_from_gmsh else [])
    data = MeshData(Unstructured(mesh.points, blocks, sources))
    for name, values in mesh.point_data.items():
        data.adopt(name, [np.asarray(values)], on_cells=False)
    for name, parts in mesh.cell_data.items():
        data.adopt(name, [np.asarray(part) for part in parts], on_cells=True)
    return data
