"""What label writes, as other programs read it: masks, values, and the size of a voxel."""

import json
from pathlib import Path

import mrcfile
import nibabel
import nrrd
import numpy as np
import pandas as pd
import pytest
import SimpleITK as itk
import tifffile
from labels import in_imagej, needs, random_mask, random_values
from scipy import ndimage
from scipy.spatial.transform import Rotation
from support import refused, run

READERS = {
    "npy": np.load,
    "tif": tifffile.imread,
    "nrrd": lambda name: nrrd.read(name, index_order="C")[0],
    "nii": lambda name: np.asarray(nibabel.load(name).dataobj).T,
    "nii.gz": lambda name: np.asarray(nibabel.load(name).dataobj).T,
}
SITES = random_mask((5, 6, 7)).astype("u1")


@pytest.fixture(autouse=True)
def _needs_libraries():
    needs("tiff", "zlib")


def summary(*arguments):
    return json.loads(run("label --json", *arguments).stdout)


@pytest.mark.parametrize("extension", READERS)
@pytest.mark.parametrize(
    ("dtype", "order", "how"),
    [("u1", "C", ""), (">i2", "C", "--threads 3 --split lattice"), ("f4", "F", "")],
)
def test_labels_masks_and_values_in_every_format(extension, dtype, order, how):
    values = random_values((19, 22, 25), 100, dtype)
    np.save("in.npy", np.asarray(values, order=order))
    labels = ndimage.label(values > 70)[0]
    kept = (np.bincount(labels.ravel()) >= 3)[labels] & (labels > 0)
    name = f"out.{extension}"
    for written, expected in [
        ("labels", ndimage.label(kept)[0].astype("u4")),
        ("mask", kept.astype("u1") * 255),
        ("values", np.where(kept, values, 0).astype(dtype.lstrip(">"))),
    ]:
        found = summary("in.npy --above 70 --min-size 3 --write", written, "-o", name, how)
        np.testing.assert_array_equal(READERS[extension](name), expected, strict=True)
        assert summary(name) == found
        if extension != "npy" and (extension, written) != ("tif", "labels"):
            np.testing.assert_array_equal(itk.GetArrayFromImage(itk.ReadImage(name)), expected)


@pytest.mark.parametrize("shape", [(3, 700, 1001), (1500, 1001), (2, 3, 4, 5), (9,)])
@pytest.mark.parametrize("extension", ["tif", "nrrd", "nii.gz"])
def test_a_compressed_file_may_have_many_strips_or_pieces(extension, shape):
    sites = ndimage.uniform_filter(np.random.default_rng(1).random(shape), 5) > 0.52
    np.save("in.npy", sites)
    name, labels = f"out.{extension}", ndimage.label(sites)[0]
    run("label in.npy --compression deflate -o", name)
    np.testing.assert_array_equal(READERS[extension](name), labels)
    assert sites.size < 1000 or Path(name).stat().st_size < sites.size
    assert summary(name)["occupied"] == sites.sum()
    if len(shape) in (2, 3) and extension != "tif":
        np.testing.assert_array_equal(itk.GetArrayFromImage(itk.ReadImage(name)), labels)


def test_a_tiff_of_labels_can_still_be_mapped_and_a_mask_is_compressed():
    np.save("in.npy", SITES)
    run("label in.npy -o labels.tif")
    assert tifffile.memmap("labels.tif").shape == SITES.shape
    for option, compression in [("", 8), ("--compression none", 1)]:
        run("label in.npy --write mask -o mask.tif", option)
        with tifffile.TiffFile("mask.tif") as written:
            assert written.pages[-1].compression == compression


