"""What label can be asked, against SciPy and scikit-image, on both engines."""

import itertools
import json
import resource
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from labels import assert_labels, label, random_mask, random_values
from scipy import ndimage
from skimage import measure
from support import EMULATED, HKPERC, refused, rows, run, start

ENGINES = [(HKPERC, "cpu"), (EMULATED, "cuda")]
SIMD = [line for line in run("info").stdout.splitlines() if line.startswith("simd")][0].split()[1:]


def touching(dim, rank):
    return [tuple(step) for step in np.argwhere(ndimage.generate_binary_structure(dim, rank)) - 1]


def flood(phases, offsets, wraps):
    """Labels of the sites of equal phase above 0, and the axes along which each cluster winds."""
    labels, winds, unrolled = np.zeros(phases.shape, np.uint32), [set()], {}
    for first in map(tuple, np.argwhere(phases).tolist()):
        if labels[first]:
            continue
        labels[first], unrolled[first], shore = len(winds), first, [first]
        winds.append(set())
        for site in shore:
            for offset in offsets:
                far = tuple(x + int(step) for x, step in zip(unrolled[site], offset, strict=True))
                near = tuple(x % side for x, side in zip(far, phases.shape, strict=True))
                crosses = {axis for axis, x in enumerate(far) if x != near[axis]}
                if crosses - set(wraps) or phases[near] != phases[first]:
                    continue
                if not labels[near]:
                    labels[near], unrolled[near] = labels[first], far
                    shore.append(near)
                winds[-1] |= {axis for axis, x in enumerate(far) if x != unrolled[near][axis]}
    return labels, winds


def across(labels, winds, wraps, axis):
    if axis in wraps:
        return [number for number, axes in enumerate(winds) if axis in axes]
    return np.setdiff1d(np.intersect1d(labels.take(0, axis), labels.take(-1, axis)), [0]).tolist()


def erase_all_but(labels, winds, kept):
    kept = [0, *sorted(kept)]
    numbers = np.zeros(len(winds), np.uint32)
    numbers[kept] = range(len(kept))
    return numbers[labels], [winds[number] for number in kept]


def sift(labels, winds, wraps, min_size, keep):
    sizes = np.bincount(labels.ravel())
    kept = [number for number in range(1, len(winds)) if sizes[number] >= min_size]
    kind, _, number = keep.partition(":")
    if kind == "largest":
        kept = sorted(kept, key=lambda own: -sizes[own])[: int(number or 1)]
    elif kind == "spanning":
        kept = set(kept) & set(across(labels, winds, wraps, int(number or 0)))
    return erase_all_but(labels, winds, kept)


def summary_of(labels, winds, wraps):
    sizes = np.bincount(labels.ravel())
    sizes[0] = 0
    summary = {"occupied": sizes.sum(), "clusters": len(sizes) - 1, "largest": sizes.max()}
    found = [across(labels, winds, wraps, axis) for axis in range(labels.ndim)]
    for key in ["spanning", "wrapping"][: 1 + bool(wraps)]:
        counts = [(axis in wraps) == (key == "wrapping") for axis in range(labels.ndim)]
        summary[key] = [
            len(own) if wanted else None for own, wanted in zip(found, counts, strict=True)
        ]
        summary[f"{key}_sites"] = [
            sizes[own].sum() if wanted else None for own, wanted in zip(found, counts, strict=True)
        ]
    return {**summary, "sum_squares": (sizes**2).sum()}


def assert_table(labels, wraps, values=None):
    table, numbers = rows(Path("table.csv").read_text()), range(1, labels.max() + 1)
    centres = ndimage.center_of_mass(labels > 0, labels, numbers)
    for number, row, box, centre in zip(
        numbers, table, ndimage.find_objects(labels), centres, strict=True
    ):
        expected = {"label": number, "size": np.count_nonzero(labels[box] == number)}
        for axis, part in enumerate(box):
            spans = "" if axis in wraps else int(part == slice(0, labels.shape[axis]))
            expected |= {
                f"min_{axis}": part.start,
                f"max_{axis}": part.stop - 1,
                f"spans_{axis}": spans,
            }
            assert float(row.pop(f"centre_{axis}")) == pytest.approx(centre[axis], abs=1e-9)
        if values is not None:
            assert values.dtype.type(row.pop("value")) == values[box][labels[box] == number][0]
        assert row == {key: str(cell) for key, cell in expected.items()}


