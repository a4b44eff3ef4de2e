"""scikit-fem's meshes and bases.

Its node order is not kept in a table here. Each element says where its nodes lie in the reference
cell, and those places are matched to the nodes of Vinea's shape.
"""

from typing import Any

import numpy as np

from . import _arguments, _labels, _native
from ._arrays import Array, borrow
from ._data import MeshData
from ._geometry import CellBlock, Unstructured

# The vertices of scikit-fem's hexahedron, in the order of Vinea's. The other cells agree.
HEXAHEDRON_VERTICES = [0, 3, 6, 2, 1, 5, 7, 4]


def borrow_mesh(mesh: Any) -> MeshData:
    """A mesh of any order, whose points are its nodes."""
    element = mesh.elem()
    # Only a mesh that has no other nodes than its vertices has them all in `t`.
    is_straight = len(element.doflocs) == len(mesh.t) and element.interior_dofs == 0
    nodes = mesh.t if is_straight else mesh.dofs.element_dofs
    return _over(mesh, mesh.doflocs, nodes, element)


def borrow_basis(basis: Any, fields: object) -> tuple[MeshData, dict[str, Any]]:
    """A mesh whose points are a basis's nodes, and the fields with a row for each of those."""
    element = basis.elem
    # The components of a vector element are numbered node by node.
    components = element.dim if type(element).__name__ == "ElementVector" else 1
    scalar = element.elem if components > 1 else element
    vectors = _arguments.named("fields", fields)
    for name, values in vectors.items():
        if components > 1 and np.shape(values) == (basis.N,):
            vectors[name] = borrow(f"field {name!r}", values).reshape(-1, components)

    is_nodal = set(scalar.dofnames) == {"u"} and hasattr(basis, "doflocs")
    if not is_nodal:
        raise _unsupported(element)
    if len(scalar.doflocs) == 1:
        data = borrow_mesh(basis.mesh)
        data.set_all(None, vectors)
        return data, {}
    nodes = basis.dofs.element_dofs
    if components > 1:
        nodes = nodes[::components] // components
    return _over(basis.mesh, basis.doflocs[:, ::components], nodes, scalar), vectors


def _over(mesh: Any, points: Array, nodes: Array, element: Any) -> MeshData:
    vertices = element.refdom.p.T
    if len(vertices) == len(HEXAHEDRON_VERTICES):
        vertices = vertices[HEXAHEDRON_VERTICES]
    try:
        shape = _native.Shape.lagrange(vertices.shape[1], len(vertices), len(nodes))
    except ValueError:
        raise _unsupported(element) from None
    places = shape.vertex_weights() @ vertices
    matches = np.abs(places[:, None] - element.doflocs[None]).max(axis=-1) < 1e-9
    if not (matches.sum(axis=1) == 1).all():
        raise _unsupported(element)
    order = matches.argmax(axis=1).tolist()
    block = CellBlock(shape, nodes.T, order=None if order == sorted(order) else order)
    geometry = Unstructured(points.T, [block])
    # The nodes at a mesh's vertices come first, and have their numbers.
    facets = (mesh.boundaries or {}).items()
    boundaries = {name: mesh.facets[:, np.asarray(chosen)].T for name, chosen in facets}
    geometry.labels = _labels.labels(geometry, mesh.subdomains, _labels.numbered(boundaries))
    return MeshData(geometry)


def _unsupported(element: Any) -> ValueError:
    name = type(element).__name__
    return ValueError(f"thing: {name} is no Lagrange element; project onto a basis of one")
