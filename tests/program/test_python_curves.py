"""Curves, exponents and figures from Python."""

import io
import json
from pathlib import Path

import matplotlib
import networkx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import run

import hkperc

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _closed_figures():
    yield
    pyplot.close("all")


def assert_is_printed(table, *arguments):
    printed = pd.read_csv(io.StringIO(run(*arguments).stdout))
    pd.testing.assert_frame_equal(pd.DataFrame(table), printed, check_dtype=False, rtol=1e-3)
    assert list(table.sum_squares) == list(printed.sum_squares)


def test_curves_are_the_programs():
    table = hkperc.curves([6, 9], np.linspace(0.2, 0.8, 4), n=20, lattice="kagome", model="bond")
    assert_is_printed(table, "curves -L 6,9 -p 0.2:0.8:0.2 -n 20 --lattice kagome --model bond")


@pytest.mark.parametrize("model", ["site", "bond"])
def test_a_graph_is_the_same_from_networkx_an_array_and_its_file(model):
    graph = networkx.les_miserables_graph()
    networkx.write_edgelist(graph, "unnamed.txt")
    job = f"curves --graph unnamed.txt -p 0.3,0.6 -n 9 --model {model}"
    for given in (graph, list(graph.edges), np.array(graph.edges), Path("unnamed.txt")):
        assert_is_printed(hkperc.curves(graph=given, p=[0.3, 0.6], n=9, model=model), job)


def test_a_lone_vertex_of_networkx_counts():
    graph = networkx.path_graph(3)
    graph.add_node("alone")
    assert hkperc.curves(graph=graph, p=1, n=1).clusters == [2]


@pytest.mark.parametrize("edges", [[1, 2, 3], [[0, 1, 2]], [[0, 0.5]], np.empty((0, 2), int)])
def test_what_is_no_list_of_edges_is_refused(edges):
    with pytest.raises(hkperc.BadInput):
        hkperc.curves(graph=edges, p=0.5)


def test_exponents_are_the_programs_and_draw_their_fits():
    found = hkperc.exponents(lattice="square", time=1.5, output="e.csv")
    assert found == json.loads(run("exponents e.csv --json").stdout)
    assert hkperc.exponents(found) == hkperc.exponents("e.csv") == found
    assert "<td>d_f</td><td>1.8" in found._repr_html_().replace("1.9", "1.8")
    legends = [axes.get_legend() for axes in found.plot().axes]
    texts = [text.get_text() for legend in legends if legend for text in legend.get_texts()]
    assert any(text.startswith("fit, $d_f$ = 1.") for text in texts)


def points_of(axes):
    return [line.get_xydata() for line in axes.lines]


def test_a_collapse_uses_the_exponents_that_are_given():
    table = hkperc.curves([8, 16], "0.5:0.7:0.05", n=30, dim=2)
    frame = pd.DataFrame(table)
    for panel, column, power in [("strength", "strength", 0.5), ("mean-size", "mean_size", -1.25)]:
        options = {"p_c": 0.6, "inverse_nu": "2/3", "d_f": 1.5, "gamma_over_nu": 1.25}
        [axes] = table.plot(panel=f"{panel}-collapse", **options).axes
        expected = [(frame.p - 0.6) * frame.L ** (2 / 3), frame[column] * frame.L**power]
        np.testing.assert_allclose(np.vstack(points_of(axes)).T, expected, rtol=1e-6, atol=1e-12)


def test_sizes_are_drawn_for_each_site_with_their_slope():
    hkperc.clusters(512, 0.592746, n=8, dim=2, boundary="torus", sizes="sizes.csv")
    [axes] = hkperc.plot("sizes.csv").axes
    counts = pd.read_csv("sizes.csv")
    first = next(points for points in points_of(axes) if points[0][0] == 1)[0]
    assert first[1] == pytest.approx(counts["count"][0] / (counts["size"] @ counts["count"]))
    [slope] = axes.get_legend().get_texts()
    assert float(slope.get_text().removeprefix("slope −")) == pytest.approx(187 / 91, abs=0.15)
    [axes] = hkperc.plot("sizes.csv", tau="5/2").axes
    (x0, y0), (x1, y1) = points_of(axes)[-1]
    assert np.log(y1 / y0) / np.log(x1 / x0) == pytest.approx(-2.5)


def test_a_figure_goes_into_the_users_axes_and_a_title_stays_text():
    found = hkperc.threshold(lattice="4.8.8", time=0.3)
    figure, (left, right) = pyplot.subplots(1, 2)
    assert found.plot(ax=right, panel="residuals", title=r"$\nonsense$") is figure
    figure.savefig("f.pdf")
    assert right.lines and not left.lines
    with pytest.raises(ValueError, match="2 panels, but ax has 1"):
        found.plot(ax=left)
    with pytest.raises(hkperc.BadInput, match="colour"):
        found.plot(colour="red")


def test_results_show_as_tables_in_a_notebook():
    page = hkperc.curves(4, "0:1:0.001", n=2, dim=2)._repr_html_()
    assert "<th>strength</th>" in page
    assert page.count("<tr>") < 30
    net = hkperc.Lattice("kagome")
    assert "<td>0.65270" in hkperc.threshold(lattice=net, time=0.2)._repr_html_()
