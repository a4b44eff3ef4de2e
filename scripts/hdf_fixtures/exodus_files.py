"""Exodus files, written through netCDF in each of its formats, and by VTK."""

import importlib
from collections.abc import Sequence
from typing import Any

from common import (
    CELL_FACES,
    FACES,
    LEFT,
    POINTS,
    PRISMS,
    TIMES,
    heat,
    np,
    quadratic_cells,
    vtk,
)

netcdf: Any = importlib.import_module("netCDF4")


class Exodus:
    def __init__(self, name: str, kind: str = "NETCDF3_64BIT_OFFSET") -> None:
        self.file = netcdf.Dataset(name, "w", format=kind)
        self.compress = kind == "NETCDF4"
        self.whole = "i8" if kind in ("NETCDF4", "NETCDF3_64BIT_DATA") else "i4"
        self.real = "f4" if kind == "NETCDF3_CLASSIC" else "f8"
        self.file.createDimension("time_step", None)
        self.file.createDimension("num_dim", 3)

    def put(self, name: str, kind: str, values: Any, timed: bool = False) -> Any:
        values = np.asarray(values)
        dimensions = [f"n{length}" for length in values.shape]
        if timed:
            dimensions[0] = "time_step"
        for dimension, length in zip(dimensions, values.shape):
            if dimension not in self.file.dimensions:
                self.file.createDimension(dimension, length)
        packed = self.compress and timed
        variable = self.file.createVariable(name, kind, dimensions, zlib=packed)
        variable[:] = values
        return variable

    def names(self, name: str, names: Sequence[str]) -> None:
        letters = np.array([text.encode() for text in names], "S33").view("S1")
        self.put(name, "S1", letters.reshape(-1, 33))

    def points(self, points: Any) -> None:
        for axis, values in zip("xyz", np.transpose(points)):
            self.put(f"coord{axis}", self.real, values)

    def blocks(self, blocks: Sequence[tuple[str, Any]]) -> None:
        self.put("eb_prop1", self.whole, 10 * np.arange(1, len(blocks) + 1))
        for number, (kind, nodes) in enumerate(blocks, 1):
            self.put(f"connect{number}", self.whole, np.add(nodes, 1)).elem_type = kind

    def side_sets(self, sets: Sequence[Sequence[tuple[int, int]]]) -> None:
        self.put("ss_prop1", self.whole, np.arange(1, len(sets) + 1))
        for number, sides in enumerate(sets, 1):
            self.put(f"elem_ss{number}", self.whole, [side[0] for side in sides])
            self.put(f"side_ss{number}", self.whole, [side[1] for side in sides])

    def heat(self, points: Any) -> None:
        self.put("time_whole", self.real, TIMES, timed=True)
        self.names("name_nod_var", ["heat"])
        values = [heat(points, time) for time in TIMES]
        self.put("vals_nod_var1", self.real, values, timed=True)


def bar(name: str, kind: str) -> None:
    """A hexahedron, two prisms and a shell, with all kinds of variables."""
    out = Exodus(name, kind)
    if kind == "NETCDF3_CLASSIC":
        # The oldest files have one array for all coordinates, and one for all variables.
        out.put("coord", out.real, POINTS.T)
        out.put("time_whole", out.real, TIMES, timed=True)
        out.names("name_nod_var", ["cold", "heat"])
        values = [[-heat(POINTS), heat(POINTS, time)] for time in TIMES]
        out.put("vals_nod_var", out.real, values, timed=True)
    else:
        out.points(POINTS)
        out.heat(POINTS)
    out.blocks([("HEX8", [LEFT]), ("wedge", PRISMS), ("SHELL4", [LEFT[:4]])])
    out.names("eb_names", ["steel", "", "skin"])
    out.side_sets([[(1, 4)], [(2, 2)], [(4, 1)]])
    out.names("ss_names", ["inlet", "", "paint"])
    out.put("node_num_map", out.whole, 100 + 2 * np.arange(12))
    out.put("elem_num_map", out.whole, [7, 5, 3, 90])
    out.put("attrib3", out.real, [[0.25]])
    out.names("attrib_name3", ["thickness"])
    out.put("ns_prop1", out.whole, [1])
    out.names("name_elem_var", ["strain"])
    strains = [[time + 1, time + 2] for time in TIMES]
    out.put("vals_elem_var1eb2", out.real, strains, timed=True)
    out.names("name_glo_var", ["mass", "energy"])
    out.put("vals_glo_var", out.real, [[5, 10 * time] for time in TIMES], timed=True)
    out.file.close()


