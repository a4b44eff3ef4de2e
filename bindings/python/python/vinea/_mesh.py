"""Meshes over the user's arrays, and from files."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _labels, _results, _settings
from ._arguments import PathLike
from ._arrays import Array, Floats, borrow, borrow_indices, readable, require_memory, untable
from ._cells import named_blocks
from ._data import MeshData
from ._geometry import CellBlock, Files, FileStep, Unstructured
from ._grids import grid_geometry
from ._ranks import ranks_of
from ._results import Surface, Totals, Trace
from ._scene import SceneDraft
from ._settings import Look, Seeds, Tracing
from ._view import Tag, View

if TYPE_CHECKING:
    from typing_extensions import Unpack

Fields = Mapping[str, ArrayLike]
Names = str | Iterable[str]

# About what a probed point takes on its way through the extension.
BYTES_A_PROBE = 128


class Mesh:
    """Points, cells and fields. The arrays are borrowed, so changes made in place are seen.

    `points` has a row of one to three coordinates for each point. The cells are keyword arguments,
    with meshio's names and node orders: `tetra=`, `triangle6=` and so on, each with a row of point
    numbers for each cell. They are numbered through the arguments in order.

    A field has a value or a row of components for each point, or else for each cell. Where there
    are as many cells as points, `cell_fields` says which is meant.

    `regions` names sets of cells, each by their numbers or by a mask. `boundaries` names sets of
    faces, each with a row of the points at a face's corners; their tags count from 1. Both are
    copied.

    `mesh[name] = array` sets a field, and `mesh[name] = "formula"` names a formula. Wherever a
    method takes a field's name, a formula may stand.
    """

    def __init__(
        self,
        points: ArrayLike,
        *,
        fields: Fields | None = None,
        cell_fields: Fields | None = None,
        regions: Mapping[str, ArrayLike] | None = None,
        boundaries: Mapping[str, ArrayLike] | None = None,
        **cells: Any,
    ) -> None:
        if not cells:
            raise TypeError("a mesh needs cells, as in Mesh(points, tetra=cells)")
        geometry = Unstructured(points, *named_blocks(cells.items()))
        geometry.labels = _labels.labels(geometry, regions, _labels.numbered(boundaries))
        self._data = MeshData(geometry)
        self._data.set_all(fields, cell_fields)
        self._data.lend().check()

    @staticmethod
    def _of(data: MeshData) -> Mesh:
        data.lend().check()
        mesh = Mesh.__new__(Mesh)
        mesh._data = data
        return mesh

    @staticmethod
    def from_vtk(
        cells: ArrayLike,
        types: ArrayLike,
        points: ArrayLike,
        *,
        fields: Fields | None = None,
        cell_fields: Fields | None = None,
    ) -> Mesh:
        """A mesh over the three arrays of `dolfinx.plot.vtk_mesh`, which PyVista takes too.

        `cells` has each cell's number of nodes and then those nodes. `types` has each cell's VTK
        type, which may be quadratic or Lagrange.
        """
        nodes = borrow_indices("cells", cells)
        codes = borrow_indices("types", types)
        if codes.ndim != 1:
            raise ValueError(f"types must have one number for each cell, not {codes.shape}")
        block = CellBlock(codes, nodes.reshape(-1), prefixed=len(codes))
        data = MeshData(Unstructured(points, [block]))
        data.set_all(fields, cell_fields)
        return Mesh._of(data)

    def partition(
        self, comm: Any, *, ghosts: ArrayLike | None = None, node_numbers: ArrayLike | None = None
    ) -> Mesh:
        """The mesh of which each rank of an mpi4py communicator has one part, and this rank these arrays.

        All ranks must make the same calls on it and on its views. Numbers are those of the whole, on
        every rank. Surfaces, traces and pictures are on rank 0, and empty on the others. The arrays,
        their counts and `save` still concern this rank's part.

        `ghosts` is true for each cell that is another rank's. `node_numbers` has each point's
        number among those of all ranks; without it, points at one position are one. Both are
        borrowed.
        """
        data = self._data.copy()
        data.mark(ghosts, node_numbers)
        data.ranks = ranks_of(comm)
        return Mesh._of(data)

    # Fields

    def __getitem__(self, name: str) -> Array:
        """The array of a field. That of a file's field is a read-only copy."""
        data = self._data
        if name in data.fields:
            return data.fields[name].values()
        if name in data.definitions:
            raise KeyError(f"{name!r} is a formula, which has no array; probe() evaluates it")
        if isinstance(data.geometry, FileStep) and name in data.names():
            return untable(data.geometry.values(name))
        raise KeyError(f"there is no field {name!r}; the mesh has {data.names()}")

    def __setitem__(self, name: str, value: ArrayLike) -> None:
        """Borrows an array as a field, or names a formula."""
        self._data.set(_arguments.text("a field's name", name), value)

    def __delitem__(self, name: str) -> None:
        """Forgets a field or a formula that was set."""
        if self._data.fields.pop(name, None) is None:
            del self._data.definitions[name]

    def __contains__(self, name: object) -> bool:
        return name in self._data.names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._data.names())

    @property
    def fields(self) -> list[str]:
        """The names of the fields and formulas."""
        return self._data.names()

    # Facts

    @property
    def points(self) -> Array:
        """The borrowed array of points, or for a file or a regular grid a new one."""
        return self._data.geometry.points()

    @property
    def n_points(self) -> int:
        """The number of points."""
        return math.prod(self._data.geometry.point_shape)

    @property
    def n_cells(self) -> int:
        """The number of cells, of all dimensions."""
        return math.prod(self._data.geometry.cell_shape)

    @property
    def dimension(self) -> int:
        """The highest dimension of any cell."""
        return self._data.lend().dimension()

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the box around the mesh; NaN if it is empty."""
        corners = self._data.lend().bounds()
        return np.full((2, 3), np.nan) if corners is None else np.array(corners)

    @property
    def regions(self) -> list[str]:
        """The names of the blocks and regions."""
        return self._data.lend().regions()

    @property
    def tags(self) -> dict[int, str]:
        """The tags on the boundary, with their names."""
        return dict(self._data.lend().tags())

    def range(self, field: str) -> tuple[float, float]:
        """A field's lowest and highest finite value or magnitude, as its colour bar has them."""
        low, high = self._data.lend().range(_arguments.text("field", field)) or [np.nan] * 2
        return low, high

    # Time

    @property
    def times(self) -> Floats:
        """The time of each step of the series that the mesh is from."""
        geometry = self._data.geometry
        return np.array(geometry.files.times if isinstance(geometry, FileStep) else [0.0])

    @property
    def time(self) -> float:
        """The time of this step."""
        geometry = self._data.geometry
        return geometry.files.times[geometry.step] if isinstance(geometry, FileStep) else 0.0

    def at(self, step: int) -> Mesh:
        """The mesh at a step of its series, counted from 0 or back from -1, with the same formulas."""
        return Mesh._of(self._data.at(step))

    def steps(self) -> Iterator[Mesh]:
        """The mesh at each step in turn."""
        return (self.at(step) for step in range(len(self.times)))

    # Results

    def _whole(self) -> View:
        return View(self._data, SceneDraft())

    def view(
        self,
        field: str | None = None,
        *,
        cmap: str | None = None,
        range: Sequence[float] | Literal["automatic", "symmetric"] | None = None,
        log: bool | None = None,
        bands: int | None = None,
        **look: Unpack[Look],
    ) -> View:
        """A view of the mesh's surface, coloured by a field: by default the first.

        `cmap`, `range`, `log` and `bands` are those of `View.colours`. The `Look`, such as
        `edges=True`, also holds for the surfaces that are added later.
        """
        keys = _settings.look(self._data, look)
        if field is None:
            first = self._data.lend().suggested()[0]
            field = first.get("colour", {}).get("field")
        if field is not None:
            colour = {"kind": "field", **_settings.quantity(self._data, "field", field)}
            keys = {"colour": colour, "style": "patches", **keys}
        view = View(self._data, SceneDraft(field, keys))
        if cmap is None and range is None and log is None and bands is None:
            return view
        return view.colours(cmap, range=range, log=log, bands=bands)

    def slice(
        self,
        normal: ArrayLike | None = None,
        distance: float | None = None,
        *,
        origin: ArrayLike | None = None,
        centre: ArrayLike | None = None,
        radius: float | None = None,
        fields: Names | None = None,
    ) -> Surface:
        """The cut by a plane or a ball, which are given as for `View.clip`.

        Like the other surfaces, it carries these `fields` or formulas, or by default all.
        """
        view = self._whole().slice(normal, distance, origin=origin, centre=centre, radius=radius)
        return view.extract(fields)

    def isosurface(self, field: str, *levels: ArrayLike, fields: Names | None = None) -> Surface:
        """The surfaces on which a field takes these values."""
        field = _arguments.text("field", field)
        return self._whole().isosurface(*levels, field=field).extract(fields)

    def boundary(self, *, fields: Names | None = None) -> Surface:
        """The faces on the outside of a solid mesh, or all of a flat one."""
        return self._whole().extract(fields)

    def probe(self, field: str, points: ArrayLike) -> Any:
        """A field's values at points, and NaN outside the mesh.

        The last axis of `points` holds one to three coordinates. The result has its other axes,
        and for a field of several components one more.
        """
        places = np.atleast_1d(borrow("points", points))
        if not 1 <= places.shape[-1] <= 3:
            raise ValueError(f"points must have 1 to 3 coordinates each, not {places.shape}")
        require_memory("points", places.size // places.shape[-1], BYTES_A_PROBE)
        rows = np.array(readable(places), dtype=np.float64).reshape(-1, places.shape[-1])
        values = untable(self._data.lend().probe(_arguments.text("field", field), rows))
        return values.reshape(places.shape[:-1] + values.shape[1:])[()]

    def measure(
        self,
        field: str = "1",
        over: Literal["mesh", "boundary"] | None = None,
        *,
        tag: Tag | None = None,
    ) -> Totals:
        """Integrates a field over the mesh or its boundary, and finds its mean, extremes and flux.

        `tag` chooses parts of the boundary. `View.measure` serves cuts, levels and clips.
        """
        return self._whole().measure(field, over, tag=tag)

    def trace(
        self,
        field: str,
        seeds: Seeds = 100,
        *,
        lines: Literal["stream", "path", "streak"] = "stream",
        **tracing: Unpack[Tracing],
    ) -> list[Trace]:
        """Follows a vector field from each seed: in this step, or through the series.

        `seeds` is as for `View.streamlines`.
        """
        of = _settings.quantity(self._data, "field", field)
        content = _settings.traces(of, lines, seeds, tracing)
        found = self._data.lend().trace(field, lines, content["seeds"], content["settings"])
        return [_results.trace(**parts) for parts in found]

    def save(self, path: PathLike, *, format: str | None = None) -> None:
        """Writes the mesh with its fields, in the format of the extension unless one is named."""
        format = None if format is None else _arguments.text("format", format)
        self._data.lend(alone=True).save(_arguments.path("path", path), format)

    def __repr__(self) -> str:
        counts = f"{self.n_points:,} points, {self.n_cells:,} cells"
        steps = f", {len(self.times)} steps" if len(self.times) > 1 else ""
        return f"<vinea.{type(self).__name__}: {counts}{steps}, fields {self.fields}>"


class Grid(Mesh):
    """A structured mesh, on which `a[i, j, k]` lies at `origin + (i, j, k) * spacing`.

    A field has an axis for each of the grid's one to three, and then any for its components. One
    that is shorter by one along each axis is on the cells. `spacing` is a number, or one for each
    axis. In its place, `axes` gives the coordinates along each axis, or `points` a position for
    each point, as a field would.

    The grid has as many axes as `shape`, `spacing` or `origin` has numbers. Failing those, it has
    as many as the field with the fewest, and at most three.
    """

    def __init__(
        self,
        fields: Fields | None = None,
        *,
        cell_fields: Fields | None = None,
        spacing: ArrayLike | None = None,
        origin: ArrayLike | None = None,
        shape: Sequence[int] | None = None,
        axes: Sequence[ArrayLike] | None = None,
        points: ArrayLike | None = None,
    ) -> None:
        geometry = grid_geometry(fields, cell_fields, spacing, origin, shape, axes, points)
        self._data = MeshData(geometry)
        self._data.set_all(fields, cell_fields)
        self._data.lend().check()


def read(
    path: PathLike | Iterable[PathLike],
    step: int = 0,
    *,
    format: str | None = None,
    solution: PathLike | None = None,
    stride: int = 1,
    comm: Any = None,
) -> Mesh:
    """Opens a file of any format that Vinea reads, or several as the steps of a series.

    `step` counts from 0, or back from -1. `format` names the format where it is not recognised.
    `solution` is the file with the fields of a Plot3D grid or a Medit mesh. `stride` keeps every so
    many points of a finite-difference file.

    With an mpi4py communicator as `comm`, each rank reads its share of a partitioned file's pieces,
    and the mesh is as one from `Mesh.partition`.
    """
    is_one = isinstance(path, str | bytes | os.PathLike) or not np.iterable(path)
    names: Any = [path] if is_one else path
    files = Files(
        [_arguments.path("path", name).absolute() for name in names],
        None if format is None else _arguments.text("format", format),
        None if solution is None else _arguments.path("solution", solution).absolute(),
        _arguments.whole("stride", stride, 1),
        ranks_of(comm),
    )
    steps = len(files.times)
    step = _arguments.whole("step", step, -steps, steps - 1) % steps
    return Mesh._of(MeshData(FileStep(files, step), files.ranks))
