"""Arrays that are not in memory, such as those of Zarr, h5py and Dask, read and written in slabs.

A slab follows the array's chunks, so that each chunk is unpacked or packed once. If such a slab
would take too much memory, it waits in a scratch file, and passes to or from the array in *bands*:
the whole depth of some rows.
"""

from __future__ import annotations

import ctypes
import math
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from ._checks import as_array, require_room
from ._errors import BadInput
from ._library import SLAB_READER, SLAB_WRITER
from ._types import Array

MOST_BYTES = 1 << 26


def is_lazy(given: object) -> bool:
    """Returns whether something other than NumPy's own array can be read in slabs."""
    dtype = getattr(given, "dtype", None)
    return (
        not isinstance(given, (np.ndarray, np.generic))
        and hasattr(given, "__getitem__")
        and not hasattr(given, "iloc")  # pandas may slice by labels
        and len(getattr(given, "shape", None) or ()) > 0
        and isinstance(dtype, np.dtype)
        and dtype.kind in "biuf"
        and dtype.itemsize <= 8
    )


def type_of_slices(array: Any) -> np.dtype[Any]:
    """A proxy such as nibabel's names the type in its file, but gives scaled values."""
    if hasattr(array, "chunks") or 0 in array.shape:
        dtype: np.dtype[Any] = array.dtype
        return dtype
    return as_array("input", array[:1]).dtype


def _chunk_side(array: Any, axis: int) -> int:
    """Zarr writes whole shards. Dask lists the sides of all chunks."""
    sides = getattr(array, "shards", None) or getattr(array, "chunks", None)
    side = sides[axis] if isinstance(sides, tuple) else 1
    return max(int(side[0] if isinstance(side, tuple) else side), 1)


