"""Runs, times and prints."""

import argparse
import os
import platform
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("HKPERC_BUILD", ROOT / "build"))
HKPERC = BUILD / "hkperc"
ONE_CORE = "--backend cpu --threads 1"
PAPERS_SHELLS = "3NN+2NN+NN"
PAPERS_JOB = f"sweep --neighbours {PAPERS_SHELLS} -p 0.030:0.034:0.0001"
# Just above threshold, so that the samples timed all span and no pass ends early.
ABOVE_THRESHOLD = {PAPERS_SHELLS: 0.0326, "NN": 0.199}

Command = Sequence[str | Path]
Timer = Callable[[], float]

os.environ.setdefault("OMPI_ALLOW_RUN_AS_ROOT", "1")
os.environ.setdefault("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")


def existing(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text).resolve()


def hkperc(words: str, *paths: str | Path) -> list[str | Path]:
    return [HKPERC, *words.split(), *paths]


def run(command: Command) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done


def output(command: Command) -> str:
    return run(command).stdout


def info(key: str) -> list[str]:
    """The rest of each line of `hkperc info` that starts with `key`."""
    lines = output(hkperc("info")).splitlines()
    return [line.split(maxsplit=1)[1] for line in lines if line.startswith(key)]


def random_numbers(simd: str = "auto") -> float:
    """ns a site of the field alone."""
    return float(output([BUILD / "bench/bench_floor", simd]))


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def timer(command: Command, scale: float = 1) -> Timer:
    return lambda: scale * seconds_of(lambda: output(command))


def medians(timers: Mapping[str, Timer], rounds: int) -> dict[str, float]:
    """The timers take turns, so that a change in the machine's speed touches them all."""
    times = [{name: measure() for name, measure in timers.items()} for _ in range(rounds)]
    return {name: statistics.median(row[name] for row in times) for name in timers}


def with_peak(command: Command) -> tuple[str, float]:
    """Output and peak megabytes. GNU time measures, since a child inherits Python's own peak."""
    with tempfile.NamedTemporaryFile("r") as report:
        printed = output(["time", "-f", "%M", "-o", report.name, *command])
        return printed, int(report.read()) * 1024 / 1e6


def figure(value: float | None, unit: str = "") -> str:
    if value is None:
        return ""
    return (f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}") + unit


def ratio(over: float | None, under: float) -> str:
    return figure(None if over is None else over / under, "×")


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints a table as the manual has it."""
    print(f"\n{title}\n\n{markdown(header, rows)}", flush=True)


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", listing.read_text() if listing.exists() else "")
    return str(names[0]) if names else platform.machine()
