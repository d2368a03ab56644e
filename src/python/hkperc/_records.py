"""What the program prints as JSON and CSV, as dictionaries."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WORDS = ("neighbours", "boundary", "model")
_FRACTIONS = ("p", "W", "W_low", "W_high")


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


def _parse_column(heading: str, cells: Sequence[str]) -> NDArray[Any]:
    if heading in _WORDS:
        return np.array(cells, dtype=str)
    if heading in _FRACTIONS:
        return np.array(list(map(float, cells)))
    numbers = list(map(int, cells))
    try:
        return np.array(numbers, dtype=np.int64)
    except OverflowError:
        return np.array(numbers, dtype=object)


def parse_csv(text: str) -> Table:
    headings, *rows = csv.reader(io.StringIO(text))
    return Table(
        (heading, _parse_column(heading, [row[i] for row in rows]))
        for i, heading in enumerate(headings)
    )


def format_csv(columns: Any) -> str:
    """Of a mapping from headings to columns, or a pandas.DataFrame."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    cells = [np.asarray(columns[heading], dtype=object).tolist() for heading in columns]
    if len(set(map(len, cells))) > 1:
        raise ValueError("the columns of a table must have one length")
    writer.writerows([list(columns), *zip(*cells)])
    return text.getvalue()
