"""Jobs keep to their memory and their time, or say why not."""

import json
from pathlib import Path

import numpy as np
import pytest
from labels import random_values
from support import preloaded, run

SIDE = 112


def checkerboard(side=SIDE):
    return (np.indices((side,) * 3, np.uint8).sum(0) % 2).astype(np.uint8)


def outputs(*job, **options):
    done = run(*job, **options)
    files = {path.name: path.read_bytes() for path in Path().glob("out.*")}
    return done.stdout, files, done.stderr


# Kills the process when malloc has handed out more than a cap, as a control group would.
HEAP_CAP = """
#include <malloc.h>
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
static void *checked(void *block) {
  const struct mallinfo2 heap = mallinfo2();
  if (heap.uordblks + heap.hblkhd > %d)
    __builtin_trap();
  return block;
}
void *malloc(size_t n) { return n < 4096 ? __libc_malloc(n) : checked(__libc_malloc(n)); }
void *calloc(size_t n, size_t m) { return checked(__libc_calloc(n, m)); }
void *realloc(void *p, size_t n) { return checked(__libc_realloc(p, n)); }
"""


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "question",
    [
        "board.npy --table out.csv",
        "board.npy --keep largest:600000 --sizes out.csv",
        "board.npy --keep largest:600000 -o out.npy",
        "noise.npy --phases -o out.npy",
    ],
)
def test_what_does_not_fit_is_spilled_to_disk_with_the_same_result(question, threads):
    np.save("board.npy", checkerboard())
    np.save("noise.npy", random_values((SIDE,) * 3, 200))
    job = f"label --backend cpu --quiet {question} --threads {threads}"
    assert outputs(job, "--memory 4M", env=preloaded(HEAP_CAP % (10 << 20))) == outputs(job)


def test_without_scratch_space_a_job_runs_and_names_the_memory_it_needed():
    np.save("board.npy", checkerboard())
    job = "label board.npy --backend cpu --keep largest:600000"
    done = run(job, "--memory 4M", env={"TMPDIR": "/no/such/folder"})
    assert done.stdout == run(job).stdout
    assert "beyond --memory" in done.stderr


@pytest.mark.parametrize("threads", [2, 24])
def test_a_volume_that_fits_one_thread_fits_more(threads):
    np.save("board.npy", checkerboard(256))
    job = "label board.npy --backend cpu --memory 32M -o /dev/null --threads"
    assert run(job, threads).stdout == run(job, 1).stdout


@pytest.mark.parametrize("by", ["spanning", "growth"])
def test_a_checkpoint_that_fitted_one_thread_is_continued_with_more(by):
    job = f"threshold --by {by} --backend cpu --memory 16M -o run.csv --json"
    if by == "spanning":
        run("sweep -L 156 -p 0.19:0.205:0.0005 -n 2 --method invade -o run.csv")
    run(job, "--time 1 --threads 1")
    [found] = json.loads(run(job, "--time 1 --threads 24").stdout)
    assert abs(found["p_c"] - 0.19688561) < 6 * found["error"]


@pytest.mark.parametrize("ranks", [0, 2])
def test_floods_that_outgrow_their_share_get_fewer_threads(ranks):
    job = "sweep --dim 3 -L 100 -p 0.3,0.32 -n 24 --method invade --backend cpu"
    assert run(job, "--memory 4M --threads 24", ranks=ranks).stdout == run(job).stdout


def test_a_search_whose_error_no_longer_falls_ends_and_says_why():
    job = "threshold --by spanning --dim 3 --error 1e-5 --memory 64K --backend cpu --max-time 100"
    assert "raise --memory" in run(job).stderr


SLOW_LATTICE = "threshold --by wrapping --dim 6 --neighbours moore --model bond --json"


def test_max_time_before_any_sample_gives_an_empty_estimate_a_reason_and_75():
    done = run(SLOW_LATTICE, "--max-time 0.2", status=75)
    [found] = json.loads(done.stdout)
    assert (found["p_c"], found["dim"], found["boundary"]) == (None, 6, "torus")
    assert "no scaling estimate" in done.stderr


def test_a_time_too_short_for_an_estimate_is_named():
    done = run(SLOW_LATTICE, "--time 0.1")
    assert json.loads(done.stdout)[0]["p_c"] is None
    assert "the time was too short" in done.stderr
