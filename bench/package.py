"""The Python package on arrays in memory, on one core, beside cc3d and SciPy."""

import time
import timeit
from argparse import Namespace
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from measure import Timer, figure, medians, ratio, seconds_of, table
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


def voronoi_cells() -> Array:
    """2,500 cells, each with its own number."""
    chance, shape = np.random.default_rng(1), (256, 384, 384)
    seeds = np.zeros(shape, np.uint16)
    seeds.flat[chance.choice(seeds.size, 2500, replace=False)] = np.arange(1, 2501)
    nearest = ndimage.distance_transform_edt(
        seeds == 0, return_distances=False, return_indices=True
    )
    return np.asarray(seeds[tuple(nearest)], np.uint64)


def by_phases(cells: Array, shells: str) -> Array:
    return hkperc.label(cells, neighbours=shells, phases=True, threads=1)[0]


def segmentations(rounds: int) -> None:
    rows, in_c_order = [], voronoi_cells()
    for order, cells in [("C", in_c_order), ("Fortran", np.asfortranarray(in_c_order))]:
        for shells in THRESHOLDS:
            if not np.array_equal(by_phases(cells, shells), by_cc3d(in_c_order, shells)):
                raise SystemExit("the package's labels of phases differ from cc3d's")
            timers: dict[str, Timer] = {
                "ours": partial(seconds_to_return, by_phases, cells, shells),
                "cc3d": partial(seconds_to_return, by_cc3d, cells, shells),
            }
            ours, theirs = medians(timers, rounds).values()
            rows.append([order, shells, figure(1e3 * ours), ratio(theirs, ours)])
    table(
        "`phases=True` on 2,500 Voronoi cells, as `uint64` of 256×384×384",
        ["order", "neighbours", "ms", "faster than cc3d"],
        rows,
    )


def bisect_with_cc3d(distances: Array, axes: int) -> list[float]:
    """Bisects the distinct values for each axis, and labels no value twice."""
    values = np.unique(distances)[::-1]

    @cache
    def spanned(index: int) -> list[bool]:
        labels = by_cc3d(distances >= values[index], "NN")
        ends = [(labels.take(0, axis), labels.take(-1, axis)) for axis in range(axes)]
        return [bool(np.intersect1d(*faces).any()) for faces in ends]

    def first_to_span(axis: int) -> int:
        return bisect_left(range(len(values)), True, key=lambda index: spanned(index)[axis])

    return [float(values[first_to_span(axis)]) for axis in range(axes)]


def critical_radius(pores: Array, rounds: int) -> None:
    distances = ndimage.distance_transform_edt(pores)
    works: dict[str, Callable[[], object]] = {
        '`critical="above"`': lambda: (
            hkperc.summary(distances, critical="above", threads=1).critical
        ),
        "a bisection with cc3d": partial(bisect_with_cc3d, distances, 3),
        "the same for axis 0 alone": partial(bisect_with_cc3d, distances, 1),
    }
    found = [work() for work in works.values()]
    if found[0] != found[1]:
        raise SystemExit(f"the critical radii differ: {found[0]} and {found[1]}")
    seconds = medians({name: partial(seconds_of, work) for name, work in works.items()}, rounds)
    table(
        f"The critical pore radius along each axis, {found[0]}",
        ["by", "ms", "to ours"],
        [
            [name, figure(1e3 * own), ratio(own, [*seconds.values()][0])]
            for name, own in seconds.items()
        ],
    )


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
    """`hkperc.label` in memory on random volumes, segmentations and --volume; critical values"""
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
    segmentations(options.rounds)
    if options.volume:
        critical_radius(load(options.volume) == options.value, options.rounds)
