"""Whether the errors of the transfer matrix are honest, on planar lattices of known threshold."""

import json
import math
import statistics
import tempfile
from argparse import Namespace
from pathlib import Path

from errors import counts
from known import with_error
from measure import hkperc, output, table
from nets import short_run
from published import precise_values

BUDGETS = (1, 10, 60)
DUALS = ["kagome", "3.12.12", "4.6.12", "4.8.8", "3.4.6.4", "3.3.3.3.6", "3.3.4.3.4", "3.3.3.4.4"]
ROUNDING, SOLVED = 1e-12, 1e-14
NETS_GROWN, GROWTH_SECONDS = 20, 3


def by_transfer(words: list[str], seconds: float) -> tuple[float, float]:
    job = hkperc(f"threshold --by transfer --memory 8G --time {seconds} --json")
    [found] = json.loads(output([*job, *words]))
    return (math.nan, math.nan) if found["p_c"] is None else (found["p_c"], found["error"])


def published() -> dict[tuple[str, str], tuple[float, float]]:
    """Exact values are given to twelve decimals."""
    return {
        (lattice.name, lattice.model): (p_c, error or ROUNDING)
        for lattice, (p_c, error) in precise_values().items()
        if (lattice.dim, lattice.shells) == (2, "1")
    }


def summary(pairs: list[tuple[tuple[float, float], tuple[float, float]]]) -> list[object]:
    """Misses count only where the published value is the more precise."""
    found = [(ours, theirs) for ours, theirs in pairs if not math.isnan(ours[0])]
    apart = [abs(ours[0] - theirs[0]) / math.hypot(ours[1], theirs[1]) for ours, theirs in found]
    tested = [(ours, theirs) for ours, theirs in found if max(theirs[1], SOLVED) < ours[1]]
    error = statistics.median(ours[1] for ours, _ in tested)
    miss = statistics.median(abs(ours[0] - theirs[0]) for ours, theirs in tested)
    return [len(found), sum(d <= 2 for d in apart), f"{max(apart):.1f}", f"{error / miss:.1f}"]


def against_growth(archive: Path, seed: int) -> None:
    """It takes every second planar net by name; the others shaped the rule of the error."""
    lines = [line.split() for line in archive.read_text().splitlines()]
    keys = [line[1:] for line in lines if line[:1] == ["key"]]
    names = [line[1] for line in lines if line[:1] == ["id"]]
    nets = sorted((name, key) for name, key in zip(names, keys, strict=True) if key[0] == "2")
    deviations: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, key in nets[1::2]:
            Path(folder, "net.arc").write_text(f"key {' '.join(key)}\nid {name}\n")
            model = ["site", "bond"][len(deviations) % 2]
            words = ["--lattice", f"{folder}/net.arc", "--model", model]
            [found] = json.loads(output([*hkperc("threshold --time 2 --json"), *words]))
            if found["transfer"] and found["transfer"]["error"] > SOLVED:
                p_c, error = short_run(
                    [*words, "--time", str(GROWTH_SECONDS)], seed + len(deviations)
                )
                ours = found["transfer"]
                deviations.append((ours["p_c"] - p_c) / math.hypot(error, ours["error"]))
            if len(deviations) == NETS_GROWN:
                break
    header = ["nets", "within 1σ", "2σ", "3σ", "mean deviation, σ"]
    table(f"Against {GROWTH_SECONDS} s of growth", header, [counts(deviations)])


def transfer(options: Namespace) -> None:
    """the transfer matrix beside published thresholds, duals and growth; takes half an hour"""
    known = published()
    found = {
        seconds: {
            case: by_transfer(["--lattice", case[0], "--model", case[1]], seconds) for case in known
        }
        for seconds in BUDGETS
    }
    rows = []
    for case, (value, its_error) in known.items():
        p_c, error = found[BUDGETS[-1]][case]
        apart = f"{(p_c - value) / math.hypot(error, its_error):+.1f}"
        rows.append([*case, with_error(p_c, error), with_error(value, its_error), apart])
    table(f"After {BUDGETS[-1]} s", ["lattice", "model", "hkperc", "published", "apart, σ"], rows)
    table(
        "Coverage",
        ["seconds", "estimates", "within 2σ", "farthest, σ", "median error to median miss"],
        [[s, *summary([(own[case], known[case]) for case in known])] for s, own in found.items()],
    )
    sums = []
    for name in DUALS:
        both = [
            by_transfer(["--lattice", name + end, "--model", "bond"], 2) for end in ("", "-dual")
        ]
        excess = both[0][0] + both[1][0] - 1
        sums.append([name, f"{excess:+.1e}", f"{math.hypot(both[0][1], both[1][1]):.1e}"])
    table("Bonds of a lattice and its dual, after 2 s", ["lattice", "sum less 1", "error"], sums)
    if options.archive:
        against_growth(options.archive, options.seed)
