"""estimate, threshold and plot."""

import json
import os
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from support import EMULATED, refused, rows, run, samples_saved

SQUARE = "sweep --dim 2 -L 16,24,36,54,80 -p 0.5:0.7:0.004"
SQUARE_THRESHOLD = 0.59274605


def estimate(*files):
    return json.loads(run("estimate --json", *files).stdout)


@pytest.fixture
def square():
    run(SQUARE, "-n 1500 -o run.csv")
    return "run.csv"


def test_lambda_minimum_is_the_papers_and_scaling_finds_the_threshold():
    run("sweep -L 8,12,16 -p 0.18:0.22:0.002 -n 3000 -o run.csv")
    [found] = estimate("run.csv")
    assert {key: found[key] for key in ("dim", "neighbours", "boundary", "z", "sizes")} == {
        "dim": 4,
        "neighbours": "NN",
        "boundary": "open",
        "z": 8,
        "sizes": [8, 12, 16],
    }
    h = {}
    for row in rows(Path("run.csv").read_text()):
        w = int(row["spanning"]) / 3000
        h.setdefault(float(row["p"]), []).append(w + 1 / w)
    near = {p: sum((a - b) ** 2 for a in hs for b in hs) for p, hs in h.items() if p < 0.205}
    assert found["lambda_minimum"]["p_c"] == min(near, key=near.get)
    assert abs(found["scaling"]["p_c"] - 0.19688561) < 3 * found["scaling"]["error"]


def test_pooled_ranges_equal_one_run_and_no_sample_counts_twice(square):
    run(SQUARE, "-n 500 -o a.csv")
    run(SQUARE, "-n 1000 --first-sample 500 -o b.csv")
    assert estimate("b.csv a.csv") == estimate(square)
    refused("twice", "estimate a.csv", square)
    refused("twice", "estimate a.csv a.csv")
    run(SQUARE, "-n 1500 --seed 2 -o c.csv")
    assert (
        estimate(square, "c.csv")[0]["scaling"]["error"] < estimate(square)[0]["scaling"]["error"]
    )


def test_the_five_number_form_reads_as_its_sweep():
    lattice = "--dim 2 --neighbours NN --seed 1"
    joined = "".join(run(f"{size} 0.5 0.7 0.004 900", lattice).stdout for size in (16, 24, 36))
    run(SQUARE, "-L 16,24,36 -n 900 -o run.csv")
    assert json.loads(run("estimate - --json", input=joined.encode()).stdout) == estimate("run.csv")


def test_each_lattice_gets_its_object_and_too_little_data_gets_null(square):
    run("sweep -L 6 -p 0.2 -n 10 -o single.csv")
    done = run("estimate --json single.csv", square)
    plane, single = json.loads(done.stdout)
    assert plane["scaling"]["p_c"] == pytest.approx(
        SQUARE_THRESHOLD, abs=3 * plane["scaling"]["error"]
    )
    assert (single["lambda_minimum"], single["scaling"]) == (None, None)
    assert "two sizes" in done.stderr
    assert "three sizes" in done.stderr


def test_estimate_refuses_what_it_cannot_read(square):
    refused("missing.csv", "estimate missing.csv")
    refused("directory", "estimate .")
    refused("not text", "estimate /dev/zero")
    refused("also an input", "estimate", square, "-o", square)


# The clock chooses the samples, so these allow five errors: one failure in a million.
@pytest.mark.parametrize(
    ("lattice", "known"),
    [
        ("--dim 2", SQUARE_THRESHOLD),
        ("--dim 2 --neighbours 6NN --boundary cylinder", SQUARE_THRESHOLD),
        ("--dim 3 --neighbours 4NN", 0.3116077),
        ("--neighbours 3NN+2NN+NN", 0.0319407),
    ],
)
def test_threshold_finds_known_values_by_itself(lattice, known):
    [found] = json.loads(run("threshold --time 2s --json", lattice).stdout)
    assert abs(found["scaling"]["p_c"] - known) < 5 * found["scaling"]["error"] < known / 2


