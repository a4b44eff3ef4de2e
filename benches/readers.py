"""Prints a Markdown table of how long Vinea and VTK take to read a million cells.

Each file has a mesh and one field, and is read by a new process once it is in the
system's cache. Vinea reads a field when it is first used, so its time includes a search
of all cells for a level that lies outside the field's range, or for OpenFOAM the
extraction of the patches. VTK's is the reader's alone.
Needs the packages netCDF4, numpy and vtk.

    python -B benches/readers.py target/release/vinea
"""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

# None of these packages has complete type information.
np: Any = importlib.import_module("numpy")
netcdf: Any = importlib.import_module("netCDF4")
vtk: Any = importlib.import_module("vtk")
numpy_support: Any = importlib.import_module("vtk.util.numpy_support")

RUNS = 5
FIELD = "p"

# Takes the lines that set up `reader`. Importing VTK is not timed.
VTK_PROGRAM = """
import sys, time, vtk
vtk.vtkSMPTools.SetBackend("STDThread")
start = time.perf_counter()
path = sys.argv[1]
{setup}
reader.Update()
seconds = time.perf_counter() - start
print(1e3 * seconds, reader.GetOutputDataObject(0).GetNumberOfCells())
"""

# This is over ten times as fast as vtkExodusIIReader.
EXODUS_READER = """
reader = vtk.vtkIOSSReader()
reader.SetFileName(path)
reader.RemoveUnusedPointsOff()
reader.ReadIdsOff()
"""

VTKHDF_READER = """
reader = vtk.vtkHDFReader()
reader.SetFileName(path)
"""

# The internal mesh alone, with no interpolation to the points, is the least it can do.
OPENFOAM_READER = """
reader = vtk.vtkOpenFOAMReader()
reader.SetFileName(path)
reader.CreateCellToPointOff()
reader.UpdateInformation()
reader.DisableAllPatchArrays()
reader.SetPatchArrayStatus("internalMesh", 1)
"""

# For each axis, the corners of a hexahedron's lower and upper face, seen from outside.
SIDES = [
    ([0, 4, 7, 3], [1, 2, 6, 5]),
    ([0, 1, 5, 4], [3, 7, 6, 2]),
    ([0, 3, 2, 1], [4, 5, 6, 7]),
]


@dataclass
class Box:
    """A slightly bent cube of hexahedra, with a value at each point."""

    size: int
    points: Any
    cells: Any
    values: Any


@dataclass
class Case:
    name: str
    file: str
    write: Callable[[Box, Path], None]
    vtk_setup: str


def make_box(size: int) -> Box:
    side = np.linspace(0, 1, size + 1)
    z, y, x = (axis.ravel() for axis in np.meshgrid(side, side, side, indexing="ij"))
    points = np.stack([x + 0.05 * np.sin(3 * y), y + 0.05 * np.sin(3 * z), z], axis=1)
    numbers = np.arange(len(points)).reshape((size + 1,) * 3)
    square = np.array([0, 1, size + 2, size + 1])
    corners = np.concatenate([square, square + (size + 1) ** 2])
    cells = numbers[:-1, :-1, :-1].reshape(-1, 1) + corners
    return Box(size, points, cells, np.sin(5 * x) * np.cos(4 * y) + z)


def write_exodus(kind: str, box: Box, path: Path) -> None:
    with netcdf.Dataset(path, "w", format=kind) as file:
        version = np.float32(8.03)
        file.setncatts({"api_version": version, "version": version, "title": "box"})
        file.setncatts(
            {"floating_point_word_size": np.int32(8), "file_size": np.int32(1)}
        )
        dimensions = {
            "time_step": None,
            "len_string": 33,
            "len_name": 33,
            "num_dim": 3,
            "num_nodes": len(box.points),
            "num_elem": len(box.cells),
            "num_el_blk": 1,
            "num_el_in_blk1": len(box.cells),
            "num_nod_per_el1": 8,
            "num_nod_var": 1,
        }
        for name, length in dimensions.items():
            file.createDimension(name, length)

        def put(name: str, number: str, axes: str, values: Any) -> Any:
            variable = file.createVariable(name, number, axes.split())
            variable[:] = values
            return variable

        for axis, values in zip("xyz", box.points.T):
            put(f"coord{axis}", "f8", "num_nodes", values)
        put("eb_status", "i4", "num_el_blk", [1])
        put("eb_prop1", "i4", "num_el_blk", [1]).setncattr("name", "ID")
        nodes = put("connect1", "i4", "num_el_in_blk1 num_nod_per_el1", box.cells + 1)
        nodes.elem_type = "HEX8"
        put("time_whole", "f8", "time_step", [0.0])
        letters = np.array([FIELD], "S33").view("S1")
        put("name_nod_var", "S1", "num_nod_var len_name", [letters])
        put("vals_nod_var1", "f8", "time_step num_nodes", [box.values])


def write_vtkhdf(compression: int, box: Box, path: Path) -> None:
    points = vtk.vtkPoints()
    points.SetData(numpy_support.numpy_to_vtk(box.points))
    cells = vtk.vtkCellArray()
    cells.SetData(8, numpy_support.numpy_to_vtkIdTypeArray(box.cells.ravel()))
    values = numpy_support.numpy_to_vtk(box.values)
    values.SetName(FIELD)
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(points)
    grid.SetCells(vtk.VTK_HEXAHEDRON, cells)
    grid.GetPointData().AddArray(values)
    writer = vtk.vtkHDFWriter()
    writer.SetFileName(str(path))
    writer.SetCompressionLevel(compression)
    writer.SetInputData(grid)
    writer.Write()


