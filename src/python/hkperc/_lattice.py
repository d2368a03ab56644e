"""Any periodic lattice, as a handle of the library's."""

from __future__ import annotations

import operator
import os
import weakref
from collections.abc import Callable, Iterable, Sequence
from ctypes import byref, c_int, c_size_t, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import is_boolean
from ._crystals import crystal_of
from ._errors import BadInput
from ._library import check, library
from ._options import as_c_string, spell_option
from ._types import Array, Numbers, Path

Edge = tuple[int, int, tuple[int, ...]]


def _rows_of(edges: Iterable[Any]) -> Array:
    """An edge is (u, v, shift), or flat as (u, v, s1, ..., sd)."""
    rows: list[list[int]] = []
    for number, edge in enumerate(edges):
        try:
            u, v, *shift = edge
            steps = shift[0] if len(shift) == 1 else shift
            rows.append([operator.index(entry) for entry in (u, v, *steps)])
        except (TypeError, ValueError):
            raise TypeError(f"edge {number} is {edge!r}, not (u, v, shift) in integers") from None
        if len(rows[-1]) != len(rows[0]):
            steps_here, steps_first = len(rows[-1]) - 2, len(rows[0]) - 2
            raise BadInput(f"edge {number} has {steps_here} steps, but the first has {steps_first}")
        if max(map(abs, rows[-1])) >= 2**31:
            raise BadInput(f"edge {number} is {edge!r}, which is far past the limits")
    if not rows:
        raise BadInput("the net has no edges")
    return np.array(rows, np.int32)


def _name(name: str | None) -> bytes | None:
    return None if name is None else as_c_string("name", name)


