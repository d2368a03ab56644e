"""An array of any kind, or files, as a volume that is ready to be labelled."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack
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
from ._slabs import Reader, Writer, is_lazy, type_of_slices
from ._structure import neighbours_of
from ._types import Array, Path

Source = Union[ArrayLike, Path, Sequence[Path]]

_CHOICES = ("value", "above", "below", "phases", "each_phase", "critical", "write")
_BY_AXIS = ("connectivity", "neighbours", "neighbors", "offsets", "boundary", "wrap", "keep")
_BY_SHAPE = {"crop", "mask", "output", "voxel_size"}
_BYTES = np.dtype(np.uint8)


class Ends(NamedTuple):
    """The arrays that the library reaches through functions: a mask and an output, or None.

    The sample is where `inside` is not zero, and where `outside` is.
    """

    inside: Any
    outside: Any
    output: Any
    write: object

    def sample(self, shape: tuple[int, ...]) -> Reader | None:
        if self.outside is None:
            return None if self.inside is None else Reader(self.inside, _BYTES, _is_inside)
        if self.inside is None:
            return Reader(self.outside, _BYTES, np.logical_not)
        return Reader(_is_inside(np.broadcast_to(self.inside, shape)) & ~self.outside, _BYTES)


def _is_inside(mask: Array) -> Array:
    """NaN is outside, as in a file."""
    inside: Array = (mask > 0) | (mask < 0)
    return inside


class Volume(NamedTuple):
    """A labeller whose options are set. `run` labels into a pointer and a width, or None and 0.

    `shape` is that of the labels. `source` is None, or gives the values in slabs.
    """

    labeller: c_void_p
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    run: Callable[[Any, int], int]
    ends: Ends | None = None
    source: Reader | None = None

    def _connect(self, ends: Ends, stack: ExitStack) -> None:
        mask = ends.sample(np.shape(ends.outside))
        if mask:
            stack.callback(mask.close)
            sides = len(mask.shape), (c_uint64 * len(mask.shape))(*mask.shape)
            check(library.hk_labeller_set_mask(self.labeller, *sides, mask.callback, None))
        if ends.output is not None:
            given = {"mask": _BYTES, "values": self.dtype.newbyteorder("=")}
            writer = Writer(ends.output, self.shape, given.get(str(ends.write).lower()))
            stack.callback(writer.close)
            check(library.hk_labeller_set_writer(self.labeller, writer.callback, None))

    def label(self, labels: Array | None = None, **switches: bool) -> int:
        """Labels the volume, and returns the number of its clusters."""
        for name, on in switches.items():
            if on:
                check(
                    library.hk_labeller_set(self.labeller, name.replace("_", "-").encode(), b"on")
                )
        place = (None, 0) if labels is None else (labels.ctypes.data, labels.itemsize)
        if self.ends is None:
            check(self.run(*place))
        else:
            with ExitStack() as stack:
                if self.source:
                    stack.callback(self.source.close)
                self._connect(self.ends, stack)
                status = self.run(*place)
            check(status)
        return int(library.hk_get(self.labeller, CLUSTERS))


def _is_path(given: object) -> bool:
    return isinstance(given, (str, os.PathLike))


def _take_ends(options: dict[str, Any], outside: Any) -> Ends:
    """Takes the mask and the output out of the options, where they are arrays."""
    inside = output = None
    if options.get("mask") is not None and not isinstance(options["mask"], (str, bytes)):
        mask = options.pop("mask")
        if isinstance(mask, os.PathLike):  # its name may be "cylinder"
            options["mask"] = pathlib.Path(mask).absolute()
        else:
            inside = mask if is_lazy(mask) else np.atleast_1d(as_array("mask", mask))
    if hasattr(options.get("output"), "__setitem__") and hasattr(options["output"], "shape"):
        output = options.pop("output")
    return Ends(inside, outside, output, options.get("write"))


def _with_files(
    paths: Sequence[Path],
    structure: ArrayLike | None,
    options: dict[str, Any],
    use: Callable[[Volume], Result],
    quiet: bool,
) -> Any:
    names = (c_char_p * len(paths))(*(as_c_string("a path", path) for path in paths))
    ends, has_all_frames = _take_ends(options, None), str(options.get("frame")).lower() == "all"
    if has_all_frames and ends.output is not None:
        raise BadInput('with frame="all", output is a path, which gets the number of each frame')

    def create(labeller: c_void_p) -> int:
        return int(library.hk_labeller_create_for_files(names, len(paths), byref(labeller)))

    def open_and_use(labeller: c_void_p) -> Any:
        dim, shape, dtype = c_int(), POINTER(c_uint64)(), c_char_p()
        check(library.hk_open_files(labeller, byref(dim), byref(shape), byref(dtype)))
        by_axis = {} if structure is None else neighbours_of(structure, dim.value)
        if structure is not None and not by_axis:
            raise BadInput("a structure that joins no sites is only for arrays")
        wrap = wrapped_axes(options.get("wrap"), dim.value)
        set_options(library.hk_labeller_set, labeller, {**by_axis, "wrap": wrap})
        form = tuple(shape[: dim.value]), np.dtype((dtype.value or b"").decode())
        volume = Volume(labeller, *form, lambda *out: library.hk_label_files(labeller, *out), ends)
        results = [use(volume)]
        while library.hk_frames_left(labeller):
            results.append(use(volume))
        return results if has_all_frames else results[0]

    return with_labeller(create, {**options, "wrap": None}, open_and_use, None, quiet)


def _with_array(
    sites: Any,
    shape: tuple[int, ...],
    options: Options,
    ends: Ends | None,
    use: Callable[[Volume], Result],
    quiet: bool,
) -> Result:
    """`shape` is the user's, from which that of `sites` may differ by a side of 1."""
    dim, in_memory = len(sites.shape), isinstance(sites, np.ndarray)

    def create(labeller: c_void_p) -> int:
        sides, strides = (c_uint64 * dim)(*sites.shape), sites.strides if in_memory else ()
        return int(
            library.hk_labeller_create_strided(
                dim, sides, (c_int64 * dim)(*strides), byref(labeller)
            )
        )

    def use_array(labeller: c_void_p) -> Result:
        cropped, dtype = shape, sites.dtype if in_memory else type_of_slices(sites)
        code = dtype.str.encode()
        if options.get("crop") is not None and shape:
            sides = (c_uint64 * dim)()
            check(library.hk_get_cropped_shape(labeller, sides))
            cropped = tuple(sides)
        source = None if in_memory else Reader(sites, dtype)

        def run(*out: Any) -> int:
            return int(
                library.hk_label_slabs(labeller, code, source.callback, None, *out)
                if source
                else library.hk_label_values(labeller, code, sites.ctypes.data, *out)
            )

        return use(Volume(labeller, cropped, dtype, run, ends, source))

    return with_labeller(create, options, use_array, None if ends else sites.shape, quiet)


