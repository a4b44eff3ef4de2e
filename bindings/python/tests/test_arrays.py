"""Arrays are read in place, whatever their layout and their type of number."""

import gc
import tracemalloc
from collections.abc import Callable

import numpy as np
import pytest

import vinea
from samples import cube


def padded(array: np.ndarray) -> np.ndarray:
    larger = np.zeros([2 * n + 1 for n in array.shape], array.dtype)
    section = larger[(slice(1, None, 2),) * array.ndim]
    section[...] = array
    return section


def in_records(array: np.ndarray) -> np.ndarray:
    """Unaligned, and with strides that are no multiple of a number's size."""
    records = np.zeros(array.shape, [("flag", "u1"), ("value", array.dtype)])
    records["value"] = array
    return records["value"]


def read_only(array: np.ndarray) -> np.ndarray:
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


LAYOUTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "C": np.ascontiguousarray,
    "transposed": lambda array: np.ascontiguousarray(array.T).T,
    "sliced": padded,
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "unaligned": in_records,
    "read-only": read_only,
    "byte-swapped": lambda array: array.astype(array.dtype.newbyteorder()),
}
layouts = pytest.mark.parametrize("laid_out", LAYOUTS.values(), ids=LAYOUTS)


@layouts
def test_a_mesh_in_any_layout(laid_out: Callable[[np.ndarray], np.ndarray]) -> None:
    points, cells = cube(3)
    points *= [1, 2, 3]
    fields = {"T": laid_out(points @ [1, 10, 100]), "u": laid_out(points * [1, -1, 2])}
    centres = {"centre": laid_out(points[cells].mean(axis=1))}
    mesh = vinea.Mesh(laid_out(points), tetra=laid_out(cells), fields=fields, cell_fields=centres)
    assert mesh.probe("T", laid_out(np.array([[0.1, 0.2, 0.3]] * 2))) == pytest.approx([32.1] * 2)
    assert mesh.measure("centre").mean == pytest.approx([0.5, 1, 1.5])
    cut = mesh.slice("z", 1.3)
    assert cut.area == pytest.approx(2)
    np.testing.assert_allclose(cut["u"], cut.points * [1, -1, 2], atol=1e-12)


@layouts
def test_a_grid_in_any_layout(laid_out: Callable[[np.ndarray], np.ndarray]) -> None:
    i, j, k = np.indices((3, 4, 5))
    fields = {"a": laid_out(i + 10.0 * j + 100 * k), "v": laid_out(np.stack([i, -j, k], axis=-1))}
    grid = vinea.Grid(fields=fields, cell_fields={"c": laid_out(j[1:, 1:, 1:])}, spacing=0.5)
    assert grid.probe("a", (0.5, 1.25, 2)) == pytest.approx(426)
    assert grid.probe("v", (0.5, 1.25, 2)) == pytest.approx([1, -2.5, 4])
    assert grid.probe("c", (0.1, 1.25, 0.1)) == 3


@pytest.mark.parametrize("dtype", [*np.typecodes["AllInteger"], *np.typecodes["Float"]])
def test_every_type_of_number_and_changes_to_it(dtype: str) -> None:
    points, cells = cube(2)
    points = (4 * points).astype(dtype)
    cells = cells.astype(dtype if dtype in np.typecodes["AllInteger"] else int)
    values = points[:, 1].copy()
    mesh = vinea.Mesh(points, tetra=cells, fields={"y": values})
    assert mesh.measure("y").integral == pytest.approx(128)
    values += 1
    assert mesh.measure("y").integral == pytest.approx(192)


