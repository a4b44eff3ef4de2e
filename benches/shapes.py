"""Prints a Markdown table of Vinea beside VTK on hexahedra, polyhedra and curved cells.

VTK has the fastest of its filters for each shape and task. The error of a level is the
root mean square, over its area, of the true function less the level. Vinea's levels are
timed at its default tolerance, and at the coarsest whose error is at most a tenth above
VTK's.
Needs a Unix, and the packages gmsh, numpy and vtk.

    python -B benches/shapes.py target/release/vinea
"""

import itertools
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bored_cube
import numpy as np
import vtk
from bored_cube import Floats, from_vtk, pressure, to_vtk
from numpy.typing import NDArray
from peers import SWEEP, Comparison, Row, print_table, read, update

DEFAULT_TOLERANCE = 2e-3

Indices = NDArray[np.int64]


def cell_array(sizes: Indices, items: Indices) -> Any:
    cells = vtk.vtkCellArray()
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    cells.SetData(to_vtk(offsets, deep=True), to_vtk(items.ravel(), deep=True))
    return cells


def grid_on(coordinates: Floats) -> Any:
    grid, points = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    points.SetData(to_vtk(coordinates, deep=True))
    grid.SetPoints(points)
    return grid


def of_one_type(coordinates: Floats, cell_type: int, nodes: Indices) -> Any:
    grid = grid_on(coordinates)
    grid.SetCells(cell_type, cell_array(np.full(len(nodes), nodes.shape[1]), nodes))
    return grid


def hexahedra(side: int = 100) -> Any:
    """A cube whose inside is bent, so that no cell is a parallelepiped."""
    axis = np.linspace(-1, 1, side + 1)
    z, y, x = (a.ravel() for a in np.meshgrid(axis, axis, axis, indexing="ij"))
    bump = 0.15 * (1 - x * x) * (1 - y * y) * (1 - z * z)
    coordinates = np.column_stack([x + bump, y - 0.7 * bump, z + 0.5 * bump])
    lowest = np.arange(len(x)).reshape((side + 1,) * 3)[:-1, :-1, :-1].reshape(-1, 1)
    square = np.array([0, 1, side + 2, side + 1])
    corners = np.concatenate([square, square + (side + 1) ** 2])
    return of_one_type(coordinates, vtk.VTK_HEXAHEDRON, lowest + corners)


def truncated_octahedron() -> tuple[Indices, list[Indices]]:
    """The 24 vertices, and those of each face as it is seen from outside."""
    signs = itertools.product([1, -1], [2, -2])
    vertices = np.array([v for s in signs for v in itertools.permutations((0, *s))])
    normals = [*np.eye(3), *-np.eye(3), *itertools.product([1, -1], repeat=3)]
    faces = []
    for normal in map(np.array, normals):
        heights = vertices @ normal
        (face,) = np.nonzero(heights == heights.max())
        spokes = vertices[face] - vertices[face].mean(axis=0)
        angles = np.arctan2(np.cross(spokes[0], spokes) @ normal, spokes @ spokes[0])
        faces.append(face[np.argsort(angles)])
    return vertices, faces


def polyhedra(side: int = 40) -> Any:
    """The Voronoi cells of a body-centred lattice, which have 14 faces each."""
    vertices, faces = truncated_octahedron()
    corners = 4 * np.indices((side,) * 3).reshape(3, -1).T
    centres = np.stack([corners, corners + 2], axis=1).reshape(-1, 1, 3)
    box = (4 * side + 4,) * 3
    keys = np.ravel_multi_index(tuple((centres + vertices + 2).T), box).T
    used, nodes = np.unique(keys, return_inverse=True)
    nodes = nodes.reshape(keys.shape)
    grid = grid_on(np.column_stack(np.unravel_index(used, box)) / (2 * side + 1) - 1)

    count = len(nodes)
    face_sizes = np.tile([len(face) for face in faces], count)
    grid.SetPolyhedralCells(
        to_vtk(np.full(count, vtk.VTK_POLYHEDRON, np.uint8), deep=True),
        cell_array(np.full(count, len(vertices)), nodes),
        cell_array(np.full(count, len(faces)), np.arange(len(face_sizes))),
        cell_array(face_sizes, nodes[:, np.concatenate(faces)]),
    )
    return grid


