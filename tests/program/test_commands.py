"""sweep, clusters, the form of five numbers, verify and info: their output and their refusals."""

import os
import pty
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, stats
from support import EMULATED, HKPERC, ROOT, command, refused, rows, run, start

KNOWN_SWEEP = "sweep -L 8,12 -p 0.030:0.046:0.004 -n 100 --neighbours 3NN+2NN+NN"


@pytest.mark.parametrize(
    "how",
    [
        "",
        "--method label --threads 1",
        "--method label --simd portable --slab-depth 1 --threads 3",
        "--method invade --verify-every 7",
        "--memory 2M",
    ],
)
def test_sweep_gives_the_known_rows(how):
    lines = run(KNOWN_SWEEP, how).stdout.splitlines()
    known = (ROOT / "tests/data/sweep.csv").read_text().splitlines()
    assert [line.rsplit(",", 3)[0] for line in lines] == known


def test_intervals_are_wilsons():
    for row in rows(run(KNOWN_SWEEP).stdout):
        test = stats.binomtest(int(row["spanning"]), 100)
        expected = [test.statistic, *test.proportion_ci(method="wilson")]
        assert [float(row[c]) for c in ("W", "W_low", "W_high")] == pytest.approx(
            expected, abs=1e-6
        )


def test_a_point_of_a_grid_is_the_point_typed_alone():
    grid = run("sweep -L 10 -p 0.19:0.21:0.001 -n 50").stdout.splitlines()
    assert run("sweep -L 10 -p 0.197 -n 50").stdout.splitlines()[1] == grid[8]


def test_clusters_gives_the_known_rows():
    known = (ROOT / "tests/data/clusters.csv").read_text().splitlines()[1:]
    for first, second in zip(known[::2], known[1::2], strict=True):
        shape, neighbours, boundary, seed, p = first.split(",")[:5]
        lattice = f"--shape {shape} --neighbours {neighbours} --boundary {boundary}"
        assert run(f"clusters {lattice} --seed {seed} -p {p} -n 2").stdout.splitlines() == [
            "sample,occupied,clusters,largest,sum_squares,spanning",
            first.split(",", 5)[5],
            second.split(",", 5)[5],
        ]


def test_clusters_labels_are_scipys_and_stack():
    table = rows(run("clusters --shape 9x3x70 -p 0.4 -n 3 --labels all.npy").stdout)
    run("clusters --shape 9x3x70 -p 0.4 --first-sample 2 --labels one.npy")
    stack = np.load("all.npy")
    assert (stack.shape, stack.dtype) == ((3, 9, 3, 70), np.uint32)
    np.testing.assert_array_equal(np.load("one.npy"), stack[2])
    for labels, row in zip(stack, table, strict=True):
        np.testing.assert_array_equal(labels, ndimage.label(labels)[0])
        assert (np.count_nonzero(labels), labels.max()) == (
            int(row["occupied"]),
            int(row["clusters"]),
        )


