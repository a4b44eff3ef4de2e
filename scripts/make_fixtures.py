#!/usr/bin/env python3
"""Has VTK and Gmsh write the files in tests/formats/files, from shapes that are defined here.

Needs `pip install vtk gmsh`. The tests themselves need only the files.
"""

import importlib
import itertools
import math
import os
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

# Neither package has complete type information.
vtk: Any = importlib.import_module("vtk")
gmsh: Any = importlib.import_module("gmsh")

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "formats" / "files"
Point = Sequence[float]

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CUBE = [(x, y, z) for z in (0, 1) for x, y in SQUARE]
CUBE_FACES = [
    (0, 3, 2, 1),
    (4, 5, 6, 7),
    (0, 1, 5, 4),
    (1, 2, 6, 5),
    (2, 3, 7, 6),
    (0, 4, 7, 3),
]


def heat(point: Point) -> float:
    return point[0] + 2 * point[1] + 4 * point[2]


def array(kind: str, name: str, tuples: Sequence[Sequence[Any]]) -> Any:
    values = getattr(vtk, f"vtk{kind}Array")()
    values.SetName(name)
    values.SetNumberOfComponents(len(tuples[0]))
    for value in itertools.chain(*tuples):
        values.InsertNextValue(value)
    return values


def point_list(points: Sequence[Point]) -> Any:
    result = vtk.vtkPoints()
    result.SetData(array("Double", "Points", points))
    return result


def with_data(data: Any) -> Any:
    """Adds the arrays that the tests expect of every data set."""
    points = [data.GetPoint(i) for i in range(data.GetNumberOfPoints())]
    cells = range(data.GetNumberOfCells())
    data.GetPointData().SetScalars(array("Float", "heat", [[heat(p)] for p in points]))
    data.GetPointData().SetVectors(array("Double", "flow é", points))
    data.GetPointData().GetVectors().SetComponentName(1, "north")
    data.GetCellData().AddArray(array("Short", "number", [[-i] for i in cells]))
    data.GetCellData().AddArray(array("Bit", "odd", [[i % 2] for i in cells]))
    data.GetCellData().AddArray(array("String", "label", [["a b"] for _ in cells]))
    return data


def save(data: Any, name: str, *settings: str, **values: int) -> None:
    legacy = name.endswith(".vtk")
    kind = data.GetClassName().removeprefix("vtk")
    writer = getattr(vtk, "vtkDataSetWriter" if legacy else f"vtkXML{kind}Writer")()
    writer.SetInputData(data)
    writer.SetFileName(name)
    for setting in settings:
        getattr(writer, setting)()
    for setting, value in values.items():
        getattr(writer, setting)(value)
    writer.Write()


def mixed_grid() -> Any:
    """Three unit cubes in a row: a hexahedron, a polyhedron and a voxel, with a pyramid on top."""
    grid = vtk.vtkUnstructuredGrid()
    points: list[Point] = [(x, y, z) for z in (0, 1) for y in (0, 1) for x in range(4)]
    grid.SetPoints(point_list([*points, (0.5, 0.5, 2)]))
    first, second, third = (
        [points.index((x + i, y, z)) for x, y, z in CUBE] for i in range(3)
    )
    grid.InsertNextCell(vtk.VTK_HEXAHEDRON, 8, first)
    stream = vtk.vtkIdList()
    for number in [6, *(n for f in CUBE_FACES for n in [4, *(second[v] for v in f)])]:
        stream.InsertNextId(number)
    grid.InsertNextCell(vtk.VTK_POLYHEDRON, stream)
    grid.InsertNextCell(vtk.VTK_VOXEL, 8, sorted(third))
    grid.InsertNextCell(vtk.VTK_PYRAMID, 5, [*first[4:], len(points)])
    return with_data(grid)


def encodings() -> None:
    grid = mixed_grid()
    plain, inline = "SetCompressorTypeToNone", "SetDataModeToBinary"
    raw, big = "EncodeAppendedDataOff", "SetByteOrderToBigEndian"
    wide = "SetHeaderTypeToUInt64"
    save(grid, "mixed-ascii.vtu", "SetDataModeToAscii")
    save(grid, "mixed-inline.vtu", inline, plain)
    save(grid, "mixed-inline-zlib.vtu", inline, wide, SetBlockSize=64)
    save(grid, "mixed-base64.vtu", plain, wide, big)
    save(grid, "mixed-base64-lzma.vtu", "SetCompressorTypeToLZMA")
    save(grid, "mixed-raw.vtu", raw, plain)
    save(grid, "mixed-raw-zlib.vtu", raw, big, SetBlockSize=64)
    save(grid, "mixed-raw-lz4.vtu", raw, wide, "SetCompressorTypeToLZ4")
    for version in (42, 51):
        save(grid, f"mixed-{version}.vtk", SetFileVersion=version)
        binary = "SetFileTypeToBinary"
        save(grid, f"mixed-{version}-binary.vtk", binary, SetFileVersion=version)


