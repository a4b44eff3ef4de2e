"""The meshes and the field that the files of all four formats share."""

import importlib
from typing import Any

# None of these packages has complete type information.
np: Any = importlib.import_module("numpy")
h5py: Any = importlib.import_module("h5py")
vtk: Any = importlib.import_module("vtk")
numpy_support: Any = importlib.import_module("vtk.util.numpy_support")

TIMES = [0.0, 0.5, 2.0]

# Two unit cubes along x. The point at (x, y, z) has the index x + 3y + 6z.
POINTS = np.array(
    [(x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1, 2)], dtype=float
)
LEFT = [0, 1, 4, 3, 6, 7, 10, 9]
RIGHT = [index + 1 for index in LEFT]
# The right cube once more, as two prisms.
PRISMS = [[1, 2, 5, 7, 8, 11], [1, 5, 4, 7, 11, 10]]
CUBE_FACES = [
    (0, 3, 2, 1),
    (4, 5, 6, 7),
    (0, 1, 5, 4),
    (1, 2, 6, 5),
    (2, 3, 7, 6),
    (0, 4, 7, 3),
]

# The same two cubes by their faces. The left one has its top in two triangles, so it is no
# hexahedron. Each face points out of the first cell that has it.
FACES = [[LEFT[v] for v in face] for face in CUBE_FACES if face != (4, 5, 6, 7)]
FACES += [[6, 7, 10], [6, 10, 9]]
FACES += [[RIGHT[v] for v in face] for face in CUBE_FACES[:5]]
# The faces of each cell, counted from one, and negative if they point inwards.
CELL_FACES = [[1, 2, 3, 4, 5, 6, 7], [8, 9, 10, 11, 12, -3]]


def heat(points: Any, time: float = 0.0) -> Any:
    return np.asarray(points) @ [1.0, 2.0, 4.0] + time


def add_array(data: Any, name: str, values: Any) -> None:
    """Adds an array to the point, cell or field data of a VTK data set."""
    array = numpy_support.numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    data.AddArray(array)


def vtk_points(points: Any) -> Any:
    result = vtk.vtkPoints()
    result.SetData(numpy_support.numpy_to_vtk(np.array(points, float), deep=True))
    return result


def with_heat(data: Any, time: float = 0.0) -> Any:
    """Gives a VTK data set `heat` and `place` on its points, and `number` on its cells."""
    points = [data.GetPoint(index) for index in range(data.GetNumberOfPoints())]
    add_array(data.GetPointData(), "heat", heat(points, time))
    add_array(data.GetPointData(), "place", points)
    add_array(data.GetCellData(), "number", np.arange(data.GetNumberOfCells()) + time)
    return data


def quadratic_cells(types: list[int]) -> Any:
    """A grid with one straight cell of each VTK type, side by side."""
    grid = vtk.vtkUnstructuredGrid()
    points: list[Any] = []
    for position, cell_type in enumerate(types):
        cell = vtk.vtkGenericCell()
        cell.SetCellType(cell_type)
        count = cell.GetNumberOfPoints()
        nodes = np.reshape(cell.GetParametricCoords(), (count, 3))
        if cell_type == vtk.VTK_QUADRATIC_PYRAMID:
            # Its parametric coordinates are those of a collapsed cube.
            nodes[:, :2] *= 1 - nodes[:, 2:]
        indices = range(len(points), len(points) + count)
        grid.InsertNextCell(cell_type, count, list(indices))
        points.extend(nodes + (2 * position, 0, 0))
    grid.SetPoints(vtk_points(points))
    return with_heat(grid)