@pytest.mark.parametrize("ranks", [0, 2])
def test_thresholds_file_is_ordinary_and_a_second_call_adds_to_it(ranks):
    job, path = "threshold --dim 3 --time 1.5s --json -o run.csv", Path("run.csv")
    assert json.loads(run(job, ranks=ranks).stdout) == estimate(path)
    first = samples_saved(path)
    assert json.loads(run(job, ranks=ranks).stdout) == estimate(path)
    assert samples_saved(path) > first
    table = rows(path.read_text())
    largest = [row for row in table if row["L"] == table[-1]["L"] and row["first_sample"] == "0"]
    grid = ",".join(row["p"] for row in largest)
    again = run(f"sweep --dim 3 -L {largest[0]['L']} -n {largest[0]['samples']} -p {grid}")
    assert rows(again.stdout) == largest


def test_threshold_runs_on_the_cuda_engine():
    run("threshold --dim 2 --time 4s --backend cuda -o run.csv", program=EMULATED)
    assert samples_saved(Path("run.csv")) >= 32


needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="no gnuplot")
HOSTILE = "|a'b\"c `touch made`1 $x @y_{z}\\n\n!touch made #é"


@needs_gnuplot
def test_plot_writes_the_format_of_the_extension(square):
    for name, magic in [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]:
        run("plot", square, "-o", name)
        assert Path(name).read_bytes().startswith(magic)
    text = "".join(ET.parse("a.svg").getroot().itertext())
    assert all(part in text for part in ["(a)", "(b)", "(c)", "= 80"])
    assert "λ" not in text
    run("plot", square, "--lambda -o a.svg")
    assert "λ" in Path("a.svg").read_text()


@needs_gnuplot
def test_plot_draws_what_little_data_allows():
    run("sweep -L 6 -p 0.2 -n 10 -o single.csv")
    run("plot single.csv -o a.svg")
    assert "(b)" not in Path("a.svg").read_text()
    refused("needs an estimate", "plot single.csv -o b.svg --panel extrapolation")
    refused(".svg, .png or .pdf", "plot single.csv -o b.gif")
    assert not Path("b.svg").exists()


@needs_gnuplot
def test_users_text_stays_text_also_in_the_script_left_without_gnuplot(square):
    name = HOSTILE + ".svg"
    done = run("plot", square, "-o", [name], "--title", [HOSTILE], env={"PATH": "/nonexistent"})
    assert "gnuplot is not installed" in done.stderr
    with Path(name + ".gp").open() as script:
        subprocess.run(["gnuplot"], stdin=script, check=True)
    assert HOSTILE.split("\n")[0] in "".join(ET.parse(name).getroot().itertext())
    assert {path.name for path in Path().iterdir()} == {square, name, name + ".gp"}


def test_threshold_exits_75_only_if_max_time_cuts_it_short():
    done = run("threshold --dim 2 --time 1h --max-time 0.7s -o run.csv", status=75)
    assert "progress is saved in run.csv" in done.stderr
    assert done.stdout == run("estimate run.csv").stdout
    run("threshold --dim 2 --time 0.5s --max-time 1h")


@needs_gnuplot
def test_a_script_draws_beside_itself_wherever_it_is_carried(square, tmp_path):
    Path("cluster").mkdir()
    run("plot", square, "-o", tmp_path / "cluster/a.svg.gp")
    home = Path("cluster").rename("|my hôme")
    for script, folder in [
        (f"./{home}/a.svg.gp", "."),
        ("a.svg.gp", home),
        (tmp_path / home / "a.svg.gp", "/"),
    ]:
        subprocess.run(["gnuplot", script], cwd=folder, check=True)
        assert "(c)" in (home / "a.svg").read_text()
        (home / "a.svg").unlink()


@needs_gnuplot
def test_a_gnuplot_without_cairo_gets_a_hint(square):
    Path("gnuplot").write_text(
        f'#!/bin/sh\nsed s/pngcairo/absent/ | {shutil.which("gnuplot")} "$@"\n'
    )
    Path("gnuplot").chmod(0o755)
    env = {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    refused("built with cairo; ask for .svg", "plot", square, "-o a.png", env=env, status=1)


@pytest.mark.parametrize("by", ["spanning", "growth"])
def test_the_shortest_time_still_gives_the_first_samples(by):
    assert "3D NN" in run(f"threshold --dim 3 --by {by} --time 1e-6s").stdout