def test_the_papers_form_has_its_layout_and_a_fresh_seed_that_repeats_it():
    first, second = (run("8 0.030 0.046 0.004 100").stdout for _ in range(2))
    seeds = [re.search(r"# seed = (\d+)", text)[1] for text in (first, second)]
    assert seeds[0] != seeds[1]
    assert re.fullmatch(r"# Time = +\d+\.\d{3} seconds\.", first.splitlines()[-1])
    table = rows(run(KNOWN_SWEEP, "-L 8 --seed", seeds[0]).stdout)
    assert [line for line in first.splitlines() if not line.startswith("#")] == [
        f"{float(row['p']):10.6f} {float(row['W']):7.3f}" for row in table
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("treshold", "did you mean threshold?"),
        ("cluster", "did you mean clusters?"),
        ("version", "did you mean --version?"),
        ("percolate", "unknown command 'percolate'; see"),
        ("sweep --nieghbours NN", "did you mean --neighbours?"),
        ("sweep -seed=4", "did you mean --seed?"),
        ("sweep --max_time 4", "did you mean --max-time?"),
        ("sweep -l 4", "did you mean -L?"),
        ("sweep -L 20 40 60 -p 0.5", "did you mean -L 20,40,60?"),
        ("sweep -L 20, 40 -p 0.5", "did you mean -L 20,40?"),
        ("sweep -L 20 -p 0.1 0.2", "did you mean -p 0.1,0.2?"),
        ("clusters --shape 4 5 6 -p 0.5", "did you mean --shape 4x5x6?"),
        ("threshold --neighbours 2NN NN", "did you mean --neighbours 2NN+NN?"),
        ("sweep -L 20 -p 0,5", "did you mean -p 0.5?"),
        ("sweep -L 20 -p 0,25,0,5", "did you mean -p 0.25,0.5?"),
        ("sweep -L 20 -p 0,2:0,3:0,01", "did you mean -p 0.2:0.3:0.01?"),
        ("sweep -L 20 -p 0.2:0.01:0.3", "did you mean -p 0.2:0.3:0.01?"),
        ("sweep -L 20:10:80 -p 0.5", "did you mean -L 20:80:10?"),
        ("sweep -L 20 -p 0.5 -n 10,000", "did you mean -n 10000?"),
        ("threshold --time 1,5h", "did you mean --time 1.5h?"),
        ("80 0,03 0,034 0,0001 10", "decimal point"),
        ("sweep -L 20:80 -p 0.5", "min:max:step"),
        ("sweep -L 1:16000000:1 -p 0.5", "more than 256 sizes"),
        ("sweep -L 8 -p 0.5 -n 1.2345k", "not a whole number"),
        ("sweep -L 8", "p is missing"),
        ("sweep -L 8 -p", "needs a value"),
        ("sweep -L 8 -p 0.5 extra", "unexpected 'extra'"),
        ("sweep -L 8 -p 0.5 --colour", "unknown option"),
        ("sweep -L 8 -p 0.5 --json", "does not apply"),
        ("sweep -L 8 -p 0.5 --neighbours 10NN", "unknown shell '10NN'"),
        ("sweep -L 8 -p 1.5", "outside 0 to 1"),
        ("sweep -L 8 -p 1e999", "1e999"),
        ("sweep -L 8 -p 0:1:0", "step"),
        ("sweep -L 8 -p 0:1:1e-9", "limit"),
        ("sweep -L 0 -p 0.5", "-L: 0 is outside"),
        ("sweep -L 40x -p 0.5", "'40x' is not a whole number"),
        ("sweep -L 16777216 -p 0.5 --dim 2", "16777215"),
        ("sweep -L 50000 -p 0.5", "2^62"),
        ("sweep -L 8,40000 -p 0.2", "TB"),
        ("sweep -L 400 -p 0.2 --memory 10M --backend cpu", "may use 10 MB"),
        ("sweep -L 8 -p 0.5 -n 0", "-n: 0"),
        ("sweep -L 8 -p 0.5 -n 2 --first-sample 1099511627775", "2^40"),
        ("sweep -L 8 -p 0.5 --dim 7", "2 to 6 dimensions, not 7"),
        ("clusters --shape 40x -p 0.5", "40x"),
        ("clusters --shape 40 -p 0.5", "2 to 6 dimensions"),
        ("clusters --shape 4x4 --dim 3 -p 0.5", "--dim"),
        ("clusters -L 4 -p 0.1,0.2", "one value"),
        ("clusters -L 4 -p 0.1 --method invade", "--method label"),
        ("clusters -L 4 -p 0.1 -o same --labels ./same", "also"),
        ("80 0.03 0.034 0.0001", "too few"),
        ("80 0.03 0.034 0 10", "step"),
        ("-5 0.03 0.034 0.001 10", "L: -5"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    refused(cause, arguments)
    assert not list(Path().iterdir())


def test_users_text_cannot_break_the_line():
    refused("'a?b?[2J'", "sweep -L 8 -p 0.5 --neighbours", ["a\nb\x1b[2J"])


@pytest.mark.parametrize(
    "job", ["sweep -L 4 -p 0.5 -o", "clusters -L 4 -p 0.5 -o", "4 0 1 0.5 2 -o"]
)
def test_unwritable_outputs_fail(job):
    refused("No such file", job, "missing/out", status=1)
    refused("directory", job, ".", status=1)
    refused("No space left", job, "/dev/full -q", status=1)
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            command(job, "- -q"), stdout=full, stderr=subprocess.PIPE, check=False
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)


def test_output_follows_a_link_and_keeps_its_mode():
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    run(KNOWN_SWEEP, "-o link.csv")
    assert Path("real.csv").read_text() == run(KNOWN_SWEEP).stdout
    assert Path("real.csv").stat().st_mode & 0o777 == 0o600
    assert sorted(path.name for path in Path().iterdir()) == ["link.csv", "real.csv"]


def test_without_a_gpu_auto_says_so_and_cuda_fails():
    if "no GPU" not in run("info").stdout:
        pytest.skip("there is a GPU")
    assert re.fullmatch(r"hkperc: \d+ CPU threads? \(\w+\), no GPU: .*\n", run(KNOWN_SWEEP).stderr)
    refused("--backend cuda: ", KNOWN_SWEEP, "--backend cuda", status=1)
    assert run(KNOWN_SWEEP, "--quiet").stderr == ""


@pytest.mark.parametrize(
    ("program", "engine"), [(HKPERC, "cpu portable invade"), (EMULATED, "cuda:0")]
)
def test_verify_names_the_engines_it_compared(program, engine):
    assert engine in run("verify -n 1", program=program).stdout


def test_every_command_has_help_with_an_example():
    names = re.findall(r"^  (\w+)  ", run("--help").stdout, re.MULTILINE)
    assert {"threshold", "label", "lattices", "info"} <= set(names)
    for name in names:
        assert f"Example:\n  hkperc {name}" in run(name, "--help").stdout


def test_a_terminal_gets_a_bar_with_rate_and_time_left():
    terminal, other_end = pty.openpty()
    with start("sweep -L 8 -p 0.2 -n 1e9 --max-time 1s", stderr=other_end) as job:
        assert job.wait() == 75
    shown = os.read(terminal, 1 << 16).decode()
    assert re.search(r"\r\[ +\] +0% L = 8: \d+/1000000000 samples, \d+/s, .* left", shown)


def test_no_arguments_give_the_short_help():
    assert run(status=2).stderr == run("--help").stdout


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("-L 4:10:3", "-L 4,7,10"),
        ("-L 3,4:9:3", "-L 3,4,7,9"),
        ("-n 10k", "-n 10000"),
        ("-n 1.5k --first-sample 2M", "-n 1500 --first-sample 2000000"),
        ("--max-time 1-00:00:00 --threads auto", ""),
    ],
)
def test_short_spellings_mean_the_long_ones(typed, plain):
    job = "sweep --dim 2 -L 4 -p 0.5,0.6 -n 5 -q"
    done = run(job, typed)
    assert (done.stdout, done.stderr) == (run(job, plain).stdout, "")


