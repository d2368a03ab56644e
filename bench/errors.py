"""Whether the errors of `threshold` are honest: short runs on lattices of known threshold."""

import json
from argparse import Namespace

from measure import hkperc, output, table

# By dimension, neighbours and boundary. docs/thresholds.md has the sources; all are far more
# precise than these runs.
KNOWN = {
    (2, "NN", "open"): 0.59274605,
    (2, "2NN+NN", "cylinder"): 0.40725395,
    (3, "NN", "open"): 0.3116077,
    (3, "NN", "cylinder"): 0.3116077,
    (3, "2NN", "open"): 0.1992352,
    (4, "NN", "open"): 0.19688561,
    (4, "NN", "cylinder"): 0.19688561,
    (4, "2NN+NN", "open"): 0.0617731,
    (4, "3NN+2NN+NN", "open"): 0.0319407,
    (5, "NN", "open"): 0.14079633,
}
SECONDS = 3


def counts(deviations: list[float]) -> list[object]:
    within = (sum(abs(d) <= bound for d in deviations) for bound in (1, 2, 3))
    return [len(deviations), *within, f"{sum(deviations) / len(deviations):+.2f}"]


def errors(options: Namespace) -> None:
    """how often short `threshold` runs lie within their errors of known values"""
    rows = []
    every: list[float] = []
    for (dim, shells, boundary), known in KNOWN.items():
        job = f"threshold --dim {dim} --neighbours {shells} --boundary {boundary} --time {SECONDS}s"
        for _ in range(options.rounds):
            # No two runs share a seed, or lattices of one dimension would share their fields.
            seed = options.seed + len(every)
            [found] = json.loads(output(hkperc(f"{job} --seed {seed} --json")))
            every.append((found["scaling"]["p_c"] - known) / found["scaling"]["error"])
        rows.append([f"{dim}D {shells} {boundary}", *counts(every[-options.rounds :])])
    table(
        f"Runs of {SECONDS} s, seeds from {options.seed}",
        ["lattice", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [*rows, ["all", *counts(every)]],
    )
