"""Our figures beside exact and published ones."""

import csv
import io
import itertools
import json
import math
import statistics
from argparse import Namespace

import published
from measure import hkperc, output, table

# Dimension, neighbours and model.
Lattice = tuple[int, str, str]
# A threshold and its error.
Value = tuple[float, float]

_PRECISE = published.precise_values()
# The name and the shells of each neighbourhood in published.csv. No name means the hypercubic one.
_NAMES_AND_SHELLS = {
    "NN": ("", "1"),
    "2NN+NN": ("", "1+2"),
    "3NN+2NN+NN": ("", "1+2+3"),
    "2NN": ("fcc", "1"),
    "fcc": ("fcc", "1"),
    "triangular": ("triangular", "1"),
}


def published_value(dim: int, neighbours: str, model: str) -> Value:
    name, shells = _NAMES_AND_SHELLS[neighbours]
    name = name or {2: "square", 3: "cubic"}.get(dim, "hypercubic")
    return _PRECISE[published.Lattice(name, dim, shells, model)]


COMMON = [(2, "NN"), (2, "triangular"), (3, "NN"), (3, "fcc"), (4, "NN")]
MORE = {
    "site": [(2, "2NN+NN"), (4, "2NN+NN"), (4, "3NN+2NN+NN"), (5, "NN"), (6, "NN")],
    "bond": [(4, "2NN")],
}
PUBLISHED: dict[Lattice, Value] = {
    (dim, neighbours, model): published_value(dim, neighbours, model)
    for model, more in MORE.items()
    for dim, neighbours in COMMON + more
}
# Copies of the square, triangular and cubic lattices in other bases.
SHEARED: dict[Lattice, Value] = {
    (2, "offsets:3_2+4_3", "site"): PUBLISHED[2, "NN", "site"],
    (2, "offsets:1_1+3_2", "bond"): PUBLISHED[2, "NN", "bond"],
    (2, "offsets:0_1+1_2+1_3", "site"): PUBLISHED[2, "triangular", "site"],
    (3, "offsets:1_0_0+1_1_0+2_3_1", "site"): PUBLISHED[3, "NN", "site"],
}
WRAPPING = {
    "spanning": ("along axis 0", 0.521058290),
    "wrapping_any": ("along either axis", 0.690473725),
    "wrapping_all": ("along both", 0.351642855),
}
SECONDS = 15


def with_error(value: float, error: float) -> str:
    places = 1 - math.floor(math.log10(error))
    return f"{value:.{places}f}({round(error * 10**places)})"


def threshold(lattice: Lattice, words: str) -> Value:
    dim, neighbours, model = lattice
    job = f"threshold --dim {dim} --neighbours {neighbours} --model {model} {words} --json"
    [found] = json.loads(output(hkperc(job)))
    return found["p_c"], found["error"]


def samples(words: str) -> list[dict[str, str]]:
    printed = output(hkperc(f"clusters --dim 2 --boundary torus {words}"))
    return list(csv.DictReader(io.StringIO(printed)))


def beside(name: str, values: list[float], exact: float) -> list[object]:
    mean, error = statistics.fmean(values), statistics.stdev(values) / math.sqrt(len(values))
    return [name, with_error(mean, error), f"{exact:.9f}", f"{(mean - exact) / error:+.1f}"]


def universal(seed: int) -> None:
    sites = samples(f"-L 128 -p {PUBLISHED[2, 'NN', 'site'][0]:.8f} -n 500k --seed {seed}")
    bonds = samples(f"-L 1024 -p 0.5 -n 2000 --model bond --seed {seed}")
    density = [int(row["clusters"]) / 1024**2 for row in bonds]
    table(
        "The square torus at threshold",
        ["quantity", "hkperc", "exact", "apart, σ"],
        [
            beside(f"sites wind {name}", [float(row[column] != "0") for row in sites], exact)
            for column, (name, exact) in WRAPPING.items()
        ]
        + [beside("clusters a site, for bonds", density, (3 * math.sqrt(3) - 5) / 2)],
    )


def known(options: Namespace) -> None:
    """wrapping probabilities, and thresholds of common lattices, beside the known ones"""
    seeds = itertools.count(options.seed)
    universal(next(seeds))
    rows = []
    for model, (dim, neighbours) in itertools.product(("site", "bond"), COMMON):
        lattice = (dim, neighbours, model)
        value, its_error = PUBLISHED[lattice]
        printed = with_error(value, its_error) if its_error else f"{value:.9g}"
        row = [f"{dim}D {neighbours} {model}", printed]
        for by in ("growth", "wrapping"):
            p_c, error = threshold(lattice, f"--by {by} --time {SECONDS}s --seed {next(seeds)}")
            row += [with_error(p_c, error), f"{(p_c - value) / math.hypot(error, its_error):+.1f}"]
        rows.append(row)
    table(
        f"Thresholds from {SECONDS} s each",
        ["lattice", "published", "growth", "apart, σ", "wrapping", "apart, σ"],
        rows,
    )
