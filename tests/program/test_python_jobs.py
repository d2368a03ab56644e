"""The Python package's jobs against the program, and how its long calls behave."""

import io
import json
import logging
import os
import pickle
import pty
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import BUILD, call, rows, run, samples_saved, wait_until

import hkperc

SQUARE = {"dim": 2, "L": [16, 24, 36, 54], "p": "0.5:0.7:0.01", "n": 300}


def assert_is_table(table, text):
    """Cell by cell and exactly, also after a trip through pandas."""
    frame, expected = pd.DataFrame(table), rows(text)
    assert list(frame) == list(expected[0])
    for heading in frame:
        cells = frame[heading].tolist()
        assert cells == [type(cells[0])(row[heading]) for row in expected]


@pytest.mark.parametrize(
    ("function", "options", "flags"),
    [
        (
            hkperc.sweep,
            {"L": range(6, 9), "p": np.array([0.19, 0.21]), "n": 1e2, "seed": 2**64 - 1},
            f"-L 6,7,8 -p 0.19,0.21 -n 100 --seed {2**64 - 1}",
        ),
        (
            hkperc.sweep,
            {"L": np.int64(8), "p": [0, 1], "offsets": np.array([[1, 0], [2, 1]]), "model": "bond"},
            ["-L8", "-p0.0,1.0", "--offsets=1,0 2,1", "--model=bond"],
        ),
        (
            hkperc.grow,
            {"mass": 2**10, "n": 20, "neighbours": [1, 2], "first_sample": 7, "threads": 3},
            "--mass 1024 -n 20 --neighbours 2NN+NN --first-sample 7",
        ),
        (hkperc.clusters, {"L": 9, "p": 0.2, "n": 50, "memory": 2e9}, "-L 9 -p 0.2 -n 50"),
        (
            hkperc.clusters,
            {"shape": (9, 3, 17), "p": 0.4, "boundary": "torus", "model": "bond"},
            "--shape 9x3x17 -p 0.4 --boundary torus --model bond",
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_job_gives_the_programs_table_and_file(function, options, flags, capfd):
    expected = run(function.__name__, flags).stdout
    assert_is_table(function(**options), expected)
    assert_is_table(function(**options, output=Path("é run.csv")), expected)
    assert Path("é run.csv").read_text() == expected
    assert capfd.readouterr() == ("", "")


def test_clusters_writes_labels_and_sizes():
    run("clusters -L 7 -p 0.2 -n 3 --labels theirs.npy --sizes theirs.csv")
    hkperc.clusters(7, 0.2, 3, labels="ours.npy", sizes="ours.csv")
    for suffix in (".npy", ".csv"):
        assert Path("ours" + suffix).read_bytes() == Path("theirs" + suffix).read_bytes()


@pytest.mark.filterwarnings("ignore")
def test_estimate_takes_files_tables_and_data_frames_alike():
    first = hkperc.sweep(**SQUARE, output="first.csv")
    second = hkperc.sweep(**SQUARE, first_sample=300, output="second.csv")
    grown = hkperc.grow(2**12, 300, dim=3, seed=2**63, output="grown.csv")
    expected = json.loads(run("estimate first.csv second.csv grown.csv --json").stdout)
    assert all(lattice["p_c"] for lattice in expected)
    assert hkperc.estimate(sorted(Path().glob("*.csv"))) == expected
    assert hkperc.estimate(first, "second.csv", grown) == expected
    both = pd.concat([pd.DataFrame(first), pd.DataFrame(second)])
    found = hkperc.estimate(both, pd.DataFrame(grown))
    assert found == expected == pickle.loads(pickle.dumps(found))
    assert pd.DataFrame(found).dim.tolist() == [2, 3]
    assert hkperc.estimate(both).scaling.p_c == expected[0]["scaling"]["p_c"]
    with pytest.raises(AttributeError, match="2 estimates"):
        _ = found.p_c
    with pytest.raises(hkperc.BadInput, match="twice"):
        hkperc.estimate(first, "first.csv")


def test_a_missing_estimate_is_none_and_warns_at_the_callers_line():
    with pytest.warns(UserWarning) as heard:
        [found] = hkperc.estimate(hkperc.sweep(6, 0.2, 10))
    assert found.p_c is None
    assert any("three sizes" in str(warning.message) for warning in heard)
    assert {warning.filename for warning in heard} == {__file__}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("options", "by"), [({}, "growth"), ({"by": "wrapping"}, "wrapping")])
def test_a_threshold_is_right_and_keeps_its_results(options, by):
    found = hkperc.threshold(dim=3, time=timedelta(seconds=1.5), **options)
    assert found.by == by
    assert abs(found.p_c - 0.3116077) < 5 * found.error < 0.02
    assert hkperc.estimate(found) == hkperc.estimate(found.results) == [found]
    assert list(pickle.loads(pickle.dumps(found)).results) == list(found.results)


def test_max_time_warns_and_gives_what_was_found_and_a_second_call_goes_on(caplog):
    job = {"L": 6, "p": 0.2, "n": 10**12, "max_time": 0.3, "output": "run.csv"}
    with pytest.warns(UserWarning, match="time limit"):
        first = hkperc.sweep(**job)
    with pytest.warns(UserWarning), caplog.at_level(logging.INFO, "hkperc"):
        second = hkperc.sweep(**job)
    assert 0 < sum(first.samples) < sum(second.samples) == samples_saved(Path("run.csv"))
    assert "continuing run.csv" in caplog.text


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: hkperc.sweep(8, 1.5), hkperc.BadInput, "outside 0 to 1"),
        (lambda: hkperc.sweep(8, 0.2, time=3), hkperc.BadInput, "does not apply to sweep"),
        (lambda: hkperc.sweep(8, 0.2, output="-"), hkperc.BadInput, "does not print"),
        (lambda: hkperc.sweep(8, object()), TypeError, "p cannot be"),
        (lambda: hkperc.sweep(30000, 0.2), hkperc.OutOfMemory, "needs"),
        (lambda: hkperc.clusters(8), hkperc.BadInput, "p is missing"),
        (lambda: hkperc.clusters(8, 0.2, labels=True), TypeError, "path of a file"),
        (lambda: hkperc.grow(1000), hkperc.BadInput, "not a power of two"),
        (lambda: hkperc.threshold(neighbours="NN", offsets="1,0"), hkperc.BadInput, "not both"),
        (lambda: hkperc.estimate("none.csv"), hkperc.BadInput, "cannot read none.csv"),
        (lambda: hkperc.estimate({"p": [0.1]}), hkperc.BadInput, "table 1:1: "),
        (lambda: hkperc.estimate([]), hkperc.BadInput, "no results"),
        (lambda: hkperc.estimate(io.StringIO()), TypeError, "paths or tables"),
        (lambda: hkperc.label_sample((4, 4), 0.5, seed=-1), hkperc.BadInput, "seed is -1"),
    ],
)
def test_errors_are_exceptions_with_the_librarys_message(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_calls_from_several_threads_are_independent():
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda seed: hkperc.clusters(8, 0.2, 40, seed=seed), range(8)))
    for seed, table in enumerate(tables):
        assert np.array_equal(table.largest, hkperc.clusters(8, 0.2, 40, seed=seed).largest)


