"""Checks of small arguments. Each takes the argument's name, for its error."""

import math
import numbers
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

PathLike = str | os.PathLike[str]

# A scene nests less deeply than this, and the reader of one recurses on the machine's stack.
DEEPEST = 12


def text(name: str, value: object) -> str:
    """A string."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def number(name: str, value: Any) -> float:
    """A finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def positive(name: str, value: object) -> float:
    """A finite number above zero."""
    checked = number(name, value)
    if checked <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return checked


def whole(name: str, value: object, least: int = 0, most: int = 2**31 - 1) -> int:
    """A whole number within bounds."""
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if not least <= int(value) <= most:
        raise ValueError(f"{name} must lie between {least} and {most}, not {value}")
    return int(value)


def several(name: str, value: Any, fewest: int, most: int) -> list[Any]:
    """The entries of a short sequence."""
    count = f"{fewest} to {most}" if fewest < most else str(most)
    if isinstance(value, str) or not isinstance(value, Collection) or not np.iterable(value):
        raise TypeError(f"{name} must be {count} numbers, not {value!r}")
    if not fewest <= len(value) <= most:
        raise ValueError(f"{name} must be {count} numbers, not {len(value)}")
    return list(value)


def point(name: str, value: object) -> list[float]:
    """One to three coordinates, filled up with zeros."""
    coordinates = [number(name, entry) for entry in several(name, value, 1, 3)]
    return coordinates + [0.0] * (3 - len(coordinates))


def direction(name: str, value: object) -> list[float]:
    """A vector that is not zero, or an axis such as "x" or "-z"."""
    if isinstance(value, str):
        if value.removeprefix("-") not in ("x", "y", "z"):
            raise ValueError(f"{name} must be a vector, or an axis such as 'x' or '-z'")
        sign = -1.0 if value.startswith("-") else 1.0
        return [sign if axis == value[-1] else 0.0 for axis in "xyz"]
    vector = point(name, value)
    if not any(vector):
        raise ValueError(f"{name} must not be zero")
    return vector


def path(name: str, value: object) -> Path:
    """The name of a file or a folder."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return Path(value).expanduser()


def named(name: str, value: object) -> dict[str, Any]:
    """A mapping from names, of which None is an empty one."""
    if value is None:
        return {}
    if not hasattr(value, "items"):
        raise TypeError(f"{name} must map names to values, as a dict does")
    return {text(f"a name in {name}", key): entry for key, entry in value.items()}


def require_known(given: Mapping[str, object], known: Collection[str]) -> None:
    """Refuses a keyword argument that is none of those known."""
    for name in given:
        if name not in known:
            raise TypeError(f"there is no argument {name!r}; the options are {', '.join(known)}")


def plain(name: str, value: object, depth: int = 0) -> Any:
    """A copy that holds only what a scene file can: numbers, strings, lists and dictionaries."""
    if depth > DEEPEST:
        raise ValueError(f"{name} is nested too deeply")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(name, entry, depth + 1) for key, entry in named(name, value).items()}
    if isinstance(value, list | tuple):
        return [plain(name, entry, depth + 1) for entry in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"{name} cannot be {type(value).__name__}")
