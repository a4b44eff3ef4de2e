"""Watching a solver: in a window, in a notebook, or as frames."""

from __future__ import annotations

import contextvars
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

from . import _arguments, _native, _output, _settings
from ._arguments import PathLike
from ._mesh import Mesh
from ._monitor import USUAL_BUDGET, Choices, LogEntry
from ._ranks import ranks_of
from ._screen import InlinePicture, in_notebook
from ._view import View

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Result = TypeVar("Result")


class WatchOptions(TypedDict, total=False):
    """The further keyword arguments of `watch` and `run`."""

    time_budget: float
    """The share of the solver's time that frames may take where `every` is None; 0.05 if not set."""
    hold: bool
    """Whether the window stays open after the last step, until it is closed."""
    paused: bool
    """Whether the window starts paused, at the first step."""
    title: str
    """The window's title."""
    window: bool
    """Whether to open a window even in Jupyter."""
    fps: float
    """The frames a second of a movie."""
    extracts: bool
    """Whether each frame in a folder has its geometry beside it, as a `.vtp` file."""
    log: Mapping[str, str | tuple[str, str] | tuple[View, str]]
    """Measurements by name, to be taken at each frame and plotted: a field or formula over the
    mesh, or a pair of that or of a view, and what to measure it over."""
    log_file: PathLike
    """The CSV file for those measurements; by default `measurements.csv` beside the frames."""
    strict: bool
    """Whether trouble with a frame, such as a full disk, is an exception and not a warning."""


class Plan:
    """The checked arguments of `watch` or `run`."""

    def __init__(
        self, view: View | Mesh, frames: object, every: object, comm: object, given: dict[str, Any]
    ) -> None:
        _arguments.require_known(given, WatchOptions.__annotations__)
        if isinstance(view, Mesh):
            view = view.view()
        if not isinstance(view, View):
            raise TypeError(f"view must be a View or a Mesh, not {type(view).__name__}")
        self.data = view._data.among(ranks_of(comm))
        self.hold = bool(given.get("hold"))
        self.is_inline = frames is None and in_notebook() and not given.get("window")

        folder = None if frames is None else _arguments.path("frames", frames)
        movie = None
        if folder is not None and _output.is_movie(folder):
            movie = folder
            folder = None
            # Frames that were skipped to keep to a budget would make a movie jerk.
            every = 1 if every is None else every

        size = view._draft.size(_output.INLINE_SIZE if self.is_inline else _native.USUAL_SIZE)
        scene = view._draft.complete(self.data, size)
        if self.is_inline:
            scene["size"] = size
        log_file = given.get("log_file")
        choices = Choices(
            title=_arguments.text("title", given.get("title", Path(sys.argv[0]).name or "Python")),
            folder=folder,
            movie=movie,
            fps=_arguments.positive("fps", given.get("fps", _output.USUAL_FPS)),
            in_memory=self.is_inline,
            every=None if every is None else _arguments.whole("every", every, 1),
            time_budget=_arguments.positive("time_budget", given.get("time_budget", USUAL_BUDGET)),
            paused=bool(given.get("paused")),
            extracts=bool(given.get("extracts")),
            strict=bool(given.get("strict")),
            log=[self._entry(*item) for item in _arguments.named("log", given.get("log")).items()],
            log_file=None if log_file is None else _arguments.path("log_file", log_file),
        )
        self.options = _native.MonitorOptions(scene, choices, self.data.ranks)

    def _entry(self, name: str, wish: Any) -> LogEntry:
        label = f"log[{name!r}]"
        what, over = wish if isinstance(wish, tuple) and len(wish) == 2 else (wish, None)
        part = _settings.part(self.data, over, None)
        if isinstance(what, View):
            return LogEntry(name, what._draft.quantity or "1", what._draft.bare(self.data), part)
        return LogEntry(name, _settings.quantity(self.data, label, what)["field"], {}, part)


