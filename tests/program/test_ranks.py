"""Threads, ranks and emulated GPUs in any mixture give the bytes of one CPU thread."""

import bisect
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from support import (
    EMULATED,
    ROOT,
    command,
    ranks_of,
    refused,
    run,
    samples_saved,
    start,
    wait_until,
)

JOBS = [
    "sweep -L 6,9 -p 0.15:0.3:0.01 -n 300",
    "sweep -L 9 -p 0.15:0.3:0.01 -n 2",
    "sweep -L 5 --dim 2 -p 0:1:0.0001 -n 3000",
    "clusters -L 9 -p 0.2 -n 300",
    "clusters -L 9 -p 0.2 -n 1",
]
ALONE = "--backend cpu --threads 1"


@pytest.mark.parametrize("job", JOBS)
def test_threads_give_the_same_bytes(job):
    assert run(job, "--threads 5 --verify-every 50").stdout == run(job, ALONE).stdout


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("job", JOBS)
def test_ranks_give_the_same_bytes(job, ranks):
    assert run(job, ranks=ranks).stdout == run(job, ALONE).stdout


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("sweep -L 0 -p 0.5", 2), ("sweep -L 40000 -p 0.5", 2), ("sweep -L 4 -p 0.5 -o no/file", 1)],
)
def test_an_error_is_told_once_for_all_ranks(arguments, status):
    assert run(arguments, ranks=3, status=status).stderr.count("hkperc: ") == 1


def test_ranks_and_threads_do_not_oversubscribe():
    cores = len(os.sched_getaffinity(0))
    line = run(JOBS[1], "--backend cpu --threads 4096", ranks=2).stderr
    shares = re.findall(r"(ranks?) [-\d]+: (\d+) CPU", line)
    assert 2 <= sum(int(n) * (2 if word == "ranks" else 1) for word, n in shares) <= max(cores, 2)


def test_a_frozen_rank_does_not_hold_up_the_results():
    job, path = "sweep -L 12 -p 0.19:0.21:0.002 -n 12000", Path("run.csv")
    with start(job, "--checkpoint-every 10ms -o", path, ranks=2) as launcher:
        wait_until(lambda: samples_saved(path) > 0)
        frozen = max(ranks_of(launcher))
        os.kill(frozen, signal.SIGSTOP)
        try:
            wait_until(lambda: samples_saved(path) == 12000)
        finally:
            os.kill(frozen, signal.SIGCONT)
        assert launcher.wait() == 0
    assert path.read_text() == run(job).stdout


def test_the_emulated_gpu_gives_the_known_sweep():
    job = "sweep -L 8,12 -p 0.030:0.046:0.004 -n 100 --neighbours 3NN+2NN+NN --backend cuda"
    lines = run(job, program=EMULATED).stdout.splitlines()
    known = (ROOT / "tests/data/sweep.csv").read_text().splitlines()
    assert [line.rsplit(",", 3)[0] for line in lines] == known


@pytest.mark.parametrize("job", [JOBS[0], JOBS[3]])
def test_a_mixed_job_gives_each_gpu_to_one_rank(job):
    done = run(job, "--threads 1", program=EMULATED, ranks=3, env={"HKPERC_EMULATOR_DEVICES": "2"})
    assert "ranks 0-1: CUDA on 1 x emulated device; rank 2: 1 CPU thread" in done.stderr
    assert done.stdout == run(job, ALONE).stdout


def test_ranks_bound_to_their_own_gpus_all_use_device_0():
    job = f"{JOBS[1]} --threads 1"
    second = f": -n 1 env HKPERC_EMULATOR_FIRST_UUID=7 {EMULATED} {job}"
    assert "ranks 0-1: CUDA on 1 x" in run(job, second, program=EMULATED, ranks=1).stderr


def test_one_process_drives_all_its_gpus():
    done = run(JOBS[0], "--backend cuda", program=EMULATED, env={"HKPERC_EMULATOR_DEVICES": "3"})
    assert "CUDA on 3 x" in done.stderr
    assert done.stdout == run(JOBS[0], ALONE).stdout


def passes_self_check(corrupt_from):
    job = command("sweep -L 2 -p 0.2 -n 1 --backend cuda", program=EMULATED)
    env = {**os.environ, "HKPERC_EMULATOR_CORRUPT_FROM": str(corrupt_from)}
    return subprocess.run(job, env=env, capture_output=True, check=False).returncode != 3


def test_a_mismatch_exits_3_saves_nothing_more_and_can_be_repeated():
    job = (
        "sweep -L 6 -p 0.2 -n 1e6 --backend cuda --verify-every 1 --checkpoint-every 1h -o run.csv"
    )
    first_of_the_job = bisect.bisect(range(1, 2048), False, key=passes_self_check) + 1
    faulty = {"HKPERC_EMULATOR_CORRUPT_FROM": str(first_of_the_job + 2)}
    message = run(job, program=EMULATED, env=faulty, status=3).stderr
    assert "disagree on a sample" in message
    assert samples_saved(Path("run.csv")) == 0
    again = shlex.split(message.split("again: hkperc ")[1])
    run(again, program=EMULATED, env={"HKPERC_EMULATOR_CORRUPT_FROM": "1"}, status=3)
    assert "agree" in run(again, program=EMULATED).stdout


def test_a_gpu_that_fails_its_self_check_does_no_work():
    faulty = {"HKPERC_EMULATOR_CORRUPT_FROM": "1"}
    refused("disagree", JOBS[0], "-o run.csv", program=EMULATED, env=faulty, status=3)
    assert not list(Path().iterdir())