@pytest.mark.filterwarnings("ignore")
def test_python_runs_while_the_library_computes():
    """The call can only end early by a signal, which Python code has to send meanwhile."""

    def interrupt():
        wait_until(lambda: samples_saved(Path("run.csv")) > 0)
        signal.raise_signal(signal.SIGINT)

    before = set(threading.enumerate())
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        hkperc.sweep(6, 0.2, 10**12, output="run.csv", checkpoint_every=0.1, max_time=100)
    wait_until(lambda: set(threading.enumerate()) <= before, seconds=20)
    assert [path.name for path in Path().iterdir()] == ["run.csv"]


ENDLESS = "numpy.broadcast_to(numpy.arange(1000) % 3, (1 << 23, 1000, 1000))"


@pytest.mark.parametrize(
    ("work", "progress"),
    [
        ("threshold(time='1h', output='run.csv')", b"left"),
        ("clusters(2000, 0.3, dim=3, threads=1)", b"slices"),
        (f"summary({ENDLESS}, threads=1)", b"/8388608 slices"),
        (f"summary({ENDLESS}, threads=2)", b"/8388608 slices"),
        ("label(numpy.ones((10,) * 6), neighbours='1,2,3,4,5,6,7,8,9', wrap=True)", b"hkperc: "),
    ],
)
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_call(work, progress):
    script = f"""import hkperc, numpy
try:
    hkperc.{work}
except KeyboardInterrupt:
    print("interrupted", hkperc.label([1, 0, 1])[1])"""
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-B", "-c", script],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "PYTHONPATH": str(BUILD / "python")},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as python:
        try:
            os.close(terminal)
            shown, deadline = b"", time.monotonic() + 60
            while progress not in shown:
                shown += os.read(screen, 1000)
                assert time.monotonic() < deadline
            python.send_signal(signal.SIGINT)
            assert python.communicate(timeout=60)[0] == b"interrupted 2\n"
        finally:
            python.kill()
            os.close(screen)
    assert shown.startswith(b"\rhkperc: ")
    if "output" in work:
        assert rows(Path("run.csv").read_text())


def test_a_failed_save_leaves_the_estimate_in_the_error():
    script = """import hkperc, resource
resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512))
try:
    hkperc.threshold(dim=3, time=0.5, output="run.csv")
except hkperc.Error as error:
    print(error.partial.p_c)"""
    found = call(sys.executable, "-B", "-c", script, PYTHONPATH=str(BUILD / "python"))
    assert abs(float(found) - 0.3116) < 0.003


def test_a_transfer_matrix_gives_its_widths_and_its_table():
    estimate = hkperc.threshold(lattice="square", error=1e-6)
    assert estimate.by == "transfer"
    assert [width["p"] for width in estimate.transfer.widths] == list(estimate.results.p)
    assert hkperc.estimate(estimate.results).p_c == estimate.p_c
    assert estimate.p_c == pytest.approx(0.59274605079, abs=2e-6)
