"""Meshes over those of other libraries, which are recognised without being imported."""

from typing import Any

from . import _meshio, _pyvista, _skfem
from ._mesh import Fields, Mesh


def wrap(thing: Any, fields: Fields | None = None, *, cell_fields: Fields | None = None) -> Mesh:
    """A mesh over the arrays of a meshio mesh, a PyVista data set, or a scikit-fem mesh or basis.

    It has the thing's own fields, and these further ones. A scikit-fem basis of Lagrange elements
    takes its solution vectors as fields, at their full order.
    """
    libraries = {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}
    if isinstance(thing, Mesh):
        data = thing._data.copy()
    elif "meshio" in libraries and hasattr(thing, "cells"):
        data = _meshio.borrow_mesh(thing)
    elif "pyvista" in libraries and hasattr(thing, "n_blocks"):
        data = _pyvista.borrow_data_set(thing.combine())
    elif "pyvista" in libraries and hasattr(thing, "point_data"):
        data = _pyvista.borrow_data_set(thing)
    elif "skfem" in libraries and hasattr(thing, "element_dofs"):
        data, fields = _skfem.borrow_basis(thing, fields)
    elif "skfem" in libraries and hasattr(thing, "t"):
        data = _skfem.borrow_mesh(thing)
    else:
        kinds = "a meshio, PyVista or scikit-fem mesh"
        raise TypeError(f"thing must be {kinds}, not {type(thing).__name__}")
    data.set_all(fields, cell_fields)
    return Mesh._of(data)
