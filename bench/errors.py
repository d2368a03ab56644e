"""Whether the errors of `threshold` are honest: short runs on lattices of known threshold."""

import itertools
import json
import statistics
from argparse import Namespace
from collections.abc import Iterator

from measure import hkperc, output, table

# By dimension and neighbours. docs/thresholds.md has the sources; all are more precise than these
# runs.
KNOWN = {
    (2, "NN"): 0.59274605,
    (2, "2NN+NN"): 0.40725395,
    (3, "NN"): 0.3116077,
    (3, "2NN"): 0.1992352,
    (4, "NN"): 0.19688561,
    (4, "2NN+NN"): 0.0617731,
    (4, "3NN+2NN+NN"): 0.0319407,
    (5, "NN"): 0.14079633,
    (6, "NN"): 0.109016661,
}
CYLINDERS = [(2, "2NN+NN"), (3, "NN"), (4, "NN")]
SECONDS = 2


def counts(deviations: list[float]) -> list[object]:
    within = (sum(abs(d) <= bound for d in deviations) for bound in (1, 2, 3))
    error = statistics.stdev(deviations) / len(deviations) ** 0.5 if len(deviations) > 1 else 1
    return [len(deviations), *within, f"{statistics.mean(deviations):+.2f} ± {error:.2f}"]


def deviation(lattice: tuple[int, str], words: str, seed: int) -> float:
    job = f"threshold --dim {lattice[0]} --neighbours {lattice[1]} --time {SECONDS}s {words}"
    [found] = json.loads(output(hkperc(f"{job} --seed {seed} --json")))
    return float((found["p_c"] - KNOWN[lattice]) / found["error"])


def check(by: str, runs: int, seeds: Iterator[int]) -> None:
    cases = [(lattice, "open") for lattice in KNOWN if by == "growth" or lattice[0] < 6]
    cases += [(lattice, "cylinder") for lattice in CYLINDERS if by == "spanning"]
    rows = []
    below_six: list[float] = []
    for lattice, boundary in sorted(cases):
        found = [
            deviation(lattice, f"--by {by} --boundary {boundary}", next(seeds)) for _ in range(runs)
        ]
        name = f"{lattice[0]}D {lattice[1]} {boundary if by == 'spanning' else ''}"
        rows.append([name.strip(), *counts(found)])
        below_six += found if lattice[0] < 6 else []
    table(
        f"By {by}, runs of {SECONDS} s",
        ["lattice", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [*rows, ["2D to 5D", *counts(below_six)]],
    )


def errors(options: Namespace) -> None:
    """how often short `threshold` runs lie within their errors of known values"""
    # No two runs share a seed, or lattices of one dimension would share their fields.
    seeds = itertools.count(options.seed)
    check("growth", 2 * options.rounds, seeds)
    check("spanning", options.rounds, seeds)
