"""Percolation thresholds and cluster labelling, on libhkperc.

    labels, count = hkperc.label(array, connectivity=26)
    hkperc.threshold(lattice="diamond", time=10).p_c

Keyword arguments have the names of the program's flags, with _ for -. Long calls show their
progress unless `quiet`, stop on Ctrl-C, and let other threads run.
"""

from ._arrays import Summary, label, sizes, summary, table
from ._errors import BadInput, Error, Mismatch, OutOfMemory, Unavailable
from ._estimates import Estimate, Estimates, estimate
from ._figures import plot
from ._jobs import (
    Exponents,
    Threshold,
    Thresholds,
    clusters,
    curves,
    exponents,
    grow,
    sweep,
    threshold,
)
from ._lattice import Lattice
from ._library import library as _library
from ._records import Record, Table
from ._samples import label_sample

__version__: str = _library.hk_version().decode()
__all__ = [
    "BadInput",
    "Error",
    "Estimate",
    "Estimates",
    "Exponents",
    "Lattice",
    "Mismatch",
    "OutOfMemory",
    "Record",
    "Summary",
    "Table",
    "Threshold",
    "Thresholds",
    "Unavailable",
    "clusters",
    "curves",
    "estimate",
    "exponents",
    "grow",
    "label",
    "label_sample",
    "plot",
    "sizes",
    "summary",
    "sweep",
    "table",
    "threshold",
]
