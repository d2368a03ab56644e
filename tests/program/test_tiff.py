"""TIFF stacks as tifffile, Pillow, SimpleITK and ImageJ write them, and labels as TIFF."""

import gzip
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
import SimpleITK
import tifffile
from labels import assert_labels, in_imagej, label, needs, random_mask, random_values
from PIL import Image
from support import refused, run, start

MASK = random_mask((6, 14, 19)).astype("u1") * 255


@pytest.fixture(autouse=True)
def _needs_libtiff():
    needs("tiff")


@pytest.mark.parametrize(
    ("dtype", "how"),
    [
        ("u1", {}),
        ("u1", {"compression": "zlib", "rowsperstrip": 7}),
        ("u2", {"compression": "lzw", "predictor": True, "byteorder": ">"}),
        ("i2", {"compression": "packbits", "metadata": None}),
        ("u4", {"bigtiff": True, "tile": (16, 32), "compression": "zlib"}),
        ("f2", {}),
        ("f4", {"byteorder": ">", "tile": (32, 16)}),
        ("f8", {}),
        ("b1", {}),
        ("b1", {"tile": (16, 16)}),
        ("u1", {"bitspersample": 4}),
        ("u2", {"bitspersample": 12}),
        ("u1", {"imagej": True}),
        ("u2", {"imagej": True, "truncate": True, "byteorder": ">"}),
        ("u1", {"truncate": True}),
        ("u1", {"volumetric": True, "tile": (16, 16, 16)}),
        ("u2", {"volumetric": True, "tile": (2, 16, 32), "compression": "zlib", "predictor": True}),
        ("f4", {"volumetric": True, "tile": (3, 32, 16), "compression": "lzw", "byteorder": ">"}),
        ("u1", {"volumetric": True, "tile": (1, 16, 16), "metadata": None}),
        ("u1", {"ome": True, "metadata": {"axes": "ZYX"}}),
    ],
)
def test_stacks(dtype, how):
    top = 2 if dtype == "b1" else 3
    volume = np.random.default_rng(1).integers(0, top, (5, 37, 45)).astype(dtype)
    tifffile.imwrite("in.tif", volume, **how)
    assert_labels(volume == 1, "in.tif --value 1")


@pytest.mark.parametrize(
    ("shape", "how"),
    [
        ((37, 45), {}),
        ((1, 37, 45), {}),
        ((2, 5, 6, 7, 8), {}),
        ((2, 5, 7, 8), {"imagej": True, "metadata": {"axes": "TZYX"}}),
    ],
)
def test_the_description_gives_the_shape(shape, how):
    volume = random_mask(shape).astype("u1")
    tifffile.imwrite("in.tif", volume, **how)
    assert_labels(volume, "in.tif")


def test_pages_appended_one_by_one_are_all_read():
    volume = random_mask((6, 20, 21)).astype("u1")
    for page in volume:
        tifffile.imwrite("in.tif", page, append=True)
    assert_labels(volume, "in.tif")


def test_unreadable_stacks_are_refused():
    volume = random_mask((6, 20, 21)).astype("u1")
    tifffile.imwrite("mixed.tif", volume[0])
    tifffile.imwrite("mixed.tif", volume[0, 1:], append=True)
    refused("page 2 differs", "label mixed.tif")
    for how in (
        {"metadata": None},
        {"metadata": None, "compression": "zlib"},
        {"imagej": True, "truncate": True},
    ):
        tifffile.imwrite("whole.tif", volume, **how)
        whole = Path("whole.tif").read_bytes()
        for length in range(8, len(whole) - 40, 53):
            Path("cut.tif").write_bytes(whole[:length])
            refused("cannot read cut.tif", "label cut.tif")


