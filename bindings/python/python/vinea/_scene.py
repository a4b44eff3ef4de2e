"""What has been asked of a view, and the complete scene that follows from it.

The backdrop, the camera and the scales depend on the data and on all the layers, so they are
settled only when a picture is wanted.
"""

from dataclasses import dataclass, field

from . import _native
from ._data import MeshData
from ._geometry import FileStep
from ._settings import Settings


@dataclass(frozen=True)
class SceneDraft:
    """The choices of a view. None of its dictionaries is ever changed."""

    # The field or formula that colours layers, and that levels are taken of.
    quantity: str | None = None
    # The keys that layers have unless they say otherwise.
    look: Settings = field(default_factory=dict)
    layers: tuple[Settings, ...] = ()
    has_backdrop: bool = True
    # Whether the mesh's surface stays, as it does below arrows and lines on a flat mesh.
    keeps_surface: bool = False
    # The scene's other keys.
    settings: Settings = field(default_factory=dict)
    camera: Settings = field(default_factory=dict)
    zoom: float = 1.0
    # Changes to the scale of one field or formula, or with None of all that colour layers.
    scales: tuple[tuple[str | None, Settings], ...] = ()

    def size(self, usual: list[int] = _native.USUAL_SIZE) -> list[int]:
        """The width and height of a picture where none is given."""
        return list(self.settings.get("size") or usual)

    def bare(self, data: MeshData) -> Settings:
        """The scene with only the layers that were asked for, to be extracted or measured."""
        definitions = {**data.definitions, **self.settings.get("define", {})}
        layers = list(self.layers) or [{**self.look, "content": {"kind": "surface"}}]
        scene = {**self.settings, "define": definitions, "layers": layers}
        if isinstance(data.geometry, FileStep):
            scene["step"] = data.geometry.step
            scene["input"] = data.geometry.files.as_input()
        return scene

    def complete(self, data: MeshData, size: list[int]) -> Settings:
        """The scene of a picture of this size."""
        mesh = data.lend()
        scene = self.bare(data)
        if not self.layers or self.keeps_surface:
            below = [{**layer, **self.look} for layer in mesh.suggested()]
        else:
            below = mesh.backdrop(scene["layers"]) if self.has_backdrop else []
        scene["layers"] = [*below, *self.layers]
        scene["scales"] = self._scales(scene)
        if self.camera or self.zoom != 1.0:
            scene["camera"] = self._camera(mesh, scene, size)
        return scene

    def _scales(self, scene: Settings) -> list[Settings]:
        colours = [layer.get("colour", {}) for layer in scene["layers"]]
        in_use = [
            {key: value for key, value in colour.items() if key != "kind"}
            for colour in colours
            if "field" in colour
        ]
        scales = [dict(scale) for scale in scene.get("scales", [])]
        for name, changes in self.scales:
            for quantity in in_use if name is None else [{"field": name}]:
                scale = next((scale for scale in scales if scale["quantity"] == quantity), None)
                if scale is None:
                    scale = {**_native.default_scale(quantity["field"]), "quantity": quantity}
                    scales.append(scale)
                scale.update(changes)
        return scales

    def _camera(self, mesh: _native.Mesh, scene: Settings, size: list[int]) -> Settings:
        start = scene.get("camera") or {**mesh.camera(scene, size), "height": 0.0}
        fitted = mesh.camera({**scene, "camera": {**start, **self.camera}}, size)
        camera = {**fitted, **self.camera}
        camera["height"] = fitted["height"] / self.zoom
        return camera
