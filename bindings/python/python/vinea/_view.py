"""A picture in the making."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native, _output, _results, _settings
from ._arguments import PathLike
from ._data import MeshData
from ._geometry import FileStep
from ._monitor import Choices
from ._output import Painter, Quality
from ._ranks import on_first
from ._results import Surface, Totals
from ._scene import SceneDraft
from ._screen import InlinePicture, in_notebook
from ._settings import Look, Seeds, Settings, TracingLook

if TYPE_CHECKING:
    from typing_extensions import Unpack

Over = Literal["mesh", "boundary", "cut", "level"]
Tag = int | str | Sequence[int | str]

# The graph of a function is seen as on paper, with x to the right. A camera that suited the data
# would look straight down on a solver's first state, if that is zero.
GRAPH_CAMERA = {"azimuth": -60.0, "elevation": 30.0, "orthographic": False}


class View:
    """What to show of a mesh, and how. `Mesh.view` makes one.

    Each method that changes something returns a new view, so calls can be chained and a view can
    be the start of several. A view holds no data, and shows the mesh as it is when it is drawn.

    It starts as the mesh's surface. Once a layer is added, a faint shell or an outline takes the
    surface's place, unless `surface()` asks for it. In Jupyter, a view shows as a picture.
    """

    def __init__(self, data: MeshData, draft: SceneDraft) -> None:
        self._data = data
        self._draft = draft

    def _with(self, **changes: Any) -> View:
        return View(self._data, replace(self._draft, **changes))

    def _with_settings(self, **settings: Any) -> View:
        return self._with(settings={**self._draft.settings, **settings})

    def _with_submesh(self, **keys: Any) -> View:
        return self._with_settings(submesh={**self._draft.settings.get("submesh", {}), **keys})

    def _quantity(self, field: str | None) -> Settings:
        field = self._draft.quantity if field is None else field
        if field is None:
            raise ValueError("field must be given, since the view has none")
        return _settings.quantity(self._data, "field", field)

    def _add(self, content: Settings, look: Mapping[str, Any]) -> View:
        layer = {**self._draft.look, **_settings.look(self._data, look), "content": content}
        return self._with(layers=(*self._draft.layers, layer), keeps_surface=False)

    def _add_flow(self, content: Settings, look: Mapping[str, Any]) -> View:
        """Lines or arrows are coloured by their own field, or are white on a coloured surface."""
        draft = self._draft
        lies_on_surface = (
            draft.quantity is not None
            and (draft.keeps_surface or not draft.layers)
            and (content.get("on_cuts", False) or self._data.lend().dimension() < 3)
        )
        if lies_on_surface:
            colour: Settings = {"kind": "solid", "rgb": [255, 255, 255]}
        elif content.get("on_cuts"):
            colour = {"kind": "normal-component"}
        else:
            colour = {"kind": "field", **content["of"]}
        layer = {"colour": colour, **_settings.look(self._data, look), "content": content}
        return self._with(layers=(*draft.layers, layer), keeps_surface=lies_on_surface)

    def _content(self, kind: str, **given: Any) -> Settings:
        keys = _settings.plain(given)
        _settings.check(kind, keys, lambda keys: {"layers": [{"content": {**keys, "kind": kind}}]})
        return {**keys, "kind": kind}

    # Layers

    def layer(self, kind: str, **settings: Any) -> View:
        """Adds a layer of any kind, with a `Look` and the keys that a scene file gives that kind.

        `of` may be the name of a field, or a formula.
        """
        look = {key: settings.pop(key) for key in settings.keys() & _settings.LAYER_KEYS}
        if isinstance(settings.get("of"), str):
            settings["of"] = _settings.quantity(self._data, "of", settings["of"])
        return self._add(self._content(_arguments.text("kind", kind), **settings), look)

    def surface(
        self, *, caps: bool = True, whole_elements: bool = False, **look: Unpack[Look]
    ) -> View:
        """Adds the boundary. `caps` closes it at the clips; with `whole_elements` they cut none."""
        return self._add(self._content("surface", caps=caps, whole_elements=whole_elements), look)

    def slice(
        self,
        normal: ArrayLike | None = None,
        distance: float | None = None,
        *,
        origin: ArrayLike | None = None,
        centre: ArrayLike | None = None,
        radius: float | None = None,
        **look: Unpack[Look],
    ) -> View:
        """Adds the cut by a plane or a ball, which are given as for `clip`."""
        cut = _settings.cut(self._data, normal, distance, origin, centre, radius)
        return self._add(self._content("slice", cut=cut), look)

    def isosurface(
        self, *levels: ArrayLike, field: str | None = None, **look: Unpack[Look]
    ) -> View:
        """Adds the surfaces on which a field, by default the view's, takes these values.

        On a flat mesh they are lines. With no levels, it is the middle of the field's range.
        """
        of = self._quantity(field)
        numbers = [
            _arguments.number("levels", level)
            for entry in levels
            for level in (entry if np.iterable(entry) and not isinstance(entry, str) else [entry])
        ]
        if not levels:
            numbers = [sum(self._data.lend().range(of["field"]) or [0.0]) / 2]
        return self._add(self._content("isosurface", of=of, levels=numbers), look)

    def volume(
        self,
        min: float | None = None,
        max: float | None = None,
        *,
        field: str | None = None,
        **look: Unpack[Look],
    ) -> View:
        """Adds the solid in which a field, by default the view's, lies between two values."""
        return self._add(self._content("volume", of=self._quantity(field), min=min, max=max), look)

    def volume_rendering(
        self,
        field: str | None = None,
        *,
        opacities: ArrayLike = (),
        resolution: int = 128,
        **look: Unpack[Look],
    ) -> View:
        """Adds a field, by default the view's, as a cloud.

        `opacities` has pairs of a value and its opacity; with none, the opacity rises along the
        colour bar. `resolution` is the number of voxels along the mesh's longest side.
        """
        of = self._quantity(field)
        content = self._content(
            "volume-rendering", of=of, opacities=opacities, resolution=resolution
        )
        return self._add(content, {"colour": of["field"], **look})

    def shrink(
        self,
        amount: float = 0.2,
        *,
        elements: Mapping[str, Any] | None = None,
        **look: Unpack[Look],
    ) -> View:
        """Adds the elements, each scaled by 1 − `amount`.

        `elements` chooses some, as in `{"kind": "neighbourhood", "element": 7, "depth": 1}` or
        `{"kind": "slab", "normal": (0, 0, 1), "distance": 0.5, "thickness": 0}`.
        """
        content = self._content("shrunken", elements=elements or {"kind": "all"})
        return self._add(content, {**look, "shrink": amount})

    def tracery(
        self,
        *,
        order: Literal["best", "forward", "reverse"] = "best",
        solid: bool = True,
        removed: bool = False,
        **look: Unpack[Look],
    ) -> View:
        """Adds few elements that still hold every edge: as a solid, or else shrunken."""
        return self._add(self._content("tracery", order=order, solid=solid, removed=removed), look)

    def outline(self, **look: Unpack[Look]) -> View:
        """Adds the creases and borders of the boundary."""
        return self._add(self._content("outline"), {"colour": False, **look})

    def lower_elements(self, **look: Unpack[Look]) -> View:
        """Adds the shells, beams and patches of a lower dimension than the mesh."""
        return self._add(self._content("lower-elements"), look)

    def glyphs(
        self,
        field: str | None = None,
        count: int = 800,
        *,
        on_cuts: bool = False,
        **look: Unpack[Look],
    ) -> View:
        """Adds about `count` arrows of a vector: throughout, or projected onto clips and slices."""
        content = self._content("glyphs", of=self._quantity(field), count=count, on_cuts=on_cuts)
        return self._add_flow(content, look)

    def streamlines(
        self, field: str | None = None, seeds: Seeds = 100, **options: Unpack[TracingLook]
    ) -> View:
        """Adds lines along a vector field, both ways from the seeds.

        `seeds` is their number, an array of points, or a pattern as in a scene file, such as
        `{"kind": "ball", "centre": (0, 0, 0), "radius": 1, "count": 50}`.
        """
        return self._add_traces(field, "stream", seeds, {"direction": "both", **options})

    def pathlines(
        self, field: str | None = None, seeds: Seeds = 100, **options: Unpack[TracingLook]
    ) -> View:
        """Adds the ways through a series of particles that are released at the mesh's step."""
        return self._add_traces(field, "path", seeds, {**options})

    def streaklines(
        self, field: str | None = None, seeds: Seeds = 100, **options: Unpack[TracingLook]
    ) -> View:
        """Adds the particles that were released from the first step of a series to the mesh's."""
        return self._add_traces(field, "streak", seeds, {**options})

    def _add_traces(self, field: str | None, lines: str, seeds: Seeds, options: Settings) -> View:
        look = {key: options.pop(key) for key in options.keys() & _settings.LAYER_KEYS}
        return self._add_flow(_settings.traces(self._quantity(field), lines, seeds, options), look)

    def trails(self, field: str | None = None, seeds: Seeds = 4000, **look: Unpack[Look]) -> View:
        """Adds particles that drift with a vector field, and leave fading trails."""
        content = self._content("trails", of=self._quantity(field), seeds=_settings.seeds(seeds))
        return self._add_flow(content, look)

    # What all layers show

    def clip(
        self,
        normal: ArrayLike | None = None,
        distance: float | None = None,
        *,
        origin: ArrayLike | None = None,
        centre: ArrayLike | None = None,
        radius: float | None = None,
        invert: bool = False,
    ) -> View:
        """Keeps `normal`·x ≤ `distance`, or the outside of a ball; with `invert`, the other side.

        `normal` may be an axis, such as "x" or "-z". `origin` is a point on the plane, in place of
        `distance`. A plane or a ball that is not placed lies in the middle of the mesh.
        """
        cut = _settings.cut(self._data, normal, distance, origin, centre, radius)
        clips = [*self._draft.settings.get("clips", []), {"cut": cut, "inverted": bool(invert)}]
        _native.check_scene({"clips": clips})
        return self._with_settings(clips=clips)

    def warp(self, field: str | None = None, factor: float = 1.0) -> View:
        """Moves the mesh by a vector, or lifts it by a scalar: by default the view's field."""
        factor = _arguments.number("factor", factor)
        by = self._quantity(field)
        view = self._with_settings(warp={"by": by, "factor": factor})
        mesh = self._data.lend()
        low, high = mesh.bounds() or ([0.0] * 3, [0.0] * 3)
        if mesh.components(by["field"]) == 1 and low[2] == high[2] and mesh.dimension() == 2:
            return view._with(camera={**GRAPH_CAMERA, **self._draft.camera})
        return view

    def threshold(
        self, min: float | None = None, max: float | None = None, *, field: str | None = None
    ) -> View:
        """Keeps the whole elements in which a field, by default the view's, lies within bounds."""
        low = None if min is None else _arguments.number("min", min)
        high = None if max is None else _arguments.number("max", max)
        return self._with_submesh(threshold={"by": self._quantity(field), "min": low, "max": high})

    def regions(self, *names: str) -> View:
        """Keeps some of the blocks or regions, which `Mesh.regions` lists."""
        return self._with_submesh(regions=[_arguments.text("names", name) for name in names])

    def colours(
        self,
        cmap: str | None = None,
        *,
        range: Sequence[float] | Literal["automatic", "symmetric"] | None = None,
        log: bool | None = None,
        bands: int | None = None,
        field: str | None = None,
    ) -> View:
        """Sets the colour bar of one field, or by default of all that colour the layers.

        `cmap` is viridis, plasma, inferno, cividis, turbo, greys, blue-red, purple-orange or
        categorical, and with "_r" after it runs the other way. `bands` gives steps of colour.
        """
        given = _settings.plain({"cmap": cmap, "range": range, "log": log, "bands": bands})
        given = {name: value for name, value in given.items() if value is not None}
        name = None if field is None else _arguments.text("field", field)
        _settings.check(
            "colours",
            given,
            lambda given: {"scales": [{**_settings.scale(given), "quantity": {"field": ""}}]},
        )
        return self._with(scales=(*self._draft.scales, (name, _settings.scale(given))))

    colors = colours

    def camera(
        self,
        azimuth: float | None = None,
        elevation: float | None = None,
        *,
        zoom: float | None = None,
        up: Literal["x", "y", "z"] | None = None,
        orthographic: bool | None = None,
        target: ArrayLike | None = None,
        height: float | None = None,
    ) -> View:
        """Looks from an azimuth and an elevation, in degrees. What is not given is chosen to fit.

        `target` is the point in the middle of the picture, and `height` how much of the world the
        picture's height shows there.
        """
        given = {
            "azimuth": azimuth,
            "elevation": elevation,
            "up": up,
            "orthographic": orthographic,
            "target": None if target is None else _arguments.point("target", target),
            "height": height,
        }
        keys = _settings.plain({key: value for key, value in given.items() if value is not None})
        _settings.check("camera", keys, lambda keys: {"camera": keys})
        zoom = self._draft.zoom if zoom is None else _arguments.positive("zoom", zoom)
        return self._with(camera={**self._draft.camera, **keys}, zoom=zoom)

    def settings(self, *, backdrop: bool | None = None, **keys: Any) -> View:
        """Sets any key of a scene file, such as `size`, `theme="dark"`, `legends` or `accuracy`.

        `backdrop=False` leaves out the shell or the outline around the layers.
        """
        keys = _settings.plain(keys)
        if keys.get("size") is not None:
            keys["size"] = _settings.size(keys["size"])
        _settings.check("settings", keys, lambda keys: keys)
        view = self._with(layers=tuple(keys.pop("layers", self._draft.layers)))
        if backdrop is not None:
            view = view._with(has_backdrop=bool(backdrop))
        return view._with_settings(**keys)

    def load(self, path: PathLike) -> View:
        """Takes all from a scene file, such as the window saves, except which files it shows."""
        path = _arguments.path("path", path)
        path.stat()
        scene = _native.load_scene(path)
        for key in ("input", "step"):
            scene.pop(key, None)
        draft = SceneDraft(self._draft.quantity, self._draft.look)
        return View(self._data, draft).settings(backdrop=False, **scene)

    # Results

    @property
    def scene(self) -> dict[str, Any]:
        """The complete scene, with the keys of a scene file."""
        return copy.deepcopy(self._draft.complete(self._data, self._draft.size()))

    def extract(self, fields: str | Iterable[str] | None = None) -> Surface:
        """The layers that were added, or else the surface, clipped and warped as they are shown.

        It carries these fields or formulas, or by default all that the mesh has.
        """
        if isinstance(fields, str):
            fields = [fields]
        if fields is not None and not np.iterable(fields):
            raise TypeError("fields must be a list of names or formulas")
        names = None if fields is None else [_arguments.text("fields", name) for name in fields]
        surface = self._data.lend().extract(self._draft.bare(self._data), names)
        # The cells of a gathered surface lie in those of all ranks.
        return Surface(surface, None if self._data.ranks else self._data.geometry.sources)

    def measure(
        self, field: str | None = None, over: Over | None = None, *, tag: Tag | None = None
    ) -> Totals:
        """Integrates a field, by default the view's, and finds its mean, extremes and flux.

        `over` is "mesh" (the default) or "boundary" for what clips, thresholds, regions and volumes
        keep; "cut" for the slices, or else the clips' caps; or "level" for the isosurfaces. `tag`
        chooses parts of the boundary by name or number. A warp is ignored.
        """
        part = _settings.part(self._data, over, tag)
        name = (self._draft.quantity or "1") if field is None else _arguments.text("field", field)
        scene = self._draft.bare(self._data)
        return _results.totals(*self._data.lend().measure(scene, name, part))

    def _size(self, size: Sequence[int] | None) -> list[int]:
        return self._draft.size() if size is None else _settings.size(size)

    def picture(
        self, size: Sequence[int] | None = None, *, quality: Quality = "normal"
    ) -> NDArray[np.uint8]:
        """The picture of a width and a height, as an array of rows, columns and channels.

        Those are red, green and blue, and with `settings(transparent=True)` also the opacity.
        """
        return Painter(self._data, self._draft, self._size(size), quality).pixels()

    def save(
        self,
        path: PathLike,
        size: Sequence[int] | None = None,
        *,
        quality: Quality = "normal",
        orbit: int | None = None,
        fps: float = _output.USUAL_FPS,
    ) -> None:
        """Writes a picture (`.png`), geometry (`.vtp`, `.ply`, `.stl`) or the scene (`.toml`).

        A movie (`.gif`, `.apng`, or with ffmpeg `.mp4`) plays the steps of a series, with one camera
        and one range of colours. For a single mesh, or with `orbit`, the camera turns once round in
        that many frames.
        """
        path = _arguments.path("path", path)
        size = self._size(size)
        suffix = path.suffix.lower()
        ranks = self._data.ranks
        if _output.is_movie(path):
            frames = None if orbit is None else _arguments.whole("orbit", orbit, 1, 100_000)
            fps = _arguments.positive("fps", fps)
            Painter(self._data, self._draft, size, quality).save_movie(path, frames, fps)
        elif orbit is not None:
            raise ValueError("orbit makes a movie, so path must end as one does, such as in .gif")
        elif suffix == ".png":
            picture = Painter(self._data, self._draft, size, quality).picture()
            on_first(ranks, lambda: None if picture is None else picture.save(path))
        elif suffix == ".toml":
            scene = self._draft.complete(self._data, size)
            on_first(ranks, lambda: _native.save_scene(scene, path))
        elif suffix in (".vtp", ".ply", ".stl"):
            surface = self.extract()
            on_first(ranks, lambda: surface.save(path))
        else:
            known = ", .".join(["png", *_native.MOVIE_EXTENSIONS, "vtp", "ply", "stl", "toml"])
            raise ValueError(f"path must end in one of .{known}, not {path}")

    def show(self, *, window: bool | None = None) -> None:
        """Opens the viewer, and returns when it is closed or Ctrl+C is pressed.

        In Jupyter it shows an inline picture instead, unless `window` is true.
        """
        if in_notebook() and not window:
            if (png := self._repr_png_()) is not None:
                InlinePicture().show(png)
            return
        scene = self._draft.complete(self._data, self._draft.size())
        ranks = self._data.ranks
        if isinstance(self._data.geometry, FileStep) and not self._data.fields and ranks is None:
            _native.open_scene(scene)
            return
        monitor = _native.Monitor(_native.MonitorOptions(scene, Choices(title="Python"), ranks))
        try:
            monitor.finish(self._data.lend())
        finally:
            monitor.close()

    def _repr_png_(self) -> bytes | None:
        picture = Painter(self._data, self._draft, self._draft.size(_output.INLINE_SIZE)).picture()
        return None if picture is None else picture.png()

    def __repr__(self) -> str:
        kinds = [layer["content"]["kind"] for layer in self._draft.layers] or ["surface"]
        return f"<vinea.View of {self._draft.quantity or 'the mesh'}: {', '.join(kinds)}>"
