"""Vinea draws simulation data where it already lives: in your arrays, or in a file.

>>> import numpy as np, vinea
>>> points = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
>>> mesh = vinea.Mesh(points, triangle=[[0, 1, 2]], fields={"T": points[:, 0]})
>>> mesh.view("T", edges=True).warp()
<vinea.View of T: surface>

`Mesh`, `Grid`, `wrap` and `read` give a mesh. Its `view` is a picture in the making, and `watch`
and `run` show that while a solver runs.
"""

from . import _native
from ._mesh import Grid, Mesh, read
from ._results import Surface, Totals, Trace
from ._settings import Look, Tracing, TracingLook
from ._view import View
from ._watch import Live, WatchOptions, run, watch
from ._wrap import wrap

__version__ = _native.VERSION

__all__ = [
    "Grid",
    "Live",
    "Look",
    "Mesh",
    "Surface",
    "Totals",
    "Trace",
    "Tracing",
    "TracingLook",
    "View",
    "WatchOptions",
    "read",
    "run",
    "watch",
    "wrap",
]
