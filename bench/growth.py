"""The speed of growth, and the precision that a second buys by either method."""

import json
import math
import statistics
from argparse import Namespace
from pathlib import Path

from measure import (
    HKPERC,
    ONE_CORE,
    PAPERS_SHELLS,
    figure,
    hkperc,
    info,
    medians,
    output,
    random_numbers,
    ratio,
    table,
    timer,
    with_peak,
)

SITES = 2**24
SECONDS = 20


def grow(shells: str, log2_mass: int, simd: str = "auto") -> list[str | Path]:
    clusters = f"--mass 2^{log2_mass} -n {SITES >> log2_mass}"
    return hkperc(f"grow --neighbours {shells} {clusters} {ONE_CORE} --simd {simd}")


def speed(shells: str, rounds: int) -> None:
    printed, peak = with_peak(grow(shells, 24))
    tested_a_site = int(printed.splitlines()[-1].split(",")[7]) / SITES
    timers = {"random numbers alone": lambda: tested_a_site * random_numbers()}
    timers |= {
        f"mass 2^{log2_mass}": timer(grow(shells, log2_mass), 1e9 / SITES)
        for log2_mass in (17, 20, 24)
    }
    for simd in info("simd")[0].split()[-2::-1]:
        timers[f"mass 2^20, `--simd {simd}`"] = timer(grow(shells, 20, simd), 1e9 / SITES)
    times = medians(timers, rounds)
    table(
        f"One core: {tested_a_site:.1f} sites tested for each taken; {peak:.0f} MB at mass 2^24",
        [shells, "ns a site taken", "to the floor", "to mass 2^17"],
        [
            [
                name,
                figure(ns),
                ratio(ns, times["random numbers alone"]),
                ratio(ns, times["mass 2^17"]),
            ]
            for name, ns in times.items()
        ],
    )


def error_of(program: Path, words: str) -> float:
    [found] = json.loads(output([program, *f"threshold --time {SECONDS}s --json {words}".split()]))
    return float((found.get("growth") or found["scaling"])["error"])


def growth(options: Namespace) -> None:
    """ns a site of growth beside its floor, and error × √time beside spanning"""
    methods = {"growth": (HKPERC, "--by growth"), "spanning": (HKPERC, "")}
    if options.released:
        methods["spanning, the release given"] = (options.released, "")
    rows = []
    for shells in (PAPERS_SHELLS, "NN"):
        speed(shells, options.rounds)
        errors = [
            {
                name: error_of(program, f"{by} --neighbours {shells} --seed {options.seed + run}")
                for name, (program, by) in methods.items()
            }
            for run in range(options.rounds)
        ]
        typical = {name: statistics.median(run[name] for run in errors) for name in methods}
        root_time = math.sqrt(SECONDS * int(info("cores")[0]))
        rows += [
            [
                shells,
                name,
                f"{error:.2g}",
                f"{error * root_time:.2g}",
                ratio(error, typical["growth"]),
            ]
            for name, error in typical.items()
        ]
    table(
        f"The whole error after {SECONDS} s on all cores",
        ["neighbours", "method", "error", "error × √(core-seconds)", "to growth"],
        rows,
    )
