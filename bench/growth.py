"""The speed of growth, and the precision that a second buys by either method."""

import heapq
import itertools
import json
import math
import random
import statistics
from argparse import Namespace
from pathlib import Path

from measure import (
    HKPERC,
    ONE_CORE,
    PAPERS_SHELLS,
    figure,
    info,
    medians,
    output,
    random_numbers,
    ratio,
    table,
    timer,
    with_peak,
)

SITES, LARGEST_CLUSTERS = 2**24, 4
SECONDS = 20


def blocks_a_site(shells: str, tested_a_site: float) -> float:
    """The Philox blocks that growth needs: for each site taken, those with a new neighbour.

    A block is four sites along the last axis. The count is from a cluster that is grown here.
    """
    offsets = [
        offset
        for offset in itertools.product((-1, 0, 1), repeat=4)
        if 0 < sum(map(abs, offset)) <= (3 if shells == PAPERS_SHELLS else 1)
    ]
    chance, tested, perimeter, blocks = random.Random(1), {(0, 0, 0, 0)}, [(0.0, (0, 0, 0, 0))], 0
    for _ in range(2**13):
        a, b, c, d = heapq.heappop(perimeter)[1]
        new = {(a + i, b + j, c + k, d + m) for i, j, k, m in offsets} - tested
        blocks += len({(*site[:3], site[3] // 4) for site in new})
        tested |= new
        for site in sorted(new):
            heapq.heappush(perimeter, (chance.random(), site))
    return blocks / len(tested) * tested_a_site


def grow(program: Path, words: str, log2_mass: int) -> tuple[list[str | Path], int]:
    """The command, and the sites or bonds that it takes."""
    clusters = max(SITES >> log2_mass, LARGEST_CLUSTERS)
    job = f"grow {words} --mass 2^{log2_mass} -n {clusters} {ONE_CORE}"
    return [program, *job.split()], clusters << log2_mass


def speed(shells: str, options: Namespace) -> None:
    lattice = f"--neighbours {shells}"
    programs = [HKPERC, *([options.released] if options.released else [])]
    cases = {f"mass 2^{log2_mass}": (lattice, log2_mass) for log2_mass in (17, 20, 24)}
    for simd in info("simd")[0].split()[-2::-1]:
        cases[f"mass 2^20, `--simd {simd}`"] = (f"{lattice} --simd {simd}", 20)
    cases["mass 2^20, bonds"] = (f"{lattice} --model bond", 20)
    rows = []
    for name, case in cases.items():
        jobs = {str(program): grow(program, *case) for program in programs}
        printed, peaks = zip(*(with_peak(command) for command, _ in jobs.values()), strict=True)
        if len(set(printed)) > 1:
            raise SystemExit(f"the release given grows other clusters: {name}")
        timers = {key: timer(command, 1e9 / taken) for key, (command, taken) in jobs.items()}
        ours, *theirs = medians(timers, options.rounds if case[1] < 24 else 1).values()
        beside = [ratio(theirs[0], ours), ratio(peaks[0], peaks[1])] if theirs else ["", ""]
        rows.append([name, figure(ours), figure(peaks[0]), *beside])
        if name == "mass 2^20":
            blocks = blocks_a_site(shells, int(printed[0].splitlines()[-1].split(",")[7]) / SITES)
    floor = 4 * blocks * random_numbers()
    table(
        f"One core; the floor is {blocks:.1f} Philox blocks, or {floor:.1f} ns, a site taken",
        [shells, "ns a site taken", "peak MB", "faster than the release given", "memory, to it"],
        rows,
    )


def error_of(program: Path, words: str) -> float:
    [found] = json.loads(output([program, *f"threshold --time {SECONDS}s --json {words}".split()]))
    return float((found.get("growth") or found["scaling"])["error"])


def growth(options: Namespace) -> None:
    """ns a site of growth, beside its floor and an earlier release"""
    for shells in (PAPERS_SHELLS, "NN"):
        speed(shells, options)


def precision(options: Namespace) -> None:
    """error × √time of growth beside spanning"""
    methods = {"growth": (HKPERC, "--by growth"), "spanning": (HKPERC, "")}
    if options.released:
        methods["spanning, the release given"] = (options.released, "")
    rows = []
    for shells in (PAPERS_SHELLS, "NN"):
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
