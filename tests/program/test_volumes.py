"""label, against SciPy, on NumPy's files and raw ones."""

import json
import os
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from labels import assert_labels, label, random_mask
from support import EMULATED, HKPERC, refused, rows, run, start


@pytest.mark.parametrize(("program", "backend"), [(HKPERC, "cpu"), (EMULATED, "cuda")])
@pytest.mark.parametrize("shape", [(301, 257), (40, 33, 65), (9, 10, 11, 64), (5, 6, 7, 8, 9)])
def test_labels_equal_scipys(shape, program, backend):
    for neighbours, rank, p in [
        ("NN", 1, 1.1 / len(shape)),
        ("moore", len(shape), 2.5 / 3 ** len(shape)),
    ]:
        mask = random_mask(shape, p)
        np.save("in.npy", mask)
        how = f"in.npy --neighbours {neighbours} --backend {backend} --slab-depth 4"
        assert_labels(mask, how, rank=rank, program=program)


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 4), (70,), (1,), (2, 1, 2, 1, 2, 3)])
def test_degenerate_shapes(shape):
    for mask in (np.ones(shape, bool), random_mask(shape, 0.6)):
        np.save("in.npy", mask)
        assert_labels(mask, "in.npy")


def test_a_volume_with_no_sites_has_no_clusters():
    np.save("in.npy", np.zeros((300, 0, 300), np.uint8))
    labels, summary, _ = label("in.npy --table table.csv")
    assert (labels.shape, summary["clusters"], summary["spanning"]) == ((300, 0, 300), 0, [0, 0, 0])
    assert rows(Path("table.csv").read_text()) == []


@pytest.mark.parametrize("shape", [(5, 9), (7, 13, 29), (3, 4, 5, 6, 7), (5000, 90, 81)])
def test_fortran_order_gives_the_same_labels(shape):
    mask = random_mask(shape, 0.3)
    np.save("c.npy", mask)
    np.save("f.npy", np.asfortranarray(mask))
    from_c, from_fortran = label("c.npy"), label("f.npy")
    assert np.array_equal(from_c[0], from_fortran[0])
    assert from_c[1] == from_fortran[1]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "code", ["b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
)
def test_every_type_and_condition(code, order):
    dtype = np.dtype(order + code)
    if dtype.kind == "f":
        values = [
            0,
            -0.0,
            np.nan,
            -np.nan,
            np.inf,
            -np.inf,
            0.1,
            -0.1,
            1,
            -2,
            np.finfo(dtype).smallest_subnormal,
        ]
        numbers = [0, 0.1, -0.1, -2]
    elif dtype.kind == "b":
        values, numbers = [0, 1], [0, 1]
    else:
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
        values, numbers = [0, 1, 2, low, low + 1, high - 1, high], [0, low, high - 1, high]
    volume = np.random.default_rng(1).choice(np.array(values, dtype), (9, 150)).astype(dtype)
    np.save("in.npy", volume)
    assert_labels((volume != 0) & ~np.isnan(volume), "in.npy")
    for number in numbers:
        assert_labels(volume == dtype.type(number), f"in.npy --value {number}")
        assert_labels(volume > dtype.type(number), f"in.npy --above {number}")
        assert_labels(volume < dtype.type(number), f"in.npy --below {number}")
    low, high = min(numbers), max(numbers)
    between = (volume > dtype.type(low)) & (volume < dtype.type(high))
    assert_labels(between, f"in.npy --above {low} --below {high}")


def test_numbers_outside_the_type():
    volume = np.arange(256, dtype=np.uint8).reshape(16, 16)
    np.save("in.npy", volume)
    assert_labels(volume > 127.5, "in.npy --above 127.5")
    assert_labels(np.ones(volume.shape, bool), "in.npy --above -3")
    assert_labels(volume < 127.5, "in.npy --below 127.5")
    assert_labels(np.ones(volume.shape, bool), "in.npy --below 300")
    assert_labels(np.zeros(volume.shape, bool), "in.npy --below 0")
    assert_labels(np.zeros(volume.shape, bool), "in.npy --above 9 --below 5")
    assert_labels(np.zeros(volume.shape, bool), "in.npy --value 256")
    assert "warning" in run("label in.npy --value 0.5").stderr


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_versions_raw_and_pipes(version):
    volume = (random_mask((20, 90, 91)) * 300).astype(">u2")
    with Path("in.npy").open("wb") as file:
        np.lib.format.write_array(file, volume, version)
    volume.tofile("in.raw")
    occupied = volume != 0
    assert_labels(occupied, "in.npy")
    assert_labels(occupied, "-", input=Path("in.npy").read_bytes())
    assert_labels(occupied, "in.raw --shape 20x90x91 --dtype uint16")
    assert_labels(occupied, "- --shape 20,90,91 --dtype >u2 --value 300", input=volume.tobytes())


