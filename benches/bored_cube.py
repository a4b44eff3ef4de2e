"""The Gmsh mesh that the scripts share: the cube [-1, 1]³ with a bore along z."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from numpy.typing import NDArray
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import VTK_TETRA, vtkCellArray, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

CACHE = Path(tempfile.gettempdir()) / "vinea-meshes"
HXT = 10

Floats = NDArray[np.float64]

# VTK gives these no types.
to_vtk: Callable[..., Any] = numpy_support.numpy_to_vtk
from_vtk: Callable[[Any], Floats] = numpy_support.vtk_to_numpy


def pressure(x: Floats, y: Floats, z: Floats) -> Floats:
    """A gyroid, whose levels reach into every part of the cube."""
    pairs = (x, y), (y, z), (z, x)
    return np.asarray(sum(np.sin(3 * a) * np.cos(3 * b) for a, b in pairs))


def save(data: Any, fields: dict[str, NDArray[Any]], path: Path) -> None:
    """Writes compressed XML. An interrupted run leaves nothing under `path`."""
    for name, values in fields.items():
        array = to_vtk(values, deep=True)
        array.SetName(name)
        data.GetPointData().AddArray(array)
    data.GetPointData().SetActiveScalars("pressure")
    data.GetPointData().SetActiveVectors("velocity")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    writer = vtkXMLDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(partial))
    if not writer.Write():
        raise OSError(f"cannot write {partial}")
    partial.replace(path)


def generate(size: float, order: int = 1) -> tuple[Floats, NDArray[np.int64]]:
    """Points, and the nodes of each tetrahedron, with edges of about `size`."""
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.Algorithm3D", HXT)
        for limit in "Min", "Max":
            gmsh.option.setNumber(f"Mesh.MeshSize{limit}", size)
        cube = gmsh.model.occ.addBox(-1, -1, -1, 2, 2, 2)
        bore = gmsh.model.occ.addCylinder(0, 0, -1, 0, 0, 2, 0.2)
        gmsh.model.occ.cut([(3, cube)], [(3, bore)])
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(order)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        _, (elements,), (nodes,) = gmsh.model.mesh.getElements(3)
    finally:
        gmsh.finalize()
    by_tag = np.argsort(tags)
    cells = by_tag[np.searchsorted(tags, nodes, sorter=by_tag)]
    return coordinates.reshape(-1, 3), cells.reshape(len(elements), -1)


def tetrahedra(cache: Path, size: float, shuffle: bool = False) -> Path:
    """The mesh's file, with `pressure` and a `velocity` that winds about the bore."""
    path = cache / f"{'shuffled' if shuffle else 'cube'}-{size}.vtu"
    if path.exists():
        return path
    coordinates, indices = generate(size)
    if shuffle:
        indices = np.random.default_rng(0).permutation(indices)
    grid, points, cells = vtkUnstructuredGrid(), vtkPoints(), vtkCellArray()
    points.SetData(to_vtk(coordinates, deep=True))
    cells.SetData(4, to_vtk(indices.ravel(), deep=True))
    grid.SetPoints(points)
    grid.SetCells(VTK_TETRA, cells)
    x, y, z = coordinates.T
    velocity = np.column_stack([-y, x, np.full_like(z, 0.02)])
    save(grid, {"pressure": pressure(x, y, z), "velocity": velocity}, path)
    return path
