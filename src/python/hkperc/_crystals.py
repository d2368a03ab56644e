"""The cell and the atoms of ASE's and pymatgen's structures. Neither package is imported."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ._errors import BadInput
from ._types import Array


class Crystal(NamedTuple):
    name: str
    cell: Array
    positions: Array
    periodic: Array


def _read(atoms: Any) -> tuple[Crystal, list[set[str]]]:
    """Also returns the elements of each site, of which a disordered one has several."""
    if hasattr(atoms, "get_chemical_symbols"):
        arrays = atoms.cell, atoms.positions, atoms.pbc
        elements = [{symbol} for symbol in atoms.get_chemical_symbols()]
        # ASE's reader of CIF files keeps one element of a shared site, and notes the others.
        shared = atoms.info.get("occupancy", {})
        for own, kind in zip(elements, atoms.arrays.get("spacegroup_kinds", [])):
            own.update(shared.get(str(kind), ()))
        return Crystal(atoms.get_chemical_formula(), *map(np.array, arrays)), elements
    if hasattr(atoms, "lattice") and hasattr(atoms, "cart_coords"):
        arrays = atoms.lattice.matrix, atoms.cart_coords, getattr(atoms, "pbc", [True] * 3)
        elements = [{element.symbol for element in site.species} for site in atoms]
        return Crystal(atoms.composition.reduced_formula, *map(np.array, arrays)), elements
    raise TypeError(f"atoms takes ASE's Atoms or pymatgen's Structure, not {type(atoms).__name__}")


def _with_vacuum(crystal: Crystal, cutoff: float | None) -> Crystal:
    """Gives a slab a third vector so long that no link reaches the next slab."""
    plane = crystal.cell[crystal.periodic]
    normal = np.cross(*plane)
    if not normal.any():
        raise BadInput("the cell's two periodic vectors enclose no area")
    normal = normal / np.linalg.norm(normal)
    heights = crystal.positions @ normal
    gap = 2 * cutoff if cutoff else 10 * np.linalg.norm(plane, axis=1).max()
    cell = crystal.cell.astype(float)
    cell[~crystal.periodic] = (np.ptp(heights) + gap) * normal
    return crystal._replace(cell=cell, positions=crystal.positions - heights.min() * normal)


def crystal_of(atoms: Any, species: str | Sequence[str] | None, cutoff: float | None) -> Crystal:
    """The sites of a structure that hold any of `species`, in a cell that is periodic in 3D."""
    crystal, elements = _read(atoms)
    if crystal.periodic.sum() < 2:
        raise BadInput("the structure is periodic along fewer than two axes; set its cell and pbc")
    if species is not None:
        wanted, present = (
            {species} if isinstance(species, str) else set(species),
            set().union(*elements),
        )
        if not wanted or wanted - present:
            missing = ", ".join(sorted(map(str, wanted - present))) or "such species"
            raise BadInput(f"the structure has no {missing}; it has {', '.join(sorted(present))}")
        chosen = [bool(own & wanted) for own in elements]
        name = f"{'+'.join(sorted(wanted))} in {crystal.name}"
        crystal = crystal._replace(name=name, positions=crystal.positions[chosen])
    return crystal if crystal.periodic.all() else _with_vacuum(crystal, cutoff)
