"""An array or files as a volume that is ready to be labelled."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from ctypes import POINTER, byref, c_char_p, c_int, c_int64, c_uint64, c_void_p
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ._checks import as_array, wrapped_axes
from ._errors import BadInput
from ._events import Result
from ._labeller import with_labeller
from ._library import CLUSTERS, check, library
from ._options import Options, as_c_string, require_one_neighbourhood, set_options
from ._structure import neighbours_of
from ._types import Array, Path

Source = Union[ArrayLike, Path, Sequence[Path]]

_CHOICES = ("value", "above", "below", "phases")
_BY_AXIS = ("connectivity", "neighbours", "neighbors", "offsets", "boundary", "wrap", "keep")


class Volume(NamedTuple):
    """A labeller whose options are set. `run` labels into a pointer and a width, or None and 0."""

    labeller: c_void_p
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    run: Callable[[Any, int], int]

    def label(self, labels: Array | None = None, **switches: bool) -> int:
        """Labels the volume, and returns the number of its clusters."""
        for name, on in switches.items():
            if on:
                check(
                    library.hk_labeller_set(self.labeller, name.replace("_", "-").encode(), b"on")
                )
        check(
            self.run(None, 0) if labels is None else self.run(labels.ctypes.data, labels.itemsize)
        )
        return int(library.hk_get(self.labeller, CLUSTERS))


def _is_path(given: object) -> bool:
    return isinstance(given, (str, os.PathLike))


def _with_files(
    paths: Sequence[Path],
    structure: ArrayLike | None,
    options: Options,
    use: Callable[[Volume], Result],
    quiet: bool,
) -> Result:
    names = (c_char_p * len(paths))(*(as_c_string("a path", path) for path in paths))

    def create(labeller: c_void_p) -> int:
        return int(library.hk_labeller_create_for_files(names, len(paths), byref(labeller)))

    def open_and_use(labeller: c_void_p) -> Result:
        dim, shape, dtype = c_int(), POINTER(c_uint64)(), c_char_p()
        check(library.hk_open_files(labeller, byref(dim), byref(shape), byref(dtype)))
        by_axis = {} if structure is None else neighbours_of(structure, dim.value)
        if structure is not None and not by_axis:
            raise BadInput("a structure that joins no sites is only for arrays")
        wrap = wrapped_axes(options.get("wrap"), dim.value)
        set_options(library.hk_labeller_set, labeller, {**by_axis, "wrap": wrap})
        form = tuple(shape[: dim.value]), np.dtype((dtype.value or b"").decode())
        return use(
            Volume(labeller, *form, lambda *labels: library.hk_label_files(labeller, *labels))
        )

    return with_labeller(create, {**options, "wrap": None}, open_and_use, None, quiet)


def with_volume(
    source: Any,
    options: Options,
    use: Callable[[Volume], Result],
    quiet: bool,
    *,
    structure: ArrayLike | None = None,
    labels_only: bool = False,
) -> Result:
    """Runs `use` on an array, a path, or a list of paths. `structure` is SciPy's."""
    require_one_neighbourhood({**options, "structure": structure})
    paths = source if isinstance(source, (list, tuple)) and source else [source]
    if all(map(_is_path, paths)):
        return _with_files(paths, structure, options, use, quiet)
    array = as_array("input", source)
    sites, options = array if array.ndim else array.reshape(1), {"nan": True, **options}
    # The library has no such types, but without a choice only zero or not matters.
    foreign = sites.dtype.kind in "cO" or (sites.dtype.kind == "f" and sites.itemsize > 8)
    if foreign and all(options.get(name) is None for name in _CHOICES):
        sites = sites.astype(bool)
    if "wrap" in options:
        options["wrap"] = wrapped_axes(options["wrap"], sites.ndim)
    if structure is not None and array.ndim > 0:
        neighbours = neighbours_of(structure, sites.ndim)
        if not neighbours:  # the library needs an offset, so it gets one that leads nowhere
            neighbours, sites = {"offsets": "0," * sites.ndim + "1"}, sites[..., np.newaxis]
        options.update(neighbours)
    if labels_only and sites.ndim == 1 and options.keys().isdisjoint(_BY_AXIS):
        sites = sites[np.newaxis]  # one long row is faster than as many slices

    def create(labeller: c_void_p) -> int:
        dim = sites.ndim
        shape, strides = (c_uint64 * dim)(*sites.shape), (c_int64 * dim)(*sites.strides)
        return int(library.hk_labeller_create_strided(dim, shape, strides, byref(labeller)))

    def use_array(labeller: c_void_p) -> Result:
        values = labeller, sites.dtype.str.encode(), sites.ctypes.data
        return use(
            Volume(
                labeller,
                array.shape,
                sites.dtype,
                lambda *labels: library.hk_label_values(*values, *labels),
            )
        )

    return with_labeller(create, options, use_array, sites.shape, quiet)
