"""Regions and boundary tags on meshes over arrays."""

import meshio
import numpy as np
import pytest
import skfem

import vinea

# Two unit squares side by side, of two triangles each.
POINTS = np.array([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]], dtype=float)
TRIANGLES = np.array([[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]])


def assert_labelled(mesh: vinea.Mesh) -> None:
    """The region "steel" is the right square, and the boundary "floor" is at y = 0."""
    assert "steel" in mesh.regions
    assert "floor" in mesh.tags.values()
    assert mesh.view().regions("steel").measure("x").integral == pytest.approx(1.5)
    assert mesh.measure("x + y", tag="floor").integral == pytest.approx(2)


@pytest.mark.parametrize("steel", [[3, 2], np.array([False, False, True, True])])
def test_regions_and_boundaries_are_given_by_name(steel: np.ndarray) -> None:
    boundaries = {"inlet": [[3, 0]], "floor": [[0, 1], [2, 1]], "none": []}
    mesh = vinea.Mesh(POINTS, triangle=TRIANGLES, regions={"steel": steel}, boundaries=boundaries)
    assert_labelled(mesh)
    assert mesh.measure(tag=1).measure == pytest.approx(1)


def test_a_region_follows_cells_that_are_sorted() -> None:
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -3]]
    faces = [[0, 1, 2], [0, 1, 4], [0, 2, 4], [1, 2, 4]]
    mesh = vinea.Mesh(corners, polyhedron=[faces], tetra=[[0, 1, 2, 3]], regions={"low": [0]})
    assert mesh.view().regions("low").measure().measure == pytest.approx(0.5)


def test_scikit_fem_s_subdomains_and_boundaries_are_kept() -> None:
    mesh = (
        skfem.MeshTri(POINTS.T.copy(), TRIANGLES.T.copy())
        .with_subdomains({"steel": lambda x: x[0] > 1})
        .with_boundaries({"floor": lambda x: x[1] == 0})
    )
    assert_labelled(vinea.wrap(mesh))
    assert_labelled(vinea.wrap(skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))))


def test_meshio_s_physical_groups_and_sets_are_kept() -> None:
    cells = [("line", [[0, 1], [1, 2], [0, 3]]), ("triangle", TRIANGLES)]
    groups = {"gmsh:physical": [[5, 5, 8], [1, 1, 5, 5]]}
    names = {"floor": np.array([5, 1]), "steel": np.array([5, 2])}
    mesh = vinea.wrap(meshio.Mesh(POINTS, cells, cell_data=groups, field_data=names))
    assert_labelled(mesh)
    assert (mesh.regions, mesh.tags) == (["tag 1", "steel"], {5: "floor", 8: "tag 8"})
    sets = {"floor": [[0, 1], []], "steel": [None, [2, 3]]}
    assert_labelled(vinea.wrap(meshio.Mesh(POINTS, cells, cell_sets=sets)))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"regions": {"a": [4]}}, r"regions\['a'\] names 4, but there are 4 cells"),
        ({"regions": {"a": [True]}}, "has the shape"),
        ({"boundaries": {"b": [[0, -1]]}}, "names -1, but there are 6 points"),
        ({"boundaries": {"b": [0, 1]}}, "a row of points for each face"),
    ],
)
def test_a_wrong_label_is_named(labels: dict[str, object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        vinea.Mesh(POINTS, triangle=TRIANGLES, **labels)
