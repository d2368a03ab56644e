"""Keyword arguments as the text of the program's flags."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from ctypes import c_void_p
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np

from ._checks import is_boolean
from ._errors import BadInput
from ._keywords import NEIGHBOURHOODS, TYPES
from ._library import as_keywords, check
from ._types import Path

Function = TypeVar("Function", bound=Callable[..., Any])
Options = Mapping[str, object]


def with_keywords(keywords: type) -> Callable[[Function], Function]:
    """Spells out a function's `**options` in its signature and its docstring."""

    def decorate(function: Any) -> Any:
        signature, hints = inspect.signature(function), keywords.__annotations__
        only = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(name, only, default=None, annotation=TYPES[name]) for name in hints
        ]
        function.__signature__ = signature.replace(
            parameters=[*signature.parameters.values()][:-1] + added
        )
        lines = [f"    {name}: {as_keywords(hint.__metadata__[0])}" for name, hint in hints.items()]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords:", *lines])
        return function

    return decorate


def as_c_string(name: str, text: Path) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise BadInput(f"{name} has a null character")
    return encoded


def _suits(name: str, value: object) -> bool:
    kind = TYPES.get(name.replace("-", "_"))
    if is_boolean(value):
        return kind in ("SiteValue", "SiteValues")
    if isinstance(value, (timedelta, np.timedelta64)):
        return kind == "Duration"
    if isinstance(value, os.PathLike):
        return kind in ("File", "Mask")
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
    if name in ("p", "value"):  # or the library would take 0,1 for a decimal comma
        items = [f"{item}.0" if item.lstrip("-").isdigit() else item for item in items]
    return (" " if name == "offsets" and any("," in item for item in items) else ",").join(items)


def _spell_range(part: object) -> str:
    if not isinstance(part, slice) or part.step not in (None, 1):
        raise TypeError(f"crop takes a slice without a step for each axis, not {part!r}")
    return ":".join("" if end is None else _spell("crop", end) for end in (part.start, part.stop))


def spell_option(name: str, value: Any) -> bytes:
    kind = TYPES.get(name)
    if kind == "Crop" and not isinstance(value, str):
        value = ",".join(map(_spell_range, value if isinstance(value, Iterable) else [value]))
    if kind == "DType" and not isinstance(value, str):
        value = np.dtype(value).str
    if kind == "Switch" and not isinstance(value, str):
        if not isinstance(value, (int, np.integer, np.bool_)):
            raise TypeError(f"{name} takes True or False, not a {type(value).__name__}")
        return b"on" if value else b"off"
    if kind == "File" and not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} takes the path of a file to write, not a {type(value).__name__}")
    return as_c_string(name, _spell(name, value))


def _spell_pair(name: str, value: Any) -> tuple[bytes, bytes]:
    return as_c_string("an option's name", name.replace("_", "-")), spell_option(name, value)


# Spelling the options takes as long as labelling a small image.
_spell_plain = functools.lru_cache(typed=True)(_spell_pair)


def require_one_neighbourhood(options: Options) -> None:
    if options.keys().isdisjoint(NEIGHBOURHOODS):
        return
    given = [name for name in ("structure", *NEIGHBOURHOODS) if options.get(name) is not None]
    if len(given) > 1:
        raise BadInput(f"give {given[0]} or {given[1]}, not both")


def set_options(setter: Callable[..., int], handle: c_void_p, options: Options) -> None:
    """Leaves out those that are None."""
    require_one_neighbourhood(options)
    for name, value in options.items():
        if value is not None:
            is_plain = type(value) in (int, bool)
            check(setter(handle, *(_spell_plain if is_plain else _spell_pair)(name, value)))
