"""The clusters of an array."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable, Mapping
from ctypes import POINTER, byref, c_int64, c_uint64, c_void_p
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._checks import as_array, wrapped_axes
from ._errors import BadInput
from ._labeller import Array, label_type, with_labeller
from ._library import CLUSTERS, check, library, text_of
from ._options import Option, require_one_neighbourhood
from ._records import Record, Table, parse_json
from ._structure import neighbours_of
from ._watching import Result

_CHOICES = ("value", "above", "below", "phases")
_BY_AXIS = ("connectivity", "neighbours", "neighbors", "offsets", "boundary", "wrap", "keep")
# From here on labels get fresh pages, whose zeros cost nothing more.
_FRESH_SITES = 1 << 23
_HUGE_PAGE = 1 << 21


class Summary(Record):
    """The keys of `hkperc label --json`. Lists go by axis, with None where they do not apply."""

    shape: list[int]
    occupied: int
    clusters: int
    largest: int
    sum_squares: int
    spanning: list[int | None]
    spanning_sites: list[int | None]
    neighbours: str
    z: int


def _as_sites(sites: Array, options: dict[str, Option]) -> Array:
    """Also rewrites `wrap` among the options as a list of axes."""
    # The library has no such types, but without a choice only zero or not matters.
    foreign = sites.dtype.kind in "cO" or (sites.dtype.kind == "f" and sites.itemsize > 8)
    if foreign and all(options.get(name) is None for name in _CHOICES):
        sites = sites.astype(bool)
    if "wrap" in options:
        options["wrap"] = wrapped_axes(options["wrap"], max(sites.ndim, 1))
    return sites if sites.ndim else sites.reshape(1)


def _label(
    sites: Array,
    labels: Array | None,
    options: Mapping[str, Option],
    read: Callable[[c_void_p], Result],
    quiet: bool,
) -> Result:
    def create(labeller: c_void_p) -> int:
        dim = sites.ndim
        shape, strides = (c_uint64 * dim)(*sites.shape), (c_int64 * dim)(*sites.strides)
        return int(library.hk_labeller_create_strided(dim, shape, strides, byref(labeller)))

    def use(labeller: c_void_p) -> Result:
        output = (None, 0) if labels is None else (labels.ctypes.data, labels.itemsize)
        dtype = sites.dtype.str.encode()
        check(library.hk_label_values(labeller, dtype, sites.ctypes.data, *output))
        return read(labeller)

    return with_labeller(create, {"nan": True, **options}, use, sites.shape, quiet)


def _count(labeller: c_void_p) -> int:
    return int(library.hk_get(labeller, CLUSTERS))


def _with_structure(
    sites: Array, structure: ArrayLike, options: Mapping[str, Option]
) -> tuple[Array, dict[str, Option]]:
    require_one_neighbourhood({**options, "structure": structure})
    neighbours = neighbours_of(structure, sites.ndim)
    if not neighbours:  # the library needs an offset, so it gets one that leads nowhere
        neighbours = {"offsets": "0," * sites.ndim + "1"}
        sites = sites[..., np.newaxis]
    return sites, {**options, **neighbours}


def _takes_labels(output: Array) -> bool:
    """Whether the library can write straight into it."""
    flags = output.flags
    return (
        output.dtype.kind in "iu"
        and output.dtype.isnative
        and output.itemsize >= np.dtype(np.int32).itemsize
        and flags.c_contiguous
        and flags.aligned
    )


def _zeros_in_huge_pages(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """The small pages at the ends of an unaligned array take as long as a tenth of a scan."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 2 * _HUGE_PAGE, np.uint8)
    start = -memory.ctypes.data % _HUGE_PAGE
    return memory[start : start + size].view(dtype).reshape(shape)


def _stand_in_for(output: Array) -> Array:
    """An array that the library can write. It is on disk if the output is."""
    dtype = label_type(output.size)
    if not isinstance(output, np.memmap) or output.size == 0:
        return np.empty(output.shape, dtype)
    with tempfile.TemporaryFile() as file:
        return np.memmap(file, dtype, "w+", shape=output.shape)


def _require_room(output: Array, count: int) -> None:
    kind = output.dtype.kind
    exact = 2 ** (np.finfo(output.dtype).nmant + 1) if kind in "fc" else 1
    if count > (np.iinfo(output.dtype).max if kind in "iu" else exact):
        raise BadInput(f"output is of {output.dtype}, which cannot hold {count} labels")


