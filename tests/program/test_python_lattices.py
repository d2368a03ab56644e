"""hkperc.Lattice, also from points and from ASE's structures."""

import pickle
from pathlib import Path

import ase.build
import ase.io
import ase.spacegroup
import numpy as np
import pandas as pd
import pytest
from ase.neighborlist import neighbor_list
from nets import coordination_sequences, edges_of, key_of, sample_of

import hkperc
from hkperc import Lattice

HONEYCOMB = [(0, 1, (0, 0)), (1, 0, (0, 1)), (1, 0, (1, 0))]
CELL = [[1.5, 0.866], [1.5, -0.866]]


def is_like(lattice, name, depth=5):
    return coordination_sequences(lattice.edges, depth) == coordination_sequences(
        edges_of(name), depth
    )


def test_a_name_a_key_a_path_and_edges_give_one_lattice():
    Lattice("honeycomb").save("square")
    flat = np.array([(v, u, -x, -y) for u, v, (x, y) in HONEYCOMB])
    for source in ("Honeycomb", key_of(HONEYCOMB), Path("square"), HONEYCOMB, flat):
        lattice = Lattice(source)
        assert (lattice.dim, lattice.vertices, lattice.z, lattice.edges) == (2, 2, 3, HONEYCOMB)
        assert pickle.loads(pickle.dumps(lattice)).edges == HONEYCOMB
        grown = hkperc.grow(64, 3, lattice=source), hkperc.grow(64, 3, lattice=lattice)
        assert list(grown[0].tested) == list(grown[1].tested)


def test_points_are_linked_by_a_cutoff_or_by_shells():
    points = [[0, 0], [1 + 3, 0]]
    assert is_like(Lattice.from_points(CELL, points), "honeycomb")
    assert is_like(Lattice.from_points(CELL, points, cutoff=1.1), "honeycomb")
    for chosen in ({"cutoff": 1.8}, {"shells": (1, 2)}, {"shells": "1-2"}):
        assert is_like(Lattice.from_points(CELL, points, **chosen), "honeycomb --neighbours 1,2")
    assert Lattice.from_points([[1, 0], [40, 1]], [0, 0], cutoff=1).z == 4


def test_a_cif_file_gives_the_links_that_ase_finds_and_a_threshold():
    basis = [(1 / 8,) * 3, (1 / 2,) * 3, (0.2634,) * 3]
    spinel = ase.spacegroup.crystal(
        ["Li", "Mn", "O"], basis, spacegroup=227, setting=2, cellpar=[8.24] * 3 + [90] * 3
    )
    ase.io.write("LiMn2O4.cif", spinel)
    atoms = ase.io.read("LiMn2O4.cif")
    assert 2 * len(Lattice.from_atoms(atoms, cutoff=3.1).edges) == len(
        neighbor_list("i", atoms, 3.1)
    )
    assert is_like(Lattice.from_atoms(atoms, species="Mn"), "pyrochlore")
    lithium = Lattice.from_atoms(atoms, cutoff=3.7, species=["Li"])
    found = hkperc.threshold(lattice=lithium, time=0.3)
    assert (found.lattice, found.vertices) == ("Li in Li8Mn16O32", 8)
    assert found.p_c == pytest.approx(0.429987, abs=6 * found.error)
    with pytest.raises(hkperc.BadInput, match="parts that differ"):
        hkperc.threshold(lattice=Lattice.from_atoms(atoms, cutoff=3.0, species=["Li", "Mn"]))


def test_a_slab_is_a_planar_lattice():
    assert is_like(Lattice.from_atoms(ase.build.graphene()), "honeycomb")
    assert is_like(Lattice.from_atoms(ase.build.mx2(), cutoff=3.3, species="Mo"), "triangular")


def test_several_lattices_give_a_list_whose_results_pool():
    found = hkperc.threshold(lattice=["square", Lattice(HONEYCOMB, name="mine")], time=0.2)
    assert list(pd.DataFrame(found).lattice) == ["square", "mine"]
    assert hkperc.estimate(found) == hkperc.estimate(pd.DataFrame(found.results)) == found


def test_a_handle_takes_further_shells_and_gives_boxes():
    net = Lattice("honeycomb")
    assert hkperc.grow(2, 1, lattice=net, neighbours=(1, 2)).edges[0] == 9
    expected, row = sample_of(HONEYCOMB, (9, 14), 0.7, "torus", "site")
    for lattice, workers in ((net, {}), ("honeycomb", {"threads": 3, "split": "lattice"})):
        labels, count = hkperc.label_sample(
            (9, 14), 0.7, lattice=lattice, boundary="torus", **workers
        )
        assert count == row[2]
        assert np.array_equal(labels, expected)
    assert hkperc.clusters(shape=(9, 14), p=0.7, lattice=net, boundary="torus").largest[0] == row[3]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Lattice("kagomee"), "did you mean kagome"),
        (lambda: Lattice("hypercubic"), "needs dim"),
        (lambda: Lattice([*HONEYCOMB, (0, 1, (0, -1))]), "edge 3: this edge is given twice"),
        (lambda: Lattice([*HONEYCOMB, (0, 1, (0, 0, 1))]), "edge 3 has 3 steps"),
        (lambda: Lattice([(-1, 0, (0, 1))]), "edge 0 has a vertex"),
        (lambda: Lattice([(0, 1, (0.5, 1))]), "integers"),
        (lambda: Lattice(3), "not int"),
        (lambda: Lattice([(0, 2, (0, 1))]).save("n.cgd"), "vertex 1 has no edge"),
        (lambda: Lattice.from_points(CELL, [[0, 0, 0]]), "shape"),
        (lambda: Lattice.from_points(CELL, [[0, 0], [3, 0]]), "the same site"),
        (lambda: Lattice.from_points(CELL, [[0, np.nan]]), "not finite"),
        (lambda: Lattice.from_points([[1, 0], [2, 0]], [[0, 0]]), "no volume"),
        (lambda: Lattice.from_points(CELL, [[0, 0]], cutoff=0.5), "no two sites"),
        (lambda: Lattice.from_points(CELL, [[0, 0]], cutoff=500), "10000"),
        (lambda: Lattice.from_atoms(ase.build.bulk("Si"), species="Li"), "no Li; it has Si"),
        (lambda: Lattice.from_atoms(ase.build.molecule("H2O")), "periodic"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises((hkperc.BadInput, TypeError), match=cause):
        make()
