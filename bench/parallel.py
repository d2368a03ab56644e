"""Speed-up over threads and ranks."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import (
    BUILD,
    PAPERS_JOB,
    Command,
    Timer,
    figure,
    hkperc,
    info,
    medians,
    output,
    seconds_of,
    table,
    timer,
)

MESSAGES = BUILD / "bench/bench_messages"
SECONDS_ALONE = 3
SLOWDOWN = 10


def on_ranks(count: int, command: Command) -> Command:
    return ["mpirun", "-n", str(count), *command]


def sweep(side: int, samples: int, threads: int = 1) -> Command:
    return hkperc(f"{PAPERS_JOB} -L {side} -n {samples} --backend cpu --threads {threads}")


def samples_for(side: int, seconds: float) -> int:
    samples = 16
    while (taken := timer(sweep(side, samples))()) < 0.5:
        samples *= 4
    return round(samples * seconds / taken)


def children(pid: int) -> list[int]:
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for path in lists for child in path.read_text().split()]


def run_with_a_slow_rank(command: Command, start_up: float) -> None:
    """Once MPI has started, the second of two ranks is stopped for nine tenths of the time."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(on_ranks(2, command), stdout=quiet, stderr=quiet) as launcher:
        time.sleep(start_up)
        slow = max(children(launcher.pid))
        with contextlib.suppress(ProcessLookupError):
            while launcher.poll() is None:
                os.kill(slow, signal.SIGSTOP)
                time.sleep(0.005 * (SLOWDOWN - 1))
                os.kill(slow, signal.SIGCONT)
                time.sleep(0.005)
    if launcher.returncode != 0:
        raise SystemExit("the job with a slow rank failed")


def separate_jobs(count: int, command: Command) -> Timer:
    """They share nothing, so they show what the machine itself allows."""

    def run_all() -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(output, [command] * count))

    return lambda: seconds_of(run_all) / count


def speed_ups(side: int, counts: list[int], has_mpi: bool, rounds: int) -> list[list[object]]:
    """Each N does N times the samples, so that start-up weighs the same in every run."""
    samples = samples_for(side, SECONDS_ALONE)
    timers = {f"threads {n}": timer(sweep(side, n * samples, n), 1 / n) for n in counts}
    timers |= {f"jobs {n}": separate_jobs(n, sweep(side, samples)) for n in counts[1:]}
    if has_mpi:
        timers |= {
            f"ranks {n}": timer(on_ranks(n, sweep(side, n * samples)), 1 / n) for n in counts
        }
    seconds = medians(timers, rounds)
    rows: list[list[object]] = []
    for name, taken in seconds.items():
        kind, count = name.split()
        speed_up = seconds.get(f"{kind} 1", seconds["threads 1"]) / taken
        if count != "1" or len(counts) == 1:
            rows.append([side, kind, count, f"{speed_up:.2f}", f"{speed_up / int(count):.2f}"])
    return rows


def parallel(options: Namespace) -> None:
    """S(N) and E(N) for threads and ranks, a slow rank, and the cost of a message"""
    cores = int(info("cores")[0])
    counts = sorted({cores, *(2**power for power in range(cores.bit_length()))})
    has_mpi = MESSAGES.exists() and shutil.which("mpirun") is not None
    table(
        "A grid of 41 points: S(N) = t(1) / t(N) for a sample, and E(N) = S(N) / N",
        ["L", "over", "N", "S(N)", "E(N)"],
        [row for side in (80, 8) for row in speed_ups(side, counts, has_mpi, options.rounds)],
    )
    if not has_mpi or cores < 2:
        return
    job = sweep(80, samples_for(80, 2 * SECONDS_ALONE))
    start_up = timer(on_ranks(2, sweep(2, 1)))()
    seconds = medians(
        {
            "alone": timer(job),
            "slow": lambda: seconds_of(lambda: run_with_a_slow_rank(job, start_up)),
            "message": lambda: float(output(on_ranks(2, [MESSAGES]))),
        },
        options.rounds,
    )
    ideal = start_up + seconds["alone"] / (1 + 1 / SLOWDOWN)
    table(
        "Two ranks",
        ["what", "measured"],
        [
            [
                f"time to the ideal, one rank {SLOWDOWN} times slower",
                f"{seconds['slow'] / ideal:.2f}",
            ],
            ["a report and its answer, within a node", figure(seconds["message"], " µs")],
        ],
    )


def crowd(_: Namespace) -> None:
    """the efficiency of 2,400 simulated workers beside slow checkpoints"""
    program = BUILD / "bench/bench_crowd"
    table(
        "2,400 workers that only sleep; a save of 3 s every 6 s",
        ["saves", "efficiency"],
        [
            ["on a thread of their own", f"{float(output([program])):.2f}"],
            ["holding up the dispatch", f"{float(output([program, 'blocking'])):.2f}"],
        ],
    )
