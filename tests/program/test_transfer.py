"""Planar lattices by transfer matrix."""

import itertools
import json
import math
import random
import signal
from pathlib import Path

import networkx
import pandas as pd
import pytest
import transfer
from nets import edges_of, forward, key_of, random_net, supercell, vertices_of
from support import ROOT, refused, rows, run, start, wait_until

SQUARE = 0.59274605079


def found(*arguments, **options):
    [estimate] = json.loads(run("threshold --by transfer --json", *arguments, **options).stdout)
    return estimate


def roots(*arguments):
    return [width["p"] for width in found(*arguments)["transfer"]["widths"]]


def known_roots():
    table = rows((ROOT / "tests/data/transfer.csv").read_text())
    for (name, key, model), own in itertools.groupby(table, lambda row: tuple(row.values())[:3]):
        yield pytest.param(key, model, [float(row["p"]) for row in own], id=f"{name} {model}")


def edges_of_key(key):
    numbers = list(map(int, key.split()[1:]))
    return [(u - 1, v - 1, (x, y)) for u, v, x, y in zip(*[iter(numbers)] * 4, strict=True)]


@pytest.mark.parametrize(("key", "model", "expected"), list(known_roots()))
def test_the_roots_are_the_known_ones(key, model, expected):
    """The known cylinders go round axis 1. On 3.3.3.4.4 another direction is cheaper."""
    assert transfer.root(edges_of_key(key), model, (0, 1), 1) == pytest.approx(
        expected[0], abs=1e-12
    )
    estimate = found(["--lattice", key], "--model", model, "--error 1e-9 --time 1")["transfer"]
    if key.startswith("2 1 1 -1 0") and estimate["direction"] not in ([0, 1], [0, -1]):
        expected = [
            transfer.root(edges_of_key(key), model, estimate["direction"], n) for n in (1, 2)
        ]
    ours = [width["p"] for width in estimate["widths"]]
    count = min(len(ours), len(expected))
    assert ours[:count] == pytest.approx(expected[:count], abs=1e-12)


@pytest.mark.parametrize("lattice", ["4.6.12", "3.4.6.4", "cairo", "dice", "martini", "lieb"])
@pytest.mark.parametrize("model", ["site", "bond"])
def test_the_first_root_is_that_of_a_plain_transfer_matrix(lattice, model):
    estimate = found("--lattice", lattice, "--model", model, "--error 0.01")["transfer"]
    plain = transfer.root(edges_of(lattice), model, estimate["direction"], 1)
    assert estimate["widths"][0]["p"] == pytest.approx(plain, abs=1e-12)


def is_planar(edges, side=9):
    return networkx.is_planar(
        networkx.Graph(
            ((u, x, y), (v, x + a, y + b))
            for u, v, (a, b) in edges
            for x, y in itertools.product(range(side), repeat=2)
        )
    )


@pytest.mark.parametrize("seed", range(24))
def test_a_random_net_is_refused_or_has_the_plain_roots(seed):
    edges = random_net(random.Random(seed), 2, 2 + seed % 3, 1)
    model, lattice = ["site", "bond"][seed % 2], ["--lattice", key_of(edges)]
    if not is_planar(edges):
        refused("is not planar", "threshold --by transfer", lattice)
        return
    estimate = found(lattice, "--model", model, "--error 0.01")["transfer"]
    if math.gcd(*estimate["direction"]) == 1 and len(estimate["widths"]) > 1:
        plain = [transfer.root(edges, model, estimate["direction"], n) for n in (1, 2)]
        assert [width["p"] for width in estimate["widths"][:2]] == pytest.approx(plain, abs=1e-11)


@pytest.mark.parametrize(
    ("lattice", "p_c", "most_error"),
    [
        ("--dim 2", SQUARE, 1e-7),
        ("--lattice kagome --model bond", 0.52440499916745, 1e-8),
        ("--lattice honeycomb", 0.69704022, 1e-6),
        ("--lattice 3.3.4.3.4 --model bond", 0.4141378565917, 1e-5),
    ],
)
def test_the_extrapolation_covers_the_published_threshold(lattice, p_c, most_error):
    estimate = found(lattice, f"--error {most_error}")
    assert estimate["by"] == "transfer"
    assert estimate["error"] <= most_error
    assert estimate["p_c"] == pytest.approx(p_c, abs=2 * estimate["error"])


@pytest.mark.parametrize(
    ("lattice", "p_c"),
    [
        ("--dim 2 --model bond", 0.5),
        ("--neighbours triangular", 0.5),
        ("--neighbours triangular --model bond", 2 * math.sin(math.pi / 18)),
        ("--lattice kagome", 1 - 2 * math.sin(math.pi / 18)),
        ("--lattice martini --model bond", 0.5**0.5),
        ("--offsets 4,3;3,2 --model bond", 0.5),
    ],
)
def test_a_solved_lattice_ends_at_once_with_all_digits(lattice, p_c):
    estimate = found(lattice, "--time 1h")
    assert estimate["p_c"] == pytest.approx(p_c, abs=1e-14)
    assert 0 < estimate["error"] < 1e-14


@pytest.mark.parametrize("lattice", ["kagome", "4.8.8", "3.3.4.3.4"])
def test_the_roots_of_a_lattice_and_its_dual_add_up_to_one(lattice):
    own, dual = (
        roots(f"--lattice {lattice}{end} --model bond --error 1e-4") for end in ("", "-dual")
    )
    assert [a + b for a, b in zip(own, dual, strict=False)][:3] == pytest.approx([1] * 3, abs=1e-13)