class Lattice:
    """A periodic lattice: the vertices of a unit cell, and the edges between cells.

    `source` is a name such as "kagome", a path, "FILE:NAME", a Systre key, or a list of edges
    (u, v, shift) with vertices from 0. `dim` is for the names that exist in any dimension, and
    `neighbours` picks a named lattice's shells. `name` and `vertices` are only for a list.

    >>> hkperc.threshold(lattice=hkperc.Lattice("diamond", dim=4), time=10).p_c
    """

    name: str
    dim: int
    vertices: int

    def __init__(
        self,
        source: Path | Iterable[Any],
        dim: int | None = None,
        neighbours: Numbers = None,
        name: str | None = None,
        vertices: int | None = None,
    ) -> None:
        if isinstance(source, (str, bytes, os.PathLike)):
            if name is not None or vertices is not None:
                raise TypeError("name and vertices are only for a list of edges")
            self._adopt(library.hk_net_open, lattice_text(source), operator.index(dim or 0))
        elif isinstance(source, Iterable):
            rows = _rows_of(source)
            count = int(rows[:, :2].max()) + 1 if vertices is None else operator.index(vertices)
            own_dim = rows.shape[1] - 2
            if dim not in (None, own_dim):
                raise BadInput(f"the edges have {own_dim} dimensions, not {dim}")
            sizes = own_dim, max(count, 0), rows.ctypes.data, len(rows)
            self._adopt(library.hk_net_create, _name(name), *sizes)
        else:
            raise TypeError(f"a lattice is a name, a path or edges, not {type(source).__name__}")
        self._choose_shells(neighbours)

    def _adopt(self, create: Callable[..., int], *arguments: object) -> None:
        handle, dim, vertices, edges = c_void_p(), c_int(), c_size_t(), c_size_t()
        check(create(*arguments, byref(handle)))
        weakref.finalize(self, library.hk_net_free, handle)
        name = library.hk_net_describe(handle, byref(dim), byref(vertices), byref(edges))
        self._handle, self._edge_count = handle, edges.value
        self.name, self.dim, self.vertices = name.decode(), dim.value, vertices.value

    def _choose_shells(self, shells: Numbers) -> None:
        if shells is not None:
            text = spell_option("neighbours", shells)
            self._adopt(library.hk_net_choose_shells, self._handle, text)

    @classmethod
    def from_points(
        cls,
        cell: ArrayLike,
        positions: ArrayLike,
        cutoff: float | None = None,
        shells: Numbers = None,
        name: str | None = None,
    ) -> Lattice:
        """Links the sites that are at most `cutoff` apart, or those in `shells`, or the nearest.

        The rows of `cell` are its vectors, and `positions` are Cartesian. A position outside the
        cell counts as its copy inside.
        """
        vectors, points = (np.ascontiguousarray(given, float) for given in (cell, positions))
        points = np.atleast_2d(points)
        if vectors.ndim != 2 or len({*vectors.shape, *points.shape[1:]}) != 1 or points.ndim != 2:
            shapes = f"{vectors.shape} and {points.shape}"
            raise BadInput(f"cell must be of the shape (d, d) and positions (n, d), not {shapes}")
        if cutoff is not None and shells is not None:
            raise BadInput("give cutoff or shells, not both")
        if cutoff is not None and (is_boolean(cutoff) or not cutoff > 0):
            raise BadInput(f"cutoff is {cutoff}, which is no distance")
        lattice = cls.__new__(cls)
        arrays = vectors.ctypes.data, points.ctypes.data, len(points)
        lattice._adopt(library.hk_net_from_points, _name(name), len(vectors), *arrays, cutoff or 0)
        lattice._choose_shells(shells)
        return lattice

    @classmethod
    def from_atoms(
        cls,
        atoms: Any,
        cutoff: float | None = None,
        shells: Numbers = None,
        species: str | Sequence[str] | None = None,
        name: str | None = None,
    ) -> Lattice:
        """As `from_points`, for ASE's Atoms or pymatgen's Structure, or their atoms of `species`.

        A slab that is periodic along two axes gives a 2D lattice.

        >>> hkperc.Lattice.from_atoms(ase.io.read("LiMn2O4.cif"), cutoff=3.7, species=["Li"])
        """
        crystal = crystal_of(atoms, species, cutoff)
        whole = cls.from_points(
            crystal.cell, crystal.positions, cutoff, shells, name or crystal.name
        )
        if crystal.periodic.all():
            return whole
        rows = whole._rows()
        if rows[:, 2:][:, ~crystal.periodic].any():
            raise BadInput("these shells reach too far for a slab; give a cutoff")
        flat = rows[:, [True, True, *crystal.periodic]]
        return cls(flat, name=whole.name, vertices=whole.vertices)

    def _rows(self) -> Array:
        rows = np.empty((self._edge_count, self.dim + 2), np.int32)
        check(library.hk_net_edges(self._handle, rows.ctypes.data))
        return rows

    @property
    def edges(self) -> list[Edge]:
        """Each edge once, as (u, v, shift)."""
        return [(u, v, tuple(shift)) for u, v, *shift in self._rows().tolist()]

    @property
    def z(self) -> float:
        """The mean number of neighbours of a site."""
        return 2 * self._edge_count / self.vertices

    def save(self, path: Path) -> None:
        """Writes a PERIODIC_GRAPH block of Systre, which the program's --lattice reads."""
        check(library.hk_net_save(self._handle, as_c_string("path", path)))

    def __repr__(self) -> str:
        return f"<Lattice {self.name}: {self.dim}D, vertices={self.vertices}, z={self.z:g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Lattice, (self._rows(), None, None, self.name, self.vertices)


def lattice_text(source: Path) -> bytes:
    """A path object is a file, even if it reads like a name of the catalogue."""
    text = as_c_string("lattice", source)
    return b"./" + text if isinstance(source, os.PathLike) and b"/" not in text else text


def handles_of(given: Any, dim: int | None) -> list[Lattice]:
    """The lattices of a keyword that is no text: a Lattice, its edges, or a list of lattices."""
    if isinstance(given, Lattice):
        return [given]
    items = list(given) if isinstance(given, Iterable) else given
    if not isinstance(items, list) or not items:
        return [Lattice(items)]
    if not isinstance(items[0], (Lattice, str, bytes, os.PathLike)):
        return [Lattice(items)]
    return [item if isinstance(item, Lattice) else Lattice(item, dim) for item in items]
