"""CGNS files: trees that are spelt out here, and curved elements that Gmsh writes."""

import importlib
import itertools
from collections.abc import Sequence
from typing import Any

from cgns_tree import Node, characters, link, node, write_adf, write_hdf5
from common import CELL_FACES, FACES, LEFT, POINTS, PRISMS, TIMES, heat, np

gmsh: Any = importlib.import_module("gmsh")

QUAD_4, PENTA_6, HEXA_8, MIXED, NGON, NFACE = 7, 14, 17, 20, 22, 23


def tree(*children: Node, version: float = 3.4, dimension: int = 3) -> list[Node]:
    return [
        node("CGNSLibraryVersion", "CGNSLibraryVersion", np.array([version], "f4")),
        node("Base", "CGNSBase", [dimension, 3], *children),
    ]


def array(name: str, data: Any) -> Node:
    return node(name, "DataArray", data)


def location(name: str) -> Node:
    return node("GridLocation", "GridLocation", name)


def point_range(start: Any, finish: Any, name: str = "PointRange") -> Node:
    return node(name, "IndexRange", [start, finish])


def point_list(indices: Any) -> Node:
    return node("PointList", "IndexArray", [list(np.ravel(i)) for i in indices])


def coordinates(points: Any, *more: Node, name: str = "GridCoordinates") -> Node:
    axes = [array(f"Coordinate{a}", points[..., k].copy()) for k, a in enumerate("XYZ")]
    return node(name, "GridCoordinates", None, *axes, *more)


def pointers(name: str, targets: Sequence[str]) -> Node:
    return array(name, np.array([characters(text.ljust(32)) for text in targets]))


def clock() -> Node:
    return node("Clock", "BaseIterativeData", [3], array("TimeValues", TIMES))


def conditions(**sets: Sequence[Node]) -> Node:
    nodes = [node(name, "BC", "BCWall", *children) for name, children in sets.items()]
    return node("ZoneBC", "ZoneBC", None, *nodes)


def structured(name: str, size: list[int], *children: Node) -> Node:
    sizes = [size, [n - 1 for n in size], [0] * len(size)]
    kind = node("ZoneType", "ZoneType", "Structured")
    return node(name, "Zone", sizes, kind, *children)


def unstructured(cells: int, *children: Node) -> Node:
    kind = node("ZoneType", "ZoneType", "Unstructured")
    return node("Zone", "Zone", [[len(POINTS)], [cells], [0]], kind, *children)


def lattice(xs: Any, ys: Any, zs: Any) -> Any:
    return np.stack(np.meshgrid(zs, ys, xs, indexing="ij")[::-1], -1).astype(float)


def matched(donor: str, own: Any, theirs: Any, transform: list[int]) -> Node:
    ranges = [point_range(*own), point_range(theirs[0], theirs[1], "PointRangeDonor")]
    steps = Node("Transform", '"int[IndexDimension]"', np.array(transform, "i4"), [])
    connection = node("joint", "GridConnectivity1to1", donor, *ranges, steps)
    return node("ZoneGridConnectivity", "ZoneGridConnectivity", None, connection)