@pytest.mark.parametrize("contiguous", [True, False])
@pytest.mark.parametrize("order", ["<", ">"])
def test_uncompressed_pages_are_read_whether_or_not_they_follow_each_other(contiguous, order):
    values = np.random.default_rng(1).integers(0, 600, (5, 23, 31), np.uint16)
    with tifffile.TiffWriter("stack.tif", byteorder=order) as stack:
        for page in values:
            stack.write(page, contiguous=contiguous, rowsperstrip=7, metadata=None)
    assert_labels(values > 300, "stack.tif --above 300")


def test_other_writers_and_ways_in():
    pages = [Image.fromarray(page) for page in MASK]
    pages[0].save("pillow.tif", save_all=True, append_images=pages[1:], compression="tiff_lzw")
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(MASK), "itk.tif")
    assert_labels(MASK, "pillow.tif", warns=False)
    assert_labels(MASK, "itk.tif", warns=False)
    assert_labels(MASK, "-", input=Path("pillow.tif").read_bytes())
    needs("zlib")
    Path("itk.tif.gz").write_bytes(gzip.compress(Path("itk.tif").read_bytes()))
    assert_labels(MASK, "itk.tif.gz")


def write_calibrated(volume, **calibration):
    tifffile.imwrite("in.tif", volume, imagej=True, metadata={"axes": "ZYX", **calibration})


def test_imagejs_calibration_gives_the_values():
    stored = random_values((5, 20, 21), 65536, "u2")
    write_calibrated(stored, cf=0, c0=-32768.0, c1=1.0)
    assert_labels(stored > 32768, "in.tif --above 0", warns=False)
    assert_labels(stored < 32768 - 9000, "in.tif --below -9000")
    write_calibrated(stored, cf=0, c0=-1000.0, c1=0.5)
    assert_labels(stored / 2 - 1000 > 17000.25, "in.tif --above 17000.25")
    write_calibrated(stored.view("i2"), cf=0, c0=-32768.0, c1=1.0)
    assert_labels(stored.view("i2") > 0, "in.tif --above 0")
    write_calibrated(stored, cf=4, c0=2.0, c1=0.1)
    assert_labels(stored > 40000, "in.tif --above 40000", warns="calibration")


@pytest.mark.parametrize(
    ("axes", "how", "facts"),
    [
        ("CYX", {"imagej": True}, {"mode": "color"}),
        ("CYX", {"imagej": True}, {"mode": "composite"}),
        ("ZCYX", {"imagej": True}, {}),
        ("TZCYX", {"imagej": True, "compression": "zlib"}, {}),
        ("CYX", {"ome": True}, {"Channel": {"Name": ["DAPI", "GFP"]}}),
        ("CZYX", {"ome": True}, {}),
        ("ZCTYX", {"ome": True}, {}),
        ("CYX", {}, {}),
        ("CZYX", {}, {}),
        ("ZYXC", {}, {}),
        ("TCZYX", {}, {}),
        ("ZYXS", {"planarconfig": "contig"}, {}),
        ("ZSYX", {"planarconfig": "separate", "tile": (16, 16)}, {}),
    ],
)
def test_a_channel_is_no_direction(axes, how, facts):
    sides = {"T": 3, "Z": 5, "C": 2, "S": 2, "Y": 14, "X": 19}
    volume = random_values([sides[axis] for axis in axes], 2)
    metadata = {"axes": axes, **facts}
    tifffile.imwrite("in.tif", volume, photometric="minisblack", metadata=metadata, **how)
    channel_axis = axes.replace("S", "C").index("C")
    refused("--channel", "label in.tif")
    refused("2 channels", "label in.tif --channel 2")
    for channel in (0, 1):
        chosen = volume.take(channel, channel_axis)
        assert_labels(chosen, f"in.tif --channel {channel}", warns="T" in axes and "is time")
    if "T" in axes:
        frame = chosen.take(2, re.sub("[CS]", "", axes).index("T"))
        assert_labels(frame, "in.tif --channel 1 --frame 2", warns=False)
        refused("3 time points", "label in.tif --channel 1 --frame 3")


