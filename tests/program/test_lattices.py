"""The torus, bonds, lists of offsets and cluster sizes, as a user meets them."""

import collections
import itertools
import json
import shutil
import signal
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage
from support import EMULATED, ROOT, refused, rows, run, start, wait_until

KNIGHT = ["--offsets", "1,2 2,1 -1,2 2,-1 0,1"]
KNIGHTS_NAME = "offsets:0_1+1_-2+1_2+2_-1+2_1"
SWEEP = "sweep -L 6,9 -p 0.2:0.6:0.1 -n 30"
needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="no gnuplot")


def estimate(*files):
    return json.loads(run("estimate --json", *files).stdout)


def name_of(*options):
    row = rows(run("sweep -L 3 -p 0.5 -n 1", *options).stdout)[0]
    return f"{row['dim']}D {row['neighbours']}"


def sizes_in(path):
    table = rows(Path(path).read_text())
    assert list(table[0]) == ["size", "count"]
    return [(int(row["size"]), int(row["count"])) for row in table]


def sizes_of(labels):
    counts = (np.bincount(sample.ravel())[1:].tolist() for sample in labels)
    return sorted(collections.Counter(itertools.chain(*counts)).items())


def typed(offsets):
    return ["--offsets", " ".join(",".join(map(str, offset)) for offset in offsets)]


def words_of(svg):
    return "".join(ET.parse(svg).getroot().itertext())


def test_clusters_prints_the_known_answers():
    for known in rows((ROOT / "tests/data/torus-and-bonds.csv").read_text())[::3]:
        options = [f"--{key}={known.pop(key)}" for key in list(known)[:5]]
        [found] = rows(run("clusters -p", known.pop("p"), options).stdout)
        assert list(found.items()) == [(key, value) for key, value in known.items() if value]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        (["--offsets", "1,0 0,1 1,1"], "2D triangular"),
        (["--offsets", " (-1, -1), (0,1); [1,0]\n+1,1 "], "2D triangular"),
        (["--neighbours", "Triangular"], "2D triangular"),
        (["--offsets", "0,0,1 0,-1,0 1,0,0"], "3D NN"),
        (["--offsets", "1,1 1,-1 1,0 0,1"], "2D 2NN+NN"),
        (["--dim=3", "--neighbours=fcc"], "3D 2NN"),
        (["--dim=3", "--neighbours=bcc"], "3D 3NN"),
        (["--neighbours=bcc"], "4D bcc"),
        (typed(itertools.product((-1, 1), repeat=5)), "5D bcc"),
        (typed(o for o in itertools.product((-1, 0, 1), repeat=6) if any(o)), "6D moore"),
        (KNIGHT, f"2D {KNIGHTS_NAME}"),
        (["--neighbours", KNIGHTS_NAME], f"2D {KNIGHTS_NAME}"),
    ],
)
def test_a_set_of_offsets_has_one_name(options, name):
    assert name_of(options) == name


FORWARD = [o for o in itertools.product(range(-4, 5), repeat=6) if o[0] == 4 and max(o[1:]) < 0]


def test_the_longest_list_is_written_and_read_back():
    run("sweep -L 5 -p 0.001,0.5 -n 2 -o run.csv", typed(FORWARD[:128]))
    [found] = estimate("run.csv")
    assert found["z"] == 256
    assert name_of(["--neighbours", found["neighbours"]]) == f"6D {found['neighbours']}"


@pytest.mark.parametrize(
    "command", ["sweep -L 4 -p 0.5", "clusters -L 4 -p 0.5", "grow", "threshold", "info", "label a"]
)
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--offsets", "1,0 0,1,1"], "has 3 steps, but the first has 2"),
        (["--offsets", "1,0 0,0"], "0,0 is zero"),
        (["--offsets", "1,0 0,99999999999999999999"], "is too long; the limit for a step is"),
        (["--offsets", "1 2"], "has 1 step"),
        (["--offsets", "1" + ",0" * 16], "has 17 steps"),
        (["--offsets", "1,0, 0,1"], "cannot read"),
        (["--offsets", "0.5,1"], "cannot read"),
        (["--offsets", " "], "empty"),
        (["--offsets", "1,0", "0,1"], 'did you mean --offsets "1,0 0,1"'),
        (["--offsets", "1,0", "--neighbours", "NN"], "not both"),
    ],
)
def test_bad_offsets_are_refused(command, options, cause):
    refused(cause, command, options)


