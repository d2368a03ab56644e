"""Pictures of samples, and the figures of curves, exponents and sizes."""

import itertools
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from support import refused, rows, run

BLACK, WHITE = (16, 16, 16), (255, 255, 255)


@pytest.mark.parametrize("p", [0.45, 0.65])
def test_each_cluster_has_one_colour_and_the_spanning_one_is_black(p):
    job = f"clusters --dim 2 --shape 30x50 -p {p}"
    assert run(job, "--labels l.npy --picture s.png").stdout == run(job).stdout
    labels, image = np.load("l.npy"), np.array(Image.open("s.png").convert("RGB"))
    step = image.shape[0] // 30
    assert image.shape[:2] == (30 * step, 50 * step)
    pixels = image[step // 2 :: step, step // 2 :: step]
    spanning = set(labels[0]) & set(labels[-1]) - {0}
    assert bool(spanning) == (p > 0.6)
    for number in range(labels.max() + 1):
        [colour] = set(map(tuple, pixels[labels == number]))
        assert (colour == WHITE, colour == BLACK) == (number == 0, number in spanning)


@pytest.mark.parametrize(
    ("lattice", "angles"), [("honeycomb", 3), ("kagome", 3), ("square", 2), ("4.8.8", 4)]
)
def test_a_planar_lattice_is_drawn_with_equal_edges_at_its_true_angles(lattice, angles):
    [row] = rows(run(f"clusters --lattice {lattice} -L 5 -p 1 --model bond --picture s.svg").stdout)
    steps = re.findall(r'l(\S+) (\S+)" stroke="#101010"', Path("s.svg").read_text())
    edges = np.array([complex(float(x), float(y)) for x, y in steps])
    assert len(edges) == int(row["occupied"])
    assert np.abs(edges) == pytest.approx(np.abs(edges[0]), rel=0.01)
    steps = np.angle(edges / edges[0]) * angles / np.pi
    assert steps == pytest.approx(np.round(steps), abs=0.02)


@pytest.mark.parametrize("lattice", ["cubic", "diamond"])
def test_the_largest_cluster_in_3d_is_red_if_it_spans(lattice):
    for p, is_red in [(0.2, False), (0.6, True)]:
        run(f"clusters --lattice {lattice} -L 10 -p {p} --picture s.png")
        red, _, blue = np.array(Image.open("s.png").convert("RGB")).mean(axis=(0, 1))
        assert (red > blue) == is_red


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ("--dim 2 -L 5 --picture s.jpg", ".png or .svg"),
        ("-L 5 --picture s.png", "2 or 3 dimensions"),
        ("--dim 2 -L 5000 --picture s.png", "2^24 sites"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused(job, cause):
    refused(cause, "clusters -p 0.5", job)
    assert list(Path().iterdir()) == []


def words_of(*arguments):
    run("plot -o f.svg", *arguments)
    texts = ElementTree.parse("f.svg").findall(".//{*}text")
    return " | ".join(" ".join("".join(text.itertext()).split()) for text in texts)


def test_the_figure_of_curves_names_the_lattice_and_has_six_panels():
    run("curves --lattice kagome -L 8,12,16,24,32 -p 0.5:0.8:0.005 -n 200 -o c.csv")
    words = words_of("c.csv")
    for part in ["(f)", "kagome", "strength", "mean size", "spanning probability"]:
        assert part in words
    assert "λ" not in words
    for panel, suffix in itertools.product(["strength", "mean-size"], ["", "-collapse"]):
        assert "(b)" not in words_of("c.csv --panel", panel + suffix)
    refused("has only the panels", "plot c.csv -o f.svg --panel residuals")


def test_a_collapse_of_one_size_needs_the_threshold():
    run("curves --dim 2 -L 8 -p 0.5:0.7:0.01 -n 20 -o c.csv")
    refused("--p-c", "plot c.csv -o f.svg --panel strength-collapse")
    assert "0.5927" in words_of("c.csv --panel strength-collapse --p-c 0.5927")


def test_plot_reads_the_rows_of_clusters():
    run("clusters --dim 2 -L 16 -p 0.59 -n 200 -o rows.csv")
    assert "largest cluster" in words_of("rows.csv")
