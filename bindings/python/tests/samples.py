"""Meshes with known answers, and what is asked of pictures."""

import itertools
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[3]
SMALL = (240, 160)


def cube(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The points and tetrahedra of the unit cube, with n cells along each edge."""
    points = np.indices((n + 1,) * 3).reshape(3, -1).T / n
    strides = np.array([(n + 1) ** 2, n + 1, 1])
    corners = np.indices((n,) * 3).reshape(3, -1).T @ strides
    paths = [np.cumsum([0, *order]) for order in itertools.permutations(strides)]
    return np.ascontiguousarray(points), (corners[:, None, None] + paths).reshape(-1, 4)


def colourful(picture: np.ndarray) -> float:
    """The share of the pixels that are far from grey."""
    return float(np.mean(np.ptp(picture[..., :3], axis=-1) > 40))


def pixels(path: object) -> np.ndarray:
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def movie_frames(path: str) -> list[np.ndarray]:
    frames = []
    with Image.open(path) as image:
        for number in range(image.n_frames):
            image.seek(number)
            frames.append(np.asarray(image.convert("RGB")))
    return frames


def python(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs another interpreter to its end."""
    command = [sys.executable, *(textwrap.dedent(str(argument)) for argument in arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, check=False)
