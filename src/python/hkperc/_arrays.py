"""The clusters of a volume: an array, or files."""

from __future__ import annotations

import math
import tempfile
from ctypes import POINTER, byref, c_int64
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._checks import require_room
from ._errors import BadInput
from ._events import warn_caller
from ._keywords import LabelKeywords, VolumeKeywords
from ._labeller import label_type
from ._library import check, library, text_of
from ._options import with_keywords
from ._records import Record, Table, parse_json
from ._slabs import is_lazy
from ._types import Array
from ._volumes import Source, Volume, with_volume

if TYPE_CHECKING:
    from typing_extensions import Unpack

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
    sites: int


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


@overload
def label(  # type: ignore[overload-overlap]
    input: Source,
    structure: ArrayLike | None = None,
    *,
    output: Array,
    quiet: bool = False,
    **options: Unpack[LabelKeywords],
) -> int: ...
@overload
def label(  # type: ignore[overload-overlap]
    input: Source,
    structure: ArrayLike | None,
    output: Array,
    *,
    quiet: bool = False,
    **options: Unpack[LabelKeywords],
) -> int: ...
@overload
def label(
    input: Source,
    structure: ArrayLike | None = None,
    output: DTypeLike | None = None,
    *,
    quiet: bool = False,
    **options: Unpack[LabelKeywords],
) -> tuple[Array, int]: ...
@with_keywords(LabelKeywords)
def label(
    input: Source,
    structure: ArrayLike | None = None,
    output: Any = None,
    *,
    quiet: bool = False,
    **options: Unpack[LabelKeywords],
) -> tuple[Array, int] | int:
    """The labels of a volume's clusters and their number, as `scipy.ndimage.label` returns them.

    `input` is an array of up to 6 dimensions, which is read where it lies; one of Zarr, h5py or
    Dask, which is read in slabs; or a file, a list of slices or a folder, as `hkperc label` reads
    them. `structure` and `output` are SciPy's: given an array to fill, of any of those kinds, it
    returns only the number. `wrap` may also be a boolean, or one for each axis.

    >>> labels, count = hkperc.label(scan, below=90, connectivity=26, keep="spanning")
    """
    given = isinstance(output, np.ndarray)
    if isinstance(input, np.ma.MaskedArray) and np.ma.is_masked(input):
        warn_caller(
            "label ignores the mask of a masked array, as SciPy does; to leave those sites empty, "
            "pass input.data with mask=~input.mask"
        )
    if not given and hasattr(output, "shape") and not isinstance(output, (type, np.dtype)):
        if not is_lazy(output) or not hasattr(output, "__setitem__"):
            raise TypeError(f"output takes an array or a type, not a {type(output).__name__}")
        count: int = with_volume(
            input,
            {**options, "output": output},
            lambda volume: volume.label(count_only=True),
            quiet,
            structure=structure,
            labels_only=True,
        )
        return count
    if given and str(options.get("frame")).lower() == "all":
        raise BadInput('with frame="all" there is an array for each frame; drop output')

    def fill(volume: Volume) -> tuple[Array, int] | int:
        sites = math.prod(volume.shape)
        zeroed = not given and sites >= _FRESH_SITES
        make = _zeros_in_huge_pages if zeroed else np.empty
        filled = (
            output if given else make(volume.shape, label_type(sites) if output is None else output)
        )
        if filled.shape != volume.shape or not filled.flags.writeable:
            raise BadInput(f"output must be writeable and of the shape {volume.shape}")
        direct = _takes_labels(filled)
        labels = filled if direct else _stand_in_for(filled)
        count = volume.label(labels, count_only=True, zeroed=zeroed and direct)
        if output is not None:
            require_room(filled.dtype, count)
        if not direct:
            filled[...] = labels
        return count if given else (filled, count)

    found: int = with_volume(input, options, fill, quiet, structure=structure, labels_only=True)
    return found


def _summary_of(volume: Volume) -> Summary:
    return Summary(parse_json(text_of(library.hk_get_json, volume.labeller)))


@with_keywords(VolumeKeywords)
def summary(array: Source, *, quiet: bool = False, **options: Unpack[VolumeKeywords]) -> Summary:
    """The cluster statistics of an array or of files, in the memory of a few slices.

    The connected porosity along an axis is `spanning_sites[axis] / sites`.
    """

    def read(volume: Volume) -> Summary:
        volume.label()
        return _summary_of(volume)

    return cast(Summary, with_volume(array, options, read, quiet))


def _headings(found: Summary, phases: bool) -> list[str]:
    dim, is_measured = len(found.shape), all(found.get("voxel_size", [None]))
    measure = {2: ["area"], 3: ["volume"]}.get(dim, []) * is_measured
    bounds = [f"{end}_{axis}" for axis in range(dim) for end in ("min", "max")]
    others = [f"{kind}_{axis}" for kind in ("spans", "centre") for axis in range(dim)]
    return ["label", "size", *bounds, *others, *["value"] * phases, *measure]


def _column(volume: Volume, heading: str, rows: int) -> Array:
    if heading == "value":
        values = np.empty(rows, volume.dtype)
        check(library.hk_get_values(volume.labeller, values.ctypes.data))
        return values.astype(volume.dtype.newbyteorder("="), copy=False)
    cells = np.empty(rows)
    check(library.hk_get_column(volume.labeller, heading.encode(), cells.ctypes.data))
    whole = not heading.startswith(("centre", "area", "volume")) and not np.isnan(cells).any()
    return cells.astype(np.int64) if whole else cells


@with_keywords(VolumeKeywords)
def table(array: Source, *, quiet: bool = False, **options: Unpack[VolumeKeywords]) -> Table:
    """A row for each cluster of an array or of files, as `hkperc label --table` writes it.

    The columns are label, size, for each axis K min_K, max_K, spans_K and centre_K, with
    `phases` value, and with a voxel size area or volume. spans_K is NaN for an axis that wraps.
    """
    phases = any(options.get(name) not in (None, False, "off") for name in ("phases", "each_phase"))

    def read(volume: Volume) -> Table:
        rows, headings = volume.label(table=True), _headings(_summary_of(volume), phases)
        return Table((heading, _column(volume, heading, rows)) for heading in headings)

    return cast(Table, with_volume(array, options, read, quiet))


@with_keywords(VolumeKeywords)
def sizes(array: Source, *, quiet: bool = False, **options: Unpack[VolumeKeywords]) -> Table:
    """How many clusters of an array or of files have each size, as `size` and `count`."""

    def read(volume: Volume) -> Table:
        volume.label(sizes=True)
        pairs = POINTER(c_int64)()
        count = library.hk_get_sizes(volume.labeller, byref(pairs))
        cells = pairs[: 2 * count]
        return Table(size=np.array(cells[::2], np.int64), count=np.array(cells[1::2], np.int64))

    return cast(Table, with_volume(array, options, read, quiet))