@overload
def label(  # type: ignore[overload-overlap]
    input: ArrayLike,
    structure: ArrayLike | None = None,
    *,
    output: Array,
    quiet: bool = False,
    **options: Option,
) -> int: ...
@overload
def label(  # type: ignore[overload-overlap]
    input: ArrayLike,
    structure: ArrayLike | None,
    output: Array,
    *,
    quiet: bool = False,
    **options: Option,
) -> int: ...
@overload
def label(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    output: DTypeLike | None = None,
    *,
    quiet: bool = False,
    **options: Option,
) -> tuple[Array, int]: ...
def label(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    output: Any = None,
    *,
    quiet: bool = False,
    **options: Option,
) -> tuple[Array, int] | int:
    """The labels of an array's clusters and their number, as `scipy.ndimage.label` returns them.

    The array has up to 6 dimensions, and is read where it lies. `structure` and `output` are
    SciPy's: given an array to fill, it returns only the number.

    Further options are those of `hkperc label`: connectivity (4, 8; 6, 18, 26; or a rank from
    1 to 3), neighbours, offsets; value, above, below, phases; boundary, wrap; min_size, keep;
    and threads, backend and the others of the engine. `wrap` is the axes that wrap, True or False
    for all axes, or a boolean for each.

    >>> labels, count = hkperc.label(scan, below=90, connectivity=26, keep="spanning")
    """
    array = as_array("input", input)
    sites = _as_sites(array, options)
    if structure is not None and array.ndim > 0:
        sites, options = _with_structure(sites, structure, options)
    if sites.ndim == 1 and options.keys().isdisjoint(_BY_AXIS):
        sites = sites[np.newaxis]  # one long row is faster than as many slices
    given = isinstance(output, np.ndarray)
    zeroed = not given and array.size >= _FRESH_SITES
    if not given:
        if hasattr(output, "shape") and not isinstance(output, (type, np.dtype)):
            raise TypeError(f"output takes a NumPy array or type, not a {type(output).__name__}")
        dtype = label_type(array.size) if output is None else output
        output = (_zeros_in_huge_pages if zeroed else np.empty)(array.shape, dtype)
    if output.shape != array.shape or not output.flags.writeable:
        raise BadInput(f"output must be writeable and of the shape {array.shape}")
    direct = _takes_labels(output)
    labels = output if direct else _stand_in_for(output)
    hints = {"count_only": "on", "zeroed": "on" if zeroed and direct else None}
    count = _label(sites, labels, {**options, **hints}, _count, quiet)
    _require_room(output, count)
    if not direct:
        output[...] = labels
    return count if given else (output, count)


def summary(array: ArrayLike, *, quiet: bool = False, **options: Option) -> Summary:
    """The figures of an array's clusters, in the memory of a few slices.

    Options are as for `label`, but `output` is a .npy or .tif file for the labels. The connected
    porosity along an axis is `spanning_sites[axis] / array.size`.
    """

    def read(labeller: c_void_p) -> Summary:
        return Summary(parse_json(text_of(library.hk_get_json, labeller)))

    return _label(_as_sites(as_array("array", array), options), None, options, read, quiet)


def _headings(dim: int, phases: bool) -> list[str]:
    bounds = [f"{end}_{axis}" for axis in range(dim) for end in ("min", "max")]
    others = [f"{kind}_{axis}" for kind in ("spans", "centre") for axis in range(dim)]
    return ["label", "size", *bounds, *others, *["value"] * phases]


def table(array: ArrayLike, *, quiet: bool = False, **options: Option) -> Table:
    """A row for each cluster, as `hkperc label --table` writes it. Options are as for `summary`.

    The columns are label, size, for each axis K min_K, max_K, spans_K and centre_K, and with
    `phases` value. spans_K is NaN for an axis that wraps.
    """
    sites = _as_sites(as_array("array", array), options)
    phases = options.get("phases") not in (None, False, "off")

    def read_column(labeller: c_void_p, heading: str) -> Array:
        if heading == "value":
            values = np.empty(_count(labeller), sites.dtype)
            check(library.hk_get_values(labeller, values.ctypes.data))
            return values.astype(sites.dtype.newbyteorder("="), copy=False)
        cells = np.empty(_count(labeller))
        check(library.hk_get_column(labeller, heading.encode(), cells.ctypes.data))
        whole = not heading.startswith("centre") and not np.isnan(cells).any()
        return cells.astype(np.int64) if whole else cells

    def read(labeller: c_void_p) -> Table:
        return Table((name, read_column(labeller, name)) for name in _headings(sites.ndim, phases))

    return _label(sites, None, {**options, "table": "on"}, read, quiet)


def sizes(array: ArrayLike, *, quiet: bool = False, **options: Option) -> Table:
    """How many clusters have each size, as `size` and `count`. Options are as for `summary`."""

    def read(labeller: c_void_p) -> Table:
        pairs = POINTER(c_int64)()
        count = library.hk_get_sizes(labeller, byref(pairs))
        cells = pairs[: 2 * count]
        return Table(size=np.array(cells[::2], np.int64), count=np.array(cells[1::2], np.int64))

    sites = _as_sites(as_array("array", array), options)
    return _label(sites, None, {**options, "sizes": "on"}, read, quiet)