@pytest.mark.parametrize(
    ("slices", "how"),
    [
        (5, {"imagej": True}),
        (5, {"ome": True}),
        (3, {"photometric": "rgb", "planarconfig": "separate"}),
        (4, {"photometric": "rgb", "planarconfig": "separate", "compression": "zlib"}),
    ],
)
def test_planes_that_may_be_channels_are_slices_with_a_warning(slices, how):
    tifffile.imwrite("in.tif", MASK[:slices], **how)
    assert_labels(MASK[:slices], "in.tif", warns="--channel")
    assert_labels(MASK[2], "in.tif --channel 2", warns=False)


def test_a_fourth_axis_with_no_name_gets_a_warning():
    volume = np.stack([MASK, MASK[::-1]], 1)
    tifffile.imwrite("in.tif", volume)
    assert_labels(volume, "in.tif", warns="axis 1 is a direction or 2 channels")
    assert_labels(MASK[::-1], "in.tif --channel 1", warns=False)


def test_a_preview_does_not_pass_for_the_image_below_it():
    with tifffile.TiffWriter("in.tif") as file:
        file.write(MASK[0, ::2, ::2], subfiletype=1, subifds=1, metadata=None)
        file.write(MASK[0], metadata=None)
    assert "previews" in run("label in.tif").stderr


def test_a_choice_among_axes_that_the_file_lacks():
    tifffile.imwrite("in.tif", MASK)
    for flag in ("--channel", "--frame"):
        refused("does not say", "label in.tif", flag, "1")
        assert_labels(MASK, "in.tif", flag, "0", warns="all of it")


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("samples", [3, 4])
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"metadata": None, "compression": "lzw"},
        {"tile": (16, 16)},
        {"ome": True, "metadata": {"axes": "ZYXS"}},
        {"planarconfig": "separate", "metadata": None, "compression": "zlib", "rowsperstrip": 50},
    ],
)
def test_grey_saved_as_colour_is_grey_and_true_colour_needs_a_channel(how, samples, dtype):
    def write(pixels):
        planar = np.moveaxis(pixels, -1, 1) if "planarconfig" in how else pixels
        tifffile.imwrite("in.tif", planar, photometric="rgb", **how)

    grey = random_values((5, 130, 141), 2, dtype)
    pixels = np.stack([grey, grey, grey, np.full_like(grey, 255)][:samples], -1)
    write(pixels)
    assert_labels(grey, "in.tif", warns=False)
    pixels[-1, -1, -1, 2] ^= 1
    write(pixels)
    refused("--channel", "label in.tif -o out.npy")
    assert not Path("out.npy").exists()
    assert_labels(pixels[..., 2], "in.tif --channel 2")


def test_grey_saved_as_jpeg_colour():
    grey = np.kron(MASK, np.ones((1, 8, 8), "u1"))
    tifffile.imwrite("in.tif", np.stack([grey] * 3, -1), compression="jpeg")
    assert_labels(grey, "in.tif --above 127")


@pytest.mark.parametrize(
    ("kinds", "warns"),
    [
        ("rrrrrr", False),
        ("prrrrr", False),
        ("tpppppp", False),
        ("trtrtrrrr", False),
        ("pmpmpmpmpmpm", False),
        ("pppppptc", False),
        ("upppppp", "thumbnail"),
    ],
)
def test_previews_and_masks_are_no_slices(kinds, warns):
    """Pages: plain, flagged as reduced, thumbnail, colour thumbnail, unflagged thumbnail, mask."""
    slices = iter(MASK)
    with tifffile.TiffWriter("in.tif") as stack:
        for kind in kinds:
            others = {"m": MASK[0] > 0, "c": np.zeros((7, 9, 3), "u1")}
            page = next(slices) if kind in "pr" else others.get(kind, MASK[0, ::2, ::2])
            flags = {"subfiletype": 4, "photometric": "mask"} if kind == "m" else {}
            stack.write(page, metadata=None, **({"subfiletype": 1} if kind in "rtc" else flags))
    assert_labels(MASK, "in.tif", warns=warns)


