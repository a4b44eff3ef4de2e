"""The choices for a monitor, as the extension takes them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ._output import USUAL_FPS
from ._settings import Settings

# The share of a solver's time that frames take by default: within the noise of its own timings.
USUAL_BUDGET = 0.05


class LogEntry(NamedTuple):
    """A measurement to take at each frame."""

    name: str
    field: str
    scene: Settings
    part: str | list[int]


class Choices(NamedTuple):
    """By default, a window."""

    title: str
    folder: Path | None = None
    movie: Path | None = None
    fps: float = USUAL_FPS
    in_memory: bool = False
    every: int | None = None
    time_budget: float = USUAL_BUDGET
    paused: bool = False
    extracts: bool = False
    strict: bool = False
    log: Sequence[LogEntry] = ()
    log_file: Path | None = None
