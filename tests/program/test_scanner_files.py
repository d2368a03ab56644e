"""Files as microscopes and scanners leave them."""

import struct
from pathlib import Path

import mrcfile
import numpy as np
import pytest
import SimpleITK as itk
import tifffile
from labels import assert_labels, label, needs, random_values
from support import refused, run

VALUES = random_values((6, 32, 48), 4)
SERIES = random_values((2, 6, 32, 48), 4)


@pytest.fixture(autouse=True)
def _needs_libraries():
    needs("tiff", "zlib")


@pytest.mark.parametrize(("distance", "warns"), [(1, False), (0, "axis 0 is time")])
def test_a_metamorph_stack_has_one_directory_for_all_planes(distance, warns):
    planes = [n for plane in range(6) for n in (distance, 1, 2459000, plane, 2459000, plane)]
    tags = [(33628, 4, 2, (0, 1), True), (33629, 5, 18, planes, True)]
    tifffile.imwrite("in.stk", VALUES, truncate=True, extratags=tags)
    stored = Path("in.stk").read_bytes().replace(b'{"shape"', b"plain   ")
    entry = struct.pack("<HH", 33629, 5)
    Path("in.stk").write_bytes(stored.replace(entry + b"\x12", entry + b"\6"))
    assert_labels(VALUES == 1, "in.stk --value 1", warns=warns)


def write_lsm(frames, slices):
    information = struct.pack(
        "<8I2I3d", 0x400494C, 500, 48, 32, slices, 1, frames, 1, 8, 8, 2e-7, 2e-7, 1e-6
    )
    with tifffile.TiffWriter("in.lsm") as file:
        for number, page in enumerate(SERIES.reshape(-1, 32, 48)):
            tags = [(34412, 1, 500, information.ljust(500, b"\0"), True)] * (number == 0)
            file.write(page, metadata=None, extratags=tags)
            file.write(np.zeros((8, 8, 3), "u1"), metadata=None, subfiletype=1)


def test_zeiss_records_time_and_the_voxel_size():
    write_lsm(2, 6)
    assert_labels(SERIES[1] == 1, "in.lsm --value 1 --frame 1", warns=False)
    assert label("in.lsm --frame 0")[1]["voxel_size"] == [1, 0.2, 0.2]
    assert_labels(SERIES == 1, "in.lsm --value 1", warns="axis 0 is time")
    write_lsm(1, 6)
    assert_labels(SERIES.reshape(12, 32, 48) == 1, "in.lsm --value 1", warns="several positions")


@pytest.mark.parametrize(
    ("how", "maker"),
    [
        ({"extratags": [(34362, 1, 8, bytes(8), True)]}, "FluoView"),
        ({"extratags": [(51123, 2, 0, '{"Channel": "DAPI"}', False)]}, "Micro-Manager"),
        ({"software": "SI.LINE_FORMAT_VERSION = 1"}, "ScanImage"),
        ({"description": "<MetaData></MetaData>", "bigtiff": True}, "MetaSeries"),
    ],
)
def test_a_maker_whose_axes_are_not_read_gets_a_warning(how, maker):
    tifffile.imwrite("in.tif", VALUES, metadata=None, byteorder=">", **how)
    assert_labels(VALUES == 1, "in.tif --value 1", warns=maker)


def test_the_old_description_of_tifffile_and_named_axes_of_side_one():
    tifffile.imwrite("old.tif", SERIES, metadata=None, description="shape=(2,6,32,48)")
    assert_labels(SERIES == 1, "old.tif --value 1")
    assert_labels(SERIES[1] == 1, "old.tif --value 1 --frame 1", warns=False)
    tifffile.imwrite("named.tif", VALUES[None, ..., None], metadata={"axes": "TZYXC"})
    for choice in ("", "--frame 0 --channel 0"):
        assert_labels(
            VALUES == 1, "named.tif --value 1 --connectivity 26", choice, rank=3, warns=False
        )


@pytest.mark.parametrize(
    ("dtype", "how"),
    [
        ("u1", {}),
        ("u2", {"byteorder": ">", "rowsperstrip": 5}),
        ("i4", {"tile": (16, 32)}),
        ("f4", {}),
        ("f8", {"tile": (16, 16)}),
    ],
)
def test_a_predictor_under_packbits_is_undone(dtype, how):
    values = random_values((6, 32, 48), 250, dtype)
    tifffile.imwrite("in.tif", values, compression="packbits", predictor=True, **how)
    assert_labels(values > 170, "in.tif --above 170", warns=False)


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_tiles_that_are_left_out_are_zeros(compression):
    values = np.zeros((2, 256, 256), "u1")
    values[:, :16, :48] = VALUES[:2, :16]
    tiles = (
        tile if tile.any() else None
        for page in values
        for row in np.split(page, 16)
        for tile in np.split(row, 16, axis=1)
    )
    layout = {"shape": values.shape, "dtype": "u1", "tile": (16, 16), "compression": compression}
    tifffile.imwrite("in.tif", tiles, **layout)
    assert_labels(values == 0, "in.tif --value 0", warns=False)