@pytest.mark.parametrize("command", ["sweep -L 4 -p 0.5", "clusters -L 4 -p 0.5", "label a"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--offsets", "1,0 0,-5"], "limit for a step is 4"),
        (typed(FORWARD[:129]), "the limit is 128"),
        (["--offsets", "1,0,0,0,0,0,0,0,0"], "has 9 steps"),
    ],
)
def test_a_box_refuses_the_offsets_that_only_growth_takes(command, options, cause):
    refused(cause, command, options)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["grow --dim 3 --neighbours triangular"], "for 2 dimensions, but the lattice has 3"),
        (["clusters --shape 4x4x4 -p 0.5", KNIGHT], "for 2 dimensions, but the lattice has 3"),
        (["threshold", ["--offsets", "1,1,0 0,1,1 1,2,1"]], "only 2 of their 3 dimensions"),
        (["threshold --by growth", ["--offsets", "1,1 2,2"]], "only 1 of their 2 dimensions"),
        (["threshold --by wrapping --boundary open"], "drop --boundary open"),
        (["threshold --by growth --boundary torus"], "drop --boundary"),
        ([SWEEP, "--boundary torus --method invade"], "--method label"),
        (["verify -L 4 -p 0.5 --boundary torus --method invade"], "--method label"),
        (["label a.npy --model bond"], "does not apply"),
        (["clusters -L 4 -p 0.5 --sizes -"], "add -o"),
        (["clusters -L 4 -p 0.5 --sizes a.csv -o a.csv"], "the file of -o"),
    ],
)
def test_what_cannot_go_together_is_refused(arguments, cause):
    refused(cause, *arguments)


@pytest.mark.parametrize("lattice", ["--boundary torus", "--model bond --boundary cylinder"])
def test_every_engine_method_and_rank_gives_the_same_bytes(lattice):
    job = [SWEEP, lattice, KNIGHT]
    expected = run(*job, "--threads 1 --method label --simd portable").stdout
    assert run(*job, "--threads 3 --verify-every 2").stdout == expected
    assert run(*job, "--backend cuda --slab-depth 2", program=EMULATED).stdout == expected
    assert run(*job, ranks=2).stdout == expected


def test_sites_and_bonds_never_pool():
    run(SWEEP, "--dim 3 -o sites.csv")
    run(SWEEP, "--dim 3 --model bond -o bonds.csv")
    run("grow --dim 3 --model bond --mass 512 -n 20 -o grown.csv")
    assert Path("sites.csv").read_text().splitlines()[0].endswith(",W_high")
    assert Path("bonds.csv").read_text().splitlines()[0].endswith(",W_high,model")
    found = estimate("sites.csv bonds.csv grown.csv")
    assert [(f["model"], f["growth"] is not None) for f in found] == [
        ("site", False),
        ("bond", True),
    ]
    refused("its lattice is 3D NN bond open", SWEEP, "--dim 3 -o bonds.csv")
    refused("its lattice is 3D NN bond", "grow --dim 3 --mass 512 -o grown.csv")


def test_a_file_of_bonds_continues_and_the_papers_layout_keeps_its_model():
    job = ["--model bond --boundary torus --seed 1", KNIGHT]
    run(SWEEP, "-n 7 -o run.csv", *job)
    run(SWEEP, "-o run.csv", *job)
    assert Path("run.csv").read_text() == run(SWEEP, *job).stdout
    run("6 0.2 0.6 0.1 30 -o paper.txt", *job)
    [found] = estimate("paper.txt")
    assert (found["neighbours"], found["boundary"], found["model"]) == (
        KNIGHTS_NAME,
        "torus",
        "bond",
    )


@pytest.mark.parametrize("by", ["spanning", "wrapping", "growth"])
def test_each_method_finds_the_triangular_lattices_bond_threshold(by):
    job = f"threshold --by {by} --neighbours triangular --model bond --error 1e-3 --json"
    [found] = json.loads(run(job).stdout)
    assert (found["by"], found["model"], found["z"]) == (by, "bond", 6)
    assert abs(found["p_c"] - 0.347296355) < 5 * found["error"] <= 5e-3


def test_the_torus_has_a_smaller_systematic_error_than_the_same_counts_with_ends():
    run("sweep --dim 3 -L 6,8,12,16,20 -p 0.2:0.44:0.002 -n 400 --boundary torus -o torus.csv")
    Path("open.csv").write_text(Path("torus.csv").read_text().replace("torus", "open"))
    with_ends, torus = estimate("open.csv torus.csv")
    assert (with_ends["by"], torus["by"]) == ("spanning", "wrapping")
    assert abs(torus["p_c"] - 0.3116077) < 3 * torus["error"] < 3 * with_ends["error"]


def test_sides_that_join_sublattices_are_not_fitted_with_those_that_do_not():
    job = "sweep --dim 2 --neighbours 2NN --boundary torus -p 0.2:0.9:0.01 -n 200"
    run(job, "-L 8,12,16,24 -o even.csv")
    run(job, "-L 9,21 -o odd.csv")
    mixed = run("estimate even.csv odd.csv --json")
    assert "sublattices" in mixed.stderr
    assert json.loads(mixed.stdout)[0]["p_c"] == pytest.approx(
        estimate("even.csv")[0]["p_c"], abs=1e-3
    )
    [found] = json.loads(
        run("threshold --by wrapping --time 0.3s --json", ["--offsets", "1,2 2,1"]).stdout
    )
    assert {side % 3 for side in found["sizes"]} == {0}


