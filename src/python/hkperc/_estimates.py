"""Thresholds from results."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from ctypes import byref, c_char_p, c_void_p
from typing import Any

from ._errors import BadInput
from ._events import Listener, run_with_events
from ._library import Handle, check, library, text_of
from ._options import as_c_string
from ._records import Record, format_csv, parse_json


class Estimate(Record):
    """The threshold of one lattice, with the keys of `hkperc estimate --json`.

    What the data cannot support is None, and a warning says why.
    """

    p_c: float | None
    error: float | None
    by: str | None
    dim: int
    neighbours: str
    boundary: str | None
    model: str
    z: float
    lattice: str
    vertices: int
    sizes: list[int]
    lambda_minimum: Record | None
    scaling: Record | None
    growth: Record | None
    transfer: Record | None


class Estimates(list[Estimate]):
    """One for each lattice. Where there is only one, its keys are attributes here too."""

    def __getattr__(self, name: str) -> Any:
        if len(self) != 1 or name.startswith("_"):
            raise AttributeError(f"a list of {len(self)} estimates has no {name!r}; index it first")
        return getattr(self[0], name)


def estimates_of(results: c_void_p, listener: Listener) -> Estimates:
    with Handle(library.hk_estimates_free) as estimates:
        check(library.hk_estimates_create(results, byref(estimates)))
        library.hk_estimates_tell(estimates, listener.callback, None)
        return Estimates(map(Estimate, parse_json(text_of(library.hk_estimates_json, estimates))))


def _flatten(sources: Iterable[Any]) -> Iterator[Any]:
    for source in sources:
        if hasattr(source, "tables") and isinstance(source, (Estimate, Estimates)):
            yield from source.tables
        elif isinstance(source, (str, bytes, os.PathLike)) or hasattr(source, "keys"):
            yield source
        elif isinstance(source, Iterable) and not hasattr(source, "read"):
            yield from _flatten(source)
        else:
            raise TypeError(f"results are paths or tables, not {type(source).__name__}")


def _name_and_text(number: int, source: Any) -> tuple[bytes, bytes | None]:
    if not hasattr(source, "keys"):
        return as_c_string("a path", source), None
    return f"table {number}".encode(), as_c_string("a table", format_csv(source))


def estimate(*results: Any) -> Estimates:
    """The threshold of each lattice in some results, which are pooled.

    They are paths of results files; tables from `sweep` or `grow`, also as pandas.DataFrame;
    what `threshold` returned; or lists of those.
    """
    sources = [_name_and_text(*source) for source in enumerate(_flatten(results), 1)]
    if not sources:
        raise BadInput("there are no results to estimate from")
    names, texts = ((c_char_p * len(sources))(*part) for part in zip(*sources))

    def call(listener: Listener) -> Estimates:
        with Handle(library.hk_results_free) as pooled:
            check(library.hk_results_pool(names, texts, len(sources), byref(pooled)))
            return estimates_of(pooled, listener)

    found = run_with_events(call, quiet=True)
    if not found:
        raise BadInput(f"{os.fsdecode(sources[0][0])} has a header but no rows of results")
    return found
