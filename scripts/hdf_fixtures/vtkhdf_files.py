"""VTKHDF files, all from VTK's own writer."""

import importlib
from collections.abc import Callable
from typing import Any

from common import (
    CELL_FACES,
    FACES,
    LEFT,
    POINTS,
    PRISMS,
    RIGHT,
    TIMES,
    add_array,
    np,
    vtk,
    vtk_points,
    with_heat,
)

python_algorithm: Any = importlib.import_module("vtk.util.vtkAlgorithm")


def series(kind: str, make: Callable[[float], Any]) -> Any:
    """A source that has a data set for each of the times."""
    pipeline = vtk.vtkStreamingDemandDrivenPipeline

    def information(_self: Any, _request: Any, _inputs: Any, outputs: Any) -> int:
        output = outputs.GetInformationObject(0)
        output.Set(pipeline.TIME_STEPS(), TIMES, len(TIMES))
        output.Set(pipeline.TIME_RANGE(), [TIMES[0], TIMES[-1]], 2)
        if hasattr(make(0.0), "GetExtent"):
            output.Set(pipeline.WHOLE_EXTENT(), make(0.0).GetExtent(), 6)
        return 1

    def data(_self: Any, _request: Any, _inputs: Any, outputs: Any) -> int:
        time = outputs.GetInformationObject(0).Get(pipeline.UPDATE_TIME_STEP())
        vtk.vtkDataObject.GetData(outputs).ShallowCopy(make(time))
        return 1

    methods = {"RequestInformation": information, "RequestData": data}
    source = type("Series", (python_algorithm.VTKPythonAlgorithmBase,), methods)
    return source(nInputPorts=0, nOutputPorts=1, outputType=kind)


def save(name: str, data: Any, external: bool = False) -> None:
    writer = vtk.vtkHDFWriter()
    writer.SetFileName(f"{name}.vtkhdf")
    writer.SetChunkSize(16)
    writer.SetCompressionLevel(4)
    writer.SetUseExternalComposite(external)
    if data.IsA("vtkAlgorithm"):
        writer.SetInputConnection(data.GetOutputPort())
    else:
        writer.SetInputData(data)
    writer.Write()


def grid(cells: list[tuple[int, list[int]]], points: Any = POINTS) -> Any:
    result = vtk.vtkUnstructuredGrid()
    result.SetPoints(vtk_points(points))
    for cell_type, nodes in cells:
        result.InsertNextCell(cell_type, len(nodes), nodes)
    return result


def polyhedron(cell: int) -> tuple[int, Any]:
    stream = [len(CELL_FACES[cell])]
    for number in CELL_FACES[cell]:
        face = FACES[abs(number) - 1]
        stream += [len(face), *face]
    ids = vtk.vtkIdList()
    for entry in stream:
        ids.InsertNextId(entry)
    return vtk.VTK_POLYHEDRON, ids


def partitions(time: float) -> Any:
    """A polyhedron in each of two partitions, which grow with time."""
    result = vtk.vtkPartitionedDataSet()
    for cell in (0, 1):
        part = grid([], POINTS * [1 + time, 1, 1])
        part.InsertNextCell(*polyhedron(cell))
        result.SetPartition(cell, with_heat(part, time))
    return result


def ghosts() -> Any:
    """Both partitions have both cubes, one of them as a ghost."""
    result = vtk.vtkPartitionedDataSet()
    for rank in (0, 1):
        part = with_heat(grid([(12, LEFT), (12, RIGHT)][:: 1 - 2 * rank]))
        add_array(part.GetCellData(), "vtkGhostType", np.array([0, 1], "u1"))
        result.SetPartition(rank, part)
    return result


BAR = grid([(12, LEFT), *((13, prism) for prism in PRISMS)])


def bar(time: float) -> Any:
    """The same mesh at each time, which VTK then writes once."""
    result = vtk.vtkUnstructuredGrid()
    result.CopyStructure(BAR)
    add_array(result.GetFieldData(), "energy", [10 * time])
    return with_heat(result, time)


def surface(time: float) -> Any:
    result = vtk.vtkPolyData()
    result.SetPoints(vtk_points(POINTS))
    lists = {
        "Verts": [0],
        "Lines": [0, 1, 2],
        "Polys": LEFT[:4],
        "Strips": [1, 2, 4, 5],
    }
    for name, nodes in lists.items():
        cells = vtk.vtkCellArray()
        cells.InsertNextCell(len(nodes), nodes)
        getattr(result, f"Set{name}")(cells)
    return with_heat(result, time)


def image(time: float) -> Any:
    result = vtk.vtkImageData()
    result.SetExtent(1, 3, 0, 3, 0, 1)
    result.SetOrigin(1, 2, 3)
    result.SetSpacing(0.5, 1, 2)
    result.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    return with_heat(result, time)


def rectilinear(time: float) -> Any:
    result = vtk.vtkRectilinearGrid()
    result.SetDimensions(3, 2, 2)
    # In a series, VTK stores them as whole numbers.
    axes: list[list[float]] = [[0, 1, 2 + 2 * time], [0, 1], [0, 1]]
    for axis, values in zip("XYZ", axes):
        coordinates = vtk.vtkDoubleArray()
        for value in values:
            coordinates.InsertNextValue(value)
        getattr(result, f"Set{axis}Coordinates")(coordinates)
    return with_heat(result, time)


def curvilinear() -> Any:
    result = vtk.vtkStructuredGrid()
    result.SetDimensions(3, 2, 2)
    result.SetPoints(vtk_points(POINTS))
    return with_heat(result)


def blocks() -> Any:
    def named(members: dict[str, Any]) -> Any:
        result = vtk.vtkMultiBlockDataSet()
        for index, (name, member) in enumerate(members.items()):
            result.SetBlock(index, member)
            result.GetMetaData(index).Set(vtk.vtkCompositeDataSet.NAME(), name)
        return result

    inner = named({"right": with_heat(grid([(12, RIGHT)]))})
    return named({"left": with_heat(grid([(12, LEFT)])), "inner": inner})


def write_all() -> None:
    save("bar", series("vtkUnstructuredGrid", bar))
    save("partitions", series("vtkPartitionedDataSet", partitions))
    save("ghosts", ghosts())
    save("surface", series("vtkPolyData", surface))
    save("image", series("vtkImageData", image))
    save("rectilinear", series("vtkRectilinearGrid", rectilinear))
    save("curvilinear", curvilinear())
    save("blocks", blocks())
    save("linked", blocks(), external=True)