def with_volume(
    source: Any,
    options: Options,
    use: Callable[[Volume], Result],
    quiet: bool,
    *,
    structure: ArrayLike | None = None,
    labels_only: bool = False,
) -> Any:
    """Runs `use` on an array, a path, or a list of paths. `structure` is SciPy's.

    With frame="all" it returns a list of what `use` returns. With `labels_only`, the mask of a
    masked array is ignored.
    """
    require_one_neighbourhood({**options, "structure": structure})
    in_memory = isinstance(source, np.ndarray)
    paths = source if isinstance(source, (list, tuple)) and source else [source]
    if not in_memory and all(map(_is_path, paths)):
        return _with_files(paths, structure, dict(options), use, quiet)
    lazy = not in_memory and is_lazy(source)
    array = source if lazy else as_array("input", source)
    sites, options = array if array.shape else array.reshape(1), {"nan": True, **options}
    masked = not labels_only and isinstance(source, np.ma.MaskedArray) and np.ma.is_masked(source)
    by_shape = options.keys() & _BY_SHAPE
    is_plain = not (lazy or masked or (by_shape and any(options[k] is not None for k in by_shape)))
    ends = None if is_plain else _take_ends(options, np.atleast_1d(source.mask) if masked else None)
    # The library has no such types, but without a choice only zero or not matters.
    foreign = sites.dtype.kind in "cO" or (sites.dtype.kind == "f" and sites.dtype.itemsize > 8)
    if foreign and all(options.get(name) is None for name in _CHOICES):
        sites = sites.astype(bool)
    if "wrap" in options:
        options["wrap"] = wrapped_axes(options["wrap"], len(sites.shape))
    if structure is not None and array.shape:
        neighbours = neighbours_of(structure, len(sites.shape))
        if not neighbours and (not is_plain or options.get("keep") == "interior"):
            raise BadInput("a structure that joins no sites is only for whole arrays in memory")
        if not neighbours:  # the library needs an offset, so it gets one that leads nowhere
            neighbours, sites = {"offsets": "0," * sites.ndim + "1"}, sites[..., np.newaxis]
        options.update(neighbours)
    if labels_only and is_plain and sites.ndim == 1 and options.keys().isdisjoint(_BY_AXIS):
        sites = sites[np.newaxis]  # one long row is faster than as many slices
    return _with_array(sites, tuple(array.shape), options, ends, use, quiet)
