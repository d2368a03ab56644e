"""The Python package on files, and its signatures and messages."""

import inspect

import numpy as np
import pytest
import tifffile
from scipy import ndimage

import hkperc

SCAN = np.random.default_rng(3).integers(0, 256, (9, 20, 31), np.uint8)


@pytest.fixture(params=["file", "slices", "folder"])
def source(request, tmp_path):
    np.save("scan.npy", SCAN)
    (tmp_path / "slices").mkdir()
    paths = [tmp_path / f"slices/{z}.tif" for z in range(len(SCAN))]
    for path, plane in zip(paths, SCAN, strict=True):
        tifffile.imwrite(path, plane)
    return {"file": "scan.npy", "slices": paths, "folder": tmp_path / "slices"}[request.param]


def test_files_give_what_their_array_gives(source):
    structure = np.ones((3, 3, 3))
    expected, clusters = ndimage.label(SCAN < 30, structure)
    labels, count = hkperc.label(source, structure, below=30)
    assert count == clusters
    assert np.array_equal(labels, expected)
    asked = {"below": 70, "wrap": (False, True, True)}
    assert hkperc.summary(source, **asked) == hkperc.summary(SCAN, **asked)
    for function in (hkperc.table, hkperc.sizes):
        np.testing.assert_equal(dict(function(source, **asked)), dict(function(SCAN, **asked)))


def test_a_missing_file_is_named():
    with pytest.raises(hkperc.BadInput, match="absent.tif"):
        hkperc.summary("absent.tif")


@pytest.mark.parametrize(
    ("function", "has", "lacks"),
    [
        (hkperc.threshold, "time", "mass"),
        (hkperc.grow, "first_sample", "boundary"),
        (hkperc.summary, "min_size", "seed"),
    ],
)
def test_a_signature_has_the_keywords_of_its_command(function, has, lacks):
    parameters = inspect.signature(function).parameters
    assert parameters[has].annotation is not inspect.Parameter.empty
    assert lacks not in parameters


def test_messages_speak_of_keywords():
    with pytest.raises(hkperc.BadInput) as raised:
        hkperc.sweep(L=8, p=0.5, first_sample=-1)
    assert "first_sample" in str(raised.value)
    assert "--" not in str(raised.value)


def test_sums_past_64_bits_stay_exact():
    rows = hkperc.clusters(shape=(2**12, 2**20 + 2**10), p=1, backend="cpu")
    assert list(rows.sum_squares) == [(2**32 + 2**22) ** 2]
