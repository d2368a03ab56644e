"""The labels of a sample of the random field."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from ctypes import byref, c_uint64, c_void_p
from typing import TYPE_CHECKING

import numpy as np

from ._checks import is_boolean
from ._errors import BadInput
from ._keywords import SampleKeywords
from ._labeller import label_type, with_labeller
from ._lattice import Lattice
from ._library import CLUSTERS, check, library
from ._options import with_keywords
from ._types import Array, Lattices

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _unsigned(name: str, number: int) -> int:
    if is_boolean(number):
        raise TypeError(f"{name} cannot be a bool")
    if not 0 <= operator.index(number) < 2**64:
        raise BadInput(f"{name} is {number}, outside 0 to 2^64 - 1")
    return operator.index(number)


@with_keywords(SampleKeywords)
def label_sample(
    shape: Sequence[int],
    p: float,
    *,
    seed: int = 1,
    sample: int = 0,
    lattice: Lattices = None,
    quiet: bool = False,
    **options: Unpack[SampleKeywords],
) -> tuple[Array, int]:
    """The labels of one random lattice and their number, as `hkperc clusters --labels` has them.

    With `lattice`, the sides count cells, and the labels have one more axis, for the vertex.
    """
    if is_boolean(p):
        raise TypeError("p cannot be a bool")
    sides = [_unsigned("a side", side) for side in shape]
    numbers = _unsigned("seed", seed), _unsigned("sample", sample), float(p)
    net = None
    if isinstance(lattice, Lattice):
        net = lattice
    elif lattice is not None:
        net = Lattice(lattice, len(sides), options.pop("neighbours", None))
    if net is not None and net.dim != len(sides):
        raise BadInput(f"shape has {len(sides)} sides, but {net.name} has {net.dim} dimensions")
    all_sides = [*sides, net.vertices] if net else sides
    sites = math.prod(all_sides)

    def create(labeller: c_void_p) -> int:
        as_c = (c_uint64 * len(sides))(*sides)
        if net:
            return int(library.hk_labeller_create_for_net(net._handle, as_c, byref(labeller)))
        return int(library.hk_labeller_create(len(sides), as_c, byref(labeller)))

    def use(labeller: c_void_p) -> tuple[Array, int]:
        labels = np.empty(all_sides, label_type(sites))
        check(library.hk_label_sample(labeller, *numbers, labels.ctypes.data, labels.itemsize))
        return labels, library.hk_get(labeller, CLUSTERS)

    return with_labeller(create, options, use, None if net else sides, quiet)
