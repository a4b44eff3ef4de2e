"""Prints the time and the memory that it takes to open, cut and draw a huge mesh.

The mesh is a cube of 256³ small cubes, each of six tetrahedra: 100,663,296 in all. It
is written as XDMF, which takes 1.9 GB of a temporary folder.
Needs a Unix, and the packages gmsh, numpy and vtk.

    python -B benches/huge.py target/release/vinea
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from bored_cube import pressure
from peers import whole_process

SIDE = 256
POINTS = (SIDE + 1) ** 3
ELEMENTS = 6 * SIDE**3
ITEM = '<DataItem Format="Binary" Endian="Little" Precision="4" NumberType='
XDMF = f"""<Xdmf Version="3.0"><Domain><Grid Name="cube">
<Topology TopologyType="Tetrahedron" NumberOfElements="{ELEMENTS}">
{ITEM}"Int" Dimensions="{ELEMENTS} 4">cells.bin</DataItem></Topology>
<Geometry GeometryType="XYZ">
{ITEM}"Float" Dimensions="{POINTS} 3">points.bin</DataItem></Geometry>
<Attribute Name="pressure" Center="Node">
{ITEM}"Float" Dimensions="{POINTS}">pressure.bin</DataItem></Attribute>
</Grid></Domain></Xdmf>
"""


def write(folder: Path) -> Path:
    axis = np.linspace(-1, 1, SIDE + 1)
    z, y, x = (a.ravel() for a in np.meshgrid(axis, axis, axis, indexing="ij"))
    np.column_stack([x, y, z]).astype("<f4").tofile(folder / "points.bin")
    pressure(x, y, z).astype("<f4").tofile(folder / "pressure.bin")

    i, j, k = 1, SIDE + 1, (SIDE + 1) ** 2
    ring = i, i + j, j, j + k, k, k + i, i
    round_diagonal = [[0, a, b, i + j + k] for a, b in itertools.pairwise(ring)]
    lowest = np.arange(k).reshape(j, j)[:-1, :-1].reshape(-1, 1, 1)
    layer = (lowest + np.array(round_diagonal)).astype("<i4")
    with (folder / "cells.bin").open("wb") as cells:
        for height in range(SIDE):
            (layer + height * k).tofile(cells)
    path = folder / "cube.xdmf"
    path.write_text(XDMF)
    return path


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    vinea = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        file = write(Path(scratch))
        plane = "--field=pressure", "--clip-plane=1,0.3,0.2,0"
        tasks = {
            "Open and cut": ["extract", "--only=cut", *plane],
            "Open and find a level": ["extract", "--only=level", "--level=0.1"],
            "Open, clip and draw": ["render", *plane, f"--output={scratch}/cube.png"],
        }
        print(f"{ELEMENTS:,} tetrahedra\n")
        print("| Whole process | Time | Peak memory |\n|---|--:|--:|")
        for name, (command, *flags) in tasks.items():
            milliseconds, peak = whole_process(vinea, command, file, *flags)
            print(f"| {name} | {milliseconds / 1e3:.1f} s | {peak / 2**10:.2f} GiB |")


if __name__ == "__main__":
    main()
