"""PyVista's data sets."""

import sys
from typing import Any

import numpy as np

from ._arrays import Array
from ._cells import VTK_LINE, VTK_POLYGON, VTK_TRIANGLE, VTK_VERTEX, CellSorter
from ._data import MeshData
from ._geometry import CellBlock, Curvilinear, Geometry, Rectilinear, Uniform, Unstructured

# The types that are runs of simple cells, each with the type of those and their number of nodes.
RUNS = {2: (VTK_VERTEX, 1), 4: (VTK_LINE, 2), 6: (VTK_TRIANGLE, 3)}
VTK_EMPTY = 0
VTK_POLYHEDRON = 42
REARRANGED = [VTK_EMPTY, *RUNS, VTK_POLYHEDRON]

GHOSTS = "vtkGhostType"
# The bits of a cell that is a duplicate, that finer cells replace, or that is hidden.
UNSEEN = 1 | 8 | 32


def borrow_data_set(data_set: Any) -> MeshData:
    """The data set with all its numeric point and cell data."""
    if "RationalWeights" in data_set.point_data or "HigherOrderDegrees" in data_set.cell_data:
        raise ValueError("thing has cells with weights or degrees; save it, and use vinea.read")
    geometry = _geometry(data_set)
    data = MeshData(geometry)
    for on_cells, arrays in ((False, data_set.point_data), (True, data_set.cell_data)):
        shape = geometry.cell_shape if on_cells else geometry.point_shape
        # The field that PyVista would show comes first, and so is the one that Vinea shows.
        for name in sorted(arrays.keys(), key=lambda name: name != data_set.active_scalars_name):
            values = _unflatten(np.asarray(arrays[name]), shape)
            if name != GHOSTS:
                data.adopt(name, [values], on_cells=on_cells)
            elif on_cells:
                geometry.ghosts = values & UNSEEN
    return data


def _unflatten(values: Array, shape: tuple[int, ...]) -> Array:
    """A view with an axis for each of a grid's, of which VTK runs through the first fastest."""
    if len(shape) == 1:
        return values
    return values.reshape(shape[::-1] + values.shape[1:]).swapaxes(0, 2)


def _geometry(data_set: Any) -> Geometry:
    if data_set.IsA("vtkImageData"):
        steps = np.diag(data_set.spacing) @ np.asarray(data_set.direction_matrix).T
        return Uniform(data_set.dimensions, data_set.GetPoint(0), steps)
    if data_set.IsA("vtkRectilinearGrid"):
        return Rectilinear([np.asarray(axis) for axis in (data_set.x, data_set.y, data_set.z)])
    points = np.asarray(data_set.points)
    if data_set.IsA("vtkStructuredGrid"):
        return Curvilinear(_unflatten(points, tuple(data_set.dimensions)))
    if data_set.IsA("vtkPolyData") and data_set.GetNumberOfPolys() == data_set.n_cells:
        return Unstructured(points, [_block(VTK_POLYGON, data_set.GetPolys())])
    if data_set.n_cells == 0:
        return Unstructured(points, [CellBlock(VTK_VERTEX, np.arange(len(points))[:, None])])
    if not data_set.IsA("vtkUnstructuredGrid"):
        data_set = data_set.cast_to_unstructured_grid()
    types = np.asarray(data_set.celltypes)
    block = _block(types, data_set.GetCells())
    lowest = types.min()
    highest = types.max()
    # The range settles the usual case in a fraction of the time of a search.
    if any(lowest <= odd <= highest for odd in REARRANGED) and np.isin(types, REARRANGED).any():
        return _rearranged(data_set, points, block)
    return Unstructured(points, [block])


def _view_of(vtk_array: Any) -> Array:
    return np.asarray(sys.modules["pyvista"].convert_array(vtk_array))


def _block(types: int | Array, cells: Any) -> CellBlock:
    nodes = _view_of(cells.GetConnectivityArray())
    width = cells.IsHomogeneous()
    if width > 0:
        return CellBlock(types, nodes.reshape(-1, width))
    return CellBlock(types, nodes, offsets=_view_of(cells.GetOffsetsArray()))


def _rearranged(grid: Any, points: Array, block: CellBlock) -> Unstructured:
    """A copy of the cells, with strips and polylines split and polyhedra sorted by their shape."""
    types = np.asarray(block.types)
    nodes = block.nodes.reshape(-1)
    offsets = block.offsets
    if offsets is None:
        offsets = np.arange(len(types) + 1) * block.nodes.shape[1]
    sizes = np.diff(offsets)
    is_simple = ~np.isin(types, REARRANGED)

    sorter = CellSorter()
    simple_offsets = np.concatenate([[0], np.cumsum(sizes[is_simple])])
    simple = CellBlock(types[is_simple], nodes[np.repeat(is_simple, sizes)], simple_offsets)
    sorter.add_block(simple, np.flatnonzero(is_simple))
    for number in np.flatnonzero(~is_simple).tolist():
        if types[number] in RUNS:
            run = nodes[offsets[number] : offsets[number + 1]].tolist()
            sorter.add_run(number, *RUNS[types[number]], run)
        elif types[number] == VTK_POLYHEDRON:
            cell = grid.GetCell(number)
            faces = (cell.GetFace(face).GetPointIds() for face in range(cell.GetNumberOfFaces()))
            sorter.add_polyhedron(
                number, ([ids.GetId(k) for k in range(ids.GetNumberOfIds())] for ids in faces)
            )
    geometry = Unstructured(points, sorter.blocks, sorter.finish())
    geometry.cell_shape = (len(types),)
    return geometry