def faces_of(box: Box) -> tuple[Any, Any, Any]:
    """The faces in OpenFOAM's order, their owners, and the inner ones' neighbours."""
    numbers = np.arange(len(box.cells))
    strides = box.size ** np.arange(3)
    indices = numbers[:, None] // strides % box.size
    owner, axis = np.nonzero(indices < box.size - 1)
    upper_corners = np.array([upper for _, upper in SIDES])
    faces = [box.cells[owner[:, None], upper_corners[axis]]]
    owners = [owner]
    for index, sides in zip(indices.T, SIDES):
        for end, corners in zip([0, box.size - 1], sides):
            owners.append(numbers[index == end])
            faces.append(box.cells[owners[-1]][:, corners])
    return np.concatenate(faces), np.concatenate(owners), owner + strides[axis]


def write_openfoam(encoding: str, box: Box, path: Path) -> None:
    def listed(values: Any, row: str) -> bytes:
        if encoding == "binary":
            body = values.astype("<f8" if "g" in row else "<i4").tobytes()
        else:
            rows = f"{row}\n" * len(values) % tuple(values.ravel().tolist())
            body = f"\n{rows}".encode()
        return b"%d\n(%b)\n" % (len(values), body)

    def put(name: str, kind: str, body: bytes) -> None:
        file = path.parent / name
        file.parent.mkdir(parents=True, exist_ok=True)
        entries = f"version 2.0; format {encoding}; class {kind}; object {file.name};"
        file.write_bytes(f"FoamFile {{ {entries} }}\n".encode() + body)

    faces, owner, neighbour = faces_of(box)
    mesh = "constant/polyMesh"
    put(f"{mesh}/points", "vectorField", listed(box.points, "(%.10g %.10g %.10g)"))
    if encoding == "binary":
        offsets = listed(4 * np.arange(len(faces) + 1), "%d")
        put(f"{mesh}/faces", "faceCompactList", offsets + listed(faces.ravel(), "%d"))
    else:
        put(f"{mesh}/faces", "faceList", listed(faces, "4(%d %d %d %d)"))
    put(f"{mesh}/owner", "labelList", listed(owner, "%d"))
    put(f"{mesh}/neighbour", "labelList", listed(neighbour, "%d"))
    wall = f"nFaces {len(owner) - len(neighbour)}; startFace {len(neighbour)};"
    patches = f"1 ( walls {{ type wall; {wall} }} )"
    put(f"{mesh}/boundary", "polyBoundaryMesh", patches.encode())
    values = listed(box.values[box.cells].mean(axis=1), "%g")
    field = (
        b"dimensions [0 2 -2 0 0 0 0];\n"
        b"internalField nonuniform List<scalar> %b;\n"
        b"boundaryField { walls { type zeroGradient; } }\n"
    )
    put(f"1/{FIELD}", "volScalarField", field % values)
    put("system/controlDict", "dictionary", b"")
    path.touch()


CASES = [
    Case(
        "OpenFOAM, ASCII",
        "ascii/box.foam",
        partial(write_openfoam, "ascii"),
        OPENFOAM_READER,
    ),
    Case(
        "OpenFOAM, binary",
        "binary/box.foam",
        partial(write_openfoam, "binary"),
        OPENFOAM_READER,
    ),
    Case(
        "Exodus, 64-bit netCDF",
        "box.exo",
        partial(write_exodus, "NETCDF3_64BIT_OFFSET"),
        EXODUS_READER,
    ),
    Case(
        "Exodus, netCDF-4", "box-4.exo", partial(write_exodus, "NETCDF4"), EXODUS_READER
    ),
    Case("VTKHDF", "box.vtkhdf", partial(write_vtkhdf, 0), VTKHDF_READER),
    Case("VTKHDF, compressed", "box-4.vtkhdf", partial(write_vtkhdf, 4), VTKHDF_READER),
]


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def time_vtk(case: Case, path: Path, cells: int) -> float:
    program = VTK_PROGRAM.format(setup=case.vtk_setup)
    milliseconds, found = output(sys.executable, "-c", program, path).split()
    if int(found) != cells:
        sys.exit(f"VTK finds {found} cells in {path}, not {cells}")
    return float(milliseconds)


def time_vinea(vinea: Path, path: Path) -> float:
    search = ["--only", "level", "--field", FIELD, "--level", "1e9"]
    # A level would average OpenFOAM's cell data, but its patches need it all read too.
    if path.suffix == ".foam":
        search = ["--only", "lower", "--field", FIELD]
    report = json.loads(output(vinea, "extract", path, *search, "--json"))
    return float(report["read_ms"] + report["results"][0]["ms"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("vinea", type=Path, help="a release build of the program")
    parser.add_argument("--size", type=int, default=100, help="cells along an edge")
    parser.add_argument(
        "--keep", type=Path, help="a folder in which to leave the files"
    )
    args = parser.parse_args()

    box = make_box(args.size)
    cells = len(box.cells)
    print(f"{cells:,} hexahedra, VTK {vtk.vtkVersion.GetVTKVersion()}\n")
    print("| Format | VTK | Vinea | Times faster |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for case in CASES:
            path = Path(args.keep or scratch) / case.file
            case.write(box, path)
            found = json.loads(output(args.vinea, "info", path, "--json"))["elements"]
            if found != cells:
                sys.exit(f"Vinea finds {found} cells in {path}, not {cells}")
            theirs = median(time_vtk(case, path, cells) for _ in range(RUNS))
            ours = median(time_vinea(args.vinea, path) for _ in range(RUNS))
            figures = f"{theirs:.0f} ms | {ours:.0f} ms | {theirs / ours:.2f}"
            print(f"| {case.name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
