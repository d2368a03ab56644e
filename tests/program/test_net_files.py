"""The catalogue of lattices, files of nets, and what is refused."""

from pathlib import Path

import pytest
from nets import coordination_sequences, edges_of, key_of, supercell
from support import ROOT, refused, rows, run

SEQUENCES = rows((ROOT / "tests/data/coordination.csv").read_text())
HONEYCOMB = [(0, 1, (0, 0)), (1, 0, (0, 1)), (1, 0, (1, 0))]
SQUARE = [(0, 0, (0, 1)), (0, 0, (1, 0))]
BLOCK = "PERIODIC_GRAPH\n  NAME net\n  EDGES\n    1 2 0 0\n    2 1 1 0\n    2 1 0 1\nEND\n"


@pytest.mark.parametrize("name", sorted({row["lattice"] for row in SEQUENCES}))
def test_a_named_lattice_has_the_coordination_sequences_of_its_net(name):
    expected = {tuple(map(int, r["sequence"].split())) for r in SEQUENCES if r["lattice"] == name}
    assert coordination_sequences(edges_of(name), 6) == expected


@pytest.mark.parametrize(
    ("lattice", "z"),
    [
        ("diamond --dim 16", 17),
        ("kagome --dim 7", 14),
        ("fcc --dim 4", 24),
        ("fcc --dim 13", 312),
        ("bcc --dim 4", 16),
        ("bcc --dim 13", 8192),
        ("hypercubic --dim 16 --neighbours 1-3", 32 + 480 + 4480),
        ("e6", 72),
        ("E7", 126),
        ("E8", 240),
        ("E8 --neighbours 2", 2160),
        ("honeycomb --neighbours 1,3", 6),
        ("honeycomb --neighbours 1-3,5", 18),
        ("triangular --neighbours 1..3", 18),
        ("bcc --neighbours NN-3NN", 26),
        ("fcc --neighbours 1-3", 42),
        ("hcp --neighbours 1-3", 20),
        ("cubic --neighbours 1-9", 146),
        ("square --neighbours 1-14", 88),
    ],
)
def test_shells_have_their_known_sizes(lattice, z):
    edges = edges_of(lattice)
    assert 2 * len(edges) == z * (1 + max(u for u, _, _ in edges))


def test_every_listed_name_and_synonym_is_taken():
    for line in run("lattices").stdout.splitlines()[1:]:
        if not line.startswith("hypercubic"):
            name, synonyms = line.split()[0], line[44:].replace(" ", "")
            printed = run("lattices", f"{name.upper()},{synonyms}".strip(",")).stdout
            assert len(set(printed.split("END\n"))) == 2


@pytest.mark.parametrize(
    "text",
    [
        BLOCK,
        BLOCK.lower().replace("\n", "\r\n"),
        "\ufeff# mine\nPERIODIC_GRAPH\n ID x # y\n 1 2 0 0\n BOND 1 2 -1 0\n Edges 2 1 0 1\nEnd",
        'PERIODIC_GRAPH\n EDGE "α 1" β 0 0\n β "α 1" 1 0\n "β" "α 1" 0 1\nEND\n',
        "PERIODIC_GRAPH\n COLOUR red\n 7 7\n EDGES\n 1 2 0 0\n 2 1 1 0\n 2 1 0 1\nEND\n",
        "key 2 1 2 0 0 1 2 -1 0 1 2 0 -1\nversion 1.0\nid hcb\nchecksum 0\nref\nend\n",
        "Made by a program\n\nkey\t2 1 2 0 0 1 2 -1 0 1 2 0 -1\nid\t-HCB\n",
        "2 1 2 0 0 1 2 -1 0 1 2 0 -1\n",
        "20 10 1 0\n10 20 0 0\n20 10 0 1",
        "My net\nu;v;x;y\n0;1;0;0\n1;0;1;0\n1;0;0;1\n;;;\n",
        ",u,v,x,y\n0,A,B,0,0\n1,B,A,1,0\n2,B,A,0,1\n",
        "0.0e+00 1.0e+00 0 0\n1 0 1.000 0\n0 1 0 \u22121\n",
        "(0, 1, (0, 0)),\n(1, 0, (1, 0)),\n(1, 0, (0, 1))\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_reads_as_a_clean_one(text, encoding):
    Path("net.txt").write_bytes(text.encode(encoding))
    assert edges_of("net.txt") == HONEYCOMB


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BLOCK.replace("2 1 1 0", "2 1 1"), "net.cgd:5: this row has 3 entries"),
        (BLOCK.replace("2 1 0 1", "1 2 -1 0"), "net.cgd:6: this edge is given twice"),
        (BLOCK.replace("1 2 0 0", "2 2 0 0"), "net.cgd:4: this edge joins a site to itself"),
        (BLOCK.replace("1 2 0 0", "1 2 0.5 0"), "net.cgd:4: the shift '0.5'"),
        (BLOCK.replace("1 2 0 0", "1 2 1001 0"), "net.cgd:4: the shift '1001'"),
        (BLOCK.replace("END\n", ""), "net.cgd:1: this block has no END"),
        (BLOCK.replace("END\n", BLOCK), "net.cgd:7: the block from line 1 has no END"),
        ("PERIODIC_GRAPH\nEND\n", "net.cgd:1: the net has no edges"),
        ("\nCRYSTAL\n GROUP P1\nEND\n", "net.cgd:2: a CRYSTAL block"),
        ("data_x\n_cell_length_a 3\n", "from_atoms"),
        ("key 2 1 1 1 0 1 1 0\n", "net.cgd:1: the key has 7 numbers"),
        ("0.25 0.25 0 0\n", "not coordinates"),
        ("1 1 1\n", "2 to 16 axes"),
        ("1 1 1 0\nand so on\n", "net.cgd:2: this row has 3 entries"),
        ("", "there is no net"),
        ("".join(f"{v} {v + 1} 0 0\n" for v in range(4096)), "net.cgd:4096: a cell may have at"),
    ],
    ids=lambda given: given[-24:],
)
def test_a_bad_file_is_refused_with_its_line(text, cause):
    Path("net.cgd").write_text(text)
    refused(cause, "threshold --lattice net.cgd")


