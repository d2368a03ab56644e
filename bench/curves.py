"""The speed and memory of curves, and whether the errors of exponents are honest."""

import itertools
import json
from argparse import Namespace
from typing import Any

import cpyrcolate
import numpy as np
from errors import counts
from measure import (
    ONE_CORE,
    figure,
    hkperc,
    medians,
    output,
    ratio,
    seconds_of,
    table,
    timer,
    with_peak,
)

SIDE, TEN_TIMES, SAMPLES = 1024, 3238, 40
JOB = f"curves --dim 2 --model bond -p 0.005:0.995:0.01 {ONE_CORE}"
# Exact in 2D. In 3D from arXiv:1302.0421, with gamma/nu = 2 d_f - 3.
KNOWN = {
    2: {"inverse_nu": 3 / 4, "d_f": 91 / 48, "gamma_over_nu": 43 / 24},
    3: {"inverse_nu": 1.1410, "d_f": 2.52295, "gamma_over_nu": 2.0459},
}
LATTICES = ["square", "triangular", "honeycomb", "4.8.8", "3.4.6.4"]
LATTICES += ["cubic", "diamond", "fcc", "hcp", "srs"]
SECONDS = 1.5


def square_edges(side: int) -> Any:
    sites = np.arange(side * side).reshape(side, side)
    pairs = [(sites[:-1], sites[1:]), (sites[:, :-1], sites[:, 1:])]
    return np.concatenate([np.stack([u.ravel(), v.ravel()], axis=1) for u, v in pairs])


def curves(options: Namespace) -> None:
    """100 points of p for bonds on the square lattice, beside cpyrcolate"""
    edges, grid = square_edges(SIDE), np.arange(0.005, 1, 0.01)
    statistics, single = (
        cpyrcolate.compute_percolation_statistics,
        cpyrcolate.compute_percolation_single,
    )
    times = medians(
        {
            "ours": timer(hkperc(f"{JOB} -L {SIDE} -n {SAMPLES}"), 1 / SAMPLES),
            "large": timer(hkperc(f"{JOB} -L {TEN_TIMES} -n 8"), 1 / 8),
            "single": lambda: seconds_of(lambda: single(edges)),
        },
        options.rounds,
    )
    whole = seconds_of(lambda: statistics(edges, grid, runs=SAMPLES)) / SAMPLES
    peaks = [
        f"{with_peak(hkperc(f'{JOB} -L {side} -n 1'))[1] * 1e6 / (3 * side * side):.1f}"
        for side in (SIDE, TEN_TIMES)
    ]
    rows = [
        (f"hkperc, L = {SIDE}", times["ours"], peaks[0]),
        (f"hkperc, L = {TEN_TIMES}", times["large"], peaks[1]),
        (f"cpyrcolate, L = {SIDE}, {SAMPLES} samples", whole, ""),
        ("the same, one pass without its convolution", times["single"], ""),
    ]
    table(
        "One core",
        ["program", "ms a sample", "to the first row", "peak bytes for each site and bond"],
        [[name, figure(1e3 * own), ratio(own, times["ours"]), peak] for name, own, peak in rows],
    )


def measured(words: str) -> Any:
    return json.loads(output(hkperc(f"exponents --json {words}")))


def exponents(options: Namespace) -> None:
    """exponents after a minute, and how often short runs lie within their errors of known values"""
    seeds, keys = itertools.count(options.seed), list(KNOWN[2])
    rows = []
    for lattice in ("square", "cubic"):
        found = measured(f"--lattice {lattice} --time 60s --seed {next(seeds)}")
        rows.append([lattice, *("{value:.5f} ± {error:.5f}".format(**found[key]) for key in keys)])
    table("Sites, after a minute", ["lattice", *keys], rows)
    deviations: dict[tuple[int, str], list[float]] = {}
    for _, lattice, model in itertools.product(range(options.rounds), LATTICES, ("site", "bond")):
        found = measured(
            f"--lattice {lattice} --model {model} --time {SECONDS} --seed {next(seeds)}"
        )
        for key, truth in KNOWN[found["dim"]].items():
            deviation = (found[key]["value"] - truth) / found[key]["error"]
            deviations.setdefault((found["dim"], key), []).append(deviation)
    table(
        f"Runs of {SECONDS} s",
        ["dimension", "exponent", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [[*case, *counts(own)] for case, own in deviations.items()],
    )