def blocks() -> list[Node]:
    """Two unit cubes of 2 × 2 × 2 cells over time. The second is rounded differently, runs
    backwards in j and k, and has rind."""
    third = [0, 0.5, 1]
    left = lattice(third, third, third)
    right = lattice([1.0001, 1.5, 2, 9], third[::-1], third[::-1])
    exact = right[:, :, :3].round(2)
    last = node("Rind", "Rind", [0, 1, 0, 0, 0, 0])
    around = node("Rind", "Rind", [1] * 6)

    def solutions(points: Any, rind: bool) -> list[Node]:
        centres = heat((points[1:, 1:, 1:] + points[:-1, :-1, :-1]) / 2)
        cells = np.pad(centres, 1, constant_values=-99) if rind else centres
        found = [node("Cells", "FlowSolution", None, location("CellCenter"))]
        found[0].children += [array("centre", cells), *([around] if rind else [])]
        names = ["Late", "Early", "Last"]
        for name, time in sorted(zip(names, TIMES)):
            found.append(
                node(name, "FlowSolution", None, array("heat", heat(points, time)))
            )
        listed = pointers("FlowSolutionPointers", names)
        return [*found, node("Steps", "ZoneIterativeData", None, listed)]

    wall = node("FamilyName", "FamilyName", "wall")
    corners = [(i, j, 3) for i in (1, 2) for j in (1, 2)]
    first = conditions(
        inlet=[point_range([1, 1, 1], [1, 3, 3])],
        floor=[point_range([1, 1, 1], [2, 2, 1]), location("KFaceCenter"), wall],
        hatch=[point_list(corners)],
    )
    second = conditions(
        outlet=[point_range([2, 1, 1], [2, 2, 2]), location("CellCenter")],
        floor=[point_range([1, 1, 3], [2, 2, 3]), location("FaceCenter"), wall],
    )
    joint = matched(
        "right", [[3, 1, 1], [3, 3, 3]], [[1, 3, 3], [1, 1, 1]], [1, -2, -3]
    )
    return tree(
        clock(),
        structured(
            "left", [3] * 3, coordinates(left), first, joint, *solutions(left, False)
        ),
        structured(
            "right", [3] * 3, coordinates(right, last), second, *solutions(exact, True)
        ),
    )


def ring() -> list[Node]:
    """A square ring in cylindrical coordinates, which meets itself and has a hole."""
    radius, angle, height = lattice(
        [1, 2, 3], np.arange(5) * np.pi / 2, [0, 1]
    ).transpose(3, 0, 1, 2)
    axes = {"R": radius, "Theta": angle, "Z": height}
    arrays = [array(f"Coordinate{name}", data.copy()) for name, data in axes.items()]
    grid = node("GridCoordinates", "GridCoordinates", None, *arrays)
    joint = matched("ring", [[1, 1, 1], [3, 1, 2]], [[1, 5, 1], [3, 5, 2]], [1, 0, 3])
    outer = point_range([2, 1, 1], [2, 4, 1])
    joint.children.append(
        node("hole", "OversetHoles", None, outer, location("CellCenter"))
    )
    return tree(structured("ring", [3, 5, 2], grid, joint))


def section(
    name: str, kind: int, first: int, lists: Any, offsets: bool = False
) -> Node:
    if kind in (NGON, NFACE) and not offsets:
        lists = [[len(entries), *entries] for entries in lists]
    numbers = point_range(first, first + len(lists) - 1, "ElementRange")
    connectivity = array("ElementConnectivity", list(np.concatenate(lists)))
    result = node(name, "Elements", [kind, 0], numbers, connectivity)
    if offsets:
        ends = itertools.accumulate(map(len, lists), initial=0)
        result.children.append(array("ElementStartOffset", np.array(list(ends), "i8")))
    return result


def solution(cells: int) -> list[Node]:
    numbers = array("number", np.arange(cells, dtype="f4"))
    return [
        node("Points", "FlowSolution", None, array("heat", heat(POINTS))),
        node("Cells", "FlowSolution", None, location("CellCenter"), numbers),
    ]


def mixed(offsets: bool) -> list[Node]:
    """Sections out of order, and boundary conditions by elements, by vertices and by parents."""
    solids = [
        [HEXA_8, *np.add(LEFT, 1)],
        [QUAD_4, 1, 4, 10, 7],
        [PENTA_6, *np.add(PRISMS[0], 1)],
    ]
    lid = section("lid", QUAD_4, 20, [[0, 0, 0, 0]])
    lid.children += [
        array("ParentElements", [[11], [0]]),
        array("ParentElementsPosition", [[6], [0]]),
    ]
    zone = unstructured(
        3,
        coordinates(POINTS),
        section("last", PENTA_6, 14, [np.add(PRISMS[1], 1)]),
        section("first", MIXED, 11, solids, offsets),
        lid,
        conditions(
            inlet=[point_list([12]), location("FaceCenter")],
            outlet=[point_list([3, 6, 9, 12])],
        ),
        *solution(3),
    )
    return tree(zone, version=4.2 if offsets else 3.4)


