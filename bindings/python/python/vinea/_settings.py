"""Python's arguments as the parts of a scene, which has the form of a scene file.

The crate's own reader checks each part, so its rules and its messages are not repeated here.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arrays import borrow
from ._data import MeshData

Settings = dict[str, Any]
Seeds = int | ArrayLike | Mapping[str, Any]
Colour = str | Sequence[int] | Mapping[str, Any] | Literal[False]

# The most seeds that the crate takes.
MOST_SEEDS = 1_000_000


class Look(TypedDict, total=False):
    """How a layer is drawn. Every method that adds one takes these as keyword arguments."""

    colour: Colour
    """A field or formula, "#rrggbb", red, green and blue from 0 to 255, or False for grey."""
    color: Colour
    """The same as `colour`."""
    edges: bool
    """Whether the elements' edges are drawn on the patches."""
    style: Literal["patches", "edges", "both"]
    """Patches, edges alone, or both."""
    opacity: float
    """From 0 for invisible to 1 for opaque."""
    shrink: float
    """The share by which shrunken elements are made smaller."""
    isolines: int
    """The number of isolines of the colour."""
    width: float
    """A factor on the width of lines and the size of dots and arrows."""
    tubes: bool
    """Whether traces are tubes."""
    particles: bool
    """Whether particles run along traces."""
    clipped: bool
    """Whether the view's clips apply."""
    warped: bool
    """Whether the view's warp applies."""
    visible: bool
    """Whether the layer is drawn. A hidden one can be switched on in the window."""


class Tracing(TypedDict, total=False):
    """How particles are followed, and when they stop. The first limit reached counts."""

    direction: Literal["forward", "backward", "both"]
    """Which way to go from each seed."""
    integrator: Literal["dormand-prince", "rk4", "euler"]
    """The Runge–Kutta method."""
    tolerance: float
    """The error allowed in an adaptive step, as a share of the element's size."""
    time_step: float
    """A fixed step."""
    time: float
    """The longest time."""
    length: float
    """The greatest length."""
    max_steps: int
    """The most steps."""
    least_speed: float
    """The speed at or below which a streamline ends."""


class TracingLook(Look, Tracing, total=False):
    """The keyword arguments of a layer of traces."""


# The keys of a layer itself, as opposed to those of its content.
LAYER_KEYS = set(Look.__annotations__)


def check(what: str, given: Settings, scene_of: Callable[[Settings], Settings]) -> None:
    """Raises what the crate has against some arguments, with the name of the one at fault."""

    def fault(arguments: Settings) -> str | None:
        try:
            _native.check_scene(scene_of(arguments))
        except ValueError as error:
            return re.sub(r"^(layer|clip|scale) 1: ", "", str(error))
        return None

    cause = fault(given)
    if cause is None:
        return
    for name in given:
        if fault({key: value for key, value in given.items() if key != name}) is None:
            raise ValueError(f"{name}: {cause}")
    raise ValueError(f"{what}: {cause}")


def plain(given: Mapping[str, Any]) -> Settings:
    """A copy of keyword arguments that holds only what a scene can."""
    return {name: _arguments.plain(name, value) for name, value in given.items()}


def quantity(data: MeshData, name: str, field: object) -> Settings:
    """A field or formula that the mesh has."""
    formula = _arguments.text(name, field)
    try:
        data.lend().components(formula)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return {"field": formula}


def colour(data: MeshData, value: Any) -> Settings:
    """What gives a layer its colour."""
    if value is False:
        return {"kind": "plain"}
    if isinstance(value, dict):
        return value
    if not isinstance(value, str):
        channels = _arguments.several("colour", value, 3, 3)
        return {"kind": "solid", "rgb": [_arguments.whole("colour", c, 0, 255) for c in channels]}
    if re.fullmatch("#[0-9a-fA-F]{6}", value):
        return {"kind": "solid", "rgb": list(bytes.fromhex(value[1:]))}
    return {"kind": "field", **quantity(data, "colour", value)}


def look(data: MeshData, given: Mapping[str, Any]) -> Settings:
    """A layer's own keys."""
    _arguments.require_known(given, Look.__annotations__)
    keys = plain(given)
    if "color" in keys:
        keys["colour"] = keys.pop("color")
    if "colour" in keys:
        keys["colour"] = colour(data, keys["colour"])
    if "edges" in keys:
        keys.setdefault("style", "both" if keys.pop("edges") else "patches")
    check("the look", keys, lambda keys: {"layers": [{**keys, "content": {"kind": "surface"}}]})
    return keys


