"""The sample within a volume, and the questions of percolation that label answers about it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from labels import assert_labels, label, needs, random_mask, random_values
from scipy import ndimage
from skimage import measure
from support import EMULATED, refused, run

SHAPE = (23, 30, 41)
SPLIT = "--threads 3 --split lattice"


def ellipse(height, width):
    y, x = np.ogrid[:height, :width]
    return ((2 * y + 1) / height - 1) ** 2 + ((2 * x + 1) / width - 1) ** 2 <= 1


def test_the_air_round_a_core_is_no_pore():
    pores = random_mask((40, 64, 64), 0.1) | ~ellipse(64, 64)
    np.save("core.npy", pores)
    assert label("core.npy")[1]["spanning_sites"][0] > 0
    found = label("core.npy --mask cylinder")[1]
    assert (found["spanning_sites"][0], found["sites"]) == (0, 40 * ellipse(64, 64).sum())
    share = f"({100 * found['occupied'] / found['sites']:.2f}% of sites)"
    assert share in run("label core.npy --mask cylinder").stdout


@pytest.mark.parametrize("how", ["", SPLIT])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("mask_shape", [SHAPE, SHAPE[1:], (1, *SHAPE[1:]), None])
def test_nothing_outside_the_mask_is_occupied(mask_shape, order, how):
    values = random_values(SHAPE, 5, "u2")
    np.save("in.npy", np.asarray(values, order=order))
    inside, mask = ellipse(*SHAPE[1:]), "cylinder"
    if mask_shape:
        inside, mask = np.random.default_rng(2).random(mask_shape) < 0.7, "mask.npy"
        np.save(mask, np.asarray(inside * 0.5, order=order))
    assert_labels((values > 1) & inside, "in.npy --above 1 --mask", mask, how, warns=False)
    assert label("in.npy --mask", mask, how)[1]["sites"] == np.broadcast_to(inside, SHAPE).sum()
    phases = label("in.npy --phases --mask", mask, how)[0]
    np.testing.assert_array_equal(phases, measure.label(values * inside, connectivity=1))


@pytest.mark.parametrize("how", ["", SPLIT])
@pytest.mark.parametrize("name", ["c.npy", "f.npy", "packed.tif", "-"])
@pytest.mark.parametrize("crop", ["3:20", "2:-2,:,5:", ":,-9:,:1", ":,:,:"])
def test_a_crop_is_numpys_slice(crop, name, how):
    needs("tiff")
    sites = random_mask(SHAPE)
    np.save("c.npy", sites)
    np.save("f.npy", np.asfortranarray(sites))
    tifffile.imwrite("packed.tif", sites.astype("u1"), compression="zlib")
    box = eval(f"sites[{crop}]")
    assert_labels(box, name, f"--crop={crop}", how, input=Path("c.npy").read_bytes())


def test_a_crop_seeks_within_large_slices_and_frames():
    needs("tiff")
    sites = random_mask((3, 4, 700, 900), 0.3)
    np.save("in.npy", sites)
    tifffile.imwrite(
        "in.tif",
        sites.astype("u1"),
        compression="zlib",
        photometric="minisblack",
        metadata={"axes": "TZYX"},
    )
    for name, how in [("in.npy", ""), ("in.tif", ""), ("in.npy", SPLIT), ("in.tif", SPLIT)]:
        assert_labels(sites[1, 1:, 650:, 5:50], name, "--frame 1 --crop 1:,650:,5:50", how)
        assert_labels(sites[2], name, "--frame 2", how)


def test_a_mask_is_cropped_with_the_volume_or_has_the_cropped_shape():
    sites, inside = random_mask(SHAPE, 0.6), np.random.default_rng(2).random(SHAPE) < 0.7
    np.save("in.npy", sites)
    box = np.s_[2:9, 4:, :-7]
    for mask, expected in [
        (inside, inside[box]),
        (inside[box], inside[box]),
        (inside[0], inside[0][box[1:]]),
    ]:
        np.save("mask.npy", mask)
        assert_labels(sites[box] & expected, "in.npy --crop 2:9,4:,:-7 --mask mask.npy")
    assert_labels(sites[box] & ellipse(26, 34), "in.npy --crop 2:9,4:,:-7 --mask cylinder")


def test_a_mask_without_a_first_slice_gets_a_warning():
    np.save("in.npy", np.ones(SHAPE, bool))
    np.save("mask.npy", np.pad(np.ones((22, 30, 41)), [(1, 0), (0, 0), (0, 0)]))
    assert "empty in the first slice" in label("in.npy --mask mask.npy")[2]
    assert label("in.npy --mask mask.npy --crop 1:")[2] == ""


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--mask wrong.npy", "the mask's shape is 41x30, but the volume's is 23x30x41"),
        ("--mask missing.npy", "--mask: cannot read missing.npy"),
        ("--mask wrong.npy -o wrong.npy", "the input"),
        ("--crop 0:24", "0:24 is no part of axis 0"),
        ("--crop :,9:9", "9:9 is no part of axis 1"),
        ("--crop :,:,:,:", "4 ranges"),
        ("--crop 5", "start:stop"),
        ("--crop ::2", "start:stop"),
        ("--keep touching:0", "touching:0-"),
        ("--keep touching:3+", "there is no axis 3"),
        ("--keep touching:1- --wrap 1", "no face"),
        ("--value 1,000", "did you mean --value 1000"),
        ("--value 1,2 --above 0", "not both"),
        ("--value " + ",".join(map(str, range(33))), "at most 32"),
        ("--write mask", "-o"),
        ("--voxel-size 2parsecs", "2.5um"),
    ],
)
def test_a_question_that_does_not_fit_the_volume_is_refused(options, cause):
    np.save("in.npy", random_mask(SHAPE))
    np.save("wrong.npy", np.ones((41, 30)))
    refused(cause, "label in.npy", options)


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "f4", "i8"])
def test_any_of_several_values_is_occupied(dtype):
    values = random_values(SHAPE, 6, dtype)
    np.save("in.npy", values)
    assert_labels(np.isin(values, [0, 3, 5]), "in.npy --value 0,3,5,999", warns=False)
    warns = "did you mean 1.3" if dtype == "f4" else False
    assert_labels(np.isin(values, [1, 3]), "in.npy --value 1,3", warns=warns)


@pytest.mark.parametrize("how", ["", SPLIT, "--backend cuda"])
@pytest.mark.parametrize("shape", [(200,), (40, 50), (12, 9, 14)])
def test_clusters_are_kept_by_the_faces_that_they_touch(shape, how):
    sites = random_mask(shape, 0.27)
    sites[0] = sites[-1] = sites[1]
    np.save("in.npy", sites)
    labels = ndimage.label(sites)[0]
    faces = {
        f"touching:{axis}{sign}": np.isin(labels, labels.take(index, axis))
        for axis in range(len(shape))
        for sign, index in [("-", 0), ("+", -1)]
    }
    program = {"program": EMULATED} if "cuda" in how else {}
    for keep, kept in {**faces, "interior": ~np.any(list(faces.values()), axis=0)}.items():
        assert_labels(sites & kept, "in.npy --keep", keep, how, **program)


def spans(sites, axis, rank=1):
    labels = ndimage.label(sites, ndimage.generate_binary_structure(sites.ndim, rank))[0]
    return np.intersect1d(labels.take(0, axis), labels.take(-1, axis)).any()


def assert_critical(values, *arguments, inside=True, rank=1, **options):
    for way, reached, short in [
        ("below", np.less_equal, np.less),
        ("above", np.greater_equal, np.greater),
    ]:
        done = run("label --json --quiet --critical", way, *arguments, **options)
        for axis, value in enumerate(json.loads(done.stdout)["critical"]):
            assert value in values
            assert spans(reached(values, value) & inside, axis, rank)
            assert not spans(short(values, value) & inside, axis, rank)
        assert done.stderr == ""


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i2", "u8", "i8", "f2", ">f4", "f8"])
def test_the_critical_value_is_the_first_at_which_the_sites_span(dtype):
    chance = np.random.default_rng(3)
    if "f" in dtype:
        values = chance.normal(size=SHAPE).astype(dtype)
        values[::2, ::3, ::4], values[1, 1], values[2, 2] = np.nan, np.inf, -0.0
    else:
        values = np.frombuffer(chance.bytes(8 * np.prod(SHAPE)), dtype)[: np.prod(SHAPE)]
    np.save("in.npy", values.reshape(SHAPE))
    assert_critical(values.reshape(SHAPE), "in.npy")


def test_the_critical_pore_radius_with_a_mask_on_threads_and_from_a_pipe():
    pores = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(40, 50, 60)), 3) > 0
    distances = ndimage.distance_transform_edt(pores)
    np.save("c.npy", distances)
    np.save("f.npy", np.asfortranarray(distances))
    assert_critical(distances, "c.npy --mask cylinder", SPLIT, inside=ellipse(50, 60))
    assert_critical(distances, "f.npy --connectivity 26", rank=3)
    assert_critical(distances[5:30], "- --crop 5:30", input=Path("c.npy").read_bytes())
    assert "critical  axis 0: " in run("label c.npy --critical above").stdout


def test_a_critical_value_may_be_missing_infinite_or_that_of_winding():
    np.save("in.npy", [[1, 2, np.inf], [np.nan] * 3, [3, -1, np.inf]])
    assert label("in.npy --critical below")[1]["critical"] == [None, np.inf]
    np.save("in.npy", [[1, 1, 7], [9, 1, 1]])
    assert label("in.npy --critical below")[1]["critical"] == [1, 1]
    assert label("in.npy --critical below --wrap 1")[1]["critical"] == [1, 7]


@pytest.mark.parametrize("how", ["", SPLIT, "--min-size 4"])
def test_each_phase_has_the_summary_of_its_value_alone(how):
    np.save("in.npy", random_values(SHAPE, 3, "i2") - 1)
    found = label("in.npy --each-phase --above -5", how)[1]
    assert [phase["value"] for phase in found["phases"]] == [-1, 0, 1]
    for phase in found["phases"]:
        value = phase.pop("value")
        assert phase.items() <= label(f"in.npy --value={value}", how)[1].items()
    assert "\nphase 1: " in run("label in.npy --each-phase").stdout


@pytest.mark.parametrize("order", ["C", "F"])
def test_each_frame_of_a_series_has_its_own_results(order):
    series = random_mask((3, 7, 8, 9))
    np.save("in.npy", np.asarray(series, order=order))
    found = json.loads(run("label in.npy --frame all --json -o out.npy --table t.csv").stdout)
    assert [own.pop("frame") for own in found] == [0, 1, 2]
    for frame, own in enumerate(found):
        assert_labels(series[frame], f"in.npy --frame {frame}", warns=False)
        labels, summary, _ = label(f"in.npy --frame {frame}")
        assert own == summary
        np.testing.assert_array_equal(np.load(f"out_{frame}.npy"), labels)
        assert len(pd.read_csv(f"t_{frame}.csv")) == own["clusters"]
    assert run("label in.npy --frame all").stdout.count("frame     ") == 3
    refused("no pipe", "label - --frame all", input=Path("in.npy").read_bytes())