def test_broadcast_boolean_masked_and_tensor_fields() -> None:
    points, cells = cube(2)
    mesh = vinea.Mesh(points, tetra=cells)
    mesh["wind"] = np.broadcast_to([1.0, 2.0, 3.0], points.shape)
    mesh["one"] = np.broadcast_to(1, len(cells))
    mesh["is_high"] = points[:, 2] > 0.7
    mesh["masked"] = np.ma.masked_where(points[:, 0] > 0.7, points[:, 0])
    mesh["S"] = np.broadcast_to(np.arange(9.0).reshape(3, 3).T, (len(points), 3, 3))
    assert mesh.probe("wind", (0.3, 0.3, 0.3)) == pytest.approx([1, 2, 3])
    assert mesh.measure("one").integral == pytest.approx(1)
    assert mesh.probe("is_high", (0.3, 0.3, 0.75)) == pytest.approx(0.5)
    assert mesh.measure("masked").undefined == pytest.approx(0.5)
    assert mesh.probe("S", (0.3, 0.3, 0.3)) == pytest.approx([0, 3, 6, 1, 4, 7, 2, 5, 8])


def test_changes_to_fields_points_and_cells_are_seen_by_earlier_views() -> None:
    points, cells = cube(2)
    values = points[:, 0].copy()
    mesh = vinea.Mesh(points, tetra=cells, fields={"T": values})
    view = mesh.view("T").isosurface(0.25)
    assert mesh["T"] is values
    assert mesh.points is points
    assert view.extract().points[:, 0] == pytest.approx(0.25)
    values *= 2
    assert view.extract().points[:, 0] == pytest.approx(0.125)
    assert mesh.range("T") == (0, 2)
    mesh["T"] = points[:, 1]
    assert view.extract().points[:, 1] == pytest.approx(0.25)

    assert np.isnan(mesh.probe("T", (1.5, 0.5, 0.5)))
    points[:, 0] *= 2
    assert mesh.probe("T", (1.5, 0.5, 0.5)) == pytest.approx(0.5)
    assert mesh.boundary().area == pytest.approx(10)
    cells[0, 0] = len(points)
    with pytest.raises(ValueError, match="names vertex 27"):
        mesh.boundary()


def test_nothing_is_copied() -> None:
    points, cells = cube(20)
    points = np.asfortranarray(points, dtype=np.float32)
    values = points[:, 0]
    vinea.Mesh(points, tetra=cells).dimension  # noqa: B018 (loads what is loaded on first use)
    tracemalloc.start()
    mesh = vinea.Mesh(points, tetra=cells[::-1], fields={"T": values})
    assert mesh.range("T") == (0, 1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < values.nbytes / 2


def test_a_view_keeps_its_arrays_alive() -> None:
    points, cells = cube(6)
    view = vinea.Mesh(points[:, ::-1], tetra=cells, fields={"T": points[:, 0] + 1}).view("T")
    del points, cells
    gc.collect()
    litter = [np.full(343 * 3, np.nan) for _ in range(100)]
    assert view.measure().integral == pytest.approx(1.5), len(litter)


def test_the_kinds_of_grid() -> None:
    values = np.add.outer(np.arange(3.0), 10 * np.arange(4.0))
    uniform = vinea.Grid({"a": values}, spacing=(1, 2), origin=(5, 5))
    rectilinear = vinea.Grid({"a": values}, axes=[[5, 6, 7], [5, 7, 9, 11]])
    curvilinear = vinea.Grid({"a": values}, points=uniform.points)
    for grid in (uniform, rectilinear, curvilinear):
        assert (grid.dimension, grid.n_points, grid.n_cells) == (2, 12, 6)
        assert grid.probe("a", (6.5, 8)) == pytest.approx(16.5)
        assert grid.points[2, 3] == pytest.approx([7, 11, 0])

    upright = vinea.Grid({"a": values[:, None, :]})
    assert upright.probe("a", (1.5, 0, 1.5)) == pytest.approx(16.5)
    assert vinea.Grid(cell_fields={"a": values}).measure("a").integral == values.sum()
    vectors = vinea.Grid({"v": np.ones((3, 4, 2))}, spacing=(1, 1))
    assert vectors.measure("v").integral == pytest.approx([6, 6])


def test_cells_that_were_sound_are_checked_again_once_they_change() -> None:
    points, cells = cube(3)
    mesh = vinea.Mesh(points, tetra=cells)
    assert mesh.measure().measure == mesh.measure().measure == pytest.approx(1)
    cells[100, 2] = 64
    for _ in range(2):
        with pytest.raises(ValueError, match="element 100 names vertex 64"):
            mesh.measure()
