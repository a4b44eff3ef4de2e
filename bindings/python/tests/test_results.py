"""Surfaces, probes, measurements, traces and files, against mathematics."""

import numpy as np
import pytest

import vinea
from samples import ROOT

FILES = ROOT / "tests/formats/files"


def test_a_slice_is_arrays(mesh: vinea.Mesh) -> None:
    mesh["number"] = np.arange(mesh.n_cells)
    mesh["double"] = "2 * T"
    cut = mesh.slice(normal=(0, 0, 1), distance=0.3)
    a, b, c = cut.points[cut.triangles].transpose(1, 0, 2)
    assert np.cross(b - a, c - a).sum(axis=0) / 2 == pytest.approx([0, 0, 1])
    assert cut.area == pytest.approx(1)
    assert cut["T"] == pytest.approx(cut.points @ [1, 2, 3])
    assert cut["double"] == pytest.approx(2 * cut["T"])
    assert cut["u"].shape == cut.points.shape
    assert cut["number"] == pytest.approx(cut.elements)
    assert list(mesh.slice("z", fields="mag(u)").fields) == ["mag(u)"]


def test_the_ways_to_place_a_cut(mesh: vinea.Mesh) -> None:
    assert mesh.slice("-y").points[:, 1] == pytest.approx(0.5)
    assert mesh.slice((2, 0, 0), origin=(0.3, 9, 9)).points[:, 0] == pytest.approx(0.3)
    assert mesh.slice(radius=0.4).area == pytest.approx(4 * np.pi * 0.16, rel=0.01)
    missed = mesh.slice("x", 7)
    assert missed.points.shape == missed.triangles.shape == (0, 3)
    assert missed.notes


def test_levels_and_boundaries(mesh: vinea.Mesh) -> None:
    level = mesh.isosurface("T", 1)
    assert level["T"] == pytest.approx(1)
    assert level.area == pytest.approx(np.sqrt(14) / 12)
    assert mesh.isosurface("x", np.array([0.1, 0.2]), 0.3).area == pytest.approx(3)
    assert mesh.boundary().area == pytest.approx(6)

    flat = vinea.Grid(shape=(9, 9), spacing=0.25, origin=(-1, -1))
    circle = flat.isosurface("x^2 + y^2", 0.5)
    assert circle.length == pytest.approx(2 * np.pi * np.sqrt(0.5), rel=0.01)
    assert circle.segments.shape[1] == 2


def test_a_probe_has_the_shape_of_its_points(mesh: vinea.Mesh) -> None:
    assert mesh.probe("T", (0.1, 0.2, 0.3)) == pytest.approx(1.4)
    inside_and_out = mesh.probe("T", [[1, 1, 1], [2, 0, 0], [np.nan, 0, 0]])
    np.testing.assert_allclose(inside_and_out, [6, np.nan, np.nan])
    assert mesh.probe("grad(T)", np.full((4, 5, 3), 0.3)).shape == (4, 5, 3)
    assert mesh.probe("u", np.zeros((0, 3))).shape == (0, 3)


def test_measurements(mesh: vinea.Mesh) -> None:
    whole = mesh.measure("T")
    assert (whole.measure, whole.integral, whole.min, whole.max) == pytest.approx((1, 3, 0, 6))
    assert whole.max_at == pytest.approx([1, 1, 1])
    assert whole.flux is None
    assert mesh.measure("vec(x, y, z)", "boundary").flux == pytest.approx(3)
    view = mesh.view("T")
    assert view.clip("x", 0.3).measure("x").integral == pytest.approx(0.045)
    assert view.slice("z", 0.3).measure(over="cut").mean == pytest.approx(2.4)
    assert view.isosurface(1).measure("grad(T)", "level").flux == pytest.approx(14 / 12)
    assert view.volume(max=1).measure().measure == pytest.approx(1 / 36)
    assert view.threshold(max=0.5, field="x").measure().measure == pytest.approx(0.5)
    assert np.isnan(view.clip("x", -1).measure().max)


def test_a_particle_goes_round(mesh: vinea.Mesh) -> None:
    circle, lost = mesh.trace("u", [[0.8, 0.5, 0.5], [5, 5, 5]], time=np.pi)
    assert circle.points[-1] == pytest.approx([0.2, 0.5, 0.5], abs=1e-4)
    assert circle.times[-1] == pytest.approx(np.pi)
    assert circle.speeds == pytest.approx(0.3, abs=1e-4)
    assert (circle.stop, lost.stop) == ("time", "outside")
    line = {"kind": "line", "from": (0.6, 0.5, 0), "to": (0.9, 0.5, 1), "count": 7}
    assert len(mesh.trace("u", line, length=0.1)) == 7
    assert len(mesh.trace("u", 5, length=0.1, direction="both")) == 5


def test_a_series(series: vinea.Mesh) -> None:
    series["hot"] = "T + t"
    assert series.times == pytest.approx([0, 0.5, 1])
    assert [step.measure("hot").mean for step in series.steps()] == pytest.approx([0.5, 1.5, 2.5])
    assert series.at(-1).time == vinea.read("flow.pvd", 2).time == 1
    assert len(vinea.read(["0.vtu", "1.vtu"]).times) == 2
    (path,) = series.trace("u", (0.1, 0.4, 0.3), lines="path")
    assert path.points[-1] == pytest.approx([0.6, 0.4, 0.3])


def test_a_file_s_arrays_are_read_and_replaced(series: vinea.Mesh) -> None:
    mesh = series.at(1)
    assert mesh.fields == ["T", "u"]
    assert mesh["T"] == pytest.approx(mesh.points[:, 0] + 0.5)
    assert not mesh["T"].flags.writeable
    other = mesh.points[:, 1].copy()
    mesh["T"] = other
    mesh["c"] = np.full(mesh.n_cells, 2)
    assert mesh.measure("T * c").integral == pytest.approx(1)
    other *= 3
    assert mesh.range("T") == (0, 3)
    del mesh["T"]
    assert mesh.range("T") == (0.5, 1.5)


@pytest.mark.parametrize(
    "name",
    ["cube-4.1.msh", "cube.mesh", "box.vti", "mixed-42.vtk", "hdf/bar-hdf5.exo", "hdf/ring.cgns"],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_are_read_and_written(name: str) -> None:
    mesh = vinea.read(FILES / name)
    mesh["where"] = mesh.points
    mesh.save("copy.vtu")
    before = mesh.measure("where")
    after = vinea.read("copy.vtu").measure("vec(x, y, z)")
    assert before.measure > 0
    assert after.integral == pytest.approx(before.integral)


def test_a_file_s_tags_and_regions() -> None:
    mesh = vinea.read(FILES / "cube-4.1.msh")
    number, name = next(iter(mesh.tags.items()))
    assert mesh.measure(tag=name).measure == mesh.measure(tag=[number]).measure == pytest.approx(1)
    blocks = vinea.read(FILES / "hdf/blocks-hdf5.cgns")
    first = blocks.view().regions(blocks.regions[0]).measure().measure
    assert 0 < first < blocks.measure().measure


def test_a_surface_is_written(mesh: vinea.Mesh) -> None:
    mesh.slice("x").save("cut.vtp")
    assert vinea.read("cut.vtp").measure("T").integral == pytest.approx(3)
    with pytest.warns(UserWarning, match="left out"):
        mesh.slice("x").save("cut.stl")
