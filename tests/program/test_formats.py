"""Volumes in the other formats, as their real writers save them."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import pytest
import scipy.io
import SimpleITK
import tifffile
from labels import assert_labels, needs, random_mask, random_values
from PIL import Image
from support import refused, run

MASK = random_mask((11, 14, 19)).astype("u1") * 255
FLAT = MASK[0] // 255


@pytest.fixture(autouse=True)
def _needs_libraries():
    needs("tiff", "png", "zlib")


def pack(name):
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    return f"{name}.gz"


def replace_in(name, old, new):
    data = Path(name).read_bytes()
    assert old in data
    Path(name).write_bytes(data.replace(old, new))


def by_itk(volume, name, packed=False, vector=False):
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(volume, isVector=vector), name, packed)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "RGB", "RGBA", "I;16"])
def test_png_in_every_grey_mode(mode):
    mask = random_mask((300, 451))
    Image.fromarray(mask.astype("u1") * 255).convert(mode).save("in.png")
    assert_labels(mask, "in.png", warns=False)
    assert_labels(mask, "-", input=Path("in.png").read_bytes())


def test_png_values_palettes_and_colours():
    values = random_values((30, 41), 65536, "u2")
    Image.fromarray(values).save("deep.png")
    assert_labels(values > 40000, "deep.png --above 40000")
    indexed = Image.frombytes("P", (41, 30), (values % 4).astype("u1").tobytes())
    indexed.putpalette([0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255])
    indexed.save("palette.png", bits=2)
    assert_labels(values % 4 == 2, "palette.png --value 2", warns="1 shows as red 255")
    indexed.convert("RGB").save("colour.png")
    refused("--channel", "label colour.png")
    assert_labels(values % 4 == 3, "colour.png --channel 2")
    Image.fromarray(np.stack([MASK[0]] * 3 + [MASK[1]], -1)).save("alpha.png")
    assert_labels(MASK[0], "alpha.png", warns="--channel 3")
    assert_labels(MASK[1], "alpha.png --channel 3")
    Image.fromarray(MASK[0]).save(
        "film.png", save_all=True, append_images=[Image.fromarray(MASK[1])]
    )
    refused("animated", "label film.png")


def png_of(width, height, rows, interlaced=0):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, interlaced))
    pixels = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def test_an_interlaced_png_is_what_pillow_reads():
    """Pillow does not write those."""
    passes = [
        (0, 0, 8, 8),
        (0, 4, 8, 8),
        (4, 0, 8, 4),
        (0, 2, 4, 4),
        (2, 0, 4, 2),
        (0, 1, 2, 2),
        (1, 0, 2, 1),
    ]
    rows = [row for y, x, down, across in passes for row in MASK[0, y::down, x::across]]
    Path("in.png").write_bytes(png_of(19, 14, rows, 1))
    assert np.array_equal(Image.open("in.png"), MASK[0])
    assert_labels(MASK[0], "in.png")


def write_slices(pattern, numbers=range(1, 12), volume=MASK):
    Path(pattern).parent.mkdir(exist_ok=True)
    names = [pattern.format(number) for number in numbers]
    for name, page in zip(names, volume, strict=True):
        Image.fromarray(page).save(name)
    return names


@pytest.mark.parametrize(
    "pattern", ["slices/scan{}.tif", "slices/{:04}.PNG", "slices/rock 2 (é) z{}_8bit.tiff"]
)
def test_slices_are_read_in_natural_order_without_logs_and_hidden_files(pattern):
    names = write_slices(pattern)
    for other in ("scan.log", "notes.txt", "Thumbs.db", ".DS_Store", f"._{Path(names[0]).name}"):
        Path("slices", other).write_text("Image Pixel Size (um)=3.0\n")
    assert_labels(MASK, sorted(map(str, Path("slices").iterdir())), warns=False)
    Path("slices/previews").mkdir()
    assert_labels(MASK, "slices", warns=False)
    assert_labels(MASK, "slices/", warns=False)
    refused("also the input", "label slices -o", [names[4]])


def test_doubtful_slices_are_named():
    write_slices("gap/s{}.png", [*range(4), *range(5, 12)])
    assert_labels(MASK, "gap", warns="1 gap between s3.png and s5.png")
    write_slices("two/{}.png", [*(f"a{z}" for z in range(5)), *(f"b{z}" for z in range(6))])
    assert_labels(MASK, "two", warns="b0.png is read after a4.png")
    write_slices("odd/s{}.tif")
    Image.fromarray(MASK[0]).save("odd/preview.png")
    assert_labels(MASK, "odd", warns="only the TIFF")
    Path("odd/preview.png").unlink()
    for page, cause in [(MASK[0, 1:], "size is 13x19"), (MASK[0].astype("u2"), "type is uint16")]:
        Image.fromarray(page).save("odd/s7.tif")
        refused(f"odd/s7.tif: its {cause}", "label odd")
    Path("odd/s7.tif").write_bytes(b"")
    refused("odd/s7.tif: it is empty", "label odd")
    write_slices("photos/{}.jpg")
    refused("JPEG", "label photos")
    refused("one folder", "label gap two")
    refused("--shape 11x14x19", "label mask.raw --shape 11 14 19")


def test_slices_of_any_kind_make_a_stack():
    values = random_values((4, 14, 19), 600, "u2")
    for z, page in enumerate(values):
        tifffile.imwrite(f"{z}.tif", page, byteorder="<>"[z % 2], photometric="miniswhite")
        np.save(f"{z}.npy", page)
        page.tofile(f"{z}.raw")
    for extension, options in [("tif", ""), ("npy", ""), ("raw", "--shape 14x19 --dtype uint16")]:
        assert_labels(values > 300, [f"{z}.{extension}" for z in range(4)], "--above 300", options)
    assert run("label 0.tif 1.tif 2.tif").stderr.count("white, so") == 1
    np.save("part1.npy", MASK[:4])
    np.save("part2.npy", MASK[4:])
    assert_labels(MASK, "part1.npy part2.npy", warns="end to end")


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", ["in.mha", "in.mhd", "in.nrrd", "in.nhdr", "in.nii", "in.hdr"])
def test_itks_formats_in_every_type(name, packed):
    Path("scans").mkdir()
    name = f"scans/{name}.gz" if packed and name in ("in.nii", "in.hdr") else f"scans/{name}"
    for dtype in ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"):
        values = (random_values((5, 14, 19), 200, "i2") - 100 * (dtype[0] != "u")).astype(dtype)
        by_itk(values, name.replace("hdr.gz", "img.gz"), packed)
        assert_labels(values < 30, name, "--below 30", warns=False)
    assert_labels(values < 30, pack(name) if ".hdr.gz" not in name else name, "--below 30")


@pytest.mark.parametrize("name", ["in.mha", "in.nrrd", "in.nii"])
def test_itks_images_and_vectors(name):
    by_itk(MASK[0], name)
    assert_labels(MASK[0], name)
    assert_labels(MASK[0], "-", input=Path(name).read_bytes())
    by_itk(np.stack([MASK] * 3, -1), name, vector=True)
    # NIfTI stores one whole volume after the other, which a stream cannot hold against each other.
    assert_labels(MASK, name, *["--channel 0"] * (name == "in.nii"), warns=False)
    vectors = random_values((5, 14, 19, 2), 2)
    by_itk(vectors, name, vector=True)
    refused("--channel", "label", name)
    assert_labels(vectors[..., 1], name, "--channel 1", warns=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_metaimage_header_written_by_hand(encoding):
    values = random_values((5, 14, 19), 600, ">u2")
    Path("my data.raw").write_bytes(bytes(77) + values.tobytes())
    for size in (77, -1):
        lines = ["NDims=3", "", "DimSize =  19\t14 5 ", "ElementType = MET_USHORT", "Sample = rock"]
        lines += [
            "ElementByteOrderMSB = True",
            f"HeaderSize = {size}",
            "ElementDataFile = my data.raw",
        ]
        Path("in.mhd").write_bytes("\r\n".join(lines).encode(encoding))
        assert_labels(values > 300, "in.mhd --above 300", warns=False)
    refused("also the input", "label in.mhd -o", ["my data.raw"])


def test_metaimage_fields_that_change_the_data():
    for old, new, cause in [
        (b"MET_UCHAR", b"MET_STRING", "ElementType"),
        (b"= Image", b"= Tube", "ObjectType"),
        (b"NDims = 3", b"NDims = 2", "NDims"),
        (b"in.raw", b"LIST", "ElementDataFile"),
        (b"in.raw", b"s%03d.raw 1 11 1", "ElementDataFile"),
        (b"in.raw", b"gone.raw", "gone.raw"),
        (b"19 14 11", b"19 14 12", "only 2926"),
    ]:
        by_itk(MASK, "in.mhd")
        replace_in("in.mhd", old, new)
        refused(cause, "label in.mhd")
    refused("in.mhd", "label in.raw")
    replace_in("in.mhd", b"19 14 12", b"19 14 10")
    assert_labels(MASK[:10], "in.mhd", warns="the rest is ignored")
    replace_in("in.mhd", b"ElementType", b"ElementToIntensityFunctionOffset = -255\nElementType")
    assert_labels(MASK[:10] == 0, "in.mhd --value -255")
    replace_in("in.mhd", b"BinaryData = True", b"BinaryData = False")
    np.savetxt("in.raw", MASK[:10].reshape(-1, 10), "%d")
    assert_labels(MASK[:10] == 0, "in.mhd --value -255")


@pytest.mark.parametrize("name", ["in.nrrd", "in.nhdr"])
@pytest.mark.parametrize("encoding", ["raw", "gzip", "ascii"])
def test_pynrrds_encodings(name, encoding):
    values = random_values((5, 14, 19), 600, ">i2")
    nrrd.write(name, values, {"encoding": encoding, "my note": "a: b"}, index_order="C")
    assert_labels(values > 300, name, "--above 300", warns=False)


def test_nrrds_axes_skips_and_refusals():
    volume = random_values((3, 5, 14, 19), 2)
    nrrd.write("in.nrrd", volume, {"kinds": ["space"] * 3 + ["time"]}, index_order="C")
    assert_labels(volume, "in.nrrd", warns="is time")
    assert_labels(volume[1], "in.nrrd --frame 1")
    directions = {"space": "RAS", "space directions": [*np.eye(3), [np.nan] * 3]}
    nrrd.write("in.nrrd", volume, directions, index_order="C")
    assert_labels(volume[2], "in.nrrd --channel 2")
    nrrd.write(
        "in.nrrd", MASK[..., :2], {"kinds": ["RGB-color", "space", "space"]}, index_order="C"
    )
    refused("2 colour channels", "label in.nrrd")
    nrrd.write("in.nrrd", MASK, {"encoding": "bzip2"}, index_order="C")
    refused("bzip2", "label in.nrrd")
    start = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 19 14 11\ndata file: data\n"
    for fields, data in [
        ("encoding: raw\nline skip: 2\nbyte skip: 3", b"a\nb\nccc" + MASK.tobytes()),
        ("encoding: raw\nbyte skip: -1", b"header" + MASK.tobytes()),
        (
            "encoding: gz\nline skip: 1\nbyte skip: 3",
            b"a\n" + gzip.compress(b"ccc" + MASK.tobytes()),
        ),
        ("encoding: gz\nbyte skip: -1", gzip.compress(b"ccc" + MASK.tobytes())),
    ]:
        Path("in.nhdr").write_text(start + fields)
        Path("data").write_bytes(data)
        assert_labels(MASK, "in.nhdr", warns=False)
    for fields, cause in [
        ("encoding: raw\nscale: 2", "scale"),
        ("encoding: raw\ntype: short", "endian"),
    ]:
        Path("in.nhdr").write_text(start + fields)
        refused(cause, "label in.nhdr")


@pytest.mark.parametrize("order", "<>")
def test_nibabels_scale_byte_order_and_time(order):
    values = np.random.default_rng(1).normal(0, 500, (19, 14, 5, 3))
    image = nibabel.Nifti1Image(values, np.eye(4), nibabel.Nifti1Header(endianness=order))
    image.set_data_dtype("i2")
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a note"))
    nibabel.save(image, "in.nii.gz")
    scaled = nibabel.load("in.nii.gz").get_fdata().T
    assert_labels(scaled > 123.4, "in.nii.gz --above 123.4", warns="is time")
    assert_labels(scaled[2] < -50, "in.nii.gz --below -50 --frame 2", warns=False)


def test_nibabels_other_kinds():
    nibabel.save(nibabel.Nifti1Pair(MASK.T[..., None], np.eye(4)), "pair.img")
    assert_labels(MASK, "pair.hdr", warns=False)
    refused("pair.hdr", "label pair.img")
    colours = np.stack([MASK] * 3, -1).view([(name, "u1") for name in "RGB"])[..., 0]
    nibabel.save(nibabel.Nifti1Image(colours.T, np.eye(4)), "rgb.nii")
    assert_labels(MASK, "rgb.nii")
    for kind, data, name, cause in [
        (nibabel.Nifti2Image, MASK, "two.nii", "NIfTI-2"),
        (nibabel.AnalyzeImage, MASK, "old.hdr", "Analyze"),
        (nibabel.Nifti1Image, MASK.astype("c8"), "complex.nii", "datatype 32"),
    ]:
        nibabel.save(kind(data, np.eye(4)), name)
        refused(cause, "label", name)


def test_an_array_that_looks_like_a_colour_image_gets_a_warning():
    pixels = random_values((40, 50, 3), 2)
    np.save("in.npy", pixels)
    assert_labels(pixels, "in.npy", warns="axis 2 is a direction or 3 channels")
    assert_labels(pixels[..., 1], "in.npy --channel 1", warns=False)


def test_gzip_around_raw_and_npy():
    volume = random_mask((40, 90, 91))
    np.save("in.npy", np.asfortranarray(volume))
    Path("in.raw").write_bytes(bytes(range(256)) * 2 + volume.tobytes())
    raw = "--shape 40x90x91 --skip 512"
    assert_labels(volume, pack("in.npy"))
    assert_labels(volume, "in.raw", raw)
    assert_labels(volume, pack("in.raw"), raw)
    data = Path("in.raw").read_bytes()
    assert_labels(volume, "-", raw, input=gzip.compress(data[:9999]) + gzip.compress(data[9999:]))
    whole = Path("in.npy.gz").read_bytes()
    refused("cut short", "label -", input=whole[:-3])
    refused("damaged", "label -", input=whole[:-8] + bytes(4) + whole[-4:])


@pytest.mark.parametrize(
    "start", [b"\x1f\x8b\x08\0", b"II*\0", b"PK\3\4", b"NRRD0004", b"1 0 1 0 "]
)
def test_raw_data_may_start_like_any_format(start):
    volume = np.frombuffer(start + MASK.tobytes()[len(start) :], "u1").reshape(MASK.shape)
    volume.tofile("in.raw")
    assert_labels(volume, "in.raw --shape 11x14x19")
    assert_labels(volume, "- --shape 11x14x19", input=volume.tobytes())


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_archive_of_one_array(save):
    volume = random_mask((40, 90, 91))
    save("in.npz", im=volume)
    whole = Path("in.npz").read_bytes()
    assert_labels(volume, "in.npz", warns=False)
    assert_labels(volume, "-", input=whole)
    refused("cut short", "label -", input=whole[:-30])
    refused("damaged", "label -", input=whole[:9000] + bytes([whole[9000] ^ 1]) + whole[9001:])
    save("none.npz")
    refused("empty", "label none.npz")


def test_an_archive_with_a_64_bit_directory(monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 100)
    np.savez_compressed("in.npz", MASK)
    assert b"PK\6\6" in Path("in.npz").read_bytes()
    assert_labels(MASK, "in.npz")


def test_a_header_or_an_archive_that_claims_too_much_is_refused_before_reading():
    for name in ("in.mha", "in.nrrd"):
        for packed, cause in [(False, "only 2926"), (True, "at most")]:
            by_itk(MASK, name, packed)
            replace_in(name, b"19 14 11", b"90000 90000 90000")
            refused(cause, "label", name)
        replace_in(name, b"90000 90000 90000", b"19 14 99999999")
        refused("the limit", "label", name)
    by_itk(MASK, "in.nii")
    replace_in("in.nii", struct.pack("<3h", 19, 14, 11), struct.pack("<3h", *[32767] * 3))
    refused("at most", "label", pack("in.nii"))
    Path("in.png").write_bytes(png_of(9000000, 9000000, MASK[0], 1))
    refused("claims more", "label in.png")
    np.savez_compressed("in.npz", MASK)
    replace_in("in.npz", struct.pack("<I", 128 + MASK.size), struct.pack("<I", 1 << 31))
    refused("claims more", "label in.npz")
    refused("times over", "label", pack(pack(pack("in.png"))))


def text_of(matrix, **how):
    text = io.StringIO()
    np.savetxt(text, matrix, **how)
    return text.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding", "warns"),
    [
        (text_of(FLAT), "ascii", False),
        (text_of(FLAT, fmt="%3d", header="a lattice", footer="its end"), "ascii", False),
        (text_of(FLAT, fmt="%d", delimiter=",", newline=",\r\n"), "utf-8-sig", False),
        (text_of(FLAT, fmt='"%d"', delimiter=", ", newline="\r"), "ascii", False),
        (text_of(FLAT, fmt="%.1f", delimiter=";").replace(".", ","), "ascii", False),
        (text_of(FLAT, fmt="%.2f", delimiter=" ").replace(".", ","), "ascii", False),
        (text_of(FLAT, fmt="%.1f", delimiter="\t").replace(".", ","), "utf-16", False),
        (text_of(FLAT > 0, fmt="%s", delimiter=","), "ascii", False),
        (str(FLAT), "ascii", False),
        ("Probe 7, größer\n\n" + text_of(FLAT, fmt="%d"), "cp1252", "title"),
        (text_of(FLAT, fmt="%.3f", delimiter=";").replace(".", ","), "ascii", False),
        (
            ",".join(["", *map(str, range(19))])
            + "\n"
            + text_of(np.c_[range(14), FLAT], fmt="%d", delimiter=","),
            "ascii",
            "first column",
        ),
    ],
    ids=range(12),
)
def test_a_matrix_as_text(text, encoding, warns):
    Path("in.txt").write_bytes(text.encode(encoding))
    assert_labels(FLAT, "in.txt --value 1", warns=warns)


def test_text_that_is_wide_packed_deep_or_flawed():
    wide = np.random.default_rng(1).normal(size=(400, 3000))
    np.savetxt("wide.txt", wide)
    assert_labels(wide > 0.1, "wide.txt --above 0.1")
    np.savetxt("flat.csv.gz", FLAT, "%d", ",")
    assert_labels(FLAT, "flat.csv.gz")
    Path("deep.txt").write_text("\n".join(text_of(page, fmt="%d") for page in MASK))
    assert_labels(MASK.reshape(-1, 19), "deep.txt", warns="--shape")
    assert_labels(MASK, "deep.txt --shape 11x14x19", warns=False)
    refused("needs 2660 numbers", "label deep.txt --shape 10x14x19")
    assert "thousands" in run("label -", input=b"0;1,000\n2,500;0\n").stderr
    assert "each line is one number" in run("label -", input=b"0110\n1001\n").stderr
    for text, cause in [
        ("0 1 0\n1 0\n", "line 2 has 2 numbers"),
        ("0 1 0\n1 x 0\n", "line 2: 'x'"),
        ("0 1 x\n1 1 0\n", "line 1: 'x'"),
        ("#DIV/0!,1,0\n1,1,0\n", "line 1: '#DIV/0!'"),
        ("0,1,0\n1,1,#N/A\n", "line 2: '#N/A'"),
        ("about 0,1,0\n1,1,0\n", "line 1: 'about 0'"),
        ("0,1,0\n1,,0\n", "line 2 has an empty cell"),
        ("Image Pixel Size (um)=3.0\n", "no row of numbers"),
    ]:
        refused(cause, "label -", input=text.encode())


def test_other_formats_are_named_with_a_way_to_convert_them():
    for extension in ("jpg", "jp2", "gif", "bmp", "pgm", "webp"):
        Image.fromarray(MASK[0]).save(f"in.{extension}")
    for extension in ("dcm", "vtk", "hdf5"):
        by_itk(MASK, f"in.{extension}")
    scipy.io.savemat("in.mat", {"mask": MASK})
    Path("in.bz2").write_bytes(bz2.compress(MASK))
    Path("in.xz").write_bytes(lzma.compress(MASK))
    names = {"jpg": "JPEG", "jp2": "JPEG 2000", "dcm": "DICOM", "mat": "MATLAB", "bz2": "bzip2"}
    for path in Path().glob("in.*"):
        name = names.get(path.suffix[1:], path.suffix[1:])
        assert re.search(
            f": it is [^;]*{name}[^;]*; .", run("label", path, status=2).stderr, re.IGNORECASE
        )
