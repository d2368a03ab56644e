"""hkperc.h in ctypes, which releases the interpreter's lock during every call."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._errors import BY_STATUS, Error
from ._keywords import CHOICES, TYPES

STOPPED = 6
PROGRESS, NOTE, WARNING = range(3)
CLUSTERS = 1

CALLBACK = ctypes.CFUNCTYPE(c_int, c_void_p, c_int, c_char_p, c_double)
SLAB_READER = ctypes.CFUNCTYPE(c_int, c_void_p, c_uint64, POINTER(c_void_p), POINTER(c_uint64))
SLAB_WRITER = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t, c_size_t, c_uint64)

# What each function returns, and then what it takes. An int is a status.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "hk_version": (c_char_p,),
    "hk_last_error": (c_char_p,),
    "hk_net_open": (c_int, c_char_p, c_int, c_void_p),
    "hk_net_create": (c_int, c_char_p, c_int, c_size_t, c_void_p, c_size_t, c_void_p),
    "hk_net_from_points": (
        c_int,
        c_char_p,
        c_int,
        c_void_p,
        c_void_p,
        c_size_t,
        c_double,
        c_void_p,
    ),
    "hk_net_choose_shells": (c_int, c_void_p, c_char_p, c_void_p),
    "hk_net_free": (None, c_void_p),
    "hk_net_describe": (c_char_p, c_void_p, c_void_p, c_void_p, c_void_p),
    "hk_net_edges": (c_int, c_void_p, c_void_p),
    "hk_net_save": (c_int, c_void_p, c_char_p),
    "hk_job_add_net": (c_int, c_void_p, c_void_p),
    "hk_labeller_create_for_net": (c_int, c_void_p, c_void_p, c_void_p),
    "hk_labeller_create": (c_int, c_int, c_void_p, c_void_p),
    "hk_labeller_create_strided": (c_int, c_int, c_void_p, c_void_p, c_void_p),
    "hk_labeller_create_for_files": (c_int, c_void_p, c_size_t, c_void_p),
    "hk_open_files": (c_int, c_void_p, c_void_p, c_void_p, c_void_p),
    "hk_label_files": (c_int, c_void_p, c_void_p, c_size_t),
    "hk_labeller_free": (None, c_void_p),
    "hk_labeller_watch": (None, c_void_p, CALLBACK, c_void_p),
    "hk_labeller_set": (c_int, c_void_p, c_char_p, c_char_p),
    "hk_label_values": (c_int, c_void_p, c_char_p, c_void_p, c_void_p, c_size_t),
    "hk_label_slabs": (c_int, c_void_p, c_char_p, SLAB_READER, c_void_p, c_void_p, c_size_t),
    "hk_labeller_set_mask": (c_int, c_void_p, c_int, c_void_p, SLAB_READER, c_void_p),
    "hk_labeller_set_writer": (c_int, c_void_p, SLAB_WRITER, c_void_p),
    "hk_get_cropped_shape": (c_int, c_void_p, c_void_p),
    "hk_frames_left": (c_uint64, c_void_p),
    "hk_label_sample": (c_int, c_void_p, c_uint64, c_uint64, c_double, c_void_p, c_size_t),
    "hk_get": (c_uint64, c_void_p, c_int),
    "hk_get_column": (c_int, c_void_p, c_char_p, c_void_p),
    "hk_get_values": (c_int, c_void_p, c_void_p),
    "hk_get_sizes": (c_size_t, c_void_p, c_void_p),
    "hk_get_json": (c_int, c_void_p, c_void_p),
    "hk_results_pool": (c_int, c_void_p, c_void_p, c_size_t, c_void_p),
    "hk_results_size": (c_int, c_void_p, c_size_t, c_void_p, c_void_p),
    "hk_results_column": (c_int, c_void_p, c_size_t, c_size_t, c_void_p, c_void_p, c_void_p),
    "hk_results_free": (None, c_void_p),
    "hk_job_create": (c_int, c_char_p, c_void_p),
    "hk_job_free": (None, c_void_p),
    "hk_job_set": (c_int, c_void_p, c_char_p, c_char_p),
    "hk_job_set_graph": (c_int, c_void_p, c_char_p, c_size_t, c_void_p, c_size_t),
    "hk_results_exponents": (c_int, c_void_p, CALLBACK, c_void_p, c_void_p),
    "hk_plot_create": (c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p),
    "hk_plot_json": (c_char_p, c_void_p),
    "hk_plot_free": (None, c_void_p),
    "hk_job_watch": (None, c_void_p, CALLBACK, c_void_p),
    "hk_job_run": (c_int, c_void_p, c_void_p),
    "hk_job_salvage": (c_void_p, c_void_p),
    "hk_estimates_create": (c_int, c_void_p, c_void_p),
    "hk_estimates_free": (None, c_void_p),
    "hk_estimates_json": (c_int, c_void_p, c_void_p),
    "hk_estimates_tell": (None, c_void_p, CALLBACK, c_void_p),
}


def _load() -> ctypes.CDLL:
    # An editable install has the sources in one folder and the library in another.
    paths = [Path(folder, "libhkperc.so") for folder in sys.modules["hkperc"].__path__]
    found = next((path for path in paths if path.exists()), None)
    if found is None:
        raise ImportError(f"{paths[0]} is missing; install the package with pip, which builds it")
    loaded = ctypes.CDLL(str(found))
    for name, (result, *arguments) in _PROTOTYPES.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


library = _load()


def _as_keyword(flag: re.Match[str]) -> str:
    name, word = flag["name"].replace("-", "_"), flag["word"] or ""
    if name not in TYPES:
        return flag[0]
    name = "output" if name == "o" else name
    if word[:1].isdigit() or word in CHOICES:
        return f"{name}={word}" if re.fullmatch(r"[\d.]+(e-?\d+)?", word) else f'{name}="{word}"'
    return f"{name} {word}".rstrip()


def as_keywords(text: str) -> str:
    """Rewrites the flags in a message as keywords, up to any command line that it quotes."""
    prose, *command = re.split(r"(hkperc (?:verify|grow) )", text, maxsplit=1)
    flag = r"(?<![^\s(])--?(?P<name>[A-Za-z][a-z-]*)(?![\w./])(?: (?P<word>\w(?:[\w.:,^-]*\w)?))?"
    return re.sub(flag, _as_keyword, prose) + "".join(command)


def as_message(text: bytes) -> str:
    """Returns a message of the library in Python's terms. It may name a file in any encoding."""
    return as_keywords(text.decode(sys.getfilesystemencoding(), "replace"))


def check(status: int) -> None:
    if status != 0:
        raise BY_STATUS.get(status, Error)(as_message(library.hk_last_error()))


def text_of(getter: Callable[..., int], handle: c_void_p) -> str:
    text = c_char_p()
    check(getter(handle, ctypes.byref(text)))
    return os.fsdecode(text.value or b"")


class Handle(c_void_p):
    """A pointer for the library to fill in, which is freed at the end of a `with`."""

    def __init__(self, free: Callable[[c_void_p], None]) -> None:
        super().__init__()
        self._free = free

    def __enter__(self) -> Handle:
        return self

    def __exit__(self, *_: object) -> None:
        self._free(self)