@pytest.mark.parametrize("name", ["in.ome.tif", "in.tif"])
def test_a_thumbnail_after_the_stack_is_skipped(name):
    with tifffile.TiffWriter(name) as file:
        file.write(VALUES, metadata={"axes": "ZYX"})
        file.write(VALUES[0, :8, :8], metadata={"axes": "YX"})
    assert_labels(VALUES == 1, name, "--value 1", warns="thumbnail")


def write_ome_set(first_slices, depth):
    Path("set").mkdir()
    places = "".join(
        f'<TiffData FirstZ="{first}" IFD="0" PlaneCount="{depth}">'
        f'<UUID FileName="s{k}.ome.tif">urn:uuid:{k}</UUID></TiffData>'
        for k, first in enumerate(first_slices)
    )
    for k, first in enumerate(first_slices):
        xml = (
            f'<?xml version="1.0"?><OME UUID="urn:uuid:{k}"><Image><Pixels DimensionOrder="XYZCT" '
            f'SizeX="48" SizeY="32" SizeZ="6" SizeC="1" SizeT="1">{places}</Pixels></Image></OME>'
        )
        part = VALUES[first : first + depth]
        tifffile.imwrite(f"set/s{k}.ome.tif", part, description=xml, metadata=None)


@pytest.mark.parametrize(("first_slices", "depth"), [([0, 3, 1, 4, 2, 5], 1), ([4, 0, 2], 2)])
def test_the_files_of_an_ome_image_are_read_in_its_order_and_none_may_be_missing(
    first_slices, depth
):
    write_ome_set(first_slices, depth)
    for how in ("", "--threads 3 --split lattice"):
        assert_labels(VALUES == 1, "set --value 1", how, warns=False)
    Path("set/s1.ome.tif").unlink()
    refused(f"has 6 slices, but the files given have {6 - depth}", "label set")


@pytest.mark.parametrize("preview", ["core_rec_spr.tif", "a_preview_1.tif"])
def test_a_preview_among_numbered_slices_is_skipped_by_name(preview):
    Path("recon").mkdir()
    for z, page in enumerate(VALUES):
        tifffile.imwrite(f"recon/core_rec{z:08}.tif", page)
    tifffile.imwrite(f"recon/{preview}", VALUES[:, 0])
    assert_labels(VALUES == 1, "recon --value 1", warns=f"{preview} is skipped")
    tifffile.imwrite("recon/core_rec00000002.tif", VALUES[:, 0])
    assert "core_rec00000002.tif: its size" in run("label recon", status=2).stderr


@pytest.mark.parametrize("name", ["mix 90% A.nhdr", "50%dry 2.nhdr"])
def test_a_per_cent_sign_in_a_name_is_no_pattern(name):
    itk.WriteImage(itk.GetImageFromArray(VALUES), name)
    assert_labels(VALUES == 1, [name], "--value 1", warns=False)


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2", "u2", "f2", ">f4"])
@pytest.mark.parametrize("name", ["in.mrc", "in.mrc.gz"])
def test_mrc(dtype, name):
    values = VALUES.astype(dtype) - np.dtype(dtype).type("u" not in dtype)
    with mrcfile.new(name, compression="gzip" if "gz" in name else None) as file:
        file.set_data(values.astype(dtype))
        file.set_extended_header(np.zeros(100, "u1"))
    assert_labels(values < 1, name, "--below 1", warns=False)


def test_mrc_may_be_one_image_a_stack_of_volumes_or_unsigned():
    mrcfile.write("image.mrc", VALUES[0].astype("i1"))
    assert_labels(VALUES[0] == 1, "image.mrc --value 1", warns=False)
    mrcfile.write("stack.mrc", SERIES.astype("i1"))
    assert_labels(SERIES[1] == 1, "stack.mrc --value 1 --frame 1", warns=False)
    mrcfile.write("imod.mrc", (VALUES * 80).view("i1"))
    stored = bytearray(Path("imod.mrc").read_bytes())
    stored[152:156] = b"IMOD"
    Path("imod.mrc").write_bytes(stored)
    assert_labels(VALUES > 1, "imod.mrc --above 100", warns=False)
    mrcfile.write("complex.mrc", VALUES.astype("c8"))
    refused("MRC mode 4", "label complex.mrc")
