"""Results that are given as paths or tables, in the form in which the library pools them."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator
from ctypes import c_char_p
from typing import Any

import numpy as np

from ._errors import BadInput
from ._options import as_c_string


def _format_csv(columns: Any) -> str:
    """Formats a mapping from headings to columns, or a pandas.DataFrame."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    cells = [np.asarray(columns[heading], dtype=object).tolist() for heading in columns]
    if len(set(map(len, cells))) > 1:
        raise ValueError("the columns of a table must have one length")
    writer.writerows([list(columns), *zip(*cells)])
    return text.getvalue()


def _flatten(sources: Iterable[Any]) -> Iterator[Any]:
    for source in sources:
        if "tables" in getattr(source, "__dict__", ()):
            yield from source.tables
        elif isinstance(source, (str, bytes, os.PathLike)) or hasattr(source, "keys"):
            yield source
        elif isinstance(source, Iterable) and not hasattr(source, "read"):
            yield from _flatten(source)
        else:
            raise TypeError(f"results are paths or tables, not {type(source).__name__}")


def _name_and_text(number: int, source: Any) -> tuple[bytes, bytes | None]:
    if not hasattr(source, "keys"):
        return as_c_string("a path", source), None
    return f"table {number}".encode(), as_c_string("a table", _format_csv(source))


def names_and_texts(results: Iterable[Any], purpose: str) -> tuple[Any, Any, int]:
    """Returns the first three arguments of hk_results_pool."""
    sources = [_name_and_text(*source) for source in enumerate(_flatten(results), 1)]
    if not sources:
        raise BadInput(f"there are no results to {purpose}")
    names, texts = ((c_char_p * len(sources))(*part) for part in zip(*sources))
    return names, texts, len(sources)