def data_sets() -> None:
    """The box from (1, 0, 0) to (3, 1, 3) in each structured kind, and polygonal data."""
    axes = [(1, 2, 3), (0, 1), (0, 1.5, 3)]
    image = vtk.vtkImageData()
    image.SetExtent(1, 3, 0, 1, 0, 2)
    image.SetSpacing(1, 1, 1.5)
    rectilinear = vtk.vtkRectilinearGrid()
    rectilinear.SetDimensions(3, 2, 3)
    for letter, axis in zip("XYZ", axes, strict=True):
        coordinates = array("Double", letter, [[x] for x in axis])
        getattr(rectilinear, f"Set{letter}Coordinates")(coordinates)
    curvilinear = vtk.vtkStructuredGrid()
    curvilinear.SetDimensions(3, 2, 3)
    curvilinear.SetPoints(point_list([p[::-1] for p in itertools.product(*axes[::-1])]))
    for data, kind in ((image, "vti"), (rectilinear, "vtr"), (curvilinear, "vts")):
        save(with_data(data), f"box.{kind}")
        save(data, f"box-{kind}.vtk")
    turned = vtk.vtkImageData()
    turned.SetDimensions(2, 3, 3)
    turned.SetOrigin(3, 0, 0)
    turned.SetSpacing(1, 1, 1.5)
    turned.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    save(with_data(turned), "box-turned.vti")

    surface = vtk.vtkPolyData()
    surface.SetPoints(point_list([(x, y, 0) for x in range(4) for y in (0, 1)]))
    lists = {"Verts": [0, 7], "Lines": [0, 2, 4], "Polys": [0, 2, 4, 5, 3, 1]}
    for name, nodes in {**lists, "Strips": [4, 5, 6, 7]}.items():
        cells = vtk.vtkCellArray()
        cells.InsertNextCell(len(nodes), nodes)
        getattr(surface, f"Set{name}")(cells)
    save(with_data(surface), "surface.vtp")
    save(surface, "surface.vtk", "SetFileTypeToBinary")


def pieces() -> None:
    """A box of 4 × 2 × 2 cells, in two pieces with a layer of ghosts."""
    source = vtk.vtkRTAnalyticSource()
    source.SetWholeExtent(0, 4, 0, 2, 0, 2)
    cells = vtk.vtkAppendFilter()
    cells.SetInputConnection(source.GetOutputPort())
    for kind, producer, name in (
        ("ImageData", source, "tiles.pvti"),
        ("UnstructuredGrid", cells, "pieces.pvtu"),
    ):
        writer = getattr(vtk, f"vtkXMLP{kind}Writer")()
        writer.SetInputConnection(producer.GetOutputPort())
        writer.SetFileName(name)
        writer.SetNumberOfPieces(2)
        writer.SetEndPiece(1)
        writer.SetGhostLevel(1)
        writer.Write()


def parametric_points(cell_type: int, count: int, orders: Sequence[int]) -> list[Point]:
    generic = vtk.vtkGenericCell()
    generic.SetCellType(cell_type)
    cell = generic.GetRepresentativeCell()
    if count:
        cell.GetPointIds().SetNumberOfIds(count)
        cell.GetPoints().SetNumberOfPoints(count)
        if cell_type == vtk.VTK_LAGRANGE_WEDGE:
            cell.SetOrder(*orders, count)
        elif hasattr(cell, "SetOrder"):
            cell.SetOrder(*orders[: cell.GetCellDimension()])
        cell.Initialize()
    flat = cell.GetParametricCoords()
    points: list[Point] = [flat[i : i + 3] for i in range(0, len(flat), 3)]
    if cell_type == vtk.VTK_QUADRATIC_PYRAMID:
        # Its parameters are those of a cube.
        return [(x * (1 - z), y * (1 - z), z) for x, y, z in points]
    return points


