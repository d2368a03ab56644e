"""Whether the errors of `threshold` are honest: short runs on lattices of known threshold."""

import itertools
import statistics
from argparse import Namespace
from collections.abc import Iterator

from known import PUBLISHED, Lattice, threshold, value_and_error
from measure import table

CYLINDERS = [(2, "2NN+NN", "site"), (3, "NN", "site"), (4, "NN", "site")]
SECONDS = 2


def counts(deviations: list[float]) -> list[object]:
    within = (sum(abs(d) <= bound for d in deviations) for bound in (1, 2, 3))
    error = statistics.stdev(deviations) / len(deviations) ** 0.5 if len(deviations) > 1 else 1
    return [len(deviations), *within, f"{statistics.mean(deviations):+.2f} ± {error:.2f}"]


def deviation(lattice: Lattice, words: str, seed: int) -> float:
    p_c, error = threshold(lattice, f"{words} --time {SECONDS}s --seed {seed}")
    return (p_c - value_and_error(PUBLISHED[lattice])[0]) / error


def check(by: str, runs: int, seeds: Iterator[int]) -> list[list[object]]:
    """Prints a row for each lattice, and returns those for each model."""
    cases = [(lattice, "") for lattice in PUBLISHED if by == "growth" or lattice[0] < 6]
    cases += [(lattice, "cylinder") for lattice in CYLINDERS if by == "spanning"]
    rows = []
    groups: dict[str, list[float]] = {}
    for lattice, boundary in sorted(cases):
        words = f"--by {by} --boundary {boundary}" if boundary else f"--by {by}"
        found = [deviation(lattice, words, next(seeds)) for _ in range(runs)]
        dim, neighbours, model = lattice
        rows.append([f"{dim}D {neighbours} {model} {boundary}".strip(), *counts(found)])
        groups.setdefault(f"{model}s, {'2D to 5D' if dim < 6 else '6D'}", []).extend(found)
    table(f"By {by}", ["lattice", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"], rows)
    return [[by, name, *counts(found)] for name, found in groups.items()]


def errors(options: Namespace) -> None:
    """how often short `threshold` runs lie within their errors of known values"""
    # No two runs share a seed, or lattices of one dimension would share their fields.
    seeds = itertools.count(options.seed)
    rounds = {"growth": 2 * options.rounds, "spanning": options.rounds, "wrapping": options.rounds}
    table(
        f"Runs of {SECONDS} s",
        ["method", "lattices", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [row for by, runs in rounds.items() for row in check(by, runs, seeds)],
    )