def test_neither_basis_nor_numbering_matters():
    edges = edges_of("3.4.6.4")
    order = random.Random(3).sample(range(vertices_of(edges)), vertices_of(edges))
    other = [
        (order[u], order[v], (5 * x + 7 * y + u - v, 2 * x + 3 * y + 4 * (v - u)))
        for u, v, (x, y) in edges
    ]
    assert len(list(forward(other))) == len(edges)
    expected = roots("--lattice 3.4.6.4 --error 1e-5")
    assert roots(["--lattice", key_of(other)], "--error 1e-5") == pytest.approx(expected, abs=1e-13)


def test_a_supercell_and_interpenetrating_copies_have_the_threshold_of_their_lattice():
    for lattice in (
        ["--lattice", key_of(supercell(edges_of("square"), 7))],
        "--dim 2 --neighbours 2NN",
    ):
        estimate = found(lattice, "--error 1e-6")
        assert estimate["p_c"] == pytest.approx(SQUARE, abs=2 * estimate["error"])


@pytest.mark.parametrize(("threads", "ranks"), [(2, 0), (5, 0), (1, 2)])
def test_threads_and_ranks_give_the_same_roots(threads, ranks):
    job = "threshold --dim 2 --by transfer --error 5e-8"
    assert run(job, f"--threads {threads}", ranks=ranks).stdout == run(job, "--threads 1").stdout


def test_a_second_call_goes_on_from_the_file_and_estimate_reads_it():
    found("--lattice honeycomb --error 1e-4 -o t.csv")
    first = Path("t.csv").read_text()
    estimate = found("--lattice honeycomb --error 1e-7 -o t.csv")
    assert Path("t.csv").read_text().startswith(first)
    assert estimate == found("--lattice honeycomb --error 1e-7 -o whole.csv")
    assert Path("t.csv").read_text() == Path("whole.csv").read_text() != first
    Path("first.csv").write_text(first)
    assert json.loads(run("estimate first.csv t.csv --json").stdout) == [estimate]


def test_a_signal_saves_the_widths_so_far():
    process = start("threshold --dim 2 --by transfer --time 1h -o t.csv --checkpoint-every 0.05s")
    wait_until(lambda: Path("t.csv").exists() and len(rows(Path("t.csv").read_text())) >= 9)
    process.send_signal(signal.SIGTERM)
    process.communicate()
    assert process.returncode == 75
    [estimate] = json.loads(run("estimate t.csv --json").stdout)
    assert abs(estimate["p_c"] - SQUARE) < 3 * estimate["error"] < 1e-5


def test_each_limit_says_what_the_next_width_needs():
    job = "threshold --dim 2 --by transfer"
    assert "raise --memory" in run(job, "--memory 8M --time 1h").stderr
    assert "raise --time" in run(job, "--time 0.2").stderr
    assert "the error is not down to 1e-13" in run(job, "--time 0.2 --error 1e-13").stderr
    assert "by transfer" in run(job, "--max-time 0.3", status=75).stdout


def test_auto_takes_growth_where_the_widths_are_too_few():
    wide = ["--lattice", key_of([(u, v, s[::-1]) for u, v, s in supercell(edges_of("square"), 9)])]
    wide[1] = key_of(supercell(edges_of_key(wide[1]), 9))
    done = run("threshold --by transfer --time 0.5 --json", wide)
    assert json.loads(done.stdout)[0]["p_c"] is None
    assert "too few widths" in done.stderr
    [estimate] = json.loads(run("threshold --time 0.5 --json", wide).stdout)
    assert estimate["by"] == "growth"
    assert (
        json.loads(run("threshold --lattice square --time 0.5 --json").stdout)[0]["by"]
        == "transfer"
    )


@pytest.mark.parametrize(
    ("lattice", "cause"),
    [
        ("--dim 3", "more than two dimensions"),
        ("--dim 2 --neighbours moore", "is not planar"),
        ("--offsets 1,0;2,0;0,1", "is not planar"),
        ("--dim 2 --boundary torus", "drop --boundary"),
        ("--dim 2 --by growth --error 1e-12", "less than 1e-10"),
    ],
)
def test_a_lattice_without_a_transfer_matrix_is_refused(lattice, cause):
    refused(cause, "threshold --by transfer", lattice)


def test_a_list_goes_on_past_a_lattice_that_is_not_planar():
    table = rows(run("threshold --by transfer --lattice diamond,kagome --csv").stdout)
    assert [row["by"] for row in table] == ["", "transfer"]
    assert "not planar" in table[0]["note"]


def test_a_damaged_file_is_refused():
    found("--dim 2 --error 1e-5 -o t.csv")
    table = pd.read_csv("t.csv", dtype=str)
    table.assign(p=table.p.str[:9]).to_csv("rounded.csv", index=False)
    refused("rounded.csv:3", "estimate rounded.csv")
    table.drop(index=2).to_csv("gap.csv", index=False)
    refused("gap.csv", "estimate gap.csv")


def test_plot_draws_the_roots_and_the_fit():
    found("--lattice honeycomb --error 1e-6 -o t.csv")
    run("plot t.csv -o t.svg")
    assert "0.69704" in Path("t.svg").read_text()