def curved_cells() -> None:
    """Every curved cell type, straight, with VTK's own interpolation of a wave at one point."""
    cells = [(t, 0, (0, 0, 0)) for t in (*range(21, 36), 37)]
    cells += [(69, 7, (2, 2, 2)), (71, 15, (2, 2, 2)), (73, 21, (2, 2, 2))]
    counts: dict[int, Callable[[int, int, int], int]] = {
        68: lambda i, j, k: i,
        69: lambda i, j, k: math.comb(i + 1, 2),
        70: lambda i, j, k: i * j,
        71: lambda i, j, k: math.comb(i + 2, 3),
        72: lambda i, j, k: i * j * k,
        73: lambda i, j, k: math.comb(i + 1, 2) * k,
    }
    shapes = [(t, (n, n, n)) for t in counts for n in (2, 3, 4)]
    shapes += [(69, (8, 8, 8)), (71, (8, 8, 8))]
    shapes += [(70, (2, 4, 0)), (72, (3, 2, 4)), (73, (4, 4, 2))]
    cells += [(t, counts[t](i + 1, j + 1, k + 1), (i, j, k)) for t, (i, j, k) in shapes]

    grid = vtk.vtkUnstructuredGrid()
    points: list[Point] = []
    for cell_type, count, orders in cells:
        own = parametric_points(cell_type, count, orders)
        grid.InsertNextCell(
            cell_type, len(own), range(len(points), len(points) + len(own))
        )
        points += own
    grid.SetPoints(point_list(points))
    degrees = array("Int", "HigherOrderDegrees", [orders for _, _, orders in cells])
    grid.GetCellData().SetHigherOrderDegrees(degrees)
    wave = [round(math.sin(3 * x + 2 * y * y + 4 * z), 3) for x, y, z in points]
    grid.GetPointData().AddArray(array("Double", "wave", [[w] for w in wave]))
    samples = []
    for index in range(len(cells)):
        cell = grid.GetCell(index)
        place, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(vtk.reference(0), (0.25, 0.15, 0.55), place, weights)
        value = sum(w * wave[cell.GetPointId(i)] for i, w in enumerate(weights))
        samples.append([*place, value])
    grid.GetCellData().AddArray(array("Double", "sample", samples))
    save(grid, "curved.vtu", "SetDataModeToBinary")


def gmsh_orders() -> None:
    """One straight element of each family."""
    triangle = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    shapes = {
        1: triangle[:2],
        2: triangle,
        3: CUBE[:4],
        4: [*triangle, (0, 0, 1)],
        5: CUBE,
        6: [*triangle, *((x, y, 1) for x, y, _ in triangle)],
        7: [*CUBE[:4], (0, 0, 1)],
    }
    for order, incomplete in ((2, 0), (3, 0), (5, 0), (2, 1), (3, 1)):
        gmsh.clear()
        for kind, corners in shapes.items():
            dimension = gmsh.model.mesh.getElementProperties(kind)[1]
            entity = gmsh.model.addDiscreteEntity(dimension)
            nodes = [10 * kind + i for i in range(len(corners))]
            flat = [order * c for corner in corners for c in corner]
            gmsh.model.mesh.addNodes(dimension, entity, nodes, flat)
            gmsh.model.mesh.addElementsByType(entity, kind, [], nodes)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
        gmsh.option.setNumber("Mesh.SecondOrderLinear", 1)
        gmsh.model.mesh.setOrder(order)
        gmsh.write(f"{'serendipity' if incomplete else 'complete'}-{order}.msh")


def gmsh_cube() -> None:
    """The unit cube with an inlet at x = 0, in every version, and with data over time."""
    gmsh.clear()
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(3, [1], 1, "fluid")
    gmsh.model.addPhysicalGroup(3, [1], 2, "everything")
    gmsh.model.addPhysicalGroup(2, [1], 7, "cold inlet")
    gmsh.option.setNumber("Mesh.MeshSizeMin", 2)
    gmsh.model.mesh.generate(3)

    def write(name: str, version: float, binary: int) -> None:
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(f"{name}-{version}{'-binary' * binary}.msh")

    for version, binary in ((2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)):
        write("cube", version, binary)

    nodes = gmsh.model.mesh.getNodes()[0]
    heats = {node: heat(gmsh.model.mesh.getNode(node)[0]) for node in nodes}
    elements = gmsh.model.mesh.getElementsByType(4)[0]
    corners = [gmsh.model.mesh.getElement(element)[1] for element in elements]
    views = [gmsh.view.add(name) for name in ("heat", "level", "jump")]
    add = gmsh.view.addModelData
    for step, time in enumerate((0.5, 2.0)):
        values = [[time * heats[node]] for node in nodes]
        add(views[0], step, "", "NodeData", nodes, values, time)
    add(views[1], 0, "", "ElementData", elements, [[i] for i in range(len(elements))])
    jumps = [[i + heats[node] for node in own] for i, own in enumerate(corners)]
    add(views[2], 0, "", "ElementNodeData", elements, jumps, 0, 1)
    for version, binary in ((2.2, 0), (4.1, 1)):
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        for index, view in enumerate(views):
            gmsh.option.setNumber("PostProcessing.SaveMesh", int(index == 0))
            gmsh.view.write(view, f"data-{version}.msh", append=index > 0)

    gmsh.option.setNumber("Mesh.SaveElementTagType", 2)
    gmsh.write("cube.mesh")
    gmsh.option.setNumber("Mesh.SaveParametric", 1)
    for version in (2.2, 4.1):
        write("cube-parametric", version, 0)
    gmsh.option.setNumber("Mesh.SaveParametric", 0)
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    gmsh.model.mesh.partition(2)
    for version, binary in ((2.2, 0), (4.0, 0), (4.1, 1)):
        write("cube-parts", version, binary)


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    os.chdir(FOLDER)
    encodings()
    data_sets()
    pieces()
    curved_cells()
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh_orders()
    gmsh_cube()
    gmsh.finalize()


if __name__ == "__main__":
    main()