@pytest.mark.parametrize("lattice", ["-p 0.3", "-p 0.25 --model bond --boundary torus"])
def test_the_sizes_are_those_of_the_labels_on_every_engine(lattice):
    job = f"clusters --shape 9x12x40 -n 7 {lattice}"
    run(job, "--threads 3 --sizes sizes.csv --labels labels.npy")
    expected = sizes_of(np.load("labels.npy"))
    assert sizes_in("sizes.csv") == expected
    assert expected[-1][0] > 256
    run(job, "--backend cuda --slab-depth 2 --sizes cuda.csv", program=EMULATED)
    run(job, "--sizes ranks.csv", ranks=2)
    assert sizes_in("cuda.csv") == sizes_in("ranks.csv") == expected


def test_after_a_stop_the_sizes_are_those_of_the_rows_written():
    job = "clusters -L 24 -p 0.2 --threads 3"
    with (
        Path("rows.csv").open("w") as file,
        start(job, "-n 1e9 --sizes cut.csv", stdout=file) as cut,
    ):
        wait_until(lambda: Path("rows.csv").stat().st_size > 0)
        cut.send_signal(signal.SIGTERM)
        assert cut.wait() == 75
    run(job, f"-n {len(rows(Path('rows.csv').read_text()))} --sizes whole.csv")
    assert sizes_in("cut.csv") == sizes_in("whole.csv")


def test_label_gives_the_sizes_that_scipy_does():
    volume = np.random.default_rng(5).random((20, 30, 40)) < 0.32
    np.save("a.npy", volume)
    run("label a.npy --sizes alone.csv")
    run("label a.npy --sizes beside.csv -o labels.npy --slab-depth 3")
    assert sizes_in("alone.csv") == sizes_in("beside.csv") == sizes_of([ndimage.label(volume)[0]])
    refused("the input", "label a.npy --sizes a.npy")


def test_label_on_the_torus_joins_across_the_seams_and_counts_windings():
    np.save(
        "a.npy", np.array([[1, 0, 0, 1], [0, 0, 0, 0], [1, 1, 1, 1], [0, 0, 0, 0], [0, 0, 0, 1]])
    )
    found = json.loads(run("label a.npy --boundary torus --json -o b.npy --table t.csv").stdout)
    assert (found["clusters"], found["spanning"], found["wrapping"]) == (2, [None, None], [0, 1])
    assert np.load("b.npy")[:, 3].tolist() == [1, 0, 2, 0, 1]
    assert {row["spans_0"] for row in rows(Path("t.csv").read_text())} == {""}
    assert "wrapping  axis 0: 0, axis 1: 1" in run("label a.npy --boundary torus").stdout
    assert "wrapping" not in run("label a.npy --json").stdout
    np.save("line.npy", np.array([1, 0, 1]))
    found = json.loads(run("label line.npy --boundary torus --json").stdout)
    assert (found["clusters"], found["wrapping"]) == (1, [0])


def test_sizes_are_drawn_in_logarithmic_bins():
    Path("a.csv").write_text('\ufeffSize;Count\r\n1;"1.000"\r\n3;8\r\n4;3\r\n5;1\r\n1000;2\r\n')
    run("plot a.csv -o a.svg.gp")
    script = Path("a.svg.gp").read_text()
    points = np.loadtxt(script.split("<< END\n")[1].split("END")[0].splitlines())
    expected = [[1, 1000], [3, 8], [20**0.5, 4 / 2], [(725 * 1023) ** 0.5, 2 / 299]]
    assert points[:, :2] * [1, 3041] == pytest.approx(np.array(expected))  # the occupied sites
    assert "set logscale y" in script
    refused("a.csv:2: it holds cluster sizes", "estimate a.csv")
    refused("a.csv:2: it holds cluster sizes", SWEEP, "-o a.csv")
    Path("a.csv").write_text("size,count\n1,5\n2.5,1\n")
    refused("a.csv:3: size", "plot a.csv -o a.svg")


@needs_gnuplot
def test_figures_say_what_they_show():
    for boundary, word, other in [
        ("torus", "wrapping", "spanning"),
        ("open", "spanning", "wrapping"),
    ]:
        run(SWEEP, f"--boundary {boundary} -o {boundary}.csv", KNIGHT)
        run(f"plot {boundary}.csv -o a.svg")
        assert f"{word} probability" in words_of("a.svg")
        assert other not in words_of("a.svg")
        assert KNIGHTS_NAME in words_of("a.svg")
    run("clusters -L 10 -p 0.2 --sizes one_`a`.csv")
    run("clusters -L 3 -p 1 --sizes two.csv")
    run("plot two.csv -o b.svg")
    run("plot one_`a`.csv two.csv -o b.svg")
    assert "one_`a`.csv" in words_of("b.svg")
    refused("apart from other results", "plot two.csv open.csv -o c.svg")
