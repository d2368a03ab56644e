"""Validates and times a GPU, and leaves a report that its owner can pass on."""

import contextlib
import datetime
import io
import shutil
import traceback
from argparse import Namespace

from measure import (
    ABOVE_THRESHOLD,
    BUILD,
    ONE_CORE,
    PAPERS_JOB,
    Timer,
    figure,
    hkperc,
    info,
    medians,
    output,
    processor,
    ratio,
    table,
    timer,
)

REPORT = BUILD / "gpu-report.md"
SIDES = (16, 80, 140)
OTHER_GROWTH = ("--model bond", "--lattice diamond", "--dim 8")
# Enough for a flood on every processor of a large GPU, and for 64 grown clusters on each.
GPU_SAMPLES, GPU_CLUSTERS = 1024, 8192


def each_sample(job: str, samples: int) -> Timer:
    """Takes off the time of a job of one sample, which is mostly the driver's start."""
    once = timer(hkperc(f"{job} -n 1"))
    while timer(hkperc(f"{job} -n {samples}"))() < once() + 1:
        samples *= 4
    many = timer(hkperc(f"{job} -n {samples + 1}"))
    return lambda: (many() - once()) / samples


def jobs() -> dict[str, str]:
    passes = {
        f"{work}, {shells}, L = {side}": f"{command} --neighbours {shells} -p {p} -L {side}"
        for shells, p in ABOVE_THRESHOLD.items()
        for work, command in [("spanning pass", "sweep --method label"), ("`clusters`", "clusters")]
        for side in SIDES
    }
    grown = {
        f"growth to mass 2^17, {lattice}": f"grow --mass 2^17 {lattice}"
        for lattice in (*(f"--neighbours {shells}" for shells in ABOVE_THRESHOLD), *OTHER_GROWTH)
    }
    return (
        grown
        | passes
        | {
            f"the batch job, {method}, L = {side}": f"{PAPERS_JOB} -L {side} --method {method}"
            for side in SIDES
            for method in ("label", "invade", "auto")
        }
    )


def describe_machine() -> None:
    print(f"# hkperc on a GPU, {datetime.datetime.now(datetime.UTC):%Y-%m-%d}")
    print(f"\n```text\n{processor()}\n{output(hkperc('info'))}", end="")
    if shutil.which("nvidia-smi"):
        query = "--query-gpu=name,driver_version,memory.total,compute_mode"
        print(output(["nvidia-smi", query, "--format=csv"]), end="")
    print("```")


def verify_and_time(rounds: int) -> None:
    print(f"\n## Verified\n\n```text\n{output(hkperc('verify --backend cuda'))}```")
    rows = []
    for name, job in jobs().items():
        on_gpu, on_cpu = f"{job} --backend cuda", f"{job} {ONE_CORE}"
        if output(hkperc(f"{on_gpu} -n 3")) != output(hkperc(f"{on_cpu} -n 3")):
            raise SystemExit(f"the GPU and the CPU disagree on: hkperc {job} -n 3")
        samples = GPU_CLUSTERS if job.startswith("grow") else GPU_SAMPLES
        timers = {"gpu": each_sample(on_gpu, samples), "cpu": each_sample(on_cpu, 4)}
        ms = {key: 1e3 * seconds for key, seconds in medians(timers, rounds).items()}
        rows.append([name, figure(ms["gpu"]), figure(ms["cpu"]), ratio(ms["cpu"], ms["gpu"])])
    table(
        "Each job also gave the CPU's bytes",
        ["work", "ms a sample, all GPUs", "one core", "faster"],
        rows,
    )


def gpu(options: Namespace) -> None:
    """checks the GPUs against the CPU, times them, and writes build/gpu-report.md"""
    if not info("cuda:"):
        print(f"\nThe CUDA engine is not timed; {info('cuda')[0]}")
        return
    print("\nChecking and timing the GPU, for some minutes", flush=True)
    report = io.StringIO()
    try:
        with contextlib.redirect_stdout(report):
            describe_machine()
            verify_and_time(options.rounds)
    except BaseException as failure:
        report.write(f"\n## Failed\n\n{''.join(traceback.format_exception_only(failure))}")
        raise
    finally:
        REPORT.write_text(report.getvalue())
        print(f"\n{report.getvalue()}\nThis report is in {REPORT}.")