def _in_whole_chunks(array: Any, axis: int, step_bytes: int) -> int:
    """Returns the steps along an axis that fit the memory, but those of one chunk at least."""
    side = _chunk_side(array, axis)
    return min(max(MOST_BYTES // max(side * step_bytes, 1), 1) * side, max(array.shape[axis], 1))


class _Slabs:
    """What reading and writing share. `error` is what a callback has raised."""

    def __init__(self, array: Any, dtype: np.dtype[Any]) -> None:
        self.array, self.dtype = array, dtype
        self.shape: tuple[int, ...] = tuple(map(int, array.shape))
        self.slice_bytes = math.prod(self.shape[1:]) * dtype.itemsize
        self.depth = _in_whole_chunks(array, 0, self.slice_bytes)
        self.in_bands = self.depth * self.slice_bytes > MOST_BYTES and self.depth > 1
        self.in_bands &= len(self.shape) > 1
        self.scratch: IO[bytes] | None = None
        self.error: BaseException | None = None

    def _scratch(self) -> IO[bytes]:
        self.scratch = self.scratch or tempfile.TemporaryFile()  # noqa: SIM115
        return self.scratch

    def _bands(self, first: int, end: int) -> Iterator[tuple[tuple[slice, slice], range]]:
        """Yields the index of each band, and the offset of each of its slices in the file."""
        row_bytes = self.slice_bytes // self.shape[1]
        rows = _in_whole_chunks(self.array, 1, (end - first) * row_bytes)
        for row in range(0, self.shape[1], rows):
            offsets = range(row * row_bytes, (end - first) * self.slice_bytes, self.slice_bytes)
            yield (slice(first, end), slice(row, min(row + rows, self.shape[1]))), offsets

    def _guarded(self, step: Callable[..., None]) -> Callable[..., int]:
        """ctypes would discard what a callback raises."""

        def callback(_: object, *arguments: Any) -> int:
            try:
                step(*arguments)
            except BaseException as error:
                self.error = error
            return self.error is not None

        return callback

    def close(self) -> None:
        """Frees the scratch file, and raises what a callback has raised."""
        if self.scratch:
            self.scratch.close()
        if self.error:
            raise self.error


class Reader(_Slabs):
    """`callback` gives the library the slices of `array`, after `convert` has made them `dtype`."""

    def __init__(
        self, array: Any, dtype: np.dtype[Any], convert: Callable[[Array], Array] = np.asarray
    ) -> None:
        super().__init__(array, dtype)
        self.convert = convert
        self.held: Array | None = None
        self.waiting = range(0)  # the slices in the scratch file
        self.callback: Any = SLAB_READER(self._guarded(self._give))

    def _fetch(self, index: tuple[slice, ...]) -> Array:
        key = index[0] if len(index) == 1 else index
        part = self.convert(as_array("input", self.array[key]))
        shape = (*(side.stop - side.start for side in index), *self.shape[len(index) :])
        if part.shape != shape:
            raise BadInput(f"a part of the array has the shape {part.shape}, not {shape}")
        return np.ascontiguousarray(part, self.dtype)

    def _from_scratch(self, first: int, end: int) -> Array:
        scratch = self._scratch()
        if first not in self.waiting:
            for index, offsets in self._bands(first, end):
                for offset, rows in zip(offsets, self._fetch(index)):
                    scratch.seek(offset)
                    scratch.write(rows.tobytes())
            self.waiting = range(first, end)
        count = min(max(MOST_BYTES // 4 // self.slice_bytes, 1), end - first)
        scratch.seek((first - self.waiting.start) * self.slice_bytes)
        return np.frombuffer(scratch.read(count * self.slice_bytes), np.uint8).reshape(count, -1)

    def _give(self, first: int, values: Any, count: Any) -> None:
        end = min((first // self.depth + 1) * self.depth, self.shape[0])
        self.held = None
        self.held = (
            self._from_scratch(first, end) if self.in_bands else self._fetch((slice(first, end),))
        )
        values[0], count[0] = self.held.ctypes.data, len(self.held)


class Writer(_Slabs):
    """`callback` puts into `array` what the library writes: labels, or else elements of `given`."""

    def __init__(self, array: Any, shape: tuple[int, ...], given: np.dtype[Any] | None) -> None:
        if tuple(array.shape) != shape:
            raise BadInput(f"output must be of the shape {shape}")
        super().__init__(array, np.dtype(array.dtype))
        if given is not None and not np.can_cast(given, self.dtype):
            raise BadInput(f"output is of {self.dtype}, which cannot hold values of {given}")
        self.given = given
        self.first, self.filled = 0, 0  # the slab's first slice, and its sites so far
        self.held: Array = np.empty(0, self.dtype)
        self.callback: Any = SLAB_WRITER(self._guarded(self._take))

    def _store(self, end: int) -> None:
        """Each part gets fresh memory, since Dask keeps what it is given."""
        if not self.in_bands:
            self.array[self.first : end] = self.held.reshape(-1, *self.shape[1:])
            self.held = np.empty(0, self.dtype)
            return
        scratch = self._scratch()
        for index, offsets in self._bands(self.first, end):
            sides = (side.stop - side.start for side in index)
            band = np.empty((*sides, *self.shape[2:]), self.dtype)
            for offset, rows in zip(offsets, band):
                scratch.seek(offset)
                rows.flat = np.frombuffer(scratch.read(rows.nbytes), self.dtype)
            self.array[index] = band
            del band, rows
        scratch.seek(0)

    def _take(self, address: int, size: int, count: int, clusters: int) -> None:
        if self.given is None and self.first == self.filled == 0:
            require_room(self.dtype, clusters)
        memory = (ctypes.c_char * (size * count)).from_address(address)
        rest = np.frombuffer(memoryview(memory), f"u{size}" if self.given is None else self.given)
        while len(rest) > 0:
            end = min(self.first + self.depth, self.shape[0])
            sites = (end - self.first) * math.prod(self.shape[1:])
            part, rest = rest[: sites - self.filled], rest[sites - self.filled :]
            if self.in_bands:
                self._scratch().write(part.astype(self.dtype).tobytes())
            else:
                self.held = self.held if self.filled else np.empty(sites, self.dtype)
                self.held[self.filled : self.filled + len(part)] = part
            self.filled += len(part)
            if self.filled == sites:
                self._store(end)
                self.first, self.filled = end, 0
