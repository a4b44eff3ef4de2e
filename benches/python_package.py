"""The Python package beside PyVista: `python -B benches/python_package.py`, with both installed."""

import importlib.metadata
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista
import vinea

# Both sides draw the same 512 triangles with their edges, in a process of their own.
SMALL_MESH = """
import numpy as np
points = np.indices((17, 17, 1)).reshape(3, -1).T / 16
corners = (17 * np.arange(16)[:, None] + np.arange(16)).reshape(-1, 1)
cells = np.concatenate([corners + [0, 17, 18], corners + [0, 18, 1]])
u = np.sin(3 * points[:, 0]) * points[:, 1]
"""
PICTURES = {
    "Vinea": """
import vinea
vinea.Mesh(points, triangle=cells, fields={"u": u}).view("u", edges=True).save("a.png", (1280, 800))
""",
    "PyVista": """
import pyvista
mesh = pyvista.UnstructuredGrid({pyvista.CellType.TRIANGLE: cells}, points)
mesh["u"] = u
mesh.plot(show_edges=True, cpos="xy", off_screen=True, screenshot="b.png", window_size=(1280, 800))
""",
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median(work: Callable[[], object], runs: int) -> float:
    return statistics.median(seconds(work) for _ in range(runs))


def cube(n: int) -> tuple[Any, Any]:
    """The points and tetrahedra of the unit cube, with n cells along each edge."""
    points = np.ascontiguousarray(np.indices((n + 1,) * 3).reshape(3, -1).T / n)
    strides = np.array([(n + 1) ** 2, n + 1, 1])
    corners = np.indices((n,) * 3).reshape(3, -1).T @ strides
    paths = [np.cumsum([0, *order]) for order in itertools.permutations(strides)]
    return points, (corners[:, None, None] + paths).reshape(-1, 4)


def large_mesh() -> None:
    points, cells = cube(56)
    values = np.linalg.norm(points - 0.5, axis=1)
    print(f"{len(cells):,} tetrahedra, {(points.nbytes + cells.nbytes) / 1e6:.0f} MB")

    def ours() -> vinea.Mesh:
        return vinea.Mesh(points, tetra=cells, fields={"T": values})

    def theirs() -> Any:
        # Unlike the constructor, this way copies neither array.
        grid = pyvista.UnstructuredGrid()
        grid.points = points
        lists = pyvista.CellArray.from_regular_cells(cells)
        grid.SetCells(pyvista.CellType.TETRA, lists)
        grid["T"] = values
        return grid

    grid = theirs()
    print(f"  Mesh(…)         {1e3 * median(ours, 101):8.3f} ms")
    print(f"  wrap(PyVista's) {1e3 * median(lambda: vinea.wrap(grid), 101):8.3f} ms")
    print(f"  PyVista's own   {1e3 * median(theirs, 11):8.3f} ms")
    tracemalloc.start()
    mesh = ours()
    print(f"  Mesh(…) allocates {tracemalloc.get_traced_memory()[1]:,} bytes in Python")
    tracemalloc.stop()
    print(
        f"  a later probe   {1e3 * median(lambda: mesh.probe('T', points[9]), 21):8.3f} ms"
    )


def first_picture(folder: str) -> None:
    times: dict[str, list[float]] = {name: [] for name in PICTURES}
    for _ in range(9):
        for name, code in PICTURES.items():
            command = [sys.executable, "-c", SMALL_MESH + code]
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            times[name].append(time.perf_counter() - start)
    ours, theirs = map(statistics.median, times.values())
    print(
        f"process to PNG: Vinea {ours:.3f} s, PyVista {theirs:.3f} s, {theirs / ours:.1f} times"
    )


def idle_show(folder: str) -> None:
    calls = 1_000_000
    view = vinea.Grid({"a": np.zeros((9, 9))}).view("a")
    with vinea.watch(view, frames=folder, every=10**9) as live:
        live.show(time=0.0)

        def steps() -> None:
            for _ in range(calls):
                live.show(time=1.0)

        print(f"idle show: {1e6 * median(steps, 5) / calls:.2f} µs")


def installed_megabytes(*packages: str) -> float:
    files = [file for name in packages for file in importlib.metadata.files(name) or []]
    return sum(file.size or 0 for file in files) / 1e6


def main() -> None:
    large_mesh()
    with tempfile.TemporaryDirectory() as folder:
        first_picture(folder)
        idle_show(folder)
    ours = installed_megabytes("vinea")
    theirs = installed_megabytes("pyvista", "vtk")
    print(f"installed: Vinea {ours:.0f} MB, PyVista with VTK {theirs:.0f} MB")


if __name__ == "__main__":
    main()
