"""The meshes of other libraries, with their node orders."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import skfem

import vinea
from samples import ROOT, cube

FILES = ROOT / "tests/formats/files"
PLACES = np.random.default_rng(1).uniform(0.05, 0.95, (20, 3))


@pytest.mark.parametrize(
    ("mesh", "element", "degree"),
    [
        (skfem.MeshLine(), skfem.ElementLineP2(), 2),
        (skfem.MeshTri(), skfem.ElementTriP1(), 1),
        (skfem.MeshTri(), skfem.ElementTriP2(), 2),
        (skfem.MeshTri(), skfem.ElementTriP3(), 3),
        (skfem.MeshTri(), skfem.ElementTriP4(), 4),
        (skfem.MeshTri(), skfem.ElementDG(skfem.ElementTriP1()), 1),
        (skfem.MeshQuad(), skfem.ElementQuad1(), 1),
        (skfem.MeshQuad(), skfem.ElementQuad2(), 2),
        (skfem.MeshQuad(), skfem.ElementQuadS2(), 2),
        (skfem.MeshTet(), skfem.ElementTetP1(), 1),
        (skfem.MeshTet(), skfem.ElementTetP2(), 2),
        (skfem.MeshHex(), skfem.ElementHex1(), 1),
        (skfem.MeshHex(), skfem.ElementHex2(), 2),
        (skfem.MeshHex(), skfem.ElementHexS2(), 2),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_basis_gives_the_values_that_scikit_fem_does(
    mesh: skfem.Mesh, element: skfem.Element, degree: int
) -> None:
    basis = skfem.Basis(mesh.refined(), element)
    values = np.random.default_rng(degree).normal(size=basis.N)
    places = PLACES[:, : mesh.dim()]
    wrapped = vinea.wrap(basis, {"u": values})
    assert wrapped["u"] is values
    assert wrapped.probe("u", places) == pytest.approx(basis.probes(places.T) @ values, abs=1e-9)


@pytest.mark.parametrize(
    "mesh",
    [
        skfem.MeshTri.init_circle(2),
        skfem.MeshTri2.init_circle(2),
        skfem.MeshQuad2.from_mesh(skfem.MeshQuad().refined()),
        skfem.MeshTet2.init_ball(1),
        skfem.MeshHex().refined(),
        skfem.MeshHex2.from_mesh(skfem.MeshHex().refined()),
        skfem.MeshTri1DG.init_tensor(np.linspace(0, 1, 4), np.linspace(0, 2, 4), periodic=[0]),
    ],
    ids=lambda mesh: type(mesh).__name__,
)
def test_a_mesh_has_the_volume_that_scikit_fem_finds(mesh: skfem.Mesh) -> None:
    wrapped = vinea.wrap(mesh, {"x2": mesh.p[0]})
    assert np.shares_memory(wrapped.points, mesh.p)
    volume = skfem.Basis(mesh, mesh.elem(), intorder=4).dx.sum()
    assert wrapped.measure().measure == pytest.approx(volume)


def test_scikit_fem_s_prisms() -> None:
    prisms = vinea.wrap(skfem.MeshTri().refined() * skfem.MeshLine())
    assert prisms.measure("x * z").integral == pytest.approx(0.25)
    assert prisms.boundary().area == pytest.approx(6)


def test_vector_and_constant_bases() -> None:
    mesh = skfem.MeshTri().refined()
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    solution = basis.project(lambda x: np.array([x[0] * x[1], x[1] ** 2]))
    wrapped = vinea.wrap(basis, {"u": solution})
    solution *= 2
    assert wrapped.probe("u", (0.3, 0.6)) == pytest.approx([0.36, 0.72])

    constant = vinea.wrap(skfem.Basis(mesh, skfem.ElementTriP0()), {"p": np.arange(8.0)})
    assert constant.measure("p").mean == pytest.approx(3.5)


@pytest.mark.parametrize("element", ["TriMorley", "TriRT0", "TriMini", "TriCR"])
def test_other_elements_are_refused(element: str) -> None:
    basis = skfem.Basis(skfem.MeshTri(), getattr(skfem, f"Element{element}")())
    with pytest.raises(ValueError, match="no Lagrange element"):
        vinea.wrap(basis)


@pytest.mark.parametrize("name", ["complete-2.msh", "cube-4.1.msh"])
def test_meshio_agrees_with_vinea_s_own_reader(name: str) -> None:
    theirs = meshio.read(FILES / name, "gmsh")
    ours = vinea.read(FILES / name)
    formula = "x * y + z^2"
    assert vinea.wrap(theirs).measure(formula).integral == pytest.approx(
        ours.measure(formula).integral
    )
    assert vinea.wrap(theirs).boundary().area == pytest.approx(ours.boundary().area)


def test_meshio_s_cubic_cells_have_gmsh_s_order() -> None:
    x, y = np.array([[0, 3, 0, 1, 2, 2, 1, 0, 0, 1], [0, 0, 3, 0, 0, 1, 2, 2, 1, 1]], float)
    theirs = meshio.Mesh(np.c_[x, y], {"triangle10": [range(10)]}, point_data={"a": x * x * y})
    assert vinea.wrap(theirs).probe("a", (0.5, 0.7)) == pytest.approx(0.175)


def test_meshio_s_blocks_and_data() -> None:
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [2, 0], [2, 1]], dtype=float)
    theirs = meshio.Mesh(
        points,
        [("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 5], [1, 5, 2]])],
        point_data={"a": points[:, 0] * (1 + 2j), "p": np.ones(6), "label": np.array(["x"] * 6)},
        cell_data={"p": [np.array([1.0]), np.array([2.0, 4.0])]},
    )
    mesh = vinea.wrap(theirs)
    assert mesh.fields == ["a real", "a imag", "p", "p on cells"]
    assert mesh.probe("a imag", (1.5, 0.5)) == pytest.approx(3)
    assert mesh.measure("p on cells").integral == pytest.approx(4)
    theirs.cell_data["p"][1][:] = 0
    assert mesh.measure("p on cells").integral == pytest.approx(1)


def test_polyhedra_keep_their_cell_data() -> None:
    points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 3], [0, 0, -6], [-6, 0, 0]]
    tetrahedron = [[0, 1, 3], [0, 1, 5], [0, 3, 5], [1, 3, 5]]
    pyramid = [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
    mesh = vinea.Mesh(points, polyhedron=[tetrahedron, pyramid], tetra=[[0, 3, 4, 6]])
    mesh["c"] = [1, 10, 100]
    assert mesh.measure("c").integral == pytest.approx(1 + 10 + 300)
    boundary = mesh.boundary()
    assert boundary["c"] == pytest.approx(10.0**boundary.elements)


CELLS = [
    "Triangle Quadrilateral Pixel Polygon TriangleStrip PolyLine Tetrahedron Voxel Hexahedron Wedge",
    "Pyramid PentagonalPrism Polyhedron QuadraticTriangle QuadraticQuadrilateral BiQuadraticTriangle",
    "BiQuadraticQuadrilateral QuadraticTetrahedron QuadraticHexahedron TriQuadraticHexahedron",
    "QuadraticWedge BiQuadraticQuadraticWedge QuadraticPyramid",
]


@pytest.mark.parametrize("name", " ".join(CELLS).split())
def test_each_of_pyvista_s_cells_is_as_in_its_file(name: str) -> None:
    theirs = getattr(pv.examples.cells, name)()
    theirs.point_data["a"] = np.random.default_rng(0).normal(size=theirs.n_points)
    theirs.cell_data["c"] = [3.0]
    theirs.save("cell.vtu")
    expected = vinea.read("cell.vtu").measure("a * c")
    found = vinea.wrap(theirs).measure("a * c")
    assert found.measure == pytest.approx(expected.measure)
    assert found.integral == pytest.approx(expected.integral)


def image(dimensions: tuple[int, int, int]) -> pv.ImageData:
    return pv.ImageData(dimensions=dimensions, spacing=(1, 2, 3), origin=(4, 5, 6))


def turned_image() -> pv.ImageData:
    grid = image((3, 4, 5))
    grid.direction_matrix = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
    return grid


HOUSE = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [1, 3, 0], [0, 2, 0], [4, 0, 1]], float)
DATA_SETS = {
    "image": lambda: image((3, 4, 5)),
    "upright image": lambda: image((3, 1, 5)),
    "turned image": turned_image,
    "rectilinear": lambda: pv.RectilinearGrid([0.0, 1, 3], [0.0, 2, 3, 7], [1.0, 2]),
    "upright rectilinear": lambda: pv.RectilinearGrid([0.0], [0.0, 2, 3, 7], [1.0, 2]),
    "structured": lambda: image((3, 4, 5)).cast_to_structured_grid().rotate_x(30),
    "unstructured": lambda: image((3, 4, 5)).cast_to_unstructured_grid(),
    "mixed": lambda: image((2, 2, 2)).triangulate() + image((3, 3, 3)).translate((9, 0, 0)),
    "polygons": lambda: pv.PolyData(HOUSE, [5, 0, 1, 2, 3, 4, 3, 1, 5, 2]),
    "strips": lambda: pv.Plane(i_resolution=2).triangulate().strip(),
}


@pytest.mark.parametrize("name", DATA_SETS)
def test_pyvista_s_data_sets(name: str) -> None:
    theirs = DATA_SETS[name]()
    theirs.point_data["place"] = np.array(theirs.points, dtype=float)
    theirs.cell_data["number"] = np.arange(theirs.n_cells)
    mesh = vinea.wrap(theirs)
    # A strip need not be convex, so only its first triangle's centre is sure to lie in it.
    corners = 3 if name == "strips" else None
    centres = [cell.points[:corners].mean(axis=0) for cell in theirs.cell]
    np.testing.assert_allclose(mesh.probe("place", centres), centres, atol=1e-6)
    np.testing.assert_array_equal(mesh.probe("number", centres), range(theirs.n_cells))
    assert np.shares_memory(mesh["place"], theirs.point_data["place"])


def test_pyvista_s_hidden_cells_blocks_and_clouds() -> None:
    grid = image((3, 2, 2)).cast_to_structured_grid()
    assert vinea.wrap(grid.hide_cells([0])).measure().measure == pytest.approx(6)
    blocks = pv.MultiBlock([grid, grid.translate((5, 0, 0))])
    assert vinea.wrap(blocks).measure().measure == pytest.approx(24)
    assert len(vinea.wrap(pv.PolyData(PLACES)).boundary().dots) == len(PLACES)


def test_the_arrays_that_dolfinx_gives() -> None:
    """DOLFINx names Lagrange cells even at the first order, and has one count before each cell."""
    points, cells = cube(2)
    topology = np.column_stack([np.full(len(cells), 4), cells]).astype(np.int32).ravel()
    mesh = vinea.Mesh.from_vtk(topology, np.full(len(cells), 71), points)
    assert mesh.measure("x").integral == pytest.approx(0.5)

    nodes = np.array([[0, 0, 0], [2, 0, 0], [0, 2, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
    fields = {"u": nodes[:, 0] * nodes[:, 1]}
    quadratic = vinea.Mesh.from_vtk([6, *range(6)], [69], nodes, fields=fields)
    assert quadratic.probe("u", (0.5, 0.7)) == pytest.approx(0.35)
