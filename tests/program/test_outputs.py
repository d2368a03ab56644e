"""No output replaces work, lies about its format, or is lost with a pipe."""

import array
import fcntl
import json
import os
import signal
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest
from labels import random_mask
from support import HKPERC, refused, rows, run, start, wait_until

CHECKPOINTS = ["sweep -L 4 -p 0.2 -n 5", "grow --mass 8 -n 5"]
SAMPLE = "clusters -L 4 -p 0.2"


def shell(line):
    return subprocess.run(["sh", "-c", line, HKPERC], timeout=60, check=False, capture_output=True)


@pytest.mark.parametrize("checkpoint", CHECKPOINTS)
@pytest.mark.parametrize(
    "job",
    [
        f"{SAMPLE} -o",
        f"{SAMPLE} --sizes",
        f"{SAMPLE} --labels",
        "label mask.npy -o",
        "label mask.npy --table",
        "estimate other.csv -o",
        "4 0.1 0.2 0.1 2 -o",
    ],
)
def test_no_other_output_replaces_a_checkpoint(checkpoint, job):
    np.save("mask.npy", random_mask((4, 4)))
    run(checkpoint, "-o other.csv")
    saved = run(checkpoint).stdout
    Path("run").write_text(saved)
    refused("holds results that a command can continue", job, "run")
    assert Path("run").read_text() == saved


def test_clusters_still_replaces_its_own_output():
    run(SAMPLE, "-o out.csv")
    run(SAMPLE, "-n 3 -o out.csv")
    assert len(rows(Path("out.csv").read_text())) == 3


@pytest.mark.parametrize(
    "name", ["x.png", "x.zarr", "x.mha", "x.npy.gz", "x.NHDR", "x.h5", "x.csv"]
)
def test_labels_are_refused_under_the_name_of_another_format(name):
    np.save("mask.npy", random_mask((4, 4)))
    refused("labels cannot be written as", "label mask.npy -o", name)
    refused("labels cannot be written as", SAMPLE, "--labels", name)
    assert not Path(name).exists()


@pytest.mark.parametrize("job", [*CHECKPOINTS, SAMPLE])
def test_text_is_refused_under_the_name_of_a_binary_format(job):
    refused("this output is text", job, "-o x.xlsx")


@pytest.mark.parametrize("name", ["labels", "labels.v2", "labels.dat"])
def test_a_name_of_no_known_format_gets_npy(name):
    run(SAMPLE, "--labels", name)
    assert np.load(name).shape == (4,) * 4


def test_a_run_whose_log_is_closed_saves_and_stops():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("grow --mass 256 -n 1e9 -o g.csv", stderr=writer)
    os.close(writer)
    try:
        assert process.wait(60) == 75
    finally:
        process.kill()
    assert Path("g.csv").read_text().startswith("dim,neighbours,")


def test_a_run_without_a_checkpoint_outlives_its_log():
    reader, writer = os.pipe()
    os.close(reader)
    assert start(SAMPLE, "-n 3 -o out.csv", stderr=writer).wait(60) == 0
    os.close(writer)
    assert Path("out.csv").read_text() == run(SAMPLE, "-n 3").stdout


def test_a_reader_that_leaves_gets_no_message():
    assert shell(f'"$0" {SAMPLE} -n 1e9 --quiet | head -1').stderr == b""


@pytest.mark.parametrize("closed", [">&- 2>&-", "<&- >&- 2>&-", "2>&-"])
@pytest.mark.parametrize("job", [*CHECKPOINTS, SAMPLE])
def test_no_note_lands_in_a_file_when_the_standard_streams_are_closed(job, closed):
    assert shell(f'"$0" {job} -o out.csv {closed}').returncode == 0
    assert Path("out.csv").read_text() == run(job).stdout


def test_threshold_prints_its_estimate_after_a_failed_save():
    job = "threshold --by growth --dim 3 --time 0.5 --json -o run.csv"
    done = shell(f'trap "" XFSZ; ulimit -f 1; exec "$0" {job}')
    assert done.returncode == 1
    assert b"run.csv" in done.stderr
    [found] = json.loads(done.stdout)
    assert abs(found["p_c"] - 0.3116077) < 6 * found["error"]


def is_full(pipe):
    """Linux gives a pipe 16 pages, which short writes do not fill."""
    waiting = array.array("i", [0])
    fcntl.ioctl(pipe, termios.FIONREAD, waiting)
    return waiting[0] > 48 << 10


@pytest.mark.parametrize(
    "job",
    [
        f"{SAMPLE} -n 1e9",
        "clusters -L 30 -p 0.2 --labels - -o rows.csv",
        "sweep -L 4 -p 0:1:0.0001 -n 2",
        "label mask.npy --table /dev/fd/1",
    ],
)
def test_sigterm_ends_a_run_whose_pipe_is_blocked(job):
    np.save("mask.npy", random_mask((300, 300), 0.2))
    with start(job, "--quiet", stdout=subprocess.PIPE) as process:
        try:
            wait_until(lambda: is_full(process.stdout), 20)
            process.send_signal(signal.SIGTERM)
            assert process.wait(30) != 0
        finally:
            process.kill()


def catches(process, number):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("SigCgt:")[1].split()[0], 16) >> (number - 1) & 1


def test_sigterm_ends_a_wait_for_the_reader_of_a_fifo():
    os.mkfifo("fifo")
    with start(SAMPLE, "-o fifo") as process:
        try:
            wait_until(lambda: catches(process, signal.SIGTERM))
            process.send_signal(signal.SIGTERM)
            assert process.wait(30) != 0
        finally:
            process.kill()