def test_a_cylinder_joins_its_sides_and_has_no_spanning_round_them():
    np.save("in.npy", np.array([[1, 0, 0], [1, 0, 1], [0, 0, 1]], bool))
    labels, summary, _ = label("in.npy --boundary cylinder --table table.csv")
    assert (labels.max(), summary["spanning"]) == (1, [1, None])
    assert Path("table.csv").read_text().splitlines()[1] == "1,4,0,2,0,2,1,,1,1"


def test_a_cluster_past_32_bits_from_a_pipe_in_little_memory():
    slices, side = 4097, 1024
    job = f"label - --shape {slices}x{side}x{side} --json --backend cpu"
    with start(job, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        resource.prlimit(process.pid, resource.RLIMIT_DATA, (100 << 20, 100 << 20))
        full = b"\1" * side**2
        for _ in range(slices):
            process.stdin.write(full)
        summary = json.loads(process.communicate()[0])
    sites = slices * side**2
    assert (summary["clusters"], summary["largest"], summary["sum_squares"]) == (1, sites, sites**2)


def test_unreadable_files_are_refused_with_the_cause():
    np.save("good.npy", random_mask((20, 30)))
    good = Path("good.npy").read_bytes()
    np.save("objects.npy", np.array([[None]]), allow_pickle=True)
    np.save("complex.npy", np.zeros((2, 2), complex))
    np.save("records.npy", np.zeros((2, 2), [("a", "u1")]))
    np.save("seven.npy", np.zeros((1,) * 7))
    np.savez("archive.npz", a=np.zeros((2, 2)), b=np.zeros((2, 2)))
    Path("short.npy").write_bytes(good[:-1])
    Path("header.npy").write_bytes(good[:40])
    Path("two.npy").write_bytes(good * 2)
    Path("claims.npy").write_bytes(good.replace(b"(20, 30), }        ", b"(999999, 999999), }"))
    Path("plain.raw").write_bytes(bytes(600))
    Path("empty").touch()
    Path("folder").mkdir()
    for arguments, cause in [
        ("objects.npy", "Python objects"),
        ("complex.npy", "<c16"),
        ("records.npy", "records"),
        ("seven.npy", "6 dimensions"),
        ("archive.npz", "a.npy and b.npy"),
        ("short.npy", "only 599"),
        ("header.npy", "inside its .npy header"),
        ("two.npy", "need 600 bytes"),
        ("claims.npy", "only 600"),
        ("plain.raw", "--shape and --dtype"),
        ("plain.raw --shape 20x29", "it has 600"),
        ("plain.raw --shape 20x30 --dtype float32", "only 600"),
        ("plain.raw --shape 20x29", "--skip 20"),
        ("plain.raw --shape 20x29 --skip 601", "--skip"),
        ("plain.raw --dtype uint8", "--shape"),
        ("plain.raw --skip 20", "--shape"),
        ("good.npy --shape 20x30", "its own shape"),
        ("good.npy --value 1 --above 0", "not both"),
        ("good.npy --value nan", "not a number"),
        ("empty", "empty"),
        ("missing", "No such file"),
        ("folder", "no slices"),
    ]:
        refused(cause, "label -o out.npy --table out.csv", arguments)
    refused("only 599", "label - -o out.npy", input=good[:-1])
    refused("more than 600", "label - -o out.npy", input=good + b"x")
    assert not [path for path in Path().iterdir() if "out." in path.name]


def test_the_input_is_never_overwritten_nor_a_partial_output_left():
    np.save("in.npy", random_mask((200, 300)))
    before = Path("in.npy").read_bytes()
    os.link("in.npy", "hard.npy")
    Path("soft.npy").symlink_to("in.npy")
    for option in ("-o in.npy", "-o hard.npy", "--table soft.npy"):
        refused("also the input", "label in.npy", option)
    with Path("in.npy").open("rb") as source:
        refused("also the input", "label - -o in.npy", stdin=source)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    refused("File too large", "label in.npy -o out.npy", preexec_fn=limit, status=1)
    assert Path("in.npy").read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["hard.npy", "in.npy", "soft.npy"]


@pytest.mark.parametrize(("options", "scratch"), [("", "."), ("", "missing"), ("--memory 6M", ".")])
def test_labels_are_the_same_where_the_first_passes_notes_do_not_fit(options, scratch):
    mask = random_mask((1300, 100, 100), 0.3)
    np.save("volume.npy", mask)
    assert_labels(mask, "volume.npy --backend cpu", options, env={"TMPDIR": scratch})