def quadratic_tetrahedra(size: float = 0.064) -> Any:
    coordinates, nodes = bored_cube.generate(size, order=2)
    # Gmsh and VTK differ in the order of the last two edges.
    in_vtk = nodes[:, [*range(8), 9, 8]]
    return of_one_type(coordinates, vtk.VTK_QUADRATIC_TETRA, in_vtk)


def stored(name: str, make: Callable[[], Any]) -> Path:
    path = bored_cube.CACHE / f"{name.replace(' ', '-')}.vtu"
    if not path.exists():
        grid = make()
        values = pressure(*from_vtk(grid.GetPoints().GetData()).T)
        bored_cube.save(grid, {"pressure": values}, path)
    return path


def error_of(surface: Any) -> float:
    """That of the level zero, from the centres of its triangles."""
    split = vtk.vtkTriangleFilter()
    split.SetInputData(surface)
    split.Update()
    points = from_vtk(split.GetOutput().GetPoints().GetData()).astype(np.float64)
    corners: Any = from_vtk(split.GetOutput().GetPolys().GetConnectivityArray())
    a, b, c = points[corners.reshape(-1, 3).T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    squares = pressure(*((a + b + c) / 3).T) ** 2
    return float(np.sqrt(np.average(squares, weights=areas)))


class ShapeComparison(Comparison):
    def is_linear(self) -> bool:
        """Whether VTK's threaded filters for linear solids take the mesh."""
        can = vtk.vtkContour3DLinearGrid.CanFullyProcessDataObject
        return bool(can(self.mesh, "pressure"))

    def contour_filters(self) -> list[Any]:
        linear = super().contour_filters() if self.is_linear() else []
        return [*linear, vtk.vtkContourGrid()]

    def cutters(self) -> list[Any]:
        return super().cutters() if self.is_linear() else [vtk.vtkPlaneCutter()]

    def tolerance_of_equal_error(self) -> float:
        contour = next(self.contours(self.mesh, carries_fields=False))
        contour.SetValue(0, 0)
        update(contour)
        allowed = 1.1 * error_of(contour.GetOutput())
        file = self.scratch / "level.vtp"
        for tolerance in 16 * DEFAULT_TOLERANCE / 2 ** np.arange(12):
            flags = "--level=0", f"--tolerance={tolerance}", f"--output={file}"
            self.extract(self.file, "level", *flags)
            if error_of(read(file)[0]) <= allowed:
                return float(tolerance)
        sys.exit("no tolerance makes Vinea as accurate as VTK")

    def isolevel(self) -> Iterator[Row]:
        ways = self.vtk_isolevels()
        first = min(way.first for way in ways)
        dragged = min(way.dragged for way in ways)
        equal = self.tolerance_of_equal_error()
        for name, tolerance in ("default", DEFAULT_TOLERANCE), ("equal error", equal):
            flags = "--level=0", f"--tolerance={tolerance}", SWEEP
            ours = self.extract(self.file, "level", *flags)
            ours.check_against(ways[0])
            yield Row(f"First isosurface, {name} ({tolerance})", first, ours.first)
            yield Row(f"Isolevel, dragged, {name}", dragged, ours.dragged)

    def rows(self) -> Iterator[Row]:
        yield from self.boundary()
        yield from self.isolevel()
        yield from self.plane()


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    vtk.vtkSMPTools.SetBackend("STDThread")
    for make in hexahedra, polyhedra, quadratic_tetrahedra:
        name = make.__name__.replace("_", " ")
        with tempfile.TemporaryDirectory() as scratch:
            vinea = Path(sys.argv[1]).resolve()
            comparison = ShapeComparison(vinea, stored(name, make), Path(scratch))
            print(f"\n{comparison.mesh.GetNumberOfCells():,} {name}\n")
            print_table(comparison.rows())


if __name__ == "__main__":
    main()
