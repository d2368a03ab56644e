"""Arrays of Zarr, h5py and Dask, masks and crops, from Python."""

import dask.array
import h5py
import nibabel
import numpy as np
import pandas as pd
import pytest
import zarr
from labels import random_values
from scipy import ndimage
from support import refused

import hkperc
from hkperc import _slabs

VALUES = random_values((37, 30, 41), 10, "u2")
CHUNKS = (8, 7, 16)
LABELS, COUNT = ndimage.label(VALUES < 3)


@pytest.fixture(params=[1 << 26, 30000, 5000], ids=["whole", "slabs", "bands"], autouse=True)
def _most_bytes(request, monkeypatch):
    monkeypatch.setattr(_slabs, "MOST_BYTES", request.param)


def empty(kind, name, dtype, shape=VALUES.shape):
    if kind == "zarr":
        return zarr.open(f"{name}.zarr", mode="w", shape=shape, chunks=CHUNKS, dtype=dtype)
    if kind == "h5py":
        return h5py.File(f"{name}.h5", "w").create_dataset(name, shape, dtype, chunks=CHUNKS)
    return dask.array.zeros(shape, dtype=dtype, chunks=CHUNKS)


def stored(kind, values=VALUES, name="scan"):
    array = empty(kind, name, values.dtype)
    array[...] = values
    return array


@pytest.mark.parametrize("kind", ["zarr", "h5py", "dask"])
def test_an_array_is_read_and_written_in_slabs(kind):
    scan, labels = stored(kind), empty(kind, "labels", "i4")
    assert hkperc.label(scan, output=labels, below=3) == COUNT
    np.testing.assert_array_equal(labels[...], LABELS)
    np.testing.assert_array_equal(hkperc.label(scan, below=3)[0], LABELS)
    options = {"below": 3, "critical": "below", "crop": np.s_[11:-3, :, 2:]}
    assert hkperc.summary(scan, **options) == hkperc.summary(VALUES, **options)
    for function in (hkperc.table, hkperc.sizes):
        ours, plain = (pd.DataFrame(function(array, phases=True)) for array in (scan, VALUES))
        pd.testing.assert_frame_equal(ours, plain)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_mask_or_the_values_fill_an_array(threads):
    for write, dtype, expected in [("mask", "u1", 255), ("values", "f8", VALUES)]:
        for output in (empty("zarr", write, dtype), np.ones(VALUES.shape, dtype)):
            how = {"threads": threads, "split": "lattice"}
            hkperc.summary(VALUES.astype(">u2"), above=5, write=write, output=output, **how)
            np.testing.assert_array_equal(output[...], np.where(VALUES > 5, expected, 0))


def test_a_proxy_gives_its_scaled_values():
    nibabel.save(nibabel.Nifti1Image(VALUES / 10, np.eye(4), dtype="i2"), "scan.nii")
    proxy = nibabel.load("scan.nii").dataobj
    assert proxy.dtype == np.int16
    np.testing.assert_array_equal(hkperc.label(proxy, below=0.25)[0], LABELS)


class Counted:
    """An array that counts how often each of its chunks is touched."""

    def __init__(self, values):
        self.values, self.shape, self.dtype, self.chunks = (
            values,
            values.shape,
            values.dtype,
            CHUNKS,
        )
        self.numbers = np.indices(values.shape)[0] // 8 * 100 + np.indices(values.shape)[1] // 7
        self.touched = []

    def __getitem__(self, key):
        self.touched += list(np.unique(self.numbers[key]))
        return self.values[key]

    def __setitem__(self, key, part):
        self[key][...] = part


def test_each_chunk_is_touched_once():
    scan, labels = Counted(VALUES), Counted(np.zeros(VALUES.shape, "u4"))
    hkperc.label(scan, output=labels, below=3)
    assert sorted(scan.touched) == sorted(labels.touched) == list(np.unique(scan.numbers))


def test_what_an_array_raises_reaches_the_caller():
    class Broken(Counted):
        def __getitem__(self, key):
            raise OSError("the disk is gone")

    with pytest.raises(OSError, match="the disk is gone"):
        hkperc.summary(Broken(VALUES))
    with pytest.raises(OSError, match="the disk is gone"):
        hkperc.summary(VALUES, mask=Broken(VALUES))
    with pytest.raises(OSError, match="the disk is gone"):
        hkperc.label(VALUES, output=Broken(VALUES), below=3)


def test_an_output_that_cannot_take_the_labels_is_left_alone():
    small = empty("zarr", "small", "u1")
    with pytest.raises(hkperc.BadInput, match=f"cannot hold {COUNT} labels"):
        hkperc.label(VALUES, output=small, below=3)
    with pytest.raises(hkperc.BadInput, match="cannot hold values of uint16"):
        hkperc.summary(VALUES, output=small, write="values")
    with pytest.raises(hkperc.BadInput, match="shape"):
        hkperc.label(VALUES[1:], output=small)
    assert not small[...].any()


def test_masks_of_every_kind_and_masked_arrays():
    inside = np.random.default_rng(2).random(VALUES.shape) < 0.8
    expected = hkperc.summary((VALUES < 5) & inside) | {"sites": inside.sum()}
    masked = np.ma.array(VALUES, mask=~inside)
    np.save("mask.npy", inside)
    assert hkperc.summary(masked, below=5) == expected
    for mask in (inside, np.asfortranarray(inside), stored("zarr", inside), "mask.npy"):
        assert hkperc.summary(VALUES, below=5, mask=mask) == expected
    assert hkperc.table(masked, below=5).size.sum() == expected["occupied"]
    assert hkperc.sizes(masked, below=5)["count"].sum() == expected["clusters"]
    assert hkperc.summary(masked, mask=inside[0]).sites == (inside & inside[0]).sum()
    round_core = hkperc.label(np.ones(VALUES.shape), mask="cylinder")[0] > 0
    assert hkperc.summary(masked, mask="cylinder").sites == (inside & round_core).sum()
    with pytest.warns(UserWarning, match="ignores the mask"):
        np.testing.assert_array_equal(hkperc.label(masked, below=3)[0], LABELS)


def test_crops_values_frames_and_voxel_sizes_as_keywords():
    for crop in ("3:9,:,:-4", np.s_[3:9, :, :-4]):
        labels = hkperc.label(VALUES.astype(float), value=(0, 5), crop=crop)[0]
        np.testing.assert_array_equal(
            labels, ndimage.label(np.isin(VALUES[3:9, :, :-4], [0, 5]))[0]
        )
    with pytest.raises(TypeError, match="without a step"):
        hkperc.summary(VALUES, crop=np.s_[::2])
    table = hkperc.table(VALUES, below=3, voxel_size=(2, 0.5, 0.25))
    np.testing.assert_array_equal(table.volume, table.size / 4)
    np.save("series.npy", [VALUES, VALUES + 1])
    found = hkperc.summary("series.npy", frame="all", below=3)
    assert [own.occupied for own in found] == [(VALUES < 3).sum(), (VALUES < 2).sum()]
    assert hkperc.label("series.npy", frame="all", below=3)[0][1] == COUNT


def test_the_program_points_to_the_package():
    stored("zarr")
    stored("h5py").file.close()
    refused("hkperc.summary(zarr.open(", "label scan.zarr")
    refused("hkperc.summary(h5py.File(", "label scan.h5")
