"""The Python package on arrays, against SciPy, scikit-image and the program."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import ndimage
from skimage import measure
from support import run

import hkperc

DTYPES = [
    *("?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"),
    *(">u2", ">i4", ">i8", ">f4", ">f8"),
]


def random_shape(random, sites):
    dim = random.integers(1, 7)
    shares = random.dirichlet(np.ones(dim))
    return tuple(int(side) for side in np.maximum(1, sites**shares))


def random_values(random, shape, dtype):
    occupied = random.random(shape) < random.choice([0.05, 0.2, 0.35, 0.6, 0.95])
    if np.dtype(dtype).kind == "f":
        odd = random.choice([1, -2.5, 1e-40, np.nan, np.inf, -np.inf], shape)
        return np.where(occupied, odd, random.choice([0.0, -0.0], shape)).astype(dtype)
    # Values whose low bytes are zero catch a cast to a narrower type.
    high = 1 << 8 * (np.dtype(dtype).itemsize - 1)
    return (occupied * random.choice([1, high, -1], shape)).astype(dtype)


def in_random_layout(random, array):
    """The same values, with the axes in any order, reversed, with gaps, or out of alignment."""
    kind = random.integers(5)
    if kind < 2:
        return np.array(array, order="CF"[kind])
    order, steps = random.permutation(array.ndim), random.choice([1, 1, -1, 2, -3], array.ndim)
    sides = (np.array(array.shape) * abs(steps))[order]
    memory = np.ones(sides.prod() * array.itemsize + 1, np.uint8)
    whole = (memory[1:] if kind == 2 else memory[:-1]).view(array.dtype).reshape(sides)
    view = whole.transpose(np.argsort(order))[tuple(slice(None, None, step) for step in steps)]
    view[...] = array
    return view


def random_structure(random, dim):
    if random.random() < 0.5:
        return ndimage.generate_binary_structure(dim, random.choice([1, 2, 3, dim]))
    marks = random.random((3,) * dim) < min(0.3, 20 / 3**dim)
    marks.flat[0] |= dim == 6
    return marks | np.flip(marks)


def assert_same(found, expected):
    assert type(found) is tuple
    assert type(found[1]) is int
    assert found[1] == expected[1]
    assert found[0].dtype == expected[0].dtype
    assert found[0].flags.c_contiguous
    np.testing.assert_array_equal(found[0], expected[0], strict=True)


def by_scipy(array, structure=None):
    # SciPy misreads values that are in the other byte order.
    return ndimage.label(np.array(array, array.dtype.newbyteorder("="), order="C"), structure)


@pytest.mark.parametrize("seed", range(8))
def test_label_equals_scipy_for_any_type_layout_and_structure(seed):
    random = np.random.default_rng(seed)
    for _ in range(60):
        shape = random_shape(random, random.choice([10, 300, 5000]))
        array = random_values(random, shape, random.choice(DTYPES))
        structure = None if random.random() < 0.2 else random_structure(random, len(shape))
        found = hkperc.label(in_random_layout(random, array), structure)
        assert_same(found, by_scipy(array, structure))


@pytest.mark.parametrize("seed", range(4))
def test_large_arrays_equal_scipy_in_any_layout_on_any_threads(seed):
    random = np.random.default_rng(100 + seed)
    for _ in range(6):
        shape = random_shape(random, 400_000)
        array = random_values(random, shape, random.choice(DTYPES))
        expected = by_scipy(array)
        for options in ({}, {"threads": 3, "split": "lattice"}):
            assert_same(hkperc.label(in_random_layout(random, array), **options), expected)


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 2}, {"output": np.uint32}])
def test_a_scan_large_enough_for_fresh_pages_equals_scipy(options):
    coarse = np.random.default_rng(7).random((35, 40, 29)) < 0.25
    array = coarse.repeat(6, 0).repeat(5, 1).repeat(7, 2)
    labels, count = ndimage.label(array, output=options.get("output"))
    assert array.size > 1 << 23
    assert_same(hkperc.label(array, **options), (labels, count))


@pytest.mark.parametrize(
    "array",
    [
        np.array(3),
        np.array(0.0),
        np.zeros((0,)),
        np.zeros((4, 0, 2), bool),
        np.ones((1, 1, 1)),
        np.broadcast_to(np.array([1, 0, 1, 1]), (5, 3, 4)),
        np.ma.masked_equal([[1, 2], [0, 2]], 2),
        [[1, 0, 1], [0, 0, 1]],
    ],
)
def test_label_equals_scipy_at_the_edges(array):
    assert_same(hkperc.label(array), ndimage.label(array))


@pytest.mark.parametrize("dtype", [np.float16, np.longdouble, complex, object])
def test_types_that_scipy_lacks_go_by_zero_or_not(dtype):
    array = np.array([[0.5, 0, np.nan], [-0.0, -1, 2]])
    assert_same(hkperc.label(array.astype(dtype)), ndimage.label(array))


@pytest.mark.parametrize(("connectivity", "rank"), [(6, 1), (18, 2), (26, 3), (2, 2)])
def test_connectivity_counts_neighbours_or_is_a_rank(connectivity, rank):
    array = np.random.default_rng(1).random((9, 20, 31)) < 0.2
    expected = ndimage.label(array, ndimage.generate_binary_structure(3, rank))
    assert_same(hkperc.label(array, connectivity=connectivity), expected)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "u4", "i8", ">i4", "f4"])
def test_output_is_a_type_or_an_array_as_in_scipy(dtype):
    array = np.random.default_rng(2).random((11, 70)) < 0.5
    labels, count = ndimage.label(array)
    assert_same(hkperc.label(array, output=dtype), (labels.astype(dtype), count))
    for output in (np.full((11, 70), 7, dtype), np.full((70, 22), 7, dtype).T[::2]):
        assert hkperc.label(array, None, output) == count
        assert np.array_equal(output, labels)


@pytest.mark.parametrize("options", [{}, {"threads": 2, "split": "lattice"}, {"phases": True}])
def test_an_array_can_take_its_own_labels(options):
    array = (np.random.default_rng(3).random((40, 200, 150)) < 0.3).astype(np.int32)
    labels, count = ndimage.label(array)
    assert hkperc.label(array, output=array, **options) == count
    assert np.array_equal(array, labels)


@pytest.mark.parametrize("dtype", [bool, np.float32])
@pytest.mark.parametrize("layout", ["C", "F", "part"])
def test_a_read_only_memory_map_is_not_copied(dtype, layout):
    array = np.random.default_rng(4).random((100, 120, 130)) < 0.3
    np.save("volume.npy", np.array(array, dtype, order="F" if layout == "F" else "C"))
    part = np.s_[::-1, 1:, ::2] if layout == "part" else np.s_[:]
    mapped = np.load("volume.npy", mmap_mode="r")[part]
    tracemalloc.start()
    try:
        found = hkperc.label(mapped)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak - found[0].nbytes < mapped.size / 4
    assert_same(found, ndimage.label(array[part]))


def test_phases_equal_scikit_image_and_their_values_stay_exact():
    phases = np.random.default_rng(5).integers(0, 4, (12, 30, 17))
    array = np.asfortranarray(np.where(phases > 0, phases + 2**60, 0))
    labels, count = hkperc.label(array, phases=True, connectivity=26)
    assert np.array_equal(labels, measure.label(phases, connectivity=3))
    first = np.unique(labels, return_index=True)[1][1:]
    values = hkperc.table(array.astype(">i8"), phases=True, connectivity=26).value
    assert len(values) == count
    assert values.tolist() == array.ravel()[first].tolist()


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"below": 60, "connectivity": 26}, "--below 60 --connectivity 26"),
        ({"above": np.uint8(150), "wrap": (1, 2)}, "--above 150 --wrap 1,2"),
        ({"above": 99.5, "keep": "largest:3"}, "--above 99.5 --keep largest:3"),
        (
            {"value": 0, "min_size": 2, "boundary": "torus"},
            "--value 0 --min-size 2 --boundary torus",
        ),
        (
            {"phases": True, "offsets": [(1, 0, 0), (0, 2, -1)]},
            ["--phases", "--offsets=1,0,0 0,2,-1"],
        ),
    ],
)
def test_summary_table_and_sizes_are_those_of_the_program(options, flags):
    array = np.random.default_rng(6).choice(np.array([0, 50, 100, 200], np.uint8), (9, 14, 21))
    np.save("volume.npy", array)
    printed = run(
        "label volume.npy --json --table table.csv --sizes sizes.csv -o labels.npy", flags
    )
    summary = hkperc.summary(array, output=Path("labels.tif"), **options)
    assert summary == json.loads(printed.stdout)
    assert pd.DataFrame([summary]).clusters[0] == summary.clusters > 0
    assert np.array_equal(tifffile.imread("labels.tif"), np.load("labels.npy"))
    assert np.array_equal(hkperc.label(array, **options)[0], np.load("labels.npy"))
    for function, name in [(hkperc.table, "table.csv"), (hkperc.sizes, "sizes.csv")]:
        found, expected = pd.DataFrame(function(array, **options)), pd.read_csv(name)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, atol=1e-9, rtol=0)


def test_a_line_and_an_empty_array_have_figures():
    line = [1, 1, 0, 1, 0, 1]
    assert hkperc.summary(line, wrap=0).largest == 3
    assert hkperc.table(line).centre_0.tolist() == [0.5, 3, 5]
    empty = np.zeros((3, 0))
    assert hkperc.summary(empty).shape == [3, 0]
    assert pd.DataFrame(hkperc.table(empty)).shape == (0, 10)
    assert pd.DataFrame(hkperc.sizes(empty)).shape == (0, 2)


def test_a_sample_has_the_programs_labels():
    run("clusters --shape 7x9x8 -p 0.2 --model bond --seed 5 --first-sample 3 --labels labels.npy")
    labels, count = hkperc.label_sample((7, 9, 8), 0.2, model="bond", seed=5, sample=3)
    assert np.array_equal(labels, np.load("labels.npy"))
    assert count == labels.max()


SQUARE = np.eye(40)


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (SQUARE, {"connectivity": 26}, "in 2 dimensions it is 4 or 8"),
        (SQUARE, {"connectivity": 4, "neighbours": "moore"}, "not both"),
        (SQUARE, {"connectivity": 4, "structure": np.ones((3, 3))}, "not both"),
        (SQUARE, {"colour": "red"}, "no option 'colour'"),
        (SQUARE, {"keep": "largest\0:3"}, "null character"),
        (SQUARE, {"structure": 8}, "connectivity="),
        (SQUARE, {"structure": np.ones((2, 3))}, "odd length"),
        (SQUARE, {"structure": np.triu(np.ones((3, 3)))}, "not symmetric"),
        (SQUARE, {"output": np.zeros((40, 41), int)}, "of the shape"),
        (SQUARE, {"output": np.broadcast_to(0, (40, 40))}, "writeable"),
        (np.eye(200), {"output": np.int8}, "cannot hold 200 labels"),
        (np.ones((1,) * 7), {}, "1 to 6 dimensions, not 7"),
        (np.broadcast_to(True, (1 << 24,)), {}, "the limit is 16777215"),
        (np.array([["a"]]), {}, "the type '<U1'"),
        (SQUARE.astype(complex), {"above": 0}, "the type '<c16'"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(array, options, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        hkperc.label(array, **options)
    assert raised.type is hkperc.BadInput


def test_other_failures_have_their_own_classes():
    with pytest.raises(hkperc.BadInput, match="cannot read scan.tif"):
        hkperc.summary("scan.tif")
    with pytest.raises(TypeError, match="path of a file"):
        hkperc.summary(SQUARE, output=[0])
    with pytest.raises(MemoryError, match="needs"):
        hkperc.summary(np.broadcast_to(True, (4, 1 << 23, 1 << 23)))
    with pytest.raises(hkperc.Error, match="missing"):
        hkperc.summary(SQUARE, output="missing/labels.npy")


@pytest.mark.parametrize(
    ("wrap", "axes"),
    [
        (False, None),
        (True, (0, 1, 2)),
        (np.True_, (0, 1, 2)),
        ((False, True, True), (1, 2)),
        (np.array([True, False, False]), 0),
        ((False, False, False), None),
    ],
)
def test_booleans_for_wrap_mean_none_all_or_one_for_each_axis(wrap, axes):
    mask = np.random.default_rng(1).random((5, 6, 7)) < 0.3
    assert hkperc.summary(mask, wrap=wrap) == hkperc.summary(mask, wrap=axes)


@pytest.mark.parametrize("function", [hkperc.label, hkperc.summary, hkperc.table, hkperc.sizes])
@pytest.mark.parametrize("given", [(n for n in range(3)), object(), {1: 2}, None, [Path("a"), 1]])
def test_an_argument_that_is_no_array_of_numbers_is_refused(function, given):
    with pytest.raises(TypeError):
        function(given)


@pytest.mark.parametrize(
    "options",
    [{"threads": True}, {"wrap": (True, 1)}, {"min_size": Path("2")}, {"connectivity": {4: 0}}],
)
def test_an_option_of_the_wrong_type_is_refused(options):
    with pytest.raises(TypeError):
        hkperc.summary(np.ones((3, 3)), **options)


def test_labels_never_replace_the_file_that_the_array_is_mapped_from():
    np.save("scan.npy", np.full((4, 5), 7, np.uint8))
    scan = Path("scan.npy").read_bytes()
    Path("link.npy").symlink_to("scan.npy")
    for output in ("scan.npy", "link.npy"):
        with pytest.raises(hkperc.BadInput, match="mapped from"):
            hkperc.summary(np.asarray(np.load("scan.npy", mmap_mode="r"))[1:], output=output)
    assert Path("scan.npy").read_bytes() == scan


@pytest.mark.parametrize("dtype", [np.uint32, np.uint16])
def test_a_mapped_output_gets_no_copy_in_memory_however_many_the_sites(monkeypatch, dtype):
    monkeypatch.setattr("hkperc._arrays.label_type", lambda sites: np.int64)
    mask = np.random.default_rng(1).random((100, 100, 100)) < 0.6
    output = np.lib.format.open_memmap("labels.npy", "w+", dtype, mask.shape)
    tracemalloc.start()
    hkperc.label(mask, output=output)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < mask.size
    assert np.array_equal(output, ndimage.label(mask)[0])


@pytest.mark.parametrize("dtype", ["u8", "i8", "u4", "f8"])
@pytest.mark.parametrize("scale", [1, 2**16, 2**32, -1])
def test_wide_phases_in_any_order_keep_their_high_bits(dtype, scale):
    values = np.random.default_rng(1).integers(0, 3, (70, 19, 45))
    wide = (values * scale).astype(dtype)
    expected = hkperc.label(np.where(wide, values, 0).astype("u1"), phases=True)[0]
    for axes in [(2, 1, 0), (1, 0, 2), (2, 0, 1)]:
        turned = np.ascontiguousarray(wide.transpose(axes)).transpose(np.argsort(axes))
        np.testing.assert_array_equal(hkperc.label(turned, phases=True, threads=1)[0], expected)