def polyhedra(form: str) -> list[Node]:
    faces = section(
        "faces", NGON, 3, [np.add(face, 1) for face in FACES], form == "offsets"
    )
    sections = [faces]
    if form == "parents":
        owners = [1 if number in CELL_FACES[0] else 2 for number in range(1, 13)]
        neighbours = [2 if number == 3 else 0 for number in range(1, 13)]
        faces.children.append(array("ParentElements", [owners, neighbours]))
    else:
        cells = [[n + 2 * np.sign(n) for n in cell] for cell in CELL_FACES]
        if form == "gap":
            cells[0].pop()
        sections.insert(0, section("cells", NFACE, 1, cells, form == "offsets"))
    inlet = conditions(inlet=[point_range([7], [7]), location("FaceCenter")])
    zone = unstructured(2, coordinates(POINTS), *sections, inlet, *solution(2))
    return tree(zone, version=4.2 if form == "offsets" else 3.4)


def moving(mesh: str) -> list[Node]:
    """A zone whose elements are in another file, and which is stretched in its last step."""
    grids = pointers("GridCoordinatesPointers", ["GridCoordinates"] * 2 + ["Moved"])
    zone = unstructured(
        3,
        link("GridCoordinates", mesh, "/Base/Zone/GridCoordinates"),
        coordinates(POINTS * [2, 1, 1], name="Moved"),
        link("first", mesh, "/Base/Zone/first"),
        link("last", mesh, "/Base/Zone/last"),
        node("Steps", "ZoneIterativeData", None, grids),
    )
    return tree(clock(), zone)


def curved(order: int, complete: bool) -> None:
    """One straight solid of each family, side by side."""
    gmsh.clear()
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", int(not complete))
    entity = gmsh.model.addDiscreteEntity(3)
    count = 0
    for position, family in enumerate(
        ["Tetrahedron", "Pyramid", "Prism", "Hexahedron"]
    ):
        # Gmsh cannot write the other pyramids and prisms.
        if (family == "Pyramid" and not complete) or (family[0] == "P" and order > 2):
            continue
        kind = gmsh.model.mesh.getElementType(family, 1)
        local = gmsh.model.mesh.getElementProperties(kind)[4].reshape(-1, 3)
        tags = np.arange(len(local)) + count + 1
        count += len(local)
        gmsh.model.mesh.addNodes(
            3, entity, tags, (local + (3 * position, 0, 0)).ravel()
        )
        gmsh.model.mesh.addElementsByType(entity, kind, [], tags)
    gmsh.model.mesh.setOrder(order)
    gmsh.write(f"curved-{order}{'' if complete else '-edges'}.cgns")


def write_all() -> None:
    write_hdf5("blocks-hdf5.cgns", blocks())
    write_adf("blocks-b.cgns", blocks())
    write_adf("blocks-a.cgns", blocks(), old=True)
    write_adf("ring.cgns", ring())
    write_hdf5("mixed-hdf5.cgns", mixed(offsets=True))
    write_adf("mixed-b.cgns", mixed(offsets=False))
    for form in ["offsets", "counted", "parents", "gap"]:
        write_adf(f"polyhedra-{form}.cgns", polyhedra(form))
    write_hdf5("moving-hdf5.cgns", moving("mixed-hdf5.cgns"))
    write_adf("moving-b.cgns", moving("mixed-b.cgns"))
    write_adf("loop.cgns", tree(link("Zone", "", "/Base/Zone")))
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    for order, complete in [(2, False), (2, True), (3, True), (4, True)]:
        curved(order, complete)
    gmsh.finalize()
