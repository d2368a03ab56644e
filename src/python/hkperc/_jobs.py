"""The commands that sample the random field."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from ctypes import byref, c_char_p, c_void_p
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any

from ._errors import Error
from ._estimates import Estimate, Estimates, estimates_of
from ._events import Listener, Result, run_with_events
from ._figures import Drawable
from ._graphs import numbered_edges
from ._keywords import (
    ClustersKeywords,
    CurvesKeywords,
    ExponentsKeywords,
    GrowKeywords,
    SweepKeywords,
    ThresholdKeywords,
)
from ._lattice import handles_of, lattice_text
from ._library import STOPPED, Handle, as_message, check, library
from ._options import as_c_string, set_options, with_keywords
from ._records import Record, Table, html_table, parse_json, table_of, with_error
from ._sources import names_and_texts
from ._types import Number, Numbers, Word

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Threshold(Estimate, Drawable):
    """An estimate, and as the attribute `results` the table that it comes from.

    If by="auto" has used two methods, `tables` has growth's and then the transfer matrix's, and
    `results` is the first of them.
    """

    results: Table
    tables: list[Table]


class Thresholds(Estimates, Drawable):
    """An estimate for each lattice of a list or an archive, with the tables of `Threshold`."""

    results: Table
    tables: list[Table]


class Exponents(Record, Drawable):
    """Critical exponents, with the keys of `hkperc exponents --json`.

    Each has a `value` and an `error`, or is None. `tables` has the results that they come from.
    """

    inverse_nu: Record | None
    d_f: Record | None
    gamma_over_nu: Record | None
    tau: Record | None
    p_c: Record | None
    tables: list[Table]

    def _repr_html_(self) -> str:
        ways = {"p_c": "measured"} | {
            key: way for way in ("measured", "derived") for key in self[way]
        }
        rows = (
            [key, with_error(**self[key]) if self[key] else "none", way]
            for key, way in ways.items()
        )
        return html_table(["", "value", ""], rows, f"{self.lattice}, {self.model}s")


def _run(
    command: str,
    options: Mapping[str, Any],
    quiet: bool,
    read: Callable[[c_void_p, Listener], Result],
) -> Result:
    options, nets = dict(options), []
    lattice = options.get("lattice")
    if isinstance(lattice, (str, bytes, os.PathLike)):
        options["lattice"] = lattice_text(lattice)
    elif lattice is not None:
        nets = handles_of(options.pop("lattice"), options.get("dim"))
    graph = options.get("graph")
    edges = None
    if isinstance(graph, (str, bytes, os.PathLike)):
        options["graph"] = os.fsdecode(graph)
    elif graph is not None:
        name, vertices, edges = numbered_edges(options.pop("graph"))

    def call(listener: Listener) -> Result:
        with Handle(library.hk_job_free) as job, Handle(library.hk_results_free) as results:
            check(library.hk_job_create(command.encode(), byref(job)))
            library.hk_job_watch(job, listener.callback, None)
            check(library.hk_job_set(job, b"threads", b"auto"))
            set_options(library.hk_job_set, job, options)
            for net in nets:
                check(library.hk_job_add_net(job, net._handle))
            if edges is not None:
                given = as_c_string("a name", name), vertices, edges.ctypes.data, len(edges) // 2
                check(library.hk_job_set_graph(job, *given))
            status = library.hk_job_run(job, byref(results))
            if status == STOPPED and not listener.stopping:  # at max_time
                listener.warn(as_message(library.hk_last_error()))
            else:
                try:
                    check(status)
                except Error as error:
                    results.value = results.value or library.hk_job_salvage(job)
                    if results.value and status != STOPPED:
                        error.partial = read(results, listener)
                    raise
            return read(results, listener)

    return run_with_events(call, quiet)


def _read_table(results: c_void_p, _: Listener) -> Table:
    return table_of(results)


def _tables_of(results: c_void_p) -> list[Table]:
    return list(takewhile(len, (table_of(results, table) for table in count())))


def _read_exponents(results: c_void_p, listener: Listener) -> Exponents:
    text = c_char_p()
    check(library.hk_results_exponents(results, listener.callback, None, byref(text)))
    found = Exponents(parse_json(os.fsdecode(text.value or b"")))
    found.tables = _tables_of(results)
    return found


def _read_threshold(results: c_void_p, listener: Listener) -> Any:
    estimates = estimates_of(results, listener)
    if not estimates:
        raise Error("there is no estimate: no sample was finished in that time")
    found = Threshold(estimates[0]) if len(estimates) == 1 else Thresholds(estimates)
    found.tables = _tables_of(results)
    found.results = found.tables[0]
    return found


@with_keywords(SweepKeywords)
def sweep(
    L: Numbers,
    p: Numbers,
    n: Number = None,
    *,
    quiet: bool = False,
    **options: Unpack[SweepKeywords],
) -> Table:
    """How many of `n` samples span, for each side in `L` and each `p`.

    `L` and `p` are a number, a sequence or "min:max:step".

    >>> pandas.DataFrame(hkperc.sweep([20, 40], "0.19:0.21:0.001", n=500))
    """
    return _run("sweep", {"L": L, "p": p, "n": n, **options}, quiet, _read_table)


@with_keywords(CurvesKeywords)
def curves(
    L: Numbers = None,
    p: Numbers = None,
    n: Number = None,
    *,
    quiet: bool = False,
    **options: Unpack[CurvesKeywords],
) -> Table:
    """The strength, the mean size and W of `n` samples, for each side in `L` and each `p`.

    In place of `L`, `graph` is a file of edges, an array of them, or a graph of NetworkX.

    >>> hkperc.curves([16, 32, 64], "0.28:0.34:0.001", lattice="cubic").plot()
    """
    return _run("curves", {"L": L, "p": p, "n": n, **options}, quiet, _read_table)


@with_keywords(ExponentsKeywords)
def exponents(
    *results: Any, quiet: bool = False, **options: Unpack[ExponentsKeywords]
) -> Exponents:
    """The critical exponents of a lattice, as well as `time` allows (60 seconds).

    Given the `results` of earlier calls, or their files, it pools those and computes nothing.

    >>> hkperc.exponents(lattice="cubic", time=10).d_f.value
    """
    if not results:
        return _run("exponents", options, quiet, _read_exponents)
    if options:
        raise TypeError(f"with results to pool, exponents takes no {next(iter(options))}")
    sources = names_and_texts(results, "pool")

    def call(listener: Listener) -> Exponents:
        with Handle(library.hk_results_free) as pooled:
            check(library.hk_results_pool(*sources, byref(pooled)))
            return _read_exponents(pooled, listener)

    return run_with_events(call, quiet=True)


@with_keywords(GrowKeywords)
def grow(
    mass: Number = None, n: Number = None, *, quiet: bool = False, **options: Unpack[GrowKeywords]
) -> Table:
    """What `n` grown clusters have tested at each power of two up to `mass`."""
    return _run("grow", {"mass": mass, "n": n, **options}, quiet, _read_table)


@with_keywords(ClustersKeywords)
def clusters(
    L: Number = None,
    p: Number = None,
    n: Number = None,
    *,
    quiet: bool = False,
    **options: Unpack[ClustersKeywords],
) -> Table:
    """A row of cluster statistics for each of `n` samples of one lattice, by `L` or `shape`."""
    return _run("clusters", {"L": L, "p": p, "n": n, **options}, quiet, _read_table)


@with_keywords(ThresholdKeywords)
def threshold(
    *, by: Word = None, quiet: bool = False, **options: Unpack[ThresholdKeywords]
) -> Threshold:
    """The percolation threshold, as well as `time` allows (60 seconds), or to a given `error`.

    `by` is "auto", the most precise method that applies; "growth"; "transfer", for planar
    lattices; "spanning"; or "wrapping". It is "auto" with `lattice`, and else "growth". Several
    lattices give a list, `Thresholds`.

    >>> found = hkperc.threshold(lattice="diamond", time=10)
    >>> found.p_c, found.error
    """
    by = by or ("growth" if options.get("lattice") is None else "auto")
    found: Threshold = _run("threshold", {"by": by, **options}, quiet, _read_threshold)
    return found
