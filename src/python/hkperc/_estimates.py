"""Thresholds from results."""

from __future__ import annotations

import os
from collections.abc import Iterable
from ctypes import byref, c_void_p
from typing import Any

from ._errors import BadInput
from ._events import Listener, run_with_events
from ._library import Handle, check, library, text_of
from ._records import Record, html_table, parse_json, with_error
from ._sources import names_and_texts


def _html_of(estimates: Iterable[Estimate]) -> str:
    keys = ["lattice", "dim", "neighbours", "model"]
    rows = (
        [*(own[key] for key in keys), with_error(own.p_c, own.error), own.by] for own in estimates
    )
    return html_table([*keys, "p_c", "by"], rows)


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

    def _repr_html_(self) -> str:
        return _html_of([self])


class Estimates(list[Estimate]):
    """One for each lattice. Where there is only one, its keys are attributes here too."""

    def __getattr__(self, name: str) -> Any:
        if len(self) != 1 or name.startswith("_"):
            raise AttributeError(f"a list of {len(self)} estimates has no {name!r}; index it first")
        return getattr(self[0], name)

    def _repr_html_(self) -> str:
        return _html_of(self)


def estimates_of(results: c_void_p, listener: Listener) -> Estimates:
    with Handle(library.hk_estimates_free) as estimates:
        check(library.hk_estimates_create(results, byref(estimates)))
        library.hk_estimates_tell(estimates, listener.callback, None)
        return Estimates(map(Estimate, parse_json(text_of(library.hk_estimates_json, estimates))))


def estimate(*results: Any) -> Estimates:
    """The threshold of each lattice in some results, which are pooled.

    They are paths of results files; tables from `sweep`, `curves` or `grow`, also as data frames;
    what `threshold` returned; or lists of those.
    """
    names, texts, count = names_and_texts(results, "estimate from")

    def call(listener: Listener) -> Estimates:
        with Handle(library.hk_results_free) as pooled:
            check(library.hk_results_pool(names, texts, count, byref(pooled)))
            return estimates_of(pooled, listener)

    found = run_with_events(call, quiet=True)
    if not found:
        raise BadInput(f"{os.fsdecode(names[0])} has a header but no rows of results")
    return found
