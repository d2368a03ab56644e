"""The command curves, against the rows of clusters and against SciPy on finite graphs."""

import random
import signal
from pathlib import Path

import numpy as np
import pytest
from nets import bond_seed, key_of, philox, random_net
from scipy.sparse import coo_array, csgraph
from support import EMULATED, refused, rows, run, samples_saved, start, wait_until

SUMS = ["occupied", "clusters", "largest", "sum_squares"]
LATTICES = [
    ["--dim", "2", "-L", "9"],
    ["--dim", "2", "-L", "1"],
    ["--dim", "3", "-L", "2", "--neighbours", "3NN+2NN"],
    ["--dim", "4", "-L", "4"],
    ["--offsets", "4,3 0,2 1,0", "-L", "3"],
    ["--lattice", "kagome", "-L", "5"],
    ["--lattice", key_of(random_net(random.Random(1), 3, 5, 2)), "-L", "3"],
]


@pytest.mark.parametrize("boundary", ["open", "cylinder", "torus"])
@pytest.mark.parametrize("model", ["site", "bond"])
@pytest.mark.parametrize("lattice", LATTICES, ids=lambda words: " ".join(words)[:30])
def test_each_row_is_the_sums_of_clusters(lattice, model, boundary):
    job = [lattice, f"--model {model} --boundary {boundary} -n 12 --seed 7 --first-sample 3"]
    printed = run("curves -p 0,0.15,0.4,0.6,1 --method newman-ziff", *job).stdout
    assert run("curves -p 0,0.15,0.4,0.6,1 --method label", *job).stdout == printed
    for row in rows(printed):
        samples = rows(run("clusters -p", row["p"], *job).stdout)
        for column in SUMS:
            assert int(row[column]) == sum(int(sample[column]) for sample in samples)
        assert int(row["spanning"]) == sum(sample["spanning"] != "0" for sample in samples)


def test_the_means_and_their_errors_follow_from_the_labels():
    job = "--dim 2 -L 20 -p 0.58 -n 30"
    [row] = rows(run("curves", job).stdout)
    run("clusters", job, "--labels labels.npy")
    sizes = [np.sort(np.bincount(labels.ravel())[1:]) for labels in np.load("labels.npy")]
    assert int(row["second"]) == sum(own[-2] for own in sizes)
    for column, values in [
        ("strength", [own[-1] / 400 for own in sizes]),
        ("mean_size", [(own[:-1] ** 2).sum() / 400 for own in sizes]),
        ("W", [sample < int(row["spanning"]) for sample in range(30)]),
    ]:
        error = np.std(values, ddof=1) / np.sqrt(30)
        assert float(row[column]) == pytest.approx(np.mean(values), rel=1e-6)
        assert float(row[f"{column}_error"]) == pytest.approx(error, rel=1e-3)


JOB = "curves --lattice honeycomb,square -L 12,30 -p 0.5:0.8:0.01 -n 60 --boundary torus"


@pytest.mark.parametrize(
    "how", ["--threads 3", "--simd portable", "--verify-every 2", "--method label --slab-depth 2"]
)
def test_threads_and_methods_give_the_same_bytes(how):
    assert run(JOB, how).stdout == run(JOB, "--threads 1").stdout


def test_ranks_give_the_same_bytes():
    assert run(JOB, ranks=3).stdout == run(JOB, "--threads 1").stdout


def test_a_gpu_labels_each_point_to_the_same_bytes():
    job = "curves --dim 3 -L 7 -p 0.2:0.4:0.05 -n 5"
    done = run(job, "--backend cuda", program=EMULATED)
    assert "CUDA on 1 x" in done.stderr
    assert done.stdout == run(job, "--backend cpu").stdout


def test_a_lattice_past_the_memory_takes_window_passes():
    job = "curves --dim 2 -L 1500 -p 0.1:0.9:0.05 -n 1 --model bond --threads 1"
    assert run(job, "--memory 8M").stdout == run(job).stdout
    refused("needs", job, "--memory 8M --method newman-ziff")


def test_a_killed_run_continues_to_the_same_bytes():
    job = "curves --dim 2 -L 64 -p 0:1:0.02 -n 4000 --checkpoint-every 0.01s"
    with start(job, "-o c.csv") as process:
        wait_until(lambda: samples_saved(Path("c.csv")) > 0)
        process.send_signal(signal.SIGKILL)
    run(job, "-o c.csv")
    assert Path("c.csv").read_text() == run(job).stdout


def test_estimate_reads_curves_as_it_reads_a_sweep():
    job = "--dim 2 -L 8,12,16,24,32 -p 0.4:0.8:0.005 -n 300"
    run("curves", job, "-o curves.csv")
    run("sweep", job, "-o sweep.csv")
    assert run("estimate curves.csv --json").stdout == run("estimate sweep.csv --json").stdout


def test_a_rounded_sum_is_refused():
    printed = run("curves --dim 2 -L 64 -p 0.6 -n 100").stdout
    [row] = rows(printed)
    Path("c.csv").write_text(printed.replace(row["sum_squares"], row["sum_squares"][:-2] + "00"))
    refused("c.csv:2", "plot c.csv -o c.svg.gp")