def assert_answers(expected, winds, wraps, options, values=None, **how):
    labels, summary, _ = label("in.npy --table table.csv --sizes sizes.csv", options, **how)
    np.testing.assert_array_equal(labels, expected.astype(np.uint32), options, strict=True)
    assert summary.items() >= summary_of(expected, winds, wraps).items(), options
    assert_table(labels, wraps, values)
    census = sorted(Counter(np.bincount(expected.ravel())[1:].tolist()).items())
    assert [
        (int(row["size"]), int(row["count"])) for row in rows(Path("sizes.csv").read_text())
    ] == census
    assert json.loads(run("label in.npy --json", options, **how).stdout) == summary, options


@pytest.mark.parametrize(("program", "backend"), ENGINES)
@pytest.mark.parametrize(
    ("shape", "counts"),
    [((40, 70), [4, 8]), ((9, 10, 35), [6, 18, 26]), ((5, 6, 4, 9), [8, 32, 64, 80])],
)
def test_connectivity_counts_the_touching_sites(shape, counts, program, backend):
    for rank, z in enumerate(counts, 1):
        mask = random_mask(shape, 2 / z)
        np.save("in.npy", mask)
        for number in {z, rank if rank <= 3 else z}:
            options = f"in.npy --connectivity {number} --backend {backend} --slab-depth {rank}"
            assert_labels(mask, options, rank=rank, program=program, warns=False)
        assert json.loads(run(f"label in.npy --json --connectivity {z}").stdout)["z"] == z


@pytest.mark.parametrize(("program", "backend"), ENGINES)
@pytest.mark.parametrize(
    "keep", ["all", "largest", "largest:7", "largest:1e6", "spanning", "spanning:2"]
)
def test_output_is_as_if_the_other_clusters_had_been_erased(keep, program, backend):
    values = random_values((21, 9, 40), 100)
    np.save("in.npy", values)
    labels, count = ndimage.label((values > 10) & (values < 50))
    for depth, min_size in [(1, 0), (4, 3), (99, 40)]:
        expected = sift(labels, [set()] * (count + 1), (), min_size, keep.replace("1e6", "1000000"))
        options = f"--above 10 --below 50 --keep {keep} --min-size {min_size} --slab-depth {depth}"
        assert expected[0].any()
        assert_answers(*expected, (), f"{options} --backend {backend}", program=program)


@pytest.mark.parametrize(("program", "backend"), ENGINES)
@pytest.mark.parametrize("depth", [1, 2, 9])
def test_a_tie_goes_to_the_cluster_that_starts_first_however_late_it_ends(depth, program, backend):
    """The first cluster's later arm lies before its first one in each row."""
    picture = ["....#.#######", "....#........", "..#.#........", "..###........"]
    np.save("in.npy", np.array([[mark == "#" for mark in row] for row in picture]))
    options = f"label in.npy --json --keep largest --slab-depth {depth} --backend {backend}"
    assert json.loads(run(options, program=program).stdout)["spanning_sites"] == [7, 0]


def random_case(random, phases):
    dim = random.integers(1, 5)
    shape = [*random.integers(1, [9, 14, 8, 5][dim - 1], dim - 1), random.choice([1, 2, 7, 33, 65])]
    offsets = touching(dim, rank := random.integers(1, min(dim, 3) + 1))
    options = f"--connectivity {rank}"
    if dim > 1 and random.random() < 0.3:
        steps = [step for step in random.integers(-3, 4, (3, dim)).tolist() if any(step)]
        steps.append([0] * (dim - 1) + [random.integers(1, 3)])
        offsets = steps + [[-x for x in step] for step in steps]
        options = "--offsets " + ";".join(",".join(map(str, step)) for step in steps)
    wraps = [axis for axis in range(dim) if random.random() < 0.5]
    keep = random.choice(
        ["all", "all", "largest:2", "largest:9", f"spanning:{random.integers(dim)}"]
    )
    options += f" --keep {keep} --min-size {(min_size := random.choice([0, 0, 2, 4]))}"
    options += f" --slab-depth {random.integers(1, 6)}"
    options += f" --wrap {','.join(map(str, wraps))}" if wraps else ""
    occupied = random.random(shape) < min(0.9, random.uniform(1, 4) * phases / len(offsets))
    volume = occupied * random.integers(1, phases + 1, shape)
    return volume, sift(*flood(volume, offsets, wraps), wraps, min_size, keep), wraps, options