def cut(
    data: MeshData,
    normal: object,
    distance: object,
    origin: object,
    centre: object,
    radius: object,
) -> Settings:
    """A plane or a ball. Where it is not placed, it lies in the middle of the mesh."""
    is_plane = normal is not None and centre is None and radius is None
    is_ball = radius is not None and normal is None and distance is None and origin is None
    if not is_plane and not is_ball or (distance is not None and origin is not None):
        raise TypeError("give normal with distance or origin for a plane, or radius for a ball")

    def place(name: str, given: object) -> list[float]:
        if given is not None:
            return _arguments.point(name, given)
        low, high = data.lend().bounds() or ([0.0] * 3, [0.0] * 3)
        return [(a + b) / 2 for a, b in zip(low, high, strict=True)]

    if is_ball:
        radius = _arguments.positive("radius", radius)
        return {"kind": "ball", "centre": place("centre", centre), "radius": radius}
    normal = _arguments.direction("normal", normal)
    if distance is None:
        distance = np.dot(normal, place("origin", origin))
    return {"kind": "plane", "normal": normal, "distance": _arguments.number("distance", distance)}


def seeds(value: Seeds) -> Settings:
    """A number of automatic seeds, some points, or a pattern as in a scene file."""
    if isinstance(value, Mapping):
        return plain(value)
    if isinstance(value, int | np.integer):
        return {"kind": "auto", "count": _arguments.whole("seeds", value, 0, MOST_SEEDS)}
    points = np.atleast_2d(borrow("seeds", value))
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3 or len(points) > MOST_SEEDS:
        raise ValueError(f"seeds must be at most {MOST_SEEDS:,} points, not {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError("seeds must be finite")
    points = np.pad(points.astype(np.float64), [(0, 0), (0, 3 - points.shape[1])])
    return {"kind": "points", "points": points.tolist()}


def traces(of: Settings, lines: str, start: Seeds, tracing: Mapping[str, Any]) -> Settings:
    """The content of a layer of traces."""

    def content(given: Settings) -> Settings:
        own: Settings = {key: given[key] for key in ("lines", "seeds") if key in given}
        rest = {key: value for key, value in given.items() if key not in own}
        return {"kind": "traces", "of": of, **own, "settings": rest}

    given = {**plain({"lines": lines, **tracing}), "seeds": seeds(start)}
    check("traces", given, lambda given: {"layers": [{"content": content(given)}]})
    return content(given)


def size(value: object) -> list[int]:
    """A picture's width and height."""
    sides = _arguments.several("size", value, 2, 2)
    return [_arguments.whole("size", side, 1, _native.MAX_SIDE) for side in sides]


def part(data: MeshData, over: str | None, tag: Any) -> str | list[int]:
    """The part of a scene that is measured: its name, or the numbers of some boundary tags."""
    if tag is None:
        return "mesh" if over is None else _arguments.text("over", over)
    if over not in (None, "boundary"):
        raise ValueError("tag goes with over='boundary'")
    known = {name: number for number, name in data.lend().tags()}
    numbers = []
    for one in tag if isinstance(tag, list | tuple | np.ndarray) else [tag]:
        if isinstance(one, str) and one not in known:
            raise ValueError(f"tag: no boundary face has {one!r}; the mesh has {list(known)}")
        numbers.append(
            known[one] if isinstance(one, str) else _arguments.whole("tag", one, -(2**31))
        )
    return numbers


def scale(given: Settings) -> Settings:
    """The keys of a scale, from the arguments of `View.colours`."""
    keys: Settings = {}
    if "cmap" in given:
        name = _arguments.text("cmap", given["cmap"])
        keys |= {"map": name.removesuffix("_r"), "reversed": name.endswith("_r")}
    if "range" in given:
        ends = given["range"]
        keys["range"] = ends if isinstance(ends, str) else {"fixed": ends}
    if "log" in given:
        keys["logarithmic"] = given["log"]
    if "bands" in given:
        keys["bands"] = given["bands"]
    return keys
