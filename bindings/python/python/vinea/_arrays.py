"""The user's arrays, which are kept as they are and looked at anew for each piece of work."""

import math
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Far more than any tensor has, and few enough to be evaluated on the stack of a worker.
MOST_COMPONENTS = 1024


def borrow(name: str, value: object) -> Array:
    """An array of real numbers: the same object, if it is one."""
    try:
        is_masked = isinstance(value, np.ndarray) and hasattr(value, "mask")
        array = np.asanyarray(value) if is_masked else np.asarray(value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is no array of numbers: {error}") from None
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; pass its .real, its .imag or abs() of it")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be an array of numbers, not of {array.dtype}")
    return array


def borrow_indices(name: str, value: object) -> Array:
    """An array of whole numbers: the same object, if it is one."""
    array = borrow(name, value)
    if array.size == 0:
        return array.astype(np.int64)
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must be an array of whole numbers, not of {array.dtype}")
    return array


def readable(array: Array) -> Array:
    """The array itself, or if Vinea cannot read it in place, a copy of its present values."""
    if hasattr(array, "mask"):
        return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        return array.astype(np.float64)
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def table(array: Array, row_axes: int = 1) -> Array:
    """A view with one axis of columns after those of the rows."""
    array = readable(array)
    return array.reshape(*array.shape[:row_axes], math.prod(array.shape[row_axes:]))


def untable(values: Array) -> Array:
    """A table of one column as a vector, and any other as it is."""
    return values[:, 0] if values.shape[1] == 1 else values


def require_memory(name: str, count: int, bytes_each: int) -> None:
    """Refuses work that cannot fit, as a broadcast array may ask for. Rust would abort on it."""
    if not hasattr(os, "sysconf"):
        return
    if count * bytes_each > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise MemoryError(f"{name} has {count:,} entries, too many for this machine's memory")
