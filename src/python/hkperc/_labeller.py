"""What the functions that label share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from ctypes import c_void_p
from typing import Any

import numpy as np

from ._events import Listener, Result, run_with_events
from ._library import Handle, check, library
from ._options import Options, set_options

# Fewer sites and fewer links than these take too short a time to follow.
_LONG_SITES, _LONG_LINKS = 1 << 20, 1 << 25
# Starting CUDA takes longer than most arrays do, and a child of fork() cannot use it after that.
_DEFAULTS = ((b"backend", b"cpu"), (b"threads", b"auto"))


def label_type(sites: int) -> type[np.signedinteger[Any]]:
    """As SciPy chooses it."""
    return np.int32 if sites < 2**31 - 2 else np.int64


def _may_take_long(shape: Sequence[int], options: Options) -> bool:
    """The neighbours lie within a cube of side 3 if they touch, and otherwise of side 9."""
    chosen = [options.get(name) for name in ("neighbours", "neighbors", "offsets")]
    touching = all(
        given is None or (isinstance(given, str) and given == "moore") for given in chosen
    )
    sites, most_neighbours = math.prod(shape), (3 if touching else 9) ** len(shape)
    return bool(sites >= _LONG_SITES or sites * most_neighbours >= _LONG_LINKS)


def with_labeller(
    create: Callable[[c_void_p], int],
    options: Options,
    use: Callable[[c_void_p], Result],
    shape: Sequence[int] | None,
    quiet: bool,
) -> Result:
    """Runs `use` on a labeller with these options. `shape` is None while it is not known."""

    def call(listener: Listener | None) -> Result:
        with Handle(library.hk_labeller_free) as labeller:
            check(create(labeller))
            if listener is not None:
                library.hk_labeller_watch(labeller, listener.callback, None)
            for name, value in _DEFAULTS:
                check(library.hk_labeller_set(labeller, name, value))
            set_options(library.hk_labeller_set, labeller, options)
            return use(labeller)

    may_warn_or_wait = not options.keys().isdisjoint(("output", "backend", "memory"))
    if shape is None or may_warn_or_wait or _may_take_long(shape, options):
        return run_with_events(call, quiet)
    return call(None)
