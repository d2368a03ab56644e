"""Whether the errors of `threshold` are honest: short runs on lattices of known threshold."""

import itertools
import statistics
from argparse import Namespace
from collections.abc import Iterator

from known import PUBLISHED, SHEARED, Lattice, threshold
from measure import table

CYLINDERS = [(2, "2NN+NN", "site"), (3, "NN", "site"), (4, "NN", "site")]
# Nothing is published for these, so a longer run by growth stands in for the truth.
ANISOTROPIC = [
    (2, "offsets:0_1+1_0+2_0+3_0+4_0", "site"),
    (2, "offsets:0_1+0_2+0_3+1_0", "bond"),
    (3, "offsets:0_0_1+0_0_2+0_0_3+0_0_4+0_1_0+1_0_0", "site"),
]
SECONDS, REFERENCE_SECONDS = 2, 20


def counts(deviations: list[float]) -> list[object]:
    within = (sum(abs(d) <= bound for d in deviations) for bound in (1, 2, 3))
    error = statistics.stdev(deviations) / len(deviations) ** 0.5 if len(deviations) > 1 else 1
    return [len(deviations), *within, f"{statistics.mean(deviations):+.2f} ± {error:.2f}"]


def deviation(lattice: Lattice, truth: float, words: str, seed: int) -> float:
    p_c, error = threshold(lattice, f"{words} --time {SECONDS}s --seed {seed}")
    return (p_c - truth) / error


def cases(by: str, anisotropic: dict[Lattice, float]) -> Iterator[tuple[str, Lattice, str, float]]:
    """Yields each lattice with its group, its boundary and its threshold."""
    for lattice, (truth, _) in sorted(PUBLISHED.items()):
        dim, _, model = lattice
        group = f"{model}s, {'2D to 5D' if dim < 6 else '6D'}"
        if by == "growth" or dim < 6:
            yield group, lattice, "", truth
        if by == "spanning" and lattice in CYLINDERS:
            yield group, lattice, "cylinder", truth
    for lattice, (truth, _) in SHEARED.items():
        yield "sheared", lattice, "", truth
    for lattice, truth in anisotropic.items():
        yield "anisotropic", lattice, "", truth


def check(
    by: str, runs: int, anisotropic: dict[Lattice, float], seeds: Iterator[int]
) -> list[list[object]]:
    """Prints a row for each lattice, and returns one for each group."""
    rows = []
    groups: dict[str, list[float]] = {}
    for group, lattice, boundary, truth in cases(by, anisotropic):
        words = f"--by {by} --boundary {boundary}" if boundary else f"--by {by}"
        found = [deviation(lattice, truth, words, next(seeds)) for _ in range(runs)]
        dim, neighbours, model = lattice
        rows.append([f"{dim}D {neighbours} {model} {boundary}".strip(), *counts(found)])
        groups.setdefault(group, []).extend(found)
    table(f"By {by}", ["lattice", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"], rows)
    return [[by, name, *counts(found)] for name, found in groups.items()]


def errors(options: Namespace) -> None:
    """how often short `threshold` runs lie within their errors of known values"""
    # No two runs share a seed, or lattices of one dimension would share their fields.
    seeds = itertools.count(options.seed)
    words = f"--by growth --time {REFERENCE_SECONDS}s --seed"
    grown = {lattice: threshold(lattice, f"{words} {next(seeds)}")[0] for lattice in ANISOTROPIC}
    table(
        f"Runs of {SECONDS} s",
        ["method", "lattices", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [
            *check("growth", 2 * options.rounds, {}, seeds),
            *check("spanning", options.rounds, grown, seeds),
            *check("wrapping", options.rounds, grown, seeds),
        ],
    )
