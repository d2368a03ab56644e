"""A number that may not be the one meant comes with a warning, or with an error that covers."""

import json
import re

import pytest
from support import ROOT, run

SQUARE_SITES = 0.59274605


def estimate_of(*sweep):
    done = run("estimate - --json", input=run("sweep", *sweep).stdout.encode())
    return json.loads(done.stdout)[0], done.stderr


def test_the_error_of_spanning_covers_a_sheared_square_lattice():
    sizes = "-L 64,102,164,262,420,672 -p 0.45:0.61:0.001 -n 600"
    found, said = estimate_of(["--offsets", "4,3 3,2"], sizes)
    assert abs(found["p_c"] - SQUARE_SITES) < 2.5 * found["error"] < 0.03
    assert found["scaling"]["systematic"] > 0
    assert "--by growth" in said


def test_the_error_of_spanning_covers_an_anisotropic_lattice():
    lattice = ["--offsets", "1,0 2,0 3,0 4,0 0,1"]
    found, _ = estimate_of(lattice, "-L 16,26,40,64,102,164,262 -p 0.15:0.42:0.002 -n 2000")
    grown = run("grow", lattice, "--mass 16384 -n 2000").stdout
    [growth] = json.loads(run("estimate - --json", input=grown.encode()).stdout)
    assert growth["error"] < found["error"] / 2
    assert abs(found["p_c"] - growth["p_c"]) < 2.5 * found["error"]


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_systematic_error_is_never_zero(seed):
    found, _ = estimate_of("--dim 2 -L 8,12,18,27,40,60 -p 0.3:0.9:0.01 -n 40 --seed", seed)
    assert found["scaling"]["systematic"] > 0.05 * found["error"]


def test_growth_is_named_where_spanning_was_only_the_default():
    job = "threshold --dim 2 --time 1h --max-time 0.3"
    assert "--by growth" in run(job, status=75).stderr
    assert "--by growth" not in run(job, "--by spanning", status=75).stderr


@pytest.mark.parametrize("name", ["fcc", "BCC"])
@pytest.mark.parametrize(
    "job", ["sweep -L 4 -p 0.1 -n 2", "grow --mass 8 -n 2", "clusters -L 4 -p 0.1", "info"]
)
def test_a_crystal_without_a_dimension_is_4d_with_a_warning(job, name):
    done, told = run(job, "--neighbours", name), run(job, "--neighbours", name, "--dim 4")
    assert f"without --dim, {name.lower()} is the lattice of that name in 4D" in done.stderr
    assert "without --dim" not in told.stderr
    assert job == "info" or done.stdout == told.stdout


@pytest.mark.parametrize("command", ["sweep -n 2", "clusters"])
@pytest.mark.parametrize(
    ("lattice", "warning"),
    [
        ("--dim 3 --neighbours fcc", "2 interpenetrating sublattices"),
        ("--dim 3 --neighbours bcc", "4 interpenetrating sublattices"),
        (["--offsets", "1,0 1,3"], "3 interpenetrating sublattices"),
        (["--offsets", "1,0,0 0,1,0"], "fill only 2 of their 3 dimensions"),
        ("--dim 3 --neighbours 2NN+NN", ""),
    ],
)
def test_sublattices_get_a_warning(command, lattice, warning):
    said = run(command, lattice, "-L 7 -p 0.3 --quiet").stderr
    assert warning in said if warning else said == ""


@pytest.mark.parametrize(
    "lattice",
    ["--dim 3 --neighbours 4NN", "--dim 2 --neighbours 6NN", ["--offsets", "4,3 3,2"], "--dim 2"],
)
@pytest.mark.parametrize("side", [2, 3, 4, 7, 20])
def test_exactly_the_boxes_that_cannot_span_get_a_warning(lattice, side):
    done = run("clusters -p 1 -L", side, lattice)
    assert ("no cluster can span" in done.stderr) == done.stdout.endswith(",0\n")
    swept = run("sweep -p 1 -n 1 -L", side, lattice)
    assert ("no cluster can span" in swept.stderr) == done.stdout.endswith(",0\n")


def test_the_sizes_that_a_fit_leaves_out_are_named():
    _, said = estimate_of("--dim 3 --neighbours 4NN -L 13,17,20,21,24,25 -p 0.1:0.6:0.01 -n 50")
    assert "leaves out L = 20, 24: W rises too little" in said
    torus = "--dim 2 --neighbours 2NN --boundary torus -L 8,9,12,16,24 -p 0.3:0.8:0.01 -n 50"
    assert "leaves out L = 9: these neighbours split" in estimate_of(torus)[1]


def test_the_line_to_quote_is_called_p_c():
    run("sweep --dim 2 -L 8,16,32,64 -p 0.4:0.8:0.01 -n 100 -o counts.csv")
    run("grow --dim 2 --mass 4096 -n 200 -o grown.csv")
    printed = run("estimate counts.csv grown.csv").stdout
    [(value, method)] = re.findall(r"^p_c +(\S+) +by (\w+)$", printed, re.MULTILINE)
    assert re.search(rf"^{method} +{re.escape(value)} ", printed, re.MULTILINE)


def test_periodic_is_the_torus():
    job = "sweep --dim 2 -L 6 -p 0.6 -n 20 --boundary"
    assert run(job, "periodic").stdout == run(job, "torus").stdout


def test_only_commands_that_take_lists_offer_them():
    assert "min:max:step" in run("sweep --help").stdout
    assert "min:max:step" not in run("clusters --help").stdout


def test_the_citation_names_the_authors_of_the_growth_method():
    assert re.search("(?s)Mertens.*Moore", (ROOT / "docs/CITATION.cff").read_text())
