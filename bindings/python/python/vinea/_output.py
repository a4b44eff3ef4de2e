"""Pictures and movies of a view."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._data import MeshData
from ._geometry import FileStep
from ._ranks import on_first
from ._scene import SceneDraft
from ._settings import Settings

Quality = Literal["draft", "normal", "best"]

# A picture of this size fits the column of a notebook.
INLINE_SIZE = [800, 500]

# With so many frames a turn, and the usual rate, a mesh turns slowly enough to be followed.
USUAL_ORBIT = 60
USUAL_FPS = 10.0


def is_movie(path: Path) -> bool:
    """Whether a name ends as a movie's does."""
    return path.suffix.lower()[1:] in _native.MOVIE_EXTENSIONS


@dataclass
class Painter:
    """Draws a view at one size and one quality."""

    data: MeshData
    draft: SceneDraft
    size: list[int]
    quality: Quality = "normal"

    def __post_init__(self) -> None:
        if not isinstance(self.quality, str) or self.quality not in get_args(Quality):
            raise ValueError(f"quality must be one of {get_args(Quality)}, not {self.quality!r}")
        self._scene = self.draft.complete(self.data, self.size)

    def picture(self) -> _native.Picture | None:
        """The view as it is. Of several ranks, only rank 0 has a picture."""
        return self._draw(self.data, self._scene)

    def pixels(self) -> NDArray[np.uint8]:
        """The picture's rows, columns and channels."""
        picture = self.picture()
        if picture is None:
            return np.zeros((0, 0, 3), np.uint8)
        channels = picture.colours()
        opacities = picture.opacities()
        if opacities is not None:
            channels = np.hstack([channels, opacities])
        return channels.reshape(self.size[1], self.size[0], -1)

    def save_movie(self, path: Path, orbit: int | None, fps: float) -> None:
        """Writes the steps of a series, or else a turn of the camera."""
        movie = on_first(self.data.ranks, lambda: _native.Movie(path, 1 / fps))
        geometry = self.data.geometry
        steps = len(geometry.files.times) if isinstance(geometry, FileStep) else 1
        plays_steps = orbit is None and steps > 1
        for picture in self._steps(steps) if plays_steps else self._turn(orbit or USUAL_ORBIT):
            if movie is not None and picture is not None:
                movie.add(picture)
        on_first(self.data.ranks, lambda: None if movie is None else movie.save())

    def _draw(self, data: MeshData, scene: Settings) -> _native.Picture | None:
        return data.lend().draw(scene, self.size, self.quality)

    def _steps(self, steps: int) -> Iterator[_native.Picture | None]:
        framed = self.data.lend().framed(self._scene, self.size)
        for step in range(steps):
            yield self._draw(self.data.at(step), {**framed, "step": step})

    def _turn(self, frames: int) -> Iterator[_native.Picture | None]:
        scene = self._scene
        # A height that was fitted to the first picture alone is left to be fitted to all.
        has_height = "camera" in self.draft.settings or "height" in self.draft.camera
        is_fitted = "camera" in scene and not has_height and frames > 1
        if is_fitted:
            scene = {**scene, "camera": {**scene["camera"], "height": 0.0}}
        for turned in self.data.lend().orbit(scene, frames, self.size):
            if is_fitted:
                turned["camera"]["height"] /= self.draft.zoom
            yield self._draw(self.data, turned)
