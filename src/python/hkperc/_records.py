"""The library's summaries and tables, as dictionaries."""

from __future__ import annotations

import html
import json
import math
from collections.abc import Iterable, Sequence
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p, cast
from typing import Any

import numpy as np

from ._figures import Drawable
from ._library import check, library
from ._types import Array

_REAL_CELLS, _TEXT_CELLS = 1, 2
_SHOWN_ROWS, _SHOWN_COLUMNS = 10, 20


def html_table(
    header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = ""
) -> str:
    """Returns a table for a notebook. Every cell stays text."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(c))}</{tag}>" for c in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><caption>{html.escape(caption)}</caption>{line('th', header)}{body}</table>"


def with_error(value: float | None, error: float | None) -> str:
    """Returns a value with two digits of its error in brackets, as the program prints it."""
    if value is None or not error:
        return "none" if value is None else repr(value)
    places = max(1 - math.floor(math.log10(error)), 0)
    return f"{value:.{places}f}({round(error * 10**places)})"


class Record(dict[str, Any]):
    """A dictionary whose keys are also attributes. A list of them makes a pandas.DataFrame."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r} among {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _repr_html_(self) -> str:
        return html_table(["key", "value"], self.items())


class Table(Record, Drawable):
    """A NumPy array for each column, by its heading: `pandas.DataFrame(table)`.

    Whole numbers stay exact: a column is int64 if that holds it, and else has Python's ints.
    """

    def _repr_html_(self) -> str:
        names, count = list(self)[:_SHOWN_COLUMNS], len(next(iter(self.values()), ()))
        half = _SHOWN_ROWS // 2
        shown = (
            range(count)
            if count <= _SHOWN_ROWS
            else [*range(half), -1, *range(count - half, count)]
        )
        rows = ([self[name][row] if row >= 0 else "…" for name in names] for row in shown)
        return html_table(names, rows, f"{count} rows × {len(self)} columns")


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