@pytest.mark.parametrize(
    ("typed", "same", "warning"),
    [
        ("-p 0,1", "-p 0.0,1.0", "decimal point; did you mean -p 0.1?"),
        ("-p 0,01", "-p 1,0", "did you mean -p 0.01?"),
        ("-p 0:0.1:1", "-p 0,0.1", "the step last; did you mean -p 0:1:0.1?"),
        ("-L 4:4:8", "-L 4", "did you mean -L 4:8:4?"),
    ],
)
def test_what_is_valid_but_rarely_meant_keeps_its_meaning_with_a_warning(typed, same, warning):
    job = "sweep --dim 2 -L 4 -p 0.5 -n 5 -q"
    done, plain = run(job, typed), run(job, same)
    assert (done.stdout, plain.stderr) == (plain.stdout, "")
    assert warning in done.stderr


def test_the_bar_of_threshold_shows_the_whole_run():
    terminal, other_end = pty.openpty()
    with start("threshold --dim 2 --time 2s", stderr=other_end) as job:
        assert job.wait() == 0
    shown = re.findall(r"\] +(\d+)% .*?, ([\d.]+) s left", os.read(terminal, 1 << 16).decode())
    shares, seconds = [int(share) for share, _ in shown], [float(left) for _, left in shown]
    assert len(shown) > 2
    assert (shares, seconds) == (sorted(shares), sorted(seconds, reverse=True))
