"""Jobs keep to their memory and their time, or say why not."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from labels import random_values
from support import call, command, run

SIDE = 112


def checkerboard(side=SIDE):
    return (np.indices((side,) * 3, np.uint8).sum(0) % 2).astype(np.uint8)


def measured(*job):
    """The peak memory of a run in MB, and all that it wrote."""
    if not shutil.which("time"):
        pytest.skip("no GNU time")
    printed = call("time", "-f%M", "-opeak", *command(*job))
    return (
        int(Path("peak").read_text()) / 1024,
        printed,
        {p.name: p.read_bytes() for p in Path().glob("out.*")},
    )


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
    idle = measured("--version")[0]
    peak, *capped = measured(job, "--memory 4M")
    unbounded, *expected = measured(job)
    assert capped == expected
    assert peak - idle < 12 < unbounded - idle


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


def test_a_checkpoint_that_fitted_one_thread_is_continued_with_more():
    options = "--boundary torus --backend cpu --memory 16M -o run.csv"
    run("sweep -L 6,8,10,14,18,24,32 -p 0.1:0.3:0.001 -n 32 --threads 1", options)
    [found] = json.loads(run("threshold --time 1 --threads 24 --json", options).stdout)
    assert abs(found["p_c"] - 0.19688561) < 6 * found["error"]


@pytest.mark.parametrize("ranks", [0, 2])
def test_floods_that_outgrow_their_share_get_fewer_threads(ranks):
    job = "sweep --dim 3 -L 100 -p 0.3,0.32 -n 24 --method invade --backend cpu"
    assert run(job, "--memory 4M --threads 24", ranks=ranks).stdout == run(job).stdout


def test_a_search_with_little_memory_reaches_its_error():
    job = "threshold --by spanning --dim 3 --error 1e-3 --memory 1M --threads 2 --backend cpu"
    [found] = json.loads(run(job, "--max-time 100 --json").stdout)
    assert abs(found["p_c"] - 0.3116077) < 5 * found["error"] < 5e-3


def test_a_search_whose_error_falls_too_slowly_ends_and_says_why():
    job = "threshold --by spanning --dim 5 --error 1e-7 --memory 1M --backend cpu --max-time 100"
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