def pieces() -> None:
    """The two cubes on three processors, of which one got nothing."""
    for rank, (kind, cells) in {0: ("HEX", [LEFT]), 2: ("WEDGE", PRISMS)}.items():
        out = Exodus(f"split.e.3.{rank}")
        used, local = np.unique(cells, return_inverse=True)
        out.points(POINTS[used])
        out.put("eb_prop1", "i4", [1, 2])
        block = 1 if rank == 0 else 2
        nodes = np.reshape(local, np.shape(cells)) + 1
        out.put(f"connect{block}", "i4", nodes).elem_type = kind
        out.put("node_num_map", "i4", used + 1)
        out.put("elem_num_map", "i4", np.arange(len(cells)) + block)
        out.heat(POINTS[used])
        out.file.close()
    Exodus("split.e.3.1").file.close()


def sides() -> None:
    """Each kind of solid, with a side set for each side number."""
    square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    triangle = [square[0], square[1], square[3]]
    solids = {
        "TETRA": [*triangle, (0, 0, 1)],
        "PYRAMID5": [*square, (0, 0, 1)],
        "WEDGE6": [*triangle, *np.add(triangle, (0, 0, 1))],
        "HEX": [*square, *np.add(square, (0, 0, 1))],
    }
    out = Exodus("sides.exo")
    points: list[Any] = []
    blocks = []
    for position, (kind, corners) in enumerate(solids.items()):
        blocks.append((kind, [np.arange(len(corners)) + len(points)]))
        points.extend(np.add(corners, (2 * position, 0, 0)))
    out.points(points)
    out.blocks(blocks)
    # Faces that are listed beside the nodes do not make a polyhedron.
    out.put("facconn1", "i4", [[1, 2, 3, 4]])
    counts = list(enumerate([4, 5, 5, 6], 1))
    out.side_sets([[(e, s) for e, count in counts if s <= count] for s in range(1, 7)])
    out.file.close()


def polyhedra() -> None:
    """Two cells by their faces, a polygon, and an element of a type that nobody knows."""
    out = Exodus("polyhedra.exo")
    out.points(POINTS)
    out.put("fa_prop1", "i4", [1])
    out.put("fbconn1", "i4", np.concatenate(FACES) + 1).elem_type = "nsided"
    out.put("fbepecnt1", "i4", [len(face) for face in FACES])
    out.put("eb_prop1", "i4", [1, 2, 3])
    out.put("connect1", "i4", [[1, 2, 3]]).elem_type = "SUPERELEMENT"
    out.put("facconn2", "i4", np.abs(np.concatenate(CELL_FACES))).elem_type = "nfaced"
    out.put("ebepecnt2", "i4", [len(cell) for cell in CELL_FACES])
    out.put("connect3", "i4", [1, 2, 3, 6, 4]).elem_type = "nsided"
    out.put("ebepecnt3", "i4", [5])
    out.side_sets([[(2, 5)]])
    out.file.close()


def quadratic() -> None:
    collection = vtk.vtkPartitionedDataSetCollection()
    types = [21, 22, 23, 28, 24, 27, 26, 32, 25, 29]
    collection.SetPartition(0, 0, quadratic_cells(types))
    writer = vtk.vtkIOSSWriter()
    writer.SetFileName("quadratic.exo")
    writer.SetInputData(collection)
    writer.Write()
    del writer
    # The records of who wrote the file, and where, would differ with each run.
    with netcdf.Dataset("quadratic.exo", "a") as file:
        for name in {"qa_records", "info_records"} & set(file.variables):
            file[name][:] = b" "


def write_all() -> None:
    bar("bar-classic.exo", "NETCDF3_CLASSIC")
    bar("bar-offset.exo", "NETCDF3_64BIT_OFFSET")
    bar("bar-data.exo", "NETCDF3_64BIT_DATA")
    bar("bar-hdf5.exo", "NETCDF4")
    pieces()
    sides()
    polyhedra()
    quadratic()
