"""Arguments that are arrays or booleans. One of the wrong type is refused, never cast."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadInput


def is_boolean(value: object) -> bool:
    return isinstance(value, (bool, np.bool_))


def as_array(name: str, given: ArrayLike) -> NDArray[Any]:
    """NumPy wraps any object in an array, where it would count as one occupied site."""
    if isinstance(given, (str, bytes)):
        raise TypeError(f"{name} takes an array, not {type(given).__name__}")
    array = np.asarray(given)
    if array.dtype.kind != "O":
        return array
    for kind in set(map(type, array.flat)):
        is_empty_site = kind is type(None) and array.ndim > 0
        if not is_empty_site and not issubclass(kind, (numbers.Number, np.bool_)):
            what = "an array of " if array.ndim > 0 else ""
            raise TypeError(f"{name} takes an array of numbers, not {what}{kind.__name__}")
    return array


def require_room(dtype: np.dtype[Any], count: int) -> None:
    """Fails unless an output of that type holds the labels up to `count` exactly."""
    exact = 2 ** (np.finfo(dtype).nmant + 1) if dtype.kind in "fc" else 1
    if count > (np.iinfo(dtype).max if dtype.kind in "iu" else exact):
        raise BadInput(f"output is of {dtype}, which cannot hold {count} labels")


def wrapped_axes(wrap: Any, dim: int) -> Any:
    """Turns one boolean, or one for each axis, into the axes that wrap; None if there are none."""
    if isinstance(wrap, np.ndarray):
        wrap = wrap.tolist()
    if is_boolean(wrap):
        wrap = [wrap] * dim
    if isinstance(wrap, (str, bytes, dict)) or not isinstance(wrap, Iterable):
        return wrap
    axes = list(wrap)
    if axes and all(map(is_boolean, axes)):
        if len(axes) != dim:
            raise BadInput(f"wrap has {len(axes)} booleans, but the array has {dim} axes")
        axes = [axis for axis, wraps in enumerate(axes) if wraps]
    return axes or None