class Live:
    """A solver's handle on its window or its frames. `watch` and `run` make one."""

    def __init__(self, plan: Plan, monitor: _native.Monitor) -> None:
        self._plan = plan
        self._data = plan.data
        self._monitor = monitor
        self._is_due = monitor.is_due
        self._inline = InlinePicture() if plan.is_inline else None
        self._is_open = True

    def show(self, time: float | None = None, *, mesh: Mesh | None = None) -> bool:
        """Offers the present state. It returns at once unless a frame is due.

        The result is false once the user has pressed Stop. While the user has paused, the call
        does not return. `time` labels pictures and plots; without it, calls are counted. `mesh`
        takes the place of the view's from now on, as after a refinement.
        """
        if mesh is not None:
            if not isinstance(mesh, Mesh):
                raise TypeError(f"mesh must be a Mesh, not {type(mesh).__name__}")
            self._data = mesh._data.among(self._data.ranks)
        if not self._is_due(time):
            return True
        goes_on = self._monitor.show(self._data.lend())
        self._pass_on_picture()
        return goes_on

    def plot(self, name: str, value: float) -> None:
        """Adds a value to the curve of this name, such as a residual, at the present time."""
        self._monitor.plot(name, value)

    def parameter(self, name: str, value: float, low: float, high: float) -> float:
        """Offers a number as a slider, and returns it: changed, if the user has moved that."""
        low = _arguments.number("low", low)
        high = _arguments.number("high", high)
        return self._monitor.parameter(name, value, low, high)

    def close(self) -> None:
        """Makes a frame of the last state if it has none, writes the movie, and closes the window.

        The end of a `with` block does this.
        """
        self._end(shows_last_state=True)

    def _end(self, *, shows_last_state: bool) -> None:
        if not self._is_open:
            return
        self._is_open = False
        try:
            if shows_last_state and (self._plan.hold or not self._monitor.has_window()):
                self._monitor.finish(self._data.lend())
                self._pass_on_picture()
        finally:
            self._monitor.close()

    def _pass_on_picture(self) -> None:
        if self._inline is not None and (picture := self._monitor.take_picture()) is not None:
            self._inline.show(picture.png())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._end(shows_last_state=kind is None)


def watch(
    view: View | Mesh,
    frames: PathLike | None = None,
    every: int | None = None,
    comm: Any = None,
    **options: Unpack[WatchOptions],
) -> Live:
    """Shows a view while a solver changes its arrays. Use it in a `with` block.

    It opens a window, which answers during the calls of `Live.show`. In Jupyter it updates an
    inline picture instead. `frames` is a folder for numbered PNG files, or a movie such as a `.gif`,
    and needs no display.

    `every` makes a frame at every so many calls. By default frames keep to a budget of time, but a
    movie gets every call.

    With an mpi4py communicator as `comm`, or a mesh from `Mesh.partition`, each rank shows its own
    part, and rank 0 has the window or writes the frames. All ranks then call `Live.show` alike.
    """
    plan = Plan(view, frames, every, comm, dict(options))
    return Live(plan, _native.Monitor(plan.options))


def run(
    solve: Callable[[Live], Result],
    view: View | Mesh,
    frames: PathLike | None = None,
    every: int | None = None,
    comm: Any = None,
    **options: Unpack[WatchOptions],
) -> Result:
    """Calls `solve(live)`, and returns its result, while the window stays live through long steps.

    The window has the calling thread, and `solve` runs on a new one. Its exceptions go on in the
    caller, and Ctrl+C raises `KeyboardInterrupt` within it. Where there is no window, it runs on
    the calling thread. The other arguments are those of `watch`.
    """
    if not callable(solve):
        raise TypeError(f"solve must be a function, not {type(solve).__name__}")
    plan = Plan(view, frames, every, comm, dict(options))

    def watched(monitor: _native.Monitor) -> Result:
        with Live(plan, monitor) as live:
            return solve(live)

    # NumPy keeps its handling of floating-point errors in the context, which a new thread lacks.
    context = contextvars.copy_context()
    return _native.run(plan.options, lambda monitor: context.run(watched, monitor))
