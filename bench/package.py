"""The Python package on arrays in memory, on one core, beside cc3d and SciPy."""

import time
import timeit
from argparse import Namespace
from functools import partial

import numpy as np
from measure import Timer, figure, medians, ratio, table
from scipy import ndimage
from volumes import THRESHOLDS, Array, Labeller, by_cc3d, by_scipy, load, random_volume

import hkperc


def by_hkperc(sites: Array, shells: str) -> Array:
    return hkperc.label(sites, neighbours=shells, threads=1)[0]


def seconds_to_return(labeller: Labeller, sites: Array, shells: str) -> float:
    """Freeing the labels is not part of the job."""
    start = time.perf_counter()
    labels = labeller(sites, shells)
    seconds = time.perf_counter() - start
    del labels
    return seconds


def compare(sites: Array, shells: str, rounds: int) -> list[str]:
    if not np.array_equal(by_hkperc(sites, shells), by_scipy(sites, shells)):
        raise SystemExit("the package's labels differ from SciPy's")
    labellers = {"ours": by_hkperc, "cc3d": by_cc3d, "SciPy": by_scipy}
    timers: dict[str, Timer] = {
        name: partial(seconds_to_return, labeller, sites, shells)
        for name, labeller in labellers.items()
    }
    timers["turned"] = partial(seconds_to_return, by_hkperc, np.asfortranarray(sites), shells)
    seconds = medians(timers, rounds)
    ours = seconds["ours"]
    return [
        figure(1e3 * ours),
        *(ratio(seconds[name], ours) for name in ("cc3d", "SciPy", "turned")),
    ]


def small_calls(rounds: int) -> None:
    sites, calls = np.random.default_rng(1).random((8, 8)) < 0.5, 1000
    functions = {"`hkperc.label`": hkperc.label, "SciPy": ndimage.label}
    timers: dict[str, Timer] = {
        name: partial(timeit.timeit, partial(function, sites), number=calls)
        for name, function in functions.items()
    }
    seconds = medians(timers, rounds)
    table(
        "A call on 8×8",
        ["function", "µs"],
        [[name, figure(1e6 * t / calls)] for name, t in seconds.items()],
    )


def python(options: Namespace) -> None:
    """`hkperc.label` in memory on random volumes and on --volume, and a call on 8×8"""
    rows = []
    for shells, p in THRESHOLDS.items():
        cases = {f"random 384³, p = {p}": random_volume(p)}
        if options.volume:
            cases[options.volume.name] = load(options.volume) == options.value
        for title, sites in cases.items():
            rows.append([title, shells, *compare(sites, shells, options.rounds)])
    table(
        "`hkperc.label` in memory, and the others' times to it; all labels equal SciPy's",
        ["volume", "neighbours", "ms", "cc3d", "SciPy", "ours in Fortran order"],
        rows,
    )
    small_calls(options.rounds)
