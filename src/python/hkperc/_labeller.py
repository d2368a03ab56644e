"""What the functions that label share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from ctypes import c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import Handle, check, library
from ._options import Option, set_options
from ._watching import Result, Watch, watched

Array = NDArray[Any]

# Fewer take too short a time to watch.
_LONG_SITES = 1 << 20
# Starting CUDA takes longer than most arrays do, and a child of fork() cannot use it after that.
_DEFAULTS = ((b"backend", b"cpu"), (b"threads", b"auto"))


def label_type(sites: int) -> type[np.signedinteger[Any]]:
    """As SciPy chooses it."""
    return np.int32 if sites < 2**31 - 2 else np.int64


def with_labeller(
    create: Callable[[c_void_p], int],
    options: Mapping[str, Option],
    use: Callable[[c_void_p], Result],
    sites: int,
    quiet: bool,
) -> Result:
    def call(watch: Watch | None) -> Result:
        with Handle(library.hk_labeller_free) as labeller:
            check(create(labeller))
            if watch is not None:
                library.hk_labeller_watch(labeller, watch.watcher, None)
            for name, value in _DEFAULTS:
                check(library.hk_labeller_set(labeller, name, value))
            set_options(library.hk_labeller_set, labeller, options)
            return use(labeller)

    may_warn = "output" in options or "backend" in options
    return watched(call, quiet) if sites >= _LONG_SITES or may_warn else call(None)
