"""Our figures beside exact and published ones."""

import csv
import io
import itertools
import json
import math
import statistics
from argparse import Namespace

from measure import hkperc, output, table

# Dimension, neighbours and model. published.csv has the sources.
Lattice = tuple[int, str, str]
PUBLISHED: dict[Lattice, str] = {
    (2, "NN", "site"): "0.59274605",
    (2, "2NN+NN", "site"): "0.40725395",
    (2, "triangular", "site"): "0.5",
    (3, "NN", "site"): "0.3116077(2)",
    (3, "fcc", "site"): "0.1992352(2)",
    (4, "NN", "site"): "0.19688561(3)",
    (4, "2NN+NN", "site"): "0.0617731(19)",
    (4, "3NN+2NN+NN", "site"): "0.0319407(13)",
    (5, "NN", "site"): "0.14079633(4)",
    (6, "NN", "site"): "0.109016661(8)",
    (2, "NN", "bond"): "0.5",
    (2, "triangular", "bond"): "0.347296355",
    (3, "NN", "bond"): "0.24881185(10)",
    (3, "fcc", "bond"): "0.12016377(15)",
    (4, "NN", "bond"): "0.16013122(6)",
    (4, "2NN", "bond"): "0.049517(1)",
}
# Copies of the square, triangular and cubic lattices in other bases.
SHEARED: dict[Lattice, str] = {
    (2, "offsets:3_2+4_3", "site"): PUBLISHED[2, "NN", "site"],
    (2, "offsets:1_1+3_2", "bond"): PUBLISHED[2, "NN", "bond"],
    (2, "offsets:0_1+1_2+1_3", "site"): "0.5",
    (3, "offsets:1_0_0+1_1_0+2_3_1", "site"): PUBLISHED[3, "NN", "site"],
}
COMMON = [(2, "NN"), (2, "triangular"), (3, "NN"), (3, "fcc"), (4, "NN")]
WRAPPING = {
    "spanning": ("along axis 0", 0.521058290),
    "wrapping_any": ("along either axis", 0.690473725),
    "wrapping_all": ("along both", 0.351642855),
}
SECONDS = 15


def value_and_error(text: str) -> tuple[float, float]:
    value, _, digits = text.rstrip(")").partition("(")
    return float(value), int(digits or 0) / 10 ** len(value.partition(".")[2])


def with_error(value: float, error: float) -> str:
    places = 1 - math.floor(math.log10(error))
    return f"{value:.{places}f}({round(error * 10**places)})"


def threshold(lattice: Lattice, words: str) -> tuple[float, float]:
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
    sites = samples(f"-L 128 -p {PUBLISHED[2, 'NN', 'site']} -n 500k --seed {seed}")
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
        value, its_error = value_and_error(PUBLISHED[lattice])
        row = [f"{dim}D {neighbours} {model}", PUBLISHED[lattice]]
        for by in ("growth", "wrapping"):
            p_c, error = threshold(lattice, f"--by {by} --time {SECONDS}s --seed {next(seeds)}")
            row += [with_error(p_c, error), f"{(p_c - value) / math.hypot(error, its_error):+.1f}"]
        rows.append(row)
    table(
        f"Thresholds from {SECONDS} s each",
        ["lattice", "published", "growth", "apart, σ", "wrapping", "apart, σ"],
        rows,
    )
