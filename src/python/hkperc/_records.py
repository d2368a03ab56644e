"""The library's summaries and tables, as dictionaries."""

from __future__ import annotations

import csv
import io
import json
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p, cast
from typing import Any

import numpy as np

from ._library import check, library
from ._types import Array

_REAL_CELLS, _TEXT_CELLS = 1, 2


class Record(dict[str, Any]):
    """A dictionary whose keys are also attributes. A list of them makes a pandas.DataFrame."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r} among {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Table(Record):
    """A NumPy array for each column, by its heading: `pandas.DataFrame(table)`.

    Whole numbers stay exact: a column is int64 if that holds it, and else has Python's ints.
    """


def parse_json(text: str) -> Any:
    return json.loads(text, object_hook=Record)


def _column(results: c_void_p, table: int, index: int, rows: int) -> tuple[str, Array]:
    heading, kind, cells = c_char_p(), c_int(), c_void_p()
    found = byref(heading), byref(kind), byref(cells)
    check(library.hk_results_column(results, table, index, *found))
    name = (heading.value or b"").decode()
    if kind.value == _TEXT_CELLS:
        return name, np.array(
            [text.decode() for text in cast(cells, POINTER(c_char_p))[:rows]], str
        )
    if kind.value == _REAL_CELLS:
        return name, np.ctypeslib.as_array(cast(cells, POINTER(c_double)), (rows,)).copy()
    low, high = np.ctypeslib.as_array(cast(cells, POINTER(c_int64)), (rows, 2)).T
    if np.array_equal(high, low >> 63):
        return name, low.copy()
    return name, (high.astype(object) << 64) + low.astype(np.uint64).astype(object)


def table_of(results: c_void_p, table: int = 0) -> Table:
    """Copies one table of a job's results. A table past the last is empty."""
    rows, columns = c_size_t(), c_size_t()
    check(library.hk_results_size(results, table, byref(rows), byref(columns)))
    return Table(_column(results, table, index, rows.value) for index in range(columns.value))


def format_csv(columns: Any) -> str:
    """Of a mapping from headings to columns, or a pandas.DataFrame."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    cells = [np.asarray(columns[heading], dtype=object).tolist() for heading in columns]
    if len(set(map(len, cells))) > 1:
        raise ValueError("the columns of a table must have one length")
    writer.writerows([list(columns), *zip(*cells)])
    return text.getvalue()