def test_a_pyramid_is_read_at_full_size():
    with tifffile.TiffWriter("in.ome.tif") as stack:
        stack.write(MASK, subifds=1, metadata={"axes": "ZYX"})
        stack.write(MASK[:, ::2, ::2], subfiletype=1)
    assert_labels(MASK, "in.ome.tif", warns=False)


def ome(places, name, slices=6, channels=1):
    return (
        f"<?xml version='1.0'?><!-- <Pixels> --><ome:OME UUID='urn:uuid:{name}'><ome:Image>"
        f"<ome:Pixels SizeX='19' SizeY='14' SizeZ='{slices}' SizeC = '{channels}' SizeT='1'\n"
        f"DimensionOrder='XYZCT' Type='uint8'>{places}</ome:Pixels></ome:Image></ome:OME>"
    )


def write_described(name, pages, description):
    tifffile.imwrite(name, pages, description=description, metadata=None, photometric="minisblack")


def test_omes_own_order_of_planes_counts():
    order = [3, 0, 5, 1, 2, 4]
    places = [f'<TiffData IFD="{page}" FirstZ="{z}"/>' for page, z in enumerate(order)]
    write_described("in.tif", MASK[order], ome("".join(places), "in"))
    assert_labels(MASK, "in.tif", warns=False)
    write_described("in.tif", MASK, ome("".join(places).replace('Z="5"', 'Z="4"'), "in"))
    refused("whole stack", "label in.tif")


def place_in(name, **first):
    facts = " ".join(f'{key}="{value}"' for key, value in first.items())
    return f'<TiffData {facts}><UUID FileName="{name}.tif">urn:uuid:{name}</UUID></TiffData>'


def test_one_part_of_an_ome_set_does_not_pass_for_the_whole():
    halves = place_in("z0", FirstZ=0, PlaneCount=3) + place_in("z1", FirstZ=3, PlaneCount=3)
    channels = place_in("c0", FirstC=0, PlaneCount=6) + place_in("c1", FirstC=1, PlaneCount=6)
    for part in (0, 1):
        write_described(f"z{part}.tif", MASK[3 * part :][:3], ome(halves, f"z{part}"))
        write_described(f"c{part}.tif", MASK, ome(channels, f"c{part}", channels=2))
    refused("3 of the 6 slices", "label z1.tif")
    assert_labels(MASK, "z1.tif z0.tif")
    assert_labels(MASK, "c1.tif", warns="1 of its 2 channels")
    assert "another channel" in run("label c0.tif c1.tif", status=2).stderr
    write_described("in.tif", MASK, '<OME><BinaryOnly MetadataFile="a.companion.ome"/></OME>')
    assert_labels(MASK, "in.tif", warns="one part")


def test_several_images_are_not_one_volume():
    for name in ("in.ome.tif", "in.tif"):
        with tifffile.TiffWriter(name) as stack:
            stack.write(MASK, metadata={"axes": "ZYX"})
            stack.write(MASK, metadata={"axes": "ZYX"})
    refused("several OME images", "label in.ome.tif")
    assert_labels(np.concatenate([MASK, MASK]), "in.tif", warns="several arrays")


def test_a_slice_with_its_stacks_description_is_read_only_among_the_others():
    Path("slices").mkdir()
    for z, page in enumerate(MASK):
        write_described(f"slices/{z}.tif", page, "ImageJ=1.53t\nimages=6\nslices=6\n")
    refused("6 images", "label slices/0.tif")
    assert_labels(MASK, "slices", warns=False)


def test_stored_values_count_where_others_are_shown():
    ramp = np.tile(np.arange(256, dtype="u2") * 257, (3, 1))
    for how, warns in [
        ({"photometric": "miniswhite"}, "white"),
        ({"colormap": ramp[:, ::-1]}, "0 shows as red 255"),
        ({"colormap": ramp}, False),
    ]:
        tifffile.imwrite("in.tif", MASK, **how)
        assert_labels(MASK, "in.tif", warns=warns)