@pytest.mark.parametrize(
    ("program", "backend", "cases"), [(HKPERC, "cpu", 120), (EMULATED, "cuda", 25)]
)
def test_any_axes_wrap_with_any_neighbours_and_sieve(program, backend, cases):
    for seed in range(cases):
        volume, expected, wraps, options = random_case(np.random.default_rng(seed), 1)
        np.save("in.npy", volume)
        assert_answers(*expected, wraps, f"{options} --backend {backend}", program=program)


def test_wrapping_joins_what_scipy_joins_in_a_tiling():
    """Clusters that do not wind are the same in the middle of three copies."""
    mask = random_mask((12, 30, 41), 0.2)
    np.save("in.npy", mask)
    labels, summary, _ = label("in.npy --wrap 1,2")
    tiled = ndimage.label(np.tile(mask, (1, 3, 3)))[0]
    sizes = np.bincount(tiled.ravel())[tiled[:, 30:60, 41:82]]
    assert summary["wrapping"] == [None, 0, 0]
    assert np.array_equal(np.bincount(labels.ravel())[labels][mask], sizes[mask])
    assert np.array_equal(label("in.npy --boundary cylinder")[0], labels)
    assert label("in.npy --wrap 2,0,1")[1] == label("in.npy --boundary torus")[1]


def test_phases_with_any_axes_neighbours_sieve_type_and_order():
    for seed in range(120):
        random = np.random.default_rng(1000 + seed)
        volume, expected, wraps, options = random_case(random, 2)
        dtype = np.dtype(random.choice(["u1", "i1", ">u2", "i4", "u8", "f2", ">f4", "f8"]))
        values = (
            volume * {"f": -0.1, "i": -3, "u": 1 << 8 * dtype.itemsize - 2}[dtype.kind]
            if dtype.itemsize < 8
            else volume << 40
        )
        values = values.astype(dtype, order=random.choice(["C", "F"]))
        np.save("in.npy", values)
        assert_answers(*expected, wraps, f"{options} --phases --simd {random.choice(SIMD)}", values)


@pytest.mark.parametrize("shape", [(301, 457), (30, 150, 131)])
def test_phases_equal_scikit_images(shape):
    smooth = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=shape), 1.2)
    for values in (np.digitize(smooth / smooth.std(), [-0.7, 0, 0.7]), random_values(shape, 4)):
        np.save("in.npy", values.astype("u1"))
        for rank, simd in zip(range(1, len(shape) + 1), itertools.cycle(SIMD[::-1])):
            expected = measure.label(values, connectivity=rank)
            for options in ("", "--slab-depth 1", "--slab-depth 5 --memory 9M"):
                labels, summary, _ = label(
                    f"in.npy --phases --connectivity {rank} --simd {simd}", options
                )
                np.testing.assert_array_equal(labels, expected)
                assert summary.items() >= summary_of(expected, None, ()).items()


def test_zero_can_be_a_phase_whatever_its_sign():
    values = random_values((9, 10, 70), 3, "f4") * np.where(random_mask((9, 10, 70)), -1, 1)
    values = np.where(values < 0, -values, values)
    np.save("in.npy", values)
    expected = measure.label(values.astype(int), background=2, connectivity=3)
    assert np.signbit(values).any()
    for boundary in ("open", "cylinder"):
        labels, *_ = label("in.npy --phases --below 2 --connectivity 26 --boundary", boundary)
        np.testing.assert_array_equal(labels, expected)
        expected = flood(np.where(values < 2, values + 1, 0), touching(3, 3), (1, 2))[0]


def test_phases_say_that_they_leave_the_gpu():
    np.save("in.npy", random_values((9, 10)))
    done = run("label in.npy --phases --backend cuda", program=EMULATED)
    assert "CPU" in done.stderr
    assert done.stdout == run("label in.npy --phases --backend cpu").stdout


