"""A view's ways out: pictures, movies and the window."""

from collections.abc import Iterator
from pathlib import Path

from . import _native
from ._data import MeshData
from ._geometry import FileStep
from ._scene import SceneDraft
from ._screen import quieten_mesa
from ._settings import Settings

# A picture of this size fits the column of a notebook.
INLINE_SIZE = [800, 500]

# With so many frames a turn, and the usual rate, a mesh turns slowly enough to be followed.
USUAL_ORBIT = 60
USUAL_FPS = 10.0


def draw(data: MeshData, scene: Settings, size: list[int]) -> _native.Picture:
    """The picture of a complete scene."""
    quieten_mesa()
    return data.lend().draw(scene, size)


def save_movie(
    data: MeshData, draft: SceneDraft, path: Path, size: list[int], orbit: int | None, fps: float
) -> None:
    """Writes the steps of a series, or else a turn of the camera."""
    movie = _native.Movie(path, 1 / fps)
    scene = draft.complete(data, size)
    steps = len(data.geometry.files.times) if isinstance(data.geometry, FileStep) else 1
    if orbit is None and steps > 1:
        pictures = _steps(data, scene, size, steps)
    else:
        pictures = _turn(data, scene, size, orbit or USUAL_ORBIT)
    for picture in pictures:
        movie.add(picture)
    movie.save()


def _steps(
    data: MeshData, scene: Settings, size: list[int], steps: int
) -> Iterator[_native.Picture]:
    quieten_mesa()
    framed = data.lend().framed(scene, size[0] / size[1])
    for step in range(steps):
        yield draw(data.at(step), {**framed, "step": step}, size)


def _turn(
    data: MeshData, scene: Settings, size: list[int], frames: int
) -> Iterator[_native.Picture]:
    mesh = data.lend()
    aspect = size[0] / size[1]
    first = mesh.camera(scene, aspect)
    cameras = [{**first, "azimuth": first["azimuth"] + 360 * k / frames} for k in range(frames)]

    def fitting_height(camera: Settings) -> float:
        return float(mesh.camera({**scene, "camera": {**camera, "height": 0.0}}, aspect)["height"])

    # The camera keeps one distance, at which the mesh's widest side fits as its first did.
    height = first["height"] * max(map(fitting_height, cameras)) / fitting_height(first)
    for camera in cameras:
        yield draw(data, {**scene, "camera": {**camera, "height": height}}, size)
