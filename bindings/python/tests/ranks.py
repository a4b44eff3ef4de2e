"""What each rank of test_mpi.py runs. Rank 0 prints the figures that all numbers of ranks share."""

import json
from pathlib import Path

import numpy as np
import pytest
from mpi4py import MPI

import vinea
from samples import SMALL, cube

comm = MPI.COMM_WORLD
is_first = comm.rank == 0
is_last = comm.rank == comm.size - 1
SEED = [[0.8, 0.5, 0.01]]


def own_part() -> tuple[vinea.Mesh, np.ndarray]:
    """A slanting share of the unit cube's tetrahedra and its points' numbers. Rank 3 has none."""
    points, cells = cube(4)
    owners = np.floor(points[cells].mean(axis=1) @ [0.2, 0.1, 0.7] * min(comm.size, 3))
    numbers, local = np.unique(cells[owners == comm.rank], return_inverse=True)
    x, y, z = points[numbers].T
    fields = {"T": x + 2 * y * y + z * z, "u": np.stack([0.5 - y, x - 0.5, 0.2 + 0 * z], axis=1)}
    return vinea.Mesh(points[numbers], tetra=local.reshape(-1, 4), fields=fields), numbers


def figures(mesh: vinea.Mesh) -> list[float]:
    mesh["twice"] = "2 * T"
    assert mesh.measure(over="boundary").measure == pytest.approx(6)
    assert mesh.range("twice") == (0, 8)
    assert mesh.probe("twice", [[0, 0, 1], [1, 0, 0]]) == pytest.approx([2, 2])
    level = mesh.isosurface("T", 2.1)
    traces = mesh.trace("u", SEED)
    assert (len(level.points) > 0, len(traces)) == (is_first, int(is_first))
    level.save("level.vtp")
    ends = [*traces[0].points[-1], traces[0].length] if is_first else []
    return [mesh.measure("twice").integral, level.area, mesh.slice("z").area, *ends]


def write_series(part: vinea.Mesh) -> None:
    """Two steps of a file with a piece for each rank."""
    for step in range(2):
        part.save(f"{step}-{comm.rank}.vtu")
        part["T"] += 1
    part["T"] -= 2
    if is_first:
        for step in range(2):
            pieces = "".join(f'<Piece Source="{step}-{rank}.vtu"/>' for rank in range(comm.size))
            grid = f"<PUnstructuredGrid>{pieces}</PUnstructuredGrid>"
            Path(f"{step}.pvtu").write_text(f'<VTKFile type="PUnstructuredGrid">{grid}</VTKFile>')
        steps = '<DataSet timestep="0" file="0.pvtu"/><DataSet timestep="9" file="1.pvtu"/>'
        collection = f"<Collection>{steps}</Collection>"
        Path("flow.pvd").write_text(f'<VTKFile type="Collection">{collection}</VTKFile>')
    comm.Barrier()


def main() -> None:
    # This would take any message of Vinea's that went by the solver's communicator.
    request = comm.irecv()
    part, numbers = own_part()
    mesh = part.partition(comm, node_numbers=numbers)
    write_series(part)
    read = vinea.read("flow.pvd", comm=comm)
    assert (read.fields, list(read.times)) == (["T", "u"], [0, 9])
    assert comm.allreduce(read.n_cells) == 6 * 4**3
    assert read.at(1).range("T") == (1, 5)
    lists = [figures(mesh), figures(read)]
    paths = read.trace("u", SEED, lines="path")
    assert [path.stop for path in paths] == ["boundary"] * is_first

    view = read.view("T").clip("y", 0.4, invert=True).settings(size=SMALL)
    view.save("file.png")
    view.save("file.gif")
    assert view.picture().shape == ((160, 240, 3) if is_first else (0, 0, 3))
    with vinea.watch(part.view("T").settings(size=SMALL), "frames", 1, comm) as live:
        part["T"][:] *= -1
        assert live.show(time=1)

    with pytest.raises((FileNotFoundError, RuntimeError), match="absent"):
        view.save("absent/file.png")
    with pytest.raises((ValueError, RuntimeError), match="absent"):
        mesh.measure("absent" if is_last else "T")
    with pytest.raises((FileNotFoundError, RuntimeError), match="absent"):
        vinea.read("absent.pvtu" if is_last else "0.pvtu", comm=comm)

    comm.send("own", (comm.rank + 1) % comm.size)
    assert request.wait() == "own"
    if is_first:
        print(json.dumps(lists))


main()
