"""Speed and memory on random lattices, on one core, beside SciPy and Kotwica et al. (2019)."""

import csv
import io
import math
import re
import statistics
import sys
import time
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np
from measure import (
    ABOVE_THRESHOLD,
    ONE_CORE,
    PAPERS_JOB,
    PAPERS_SHELLS,
    Timer,
    figure,
    hkperc,
    info,
    medians,
    output,
    random_numbers,
    ratio,
    seconds_of,
    table,
    timer,
    with_peak,
)
from scipy import ndimage

SIDE = 80
SAMPLES = 20


def job(command: str, shells: str, more: str) -> list[str | Path]:
    return hkperc(f"{command} --neighbours {shells} -p {ABOVE_THRESHOLD[shells]} {ONE_CORE} {more}")


def require_full_passes(printed: str) -> None:
    if any(row["spanning"] != row["samples"] for row in csv.DictReader(io.StringIO(printed))):
        raise SystemExit("a sample does not span, so its pass may have ended early")


def spanning_pass(shells: str, simd: str = "auto") -> Timer:
    command = job("sweep", shells, f"-L {SIDE} -n {SAMPLES} --method label --simd {simd}")
    return lambda: seconds_of(lambda: require_full_passes(output(command))) * per_site(SAMPLES)


def per_site(samples: int, side: int = SIDE) -> float:
    """Turns seconds into ns a site."""
    return 1e9 / samples / side**4


def scipy_pass(shells: str) -> Timer:
    sites = np.random.default_rng(1).random((SIDE,) * 4, np.float32) < ABOVE_THRESHOLD[shells]
    links = ndimage.generate_binary_structure(4, len(shells.split("+")))
    return lambda: seconds_of(lambda: ndimage.label(sites, links)) * per_site(1)


def papers_pass(program: Path, low: float, high: float) -> float:
    """Seconds for one p, as the program reports them, averaged over steps of 0.001."""
    printed = output([program, str(SIDE), str(low), str(high), "0.001", "1"])
    points = sum(not line.lstrip().startswith("#") for line in printed.strip().splitlines())
    return float(re.findall(r"Time =\s*(\S+)", printed)[0]) / points


def compare_passes(shells: str, options: Namespace) -> None:
    p, sets = ABOVE_THRESHOLD[shells], info("simd")[0].split()[::-1]
    timers = {"SciPy": scipy_pass(shells)}
    if options.paper and shells == PAPERS_SHELLS:
        timers["Kotwica et al."] = lambda: papers_pass(options.paper, p, p) * per_site(1)
    others = list(timers)
    for simd in sets:
        clusters = job("clusters", shells, f"-L {SIDE} -n {SAMPLES} --simd {simd}")
        timers[f"floor {simd}"] = partial(random_numbers, simd)
        timers[f"pass {simd}"] = spanning_pass(shells, simd)
        timers[f"clusters {simd}"] = timer(clusters, per_site(SAMPLES))
    ns = medians(timers, options.rounds)

    def row(simd: str) -> list[str]:
        floor, own, clusters = (ns[f"{work} {simd}"] for work in ("floor", "pass", "clusters"))
        ratios = [ratio(own, floor), ratio(clusters, own), *(ratio(ns[o], own) for o in others)]
        return [f"`{simd}`", figure(floor), figure(own), *ratios]

    table(
        f"{shells}, L = {SIDE}, p = {p}, in ns a site",
        [shells, "floor", "spanning pass", "to the floor", "`clusters`, to the pass", *others],
        [row(simd) for simd in sets],
    )


def passes(options: Namespace) -> None:
    """ns a site on each instruction set, beside the random numbers alone and SciPy"""
    for shells in ABOVE_THRESHOLD:
        compare_passes(shells, options)


def batch(options: Namespace) -> None:
    """the batch job of Kotwica et al. by both methods, and how invasion grows with L"""
    timers = {
        f"`--method {method}`": timer(
            hkperc(f"{PAPERS_JOB} -L {SIDE} -n {samples} --method {method} {ONE_CORE}"),
            1e3 / samples,
        )
        for method, samples in [("invade", 100), ("label", 10)]
    }
    ms = medians(timers, options.rounds)
    paper = 41e3 * papers_pass(options.paper, 0.030, 0.034) if options.paper else None
    table(
        f"The batch job of Kotwica et al.: L = {SIDE}, 41 points",
        ["program", "ms a sample", "faster than theirs"],
        [[name, figure(t), ratio(paper, t)] for name, t in ms.items()]
        + ([["their program", figure(paper), ""]] if paper else []),
    )

    jobs = {
        side: (hkperc(f"{PAPERS_JOB} -L {side} -n {samples} --method invade {ONE_CORE}"), samples)
        for side, samples in [(80, 200), (160, 24), (320, 6)]
    }
    ms = medians({str(side): timer(c, 1e3 / n) for side, (c, n) in jobs.items()}, 3)
    costs = [(side, ms[str(side)], with_peak(c)[1]) for side, (c, _) in jobs.items()]
    growth = [math.log(costs[-1][i] / costs[0][i], costs[-1][0] / costs[0][0]) for i in (1, 2)]
    table(
        "Invasion on the same grid",
        ["L", "ms a sample", "peak MB"],
        [[side, figure(t), figure(mb)] for side, t, mb in costs]
        + [["growth", *(f"L^{power:.2f}" for power in growth)]],
    )


def memory(options: Namespace) -> None:
    """peak memory of labelling, and ns a site from L = 80 to 420"""
    small = spanning_pass(PAPERS_SHELLS)
    rows = []
    for side, samples in [(SIDE, SAMPLES), (140, 3), (420, 1)]:
        command = job("sweep", PAPERS_SHELLS, f"-L {side} -n {samples} --method label")
        before = [small() for _ in range(options.rounds)]
        start = time.perf_counter()
        printed, mb = with_peak(command)
        ns = (time.perf_counter() - start) * per_site(samples, side)
        require_full_passes(printed)
        around = statistics.median(before + [small() for _ in before])
        rows.append([f"spanning pass, L = {side}", figure(mb), ratio(ns, around)])
    for shape in ("140x140x140x140", "1400x140x140x140"):
        mb = with_peak(job("clusters", PAPERS_SHELLS, f"--shape {shape}"))[1]
        rows.append([f"`clusters`, {shape}", figure(mb), ""])
    p = ABOVE_THRESHOLD[PAPERS_SHELLS]
    script = (
        f"import numpy, scipy.ndimage as s; a = numpy.zeros(({SIDE},) * 4, bool)\n"
        f"for part in a: part[:] = numpy.random.random(part.shape) < {p}\n"
        "s.label(a, s.generate_binary_structure(4, 3))"
    )
    rows.append([f"SciPy, L = {SIDE}", figure(with_peak([sys.executable, "-c", script])[1]), ""])
    if options.paper:
        mb = with_peak([options.paper, str(SIDE), str(p), str(p), "0.001", "1"])[1]
        rows.append([f"Kotwica et al., L = {SIDE}", figure(mb), ""])
    table(
        f"{PAPERS_SHELLS}, p = {p}",
        ["work", "peak MB", f"ns a site, to L = {SIDE}"],
        rows,
    )