@pytest.mark.parametrize(
    ("cause", "job"),
    [
        ("did you mean kagome?", "threshold --lattice kagomee"),
        ("hkperc lattices lists", "grow --lattice nothing.cgd"),
        ("needs --dim", "grow --lattice hypercubic"),
        ("has 2 dimensions, not 3", "grow --lattice honeycomb --dim 3"),
        ("has 2 dimensions, not 3", "clusters --lattice honeycomb --shape 3x3x3 -p 0.5"),
        ("as shells", "grow --lattice honeycomb --neighbours moore"),
        ("as shells", "grow --lattice diamond --offsets 1,0,0"),
        ("no coordinates", "grow --lattice two.arc:a --neighbours 1-2"),
        ("did you mean second?", "grow --lattice two.arc:secnod"),
        ("as in two.arc:a", "sweep --lattice two.arc -L 4 -p 0.5"),
        ("only one", "clusters --lattice square,kagome -L 4 -p 0.5"),
        ("the file of --lattice", "clusters --lattice two.arc:a -L 4 -p 0.5 -o two.arc"),
        ("only growth takes up to 16", "sweep --lattice E8 -L 4 -p 0.5"),
        ("only growth takes up to 16", "threshold --dim 7 --by spanning"),
        ("outside 2 to 16", "grow --dim 17"),
        ("10000", "grow --dim 16 --neighbours 1-4"),
        ("10000", "grow --dim 16 --neighbours 4000"),
        ("10000", "grow --lattice bcc --dim 14"),
        ("10000", "grow --dim 9 --neighbours moore"),
        ("must rise", "grow --neighbours 5-1"),
        ("with --lattice", "sweep --dim 2 --neighbours 1-12 -L 9 -p 0.1"),
        ("not both", "threshold --lattice srs --csv --json"),
    ],
)
def test_a_bad_choice_is_refused(cause, job):
    Path("two.arc").write_text(f"key {key_of(HONEYCOMB)}\nid a\nkey {key_of(SQUARE)}\nid second\n")
    refused(cause, job)


def beside(first, second):
    count = 1 + max(max(u, v) for u, v, _ in first)
    return first + [(u + count, v + count, shift) for u, v, shift in second]


@pytest.mark.parametrize(
    ("edges", "reason"),
    [
        ([(0, 1, (1, 0)), (1, 2, (0, 1)), (2, 0, (-1, -1))], "it is finite"),
        ([(u, v, (*shift, 0)) for u, v, shift in HONEYCOMB], "fewer dimensions than it claims"),
        (beside(SQUARE, HONEYCOMB), "parts that differ"),
        (beside(SQUARE, [(0, 1, (0, 0))]), "parts that differ"),
        (beside(edges_of("fcc"), edges_of("hcp")), "parts that differ"),
    ],
)
def test_a_net_without_a_threshold_is_refused_but_its_boxes_only_warn(edges, reason):
    refused(reason, "threshold", ["--lattice", key_of(edges)])
    refused(reason, "grow", ["--lattice", key_of(edges)])
    assert "falls apart" in run("clusters -L 3 -p 0.5", ["--lattice", key_of(edges)]).stderr


@pytest.mark.parametrize(
    "edges",
    [
        beside(HONEYCOMB, supercell(HONEYCOMB, 3)),
        [(u, v, (2 * shift[0], shift[1])) for u, v, shift in HONEYCOMB],
    ],
)
def test_identical_interpenetrating_copies_have_a_threshold(edges):
    [row] = rows(run("threshold --time 0.2 --csv", ["--lattice", key_of(edges)]).stdout)
    assert float(row["p_c"]) == pytest.approx(0.69704023, abs=5 * float(row["error"]))
    assert "2 interpenetrating" in run("clusters -L 4 -p 0.5", ["--lattice", key_of(edges)]).stderr


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1,2,0,0\nNaN,1,0,1\n2,1,1,0\n", "n.csv:2: 'NaN' is taken for a vertex"),
        ("y,x,v,u\n0,0,2,1\n1,0,1,2\n0,1,1,2\n", "n.csv:1: the header has 'v' in column 3"),
        ("u,v,x,y\nA,B,0,0\nB,A,0,1\nB,A,1,0\n", None),
    ],
)
def test_rows_that_may_mean_something_else_get_a_warning(text, warning):
    Path("n.csv").write_text(text)
    said = run("lattices n.csv").stderr
    assert warning in said if warning else not said