@pytest.mark.parametrize(
    "shape", [(70,), (9, 11), (1, 9, 11), (3, 9, 11), (7, 9, 3), (2, 3, 9, 11), (2, 1, 3, 4, 5, 6)]
)
def test_labels_as_tiff_open_in_tifffile_and_here(shape):
    np.save("in.npy", random_mask(shape, 0.3))
    labels, *_ = label("in.npy")
    for name in ("out.tif", "OUT.TIFF"):
        run("label in.npy -o", name)
        np.testing.assert_array_equal(tifffile.imread(name), labels, strict=True)
    np.testing.assert_array_equal(tifffile.memmap("out.tif"), labels)
    np.testing.assert_array_equal(label("out.tif --phases")[0], labels, strict=True)


def test_other_names_for_labels():
    run("clusters --shape 9x8x7 -p 0.3 -n 2 --labels out.tif")
    run("clusters --shape 9x8x7 -p 0.3 -n 2 --labels out.npy")
    assert np.array_equal(tifffile.imread("out.tif"), np.load("out.npy"))
    np.save("in.npy", np.zeros((0, 5)))
    refused("no sites", "label in.npy -o none.tif")


def test_labels_past_4_gb_are_a_bigtiff():
    """They come through a pipe into a file with holes, which takes no room."""
    shape, piece = (1025, 1024, 1024), 1 << 20
    with Path("in.raw").open("wb") as file:
        file.write(b"\1")
        file.seek(np.prod(shape) - 1)
        file.write(b"\1")
    os.mkfifo("pipe.tif")
    job = "label in.raw --shape 1025x1024x1024 --backend cpu -o pipe.tif"
    with (
        start(job) as process,
        Path("pipe.tif").open("rb") as pipe,
        Path("out.tif").open("wb") as out,
    ):
        while data := pipe.read(piece):
            out.seek(piece, os.SEEK_CUR) if data == bytes(piece) else out.write(data)
    assert process.returncode == 0
    with tifffile.TiffFile("out.tif") as stack:
        assert (stack.is_bigtiff, stack.series[0].shape) == (True, shape)
        assert (stack.pages[0].asarray()[0, 0], stack.pages[-1].asarray()[-1, -1]) == (1, 2)
    assert json.loads(run("label out.tif --json --backend cpu").stdout)["occupied"] == 2


@pytest.mark.parametrize("shape", [(7, 9, 11), (2, 3, 9, 11)])
def test_labels_as_tiff_open_in_imagej(shape):
    np.save("in.npy", random_mask(shape, 0.2))
    run("label in.npy -o out.tif")
    printed = in_imagej("""
        ImagePlus image = IJ.openImage("out.tif");
        System.out.println(image.getNFrames());
        for (int z = 0; z < image.getStackSize(); z++)
          for (float label : (float[]) image.getStack().getPixels(z + 1)) System.out.println(label);
    """)
    frames, *labels = map(float, printed.split())
    assert (frames, labels) == (len(shape) - 2, label("in.npy")[0].ravel().tolist())


def test_what_imagej_itself_saves():
    values = random_values((5, 20, 21), 4000, "i2") - 2000
    tifffile.imwrite("source.tif", values)
    in_imagej("""
        ImagePlus image = IJ.openImage("source.tif");
        new ij.io.FileSaver(image).saveAsTiff("signed.tif");
        new ij.io.FileSaver(image).saveAsZip("signed.zip");
        image.setDimensions(5, 1, 1);
        new ij.io.FileSaver(new CompositeImage(image, IJ.COLOR)).saveAsTiff("channels.tif");
    """)
    assert_labels(values > -300, "signed.tif --above -300", warns=False)
    refused("--channel", "label channels.tif")
    assert_labels(values[3] > -300, "channels.tif --above -300 --channel 3")
    needs("zlib")
    assert_labels(values > -300, "signed.zip --above -300")
