"""Keyword arguments as the text of the program's flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from ctypes import c_void_p
from datetime import timedelta
from typing import Any, Union

import numpy as np

from ._checks import is_boolean
from ._errors import BadInput
from ._library import check

Path = Union[str, bytes, "os.PathLike[Any]"]
Option = Union[Path, float, timedelta, np.generic, Iterable[Any], None]

_SWITCHES = ("phases", "nan")
_SITE_VALUES = ("value", "above", "below")
_TIMES = ("time", "max_time", "checkpoint_every")
_FILES = ("output", "o", "labels", "sizes")
_NEIGHBOURHOODS = ("structure", "connectivity", "neighbours", "neighbors", "offsets")


def as_c_string(name: str, text: Path) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise BadInput(f"{name} has a null character")
    return encoded


def _suits(name: str, value: object) -> bool:
    if is_boolean(value):
        return name in _SITE_VALUES
    if isinstance(value, (timedelta, np.timedelta64)):
        return name.replace("-", "_") in _TIMES
    if isinstance(value, os.PathLike):
        return name in _FILES
    if isinstance(value, np.generic):
        return isinstance(value, (np.integer, np.floating, np.character))
    return isinstance(value, (int, float, Iterable)) and not isinstance(value, Mapping)


def _spell(name: str, value: Any) -> str:
    if not _suits(name, value):
        raise TypeError(f"{name} cannot be a {type(value).__name__}")
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, np.ndarray):
        return _spell(name, value[()] if value.ndim == 0 else list(value))
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if isinstance(value, np.generic):
        value = float(value) if isinstance(value, np.floating) else value.item()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    if isinstance(value, float):
        return repr(value)
    items = [_spell(name, item) for item in value]
    if name == "p":  # or the library would take 0,1 for a decimal comma
        items = [f"{item}.0" if item.isdigit() else item for item in items]
    return (" " if name == "offsets" and any("," in item for item in items) else ",").join(items)


def _spell_option(name: str, value: Option) -> bytes:
    if name in _SWITCHES and not isinstance(value, str):
        if not isinstance(value, (int, np.integer, np.bool_)):
            raise TypeError(f"{name} takes True or False, not a {type(value).__name__}")
        return b"on" if value else b"off"
    if name in _FILES and not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} takes the path of a file to write, not a {type(value).__name__}")
    return as_c_string(name, _spell(name, value))


def require_one_neighbourhood(options: Mapping[str, object]) -> None:
    given = [name for name in _NEIGHBOURHOODS if options.get(name) is not None]
    if len(given) > 1:
        raise BadInput(f"give {given[0]} or {given[1]}, not both")


def set_options(
    setter: Callable[..., int], handle: c_void_p, options: Mapping[str, Option]
) -> None:
    """Leaves out those that are None."""
    require_one_neighbourhood(options)
    for name, value in options.items():
        if value is not None:
            flag = as_c_string("an option's name", name.replace("_", "-"))
            check(setter(handle, flag, _spell_option(name, value)))
