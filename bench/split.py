"""One lattice, or one volume, on all cores."""

import math
import statistics
import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np
from measure import (
    BUILD,
    ONE_CORE,
    PAPERS_SHELLS,
    Command,
    Timer,
    figure,
    hkperc,
    info,
    medians,
    output,
    ratio,
    table,
    timer,
    with_peak,
)
from volumes import writing

from parallel import MESSAGES, on_ranks, separate_jobs

LATTICE = f"clusters --neighbours {PAPERS_SHELLS} -p 0.03194 --backend cpu"
SHARED = "--split lattice --threads"
MODEL_SIDE, MODEL_BYTES_A_SECOND = 2000, 1e9


def peak_of_ranks(count: int, command: Command) -> float:
    """GNU time gives the largest of all that a command starts."""
    return with_peak(["env", "OMPI_MCA_rmaps_base_oversubscribe=1", *on_ranks(count, command)])[1]


def speed_up(title: str, job: Command, cores: int, has_mpi: bool, rounds: int) -> list[str]:
    alone, threads = [*job, *ONE_CORE.split()], [*job, "--threads", str(cores)]
    ways: dict[str, Command] = {"threads": threads}
    if has_mpi:
        ways["ranks"] = on_ranks(cores, alone)
    if any(output(way) != output(alone) for way in ways.values()):
        raise SystemExit(f"the results of {title} depend on the workers")
    timers = {name: timer(way) for name, way in ways.items()}
    if has_mpi:
        timers["start"] = timer(on_ranks(cores, hkperc(f"{LATTICE} -L 2")))
    seconds = medians(
        {"alone": timer(alone), **timers, "jobs": separate_jobs(cores, alone)}, rounds
    )
    if has_mpi:
        seconds["started"] = seconds["ranks"] - seconds["start"]
    faster = [
        ratio(seconds["alone"], seconds[name]) if name in seconds else ""
        for name in ("threads", "ranks", "started", "jobs")
    ]
    return [title, figure(seconds["alone"]), *faster]


def memory(title: str, job: Command, has_mpi: bool) -> list[str]:
    alone = with_peak([*job, *ONE_CORE.split()])[1]
    cells = [ratio(with_peak([*job, *f"{SHARED} {n}".split()])[1] / n, alone) for n in (2, 5)]
    if not has_mpi:
        return [title, figure(alone), *cells, "", ""]
    # MPI has memory of its own, so a rank is held against one that takes the whole sample.
    whole = peak_of_ranks(2, [*job, "--split", "samples", "--threads", "1"])
    cells += [ratio(peak_of_ranks(n, [*job, *f"{SHARED} 1".split()]), whole) for n in (2, 5)]
    return [title, figure(alone), *cells]


def seams(rounds: int) -> None:
    runs = [map(float, output([BUILD / "bench/bench_join"]).split()) for _ in range(3 * rounds)]
    a_slice, ends, join, size = map(statistics.median, zip(*runs, strict=True))
    table(
        "A segment of L = 240, on one core",
        ["a slice, ms", "both ends, in slices", "a join, in slices", "finished, MB"],
        [[figure(value) for value in (1e3 * a_slice, ends / a_slice, join / a_slice, size / 1e6)]],
    )
    scale, rows = (MODEL_SIDE / 240) ** 3, []
    for workers in (10, 30, 100, 300, 1000):
        joins = 2 * math.log2(workers) * (join + size / MODEL_BYTES_A_SECOND)
        seconds = MODEL_SIDE / workers * a_slice + ends + joins
        efficiency = MODEL_SIDE * a_slice / workers / seconds
        rows.append([workers, figure(scale * seconds / 60), f"{efficiency:.2f}"])
    table(f"A model of L = {MODEL_SIDE}", ["workers", "minutes", "efficiency"], rows)


def split(options: Namespace) -> None:
    """one sample of L = 240 and one volume of 640³ on all cores: time, memory, and a seam's cost"""
    cores, has_mpi = int(info("cores")[0]), MESSAGES.exists()
    with tempfile.TemporaryDirectory() as name:
        path, labels = Path(name, "in.npy"), Path(name, "labels.npy")
        np.save(path, np.random.default_rng(1).random((640,) * 3, np.float32) < 0.3116)
        volume = hkperc("label --backend cpu", path)
        jobs = {
            "`clusters`, L = 240": (hkperc(f"{LATTICE} -L 240"), has_mpi),
            "the same on a torus": (hkperc(f"{LATTICE} -L 240 --boundary torus"), has_mpi),
            "summary of 640³": (volume, False),
        }
        rows = [speed_up(t, job, cores, mpi, options.rounds) for t, (job, mpi) in jobs.items()]
        ways = [[*volume, "-o", labels, "--threads", str(n)] for n in (1, cores)]
        timers: dict[str, Timer] = {
            str(i): partial(writing, labels, timer(job)) for i, job in enumerate(ways)
        }
        seconds = medians(timers, options.rounds)
        rows.append(
            ["its labels", figure(seconds["0"]), ratio(seconds["0"], seconds["1"]), *[""] * 3]
        )
        table(
            f"One lattice on {cores} cores, faster than on one",
            ["work", "one core, s", "threads", "ranks", "less MPI's start", "separate jobs"],
            rows,
        )
        table(
            "Peak memory of a worker, to the unsplit pass",
            ["work", "unsplit, MB", "2 threads", "5 threads", "2 ranks", "5 ranks"],
            [memory(title, job, mpi) for title, (job, mpi) in jobs.items()],
        )
    seams(options.rounds)
