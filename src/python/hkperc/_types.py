"""The types of keyword arguments. Each also takes its flag's text, and None leaves the default."""

import os
from collections.abc import Iterable
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np
from numpy.typing import DTypeLike, NDArray

if TYPE_CHECKING:
    from ._lattice import Lattice

Array = NDArray[Any]
Path = Union[str, bytes, "os.PathLike[Any]"]

Switch = Union[bool, str, None]
Word = Optional[str]
File = Optional[Path]
Number = Union[float, "np.number[Any]", str, None]
SiteValue = Union[Number, bool]
SiteValues = Union[SiteValue, Iterable[SiteValue]]
Crop = Union[str, slice, Iterable[slice], None]
Mask = Any  # a path, "cylinder", or an array of any kind
Output = Any  # a path, or an array of any kind
Duration = Union[Number, timedelta, np.timedelta64]
Numbers = Union[Number, Iterable[Number]]
Offsets = Union[str, Iterable[Iterable[int]], None]
Axes = Union[bool, int, str, Iterable[int], None]
Lattices = Union[Path, "Lattice", Iterable[Any], None]
Graph = Any  # a path, an array of edges, or a graph of NetworkX
DType = Optional[DTypeLike]