EDGES = np.random.default_rng(1).permutation([(u, v) for u in range(30) for v in range(u)])[:50]
CLEAN = "".join(f"{u} {v}\n" for u, v in EDGES)
OF_GRAPH = "curves -p 0:1:0.25 -n 6 --seed 5 --graph"


def graph_sample(model, p, sample):
    """The sizes of the clusters. Vertices are numbered as they first appear."""
    numbers = {vertex: k for k, vertex in enumerate(dict.fromkeys(EDGES.ravel()))}
    ends = np.vectorize(numbers.get)(EDGES)
    seed, count = (5, len(numbers)) if model == "site" else (bond_seed(5, 0), len(ends))
    values = [philox(seed, 2**40 + sample, k // 4)[k % 4] for k in range(count)]
    taken = np.array(values) < int(p * 2**32)
    links = ends[taken[ends].all(axis=1) if model == "site" else taken]
    matrix = coo_array((np.ones(len(links)), links.T), shape=(len(numbers),) * 2)
    labels = csgraph.connected_components(matrix, directed=False)[1]
    sizes = np.bincount(labels[taken] if model == "site" else labels)
    return taken.sum(), np.count_nonzero(sizes), sizes.max(initial=0), (sizes**2).sum()


@pytest.mark.parametrize("model", ["site", "bond"])
def test_a_graph_has_the_components_that_scipy_finds(model):
    Path("g.txt").write_text(CLEAN)
    printed = run(OF_GRAPH, "g.txt --model", model).stdout
    assert run(OF_GRAPH, "g.txt --model", model, ranks=2).stdout == printed
    for row in rows(printed):
        expected = np.sum([graph_sample(model, float(row["p"]), k) for k in range(6)], axis=0)
        assert [int(row[column]) for column in SUMS] == list(expected)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("# Nodes: 30\n% also\n\n" + CLEAN.replace(" ", "\t").replace("\n", "\r\n"), None),
        ("Source,Target\n" + CLEAN.replace(" ", ","), None),
        ("sep=,\nsource,target\n" + CLEAN.replace(" ", ","), None),
        ("Edge list\nsource,target\n" + CLEAN.replace(" ", ","), None),
        ("Edges\n\nexported in May\nfrom to\n" + CLEAN, None),
        ("sender;receiver\n" + CLEAN.replace(" ", ";"), None),
        (",u,v\n" + "".join(f"{k},{u},{v}\n" for k, (u, v) in enumerate(EDGES)), None),
        ("".join(f'"town {u}, north","town {v}, north"\n' for u, v in EDGES), None),
        ("".join(f"{u} {v} {{'weight': 2}}\n" for u, v in EDGES), None),
        ("".join(f"{u:.18e} {v:.18e}\n" for u, v in EDGES), None),
        (f"%%MatrixMarket matrix coordinate pattern symmetric\n30 30 50\n{CLEAN}", None),
        (CLEAN.replace("\n", " 0.5\n"), "such as a weight"),
        (CLEAN + "".join(f"{v} {u}\n" for u, v in EDGES), "50"),
        (CLEAN + f"{EDGES[0][0]} {EDGES[0][0]}\n", "itself"),
    ],
)
def test_a_graph_as_people_save_it_reads_like_a_clean_one(text, warning):
    Path("g.txt").write_text(CLEAN)
    expected = run(OF_GRAPH, "g.txt").stdout
    Path("g.txt").write_text(text, encoding="utf-8-sig", newline="")
    done = run(OF_GRAPH, "g.txt --quiet")
    assert done.stdout == expected
    assert warning in done.stderr if warning else done.stderr == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n3\n", "g.txt:2: this row has one entry"),
        ("1 2\n\n2 3 4\n", "g.txt:3: this row has 3 entries"),
        ("1,2\n2,NaN\n", "g.txt:2: a vertex of this edge is missing"),
        ("1 2\n2 0.5\n", "g.txt:2: the vertex 0.5 is a fraction"),
        ("# nothing\n", "there is no edge"),
    ],
)
def test_a_bad_row_of_a_graph_is_named(text, cause):
    Path("g.txt").write_text(text)
    refused(cause, OF_GRAPH, "g.txt")


def test_a_word_among_numbers_gets_a_warning():
    Path("g.txt").write_text(CLEAN + "1 2O\n")
    assert "g.txt:51: this row has a word" in run(OF_GRAPH, "g.txt").stderr


def test_a_graph_takes_no_size_and_is_never_overwritten():
    Path("g.txt").write_text(CLEAN)
    refused("drop -L", OF_GRAPH, "g.txt -L 5")
    refused("the graph", OF_GRAPH, "g.txt -o g.txt")
    run(OF_GRAPH, "g.txt -o c.csv")
    Path("g.txt").write_text(CLEAN + "1 99\n")
    refused("c.csv", OF_GRAPH, "g.txt -o c.csv")