def test_the_labels_of_samples_take_these_formats_too():
    job = "clusters --lattice kagome -L 9 -p 0.6 -n 2 --labels"
    for name in ("a.npy", "a.nrrd", "a.nii.gz --split lattice --threads 2"):
        run(job, name)
    for extension in ("nrrd", "nii.gz"):
        np.testing.assert_array_equal(READERS[extension](f"a.{extension}"), np.load("a.npy"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("wide.npy -o out.nii", "32767"),
        ("half.npy --write values -o out.nrrd", "float16"),
        ("half.npy --compression deflate -o out.npy", "--compression"),
        ("half.npy --compression none -o out.nii.gz", "--compression"),
        ("half.npy -o out.npy.gz", ".nii.gz"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(options, cause):
    np.save("wide.npy", np.ones((2, 40000), bool))
    np.save("half.npy", np.ones((2, 2), "f2"))
    refused(cause, "label", options)
    assert list(Path().glob("*out*")) == []


def by_itk(name, direction=None):
    image = itk.GetImageFromArray(SITES)
    image.SetSpacing((0.3, 0.5, 2.5))
    image.SetOrigin((10, -20, 30))
    if direction is not None:
        image.SetDirection(direction.ravel())
    itk.WriteImage(image, name)


def by_imagej(name):
    metadata = {"axes": "ZYX", "spacing": 2.5, "unit": "um"}
    tifffile.imwrite(name, SITES, imagej=True, resolution=(1 / 0.3, 2), metadata=metadata)


def by_ome(name):
    sizes = {"PhysicalSizeX": 0.3, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 2500}
    tifffile.imwrite(name, SITES, metadata={"axes": "ZYX", "PhysicalSizeZUnit": "nm", **sizes})


def by_mrcfile(name):
    mrcfile.write(name, SITES.astype("i1"), voxel_size=(0.3, 0.5, 2.5))


def by_pynrrd(name):
    header = {"spacings": [0.3, 0.5, 2.5], "units": ["mm"] * 3}
    nrrd.write(name, SITES, header, index_order="C")


@pytest.mark.parametrize(
    ("write", "name", "unit"),
    [
        (by_imagej, "in.tif", "um"),
        (by_ome, "in.ome.tif", "um"),
        (by_mrcfile, "in.mrc", "angstrom"),
        (by_pynrrd, "in.nrrd", "mm"),
        (by_itk, "in.nrrd", None),
        (by_itk, "in.mha", None),
        (by_itk, "in.nii.gz", "mm"),
    ],
)
def test_the_voxel_size_goes_from_input_to_output_and_into_the_table(write, name, unit):
    write(name)
    found = summary(name, "--table t.csv")
    assert (found["voxel_size"], found.get("unit")) == ([2.5, 0.5, 0.3], unit)
    table = pd.read_csv("t.csv")
    np.testing.assert_allclose(table["volume"], table["size"] * 0.375)
    for output in ("out.tif", "out.nrrd", "out.nii"):
        run("label --write mask", name, "-o", output)
    assert summary("out.tif") == summary("out.nrrd") == found
    with tifffile.TiffFile("out.tif") as written:
        assert written.imagej_metadata["spacing"] == 2.5
        assert written.imagej_metadata["unit"] == {"um": "micron", None: "unit"}.get(unit, unit)
        assert written.pages[0].resolution == pytest.approx((1 / 0.3, 2), rel=1e-12)
    assert itk.ReadImage("out.nrrd").GetSpacing() == pytest.approx((0.3, 0.5, 2.5))
    millimetres = np.array([0.3, 0.5, 2.5]) * {"um": 1e-3, "angstrom": 1e-7}.get(unit, 1)
    assert itk.ReadImage("out.nii").GetSpacing() == pytest.approx(millimetres, rel=1e-6)


@pytest.mark.parametrize("name", ["in.nii", "qform.nii", "in.nrrd", "in.mha"])
@pytest.mark.parametrize("mirror", [1, -1])
def test_the_labels_lie_where_the_scan_does_also_after_a_crop(name, mirror):
    by_itk(name, Rotation.from_euler("xyz", [0.2, 1.1, -0.7]).as_matrix() * [1, 1, mirror])
    if name == "qform.nii":
        Path(name).write_bytes(
            Path(name).read_bytes()[:254] + b"\0\0" + Path(name).read_bytes()[256:]
        )
    expected = itk.ReadImage(name)[3:, 2:, 1:]
    for output in ("out.nii.gz", "out.nrrd"):
        run("label", name, "--crop 1:,2:,3: -o", output)
        image = itk.ReadImage(output)
        for fact in ("GetOrigin", "GetSpacing", "GetDirection"):
            assert getattr(image, fact)() == pytest.approx(getattr(expected, fact)(), abs=1e-4)


def test_imagej_opens_a_calibrated_stack_and_ours_has_the_size_that_it_saved():
    in_imagej(
        'ImagePlus p = IJ.createImage("a", "8-bit ramp", 7, 6, 5); var c = p.getCalibration();'
        'c.pixelWidth = 0.3; c.pixelHeight = 0.5; c.pixelDepth = 2.5; c.setUnit("um");'
        'IJ.saveAsTiff(p, "in.tif");'
    )
    for written in ("labels", "mask", "values"):
        run(f"label in.tif --above 100 --write {written} -o {written}.tif")
    printed = in_imagej(
        'for (String name : "labels mask values".split(" ")) {'
        ' ImagePlus p = IJ.openImage(name + ".tif"); var c = p.getCalibration();'
        ' System.out.printf(java.util.Locale.ROOT, "%.6f %.6f %.6f %b %d %.0f%n", c.pixelWidth,'
        ' c.pixelHeight, c.pixelDepth, c.getUnit().matches("micron|.m"), p.getNSlices(),'
        " p.getStack().getVoxel(6, 5, 4)); }"
    )
    last = tifffile.imread("in.tif")[-1, -1, -1]
    assert printed.splitlines() == [
        f"0.300000 0.500000 2.500000 true 5 {value}" for value in (1, 255, last)
    ]


def test_a_printers_resolution_is_no_voxel_size_and_the_user_may_give_one():
    tifffile.imwrite("in.tif", SITES, resolution=(72, 72))
    assert "voxel_size" not in summary("in.tif")
    tifffile.imwrite("in.tif", SITES, resolution=(2000, 2000), resolutionunit="centimeter")
    assert summary("in.tif --table t.csv")["voxel_size"] == [None, 0.0005, 0.0005]
    assert "volume" not in pd.read_csv("t.csv")
    assert "voxel     4 x 1 x 1.5 nm" in run("label in.tif --voxel-size 4x1x1.5nm").stdout
    np.save("flat.npy", SITES[0])
    assert summary("flat.npy --voxel-size 2µm --table t.csv")["voxel_size"] == [2, 2]
    table = pd.read_csv("t.csv")
    assert list(table["area"]) == list(4 * table["size"])
