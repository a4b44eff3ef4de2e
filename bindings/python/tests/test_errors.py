"""Whatever is passed, the worst outcome is an ordinary exception that names the argument."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import vinea
from samples import cube

POINTS, CELLS = cube(1)
HUGE = 10**5

MISTAKES: list[tuple[type[Exception], str, Callable[[vinea.Mesh], object]]] = [
    (TypeError, "needs cells", lambda _: vinea.Mesh(POINTS)),
    (TypeError, "'tets' is no type of cell", lambda _: vinea.Mesh(POINTS, tets=CELLS)),
    (ValueError, r"pass points\.T", lambda _: vinea.Mesh(POINTS.T, tetra=CELLS)),
    (ValueError, r"pass tetra=cells\.T", lambda _: vinea.Mesh(POINTS, tetra=CELLS.T)),
    (TypeError, "tetra must be .* whole", lambda _: vinea.Mesh(POINTS, tetra=CELLS * 1.0)),
    (ValueError, "tetra is no array", lambda _: vinea.Mesh(POINTS, tetra=[[0, 1, 2, 3], [0]])),
    (ValueError, "tetra11", lambda _: vinea.Mesh(POINTS, tetra11=CELLS)),
    (ValueError, "vertex 8", lambda _: vinea.Mesh(POINTS, tetra=CELLS + 1).boundary()),
    (ValueError, "vertex -1", lambda _: vinea.Mesh(POINTS, tetra=CELLS - 1).view().picture()),
    (ValueError, "element 0", lambda _: vinea.Mesh.from_vtk([9, 0, 1], [10], POINTS).boundary()),
    (ValueError, "type", lambda _: vinea.Mesh.from_vtk([1, 0], [999], POINTS).boundary()),
    (TypeError, "'a' is complex", lambda mesh: mesh.__setitem__("a", mesh["T"] * 1j)),
    (ValueError, "'a' .* 125 points and 384 cells", lambda mesh: mesh.__setitem__("a", [1, 2])),
    (ValueError, r"reshape\(-1, 3\)", lambda mesh: mesh.__setitem__("a", mesh["u"].ravel())),
    (ValueError, "'T' is a field already", lambda mesh: mesh.__setitem__("T", "2 * x")),
    (KeyError, "no field 'p'", lambda mesh: mesh["p"]),
    (ValueError, 'field: .*"Temp"', lambda mesh: mesh.view("Temp")),
    (ValueError, "colour: ", lambda mesh: mesh.view().slice("x", colour="sin(")),
    (ValueError, "opacity: .* between 0 and 1", lambda mesh: mesh.view(opacity=2)),
    (TypeError, "no argument 'show_edges'", lambda mesh: mesh.view(show_edges=True)),
    (ValueError, "cmap: .*viridis", lambda mesh: mesh.view(cmap="jet")),
    (ValueError, "range: ", lambda mesh: mesh.view(range=(2, 1))),
    (ValueError, "normal must not be zero", lambda mesh: mesh.slice((0, 0, 0))),
    (ValueError, "distance must be finite", lambda mesh: mesh.slice("x", np.nan)),
    (TypeError, "levels must be a number", lambda mesh: mesh.view().isosurface("T", 1)),
    (ValueError, "time: ", lambda mesh: mesh.trace("u", time=-1)),
    (ValueError, "no vector", lambda mesh: mesh.trace("T")),
    (ValueError, "over must be", lambda mesh: mesh.measure("T", "skin")),
    (ValueError, "theme: ", lambda mesh: mesh.view().settings(theme="pink")),
    (ValueError, "size must lie", lambda mesh: mesh.view().picture((0, 10))),
    (ValueError, "path must end", lambda mesh: mesh.view().save("a.jpg")),
    (FileNotFoundError, "a.png", lambda mesh: mesh.view().save("missing/a.png", (9, 9))),
    (FileNotFoundError, "a.gif", lambda mesh: vinea.watch(mesh, "missing/a.gif")),
    (FileNotFoundError, "a.vtu", lambda _: vinea.read("a.vtu")),
    (ValueError, "step must lie", lambda mesh: mesh.at(1)),
    (TypeError, "thing must be", lambda _: vinea.wrap(POINTS)),
    (RuntimeError, "no display", lambda mesh: mesh.view().show()),
    (RuntimeError, "frames=", vinea.watch),
    (TypeError, "comm", lambda mesh: vinea.watch(mesh, "out", comm=object())),
    (ValueError, "every must lie", lambda mesh: vinea.watch(mesh, "out", every=0)),
    (ValueError, "time_budget must", lambda mesh: vinea.watch(mesh, "out", time_budget=0)),
    (TypeError, "no argument 'budget'", lambda mesh: vinea.watch(mesh, "out", budget=0.1)),
    (MemoryError, "grid", lambda _: vinea.Grid({"a": np.broadcast_to(0, (HUGE,) * 3)})),
    (MemoryError, "points", lambda mesh: mesh.probe("T", np.broadcast_to(0, (HUGE, HUGE, 3)))),
]


@pytest.mark.parametrize(("kind", "message", "mistake"), MISTAKES, ids=[m[1] for m in MISTAKES])
def test_a_mistake_is_named(
    mesh: vinea.Mesh, kind: type[Exception], message: str, mistake: Callable[[vinea.Mesh], object]
) -> None:
    with pytest.raises(kind, match=message):
        mistake(mesh)
    assert mesh.measure("T").integral == pytest.approx(3)


def test_a_damaged_file_is_named() -> None:
    Path("bad.vtu").write_text('<VTKFile type="UnstructuredGrid"><Unstr')
    with pytest.raises(ValueError, match=r"bad\.vtu"):
        vinea.read("bad.vtu")


def test_an_array_that_shrinks_after_it_was_lent() -> None:
    points, cells = cube(2)
    values = np.zeros(len(points))
    mesh = vinea.Mesh(points, tetra=cells, fields={"T": values})
    mesh.boundary()
    values.resize(3, refcheck=False)
    with pytest.raises(ValueError, match="T"):
        mesh.boundary()


def oddities() -> list[Any]:
    endless: list[Any] = []
    endless.append(endless)
    numbers = [0, -1, 2**70, 1e308, np.nan, np.inf, 1j, True]
    arrays = [np.zeros(0), np.zeros((0, 3)), np.zeros((2, 2, 2, 2)), np.array(3), np.full(3, 1e308)]
    return [None, "", "\0", "(" * 9999, b"x", object(), {}, {1: 2}, endless, *numbers, *arrays]


# Arguments with which each call succeeds. One at a time is then replaced.
SOUND = {
    "normal": "x",
    "field": "u",
    "seeds": 2,
    "points": POINTS,
    "cells": [4, 0, 1, 2, 4],
    "types": [10],
    "kind": "surface",
    "step": 0,
    "count": 5,
}
CALLS = [
    *(f"mesh.{name}" for name in ["slice", "isosurface", "boundary", "probe", "measure", "trace"]),
    *(f"mesh.{name}" for name in ["view", "range", "at", "from_vtk"]),
    *(f"view.{name}" for name in ["layer", "surface", "slice", "volume", "shrink", "tracery"]),
    *(f"view.{name}" for name in ["glyphs", "streamlines", "clip", "warp", "threshold"]),
    *(f"view.{name}" for name in ["colours", "camera", "measure", "extract"]),
    "vinea.Grid",
]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_odd_arguments_never_reach_a_panic(call: str) -> None:
    mesh = vinea.Mesh(POINTS, tetra=CELLS, fields={"u": POINTS})
    owner, name = call.split(".")
    function = getattr({"mesh": mesh, "view": mesh.view(), "vinea": vinea}[owner], name)
    parameters = inspect.signature(function).parameters
    sound = {name: SOUND[name] for name in parameters if name in SOUND}
    if function is vinea.Grid:
        sound = {"shape": (2, 2)}
    function(**sound)
    refusals = 0
    for name in parameters:
        for oddity in oddities():
            try:
                result = function(**{**sound, name: oddity})
                if isinstance(result, vinea.Mesh):
                    result = result.view()
                if isinstance(result, vinea.View):
                    result.extract()
            except (TypeError, ValueError, OverflowError):
                refusals += 1
    assert refusals > 0
