"""XDMF files that meshio and VTK write, and arrays for the XML that the tests spell out."""

import importlib
from typing import Any

from common import (
    LEFT,
    POINTS,
    PRISMS,
    RIGHT,
    TIMES,
    h5py,
    heat,
    np,
    quadratic_cells,
    vtk,
    with_heat,
)

meshio: Any = importlib.import_module("meshio")
xdmf2: Any = importlib.import_module("vtkmodules.vtkIOXdmf2")


def arrays() -> None:
    """Datasets in each of the ways in which HDF5 can store them."""
    with h5py.File("arrays.h5", "w", userblock_size=512) as file:
        file["mesh/points"] = POINTS.astype(">f4")
        file["mesh/cells"] = np.array([LEFT, RIGHT], "u8")
        series = [heat(POINTS, time) for time in TIMES]
        packed = {"compression": "gzip", "shuffle": True, "fletcher32": True}
        file.create_dataset("heat", data=series, chunks=(2, 5), **packed)
        file["flag"] = [True, False]
        file["alias"] = h5py.SoftLink("/mesh/points")
        file["loop"] = h5py.SoftLink("/loop")
        file.create_dataset("lzf", data=np.zeros(12), compression="lzf")
        file.create_dataset("huge", shape=(3 * 10**9,), dtype="f8", chunks=(1024,))
        # This one is long enough to be read in several stretches.
        ramp = (np.arange(300 * 400) % 100).astype("f8").reshape(300, 400)
        file.create_dataset("ramp", data=ramp, chunks=(70, 150), compression="gzip")


def by_meshio() -> None:
    cells = [("hexahedron", np.array([LEFT])), ("wedge", np.array(PRISMS))]
    with meshio.xdmf.TimeSeriesWriter("meshio.xdmf") as writer:
        writer.write_points_cells(POINTS, cells)
        for time in TIMES:
            writer.write_data(time, point_data={"heat": heat(POINTS, time)})


def quadratic() -> None:
    names = {21: "line3", 22: "triangle6", 23: "quad8", 28: "quad9", 24: "tetra10"}
    names |= {32: "wedge18", 25: "hexahedron20", 29: "hexahedron27"}
    grid = quadratic_cells(list(names))
    points = [grid.GetPoint(index) for index in range(grid.GetNumberOfPoints())]
    cells = []
    for cell, name in enumerate(names.values()):
        nodes = grid.GetCell(cell).GetPointIds()
        cells.append((name, [[nodes.GetId(k) for k in range(nodes.GetNumberOfIds())]]))
    meshio.write("quadratic.xdmf", meshio.Mesh(points, cells), data_format="XML")


def by_vtk() -> None:
    image = vtk.vtkImageData()
    image.SetDimensions(3, 4, 2)
    image.SetOrigin(1, 2, 3)
    image.SetSpacing(0.5, 1, 2)
    writer = xdmf2.vtkXdmfWriter()
    writer.SetFileName("image.xmf")
    writer.SetLightDataLimit(10**6)
    writer.SetInputData(with_heat(image))
    writer.Write()


def write_all() -> None:
    arrays()
    by_meshio()
    quadratic()
    by_vtk()