@pytest.mark.parametrize(
    "options", ["--keep largest:5 --wrap 1", "--phases --min-size 3 --keep spanning --wrap 0"]
)
def test_a_summary_needs_no_memory_for_the_length(options):
    """Eight bytes for each of these clusters would be twice the limit."""
    piece = random_values((64, 256, 256), 4) * random_mask((64, 256, 256), 0.6)[::-1]
    job = f"label - --shape {64 * 16}x256x256 --json --backend cpu {options}"
    assert 16 * measure.label(piece, connectivity=1).max() > 10e6
    with start(job, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        resource.prlimit(process.pid, resource.RLIMIT_DATA, (40 << 20, 40 << 20))
        for _ in range(16):
            process.stdin.write(piece.tobytes())
        errors = process.communicate()[1]
    assert process.returncode == 0, errors


def test_the_summary_gives_connected_porosity_and_the_neighbours():
    np.save("in.npy", np.array([[1, 0, 0, 1], [1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 1, 0]]))
    assert run("label in.npy --connectivity 8").stdout.splitlines()[4:] == [
        "spanning  axis 0: 1, axis 1: 0",
        "connected axis 0: 37.50%, axis 1: 0.00% of sites (the connected porosity)",
        "neighbours 2NN+NN, z = 8",
    ]


@pytest.mark.parametrize(
    ("values", "options", "hint"),
    [
        ([0, 255], "--value 1", "the values 0 and 255; choose with --value"),
        ([0, 255], "--neighbours 6", "--connectivity 6"),
        ([0, 255], "--neighbours 4", "--connectivity 4"),
        ([0, 255], "--neighbours 8", "--connectivity 8"),
        (range(3, 200), "", "from 3 to 199; for a grey scan give --above"),
        (range(3, 200), "--above 199", "from 3 to 199"),
        ([0, 1, 2], "", "the values 0, 1 and 2, and all that are not zero merge"),
        ([1, 2], "", "--phases"),
        ([0, 0.1, np.nan], "--value 1", "the values 0 and 0.1;"),
        ([0], "", "only the value 0"),
        ([0, 255], "", None),
        ([0, 255], "--neighbours 6NN", None),
        ([0, 1, 2], "--phases", None),
        ([0, 1, 2], "--above 0", None),
        ([0, 1], "--min-size 1e6", None),
    ],
)
@pytest.mark.parametrize("dtype", ["u1", ">i2", "f4"])
def test_a_likely_mistake_gets_a_hint(values, options, hint, dtype):
    """The last value comes only at the end."""
    dtype = "f4" if 0.1 in values else dtype
    volume = np.random.default_rng(1).choice(values[:-1] or values, (9, 100, 200)).astype(dtype)
    volume[-1, -1, -1] = values[-1]
    np.save("in.npy", volume)
    warnings = run("label in.npy --quiet", options).stderr
    assert hint in warnings if hint else warnings == ""


def test_a_side_of_one_gets_a_hint():
    np.save("in.npy", random_mask((20, 1, 30)))
    assert "axis 1 is 1, so every cluster spans" in run("label in.npy").stderr


def test_questions_that_have_no_answer_are_refused():
    np.save("in.npy", random_mask((5, 6, 7)))
    for options, cause in [
        ("--neighbours 26", "--connectivity"),
        ("--connectivity 8", "6, 18 or 26"),
        ("--connectivity 0", "--connectivity"),
        ("--connectivity 6 --neighbours NN", "not both"),
        ("--value 1 --below 3", "not both"),
        ("--wrap 3", "no axis 3"),
        ("--wrap x", "z is 0"),
        ("--wrap 1 2", "--wrap 1,2"),
        ("--wrap 1 --boundary torus", "not both"),
        ("--keep biggest", "largest"),
        ("--keep largest:0", "--keep"),
        ("--keep spanning:3", "no axis 3"),
        ("--keep spanning:1 --boundary cylinder", "--wrap"),
        ("--min-size -1", "--min-size"),
    ]:
        refused(cause, "label in.npy", options)
    assert "in reverse" in run("label --help").stdout
