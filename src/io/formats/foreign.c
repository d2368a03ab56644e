/* Recognises formats that hkperc does not read, and says how to convert each. */
#include "io/formats/formats.h"

#include <string.h>

#define AT(offset, bytes) offset, bytes, sizeof(bytes) - 1

static const char by_fiji[] = "open it in Fiji, and save it as TIFF";
static const char by_itk[] = "save it as NRRD with 3D Slicer or SimpleITK";
static const char by_h5py[] =
    "the Python package reads it in slabs, as in hkperc.summary(h5py.File(path)[name])";
static const char by_vtk[] = "save it as MetaImage with ParaView";

static const struct {
  size_t offset;
  const char *magic;
  size_t bytes;
  const char *name, *advice;
} formats[] = {
    {AT(128, "DICM"), "a DICOM file", by_itk},
    {AT(0, "\xff\xd8\xff"), "a JPEG image", by_fiji},
    {AT(0, "\0\0\0\x0cjP  "), "a JPEG 2000 image", by_fiji},
    {AT(0, "\xff\x4f\xff\x51"), "a JPEG 2000 image", by_fiji},
    {AT(0, "GIF8"), "a GIF image", by_fiji},
    {AT(8, "WEBP"), "a WebP image", "save it as PNG"},
    {AT(8, "AVI "), "an AVI film", by_fiji},
    {AT(0, "MATLAB "), "a MATLAB file",
     "save the array with imwrite, or with numpy.save after scipy.io.loadmat or h5py"},
    {AT(0, "\x89HDF"), "an HDF5 file", by_h5py},
    {AT(0, "CDF\1"), "a NetCDF file", "read it with xarray, and save it with numpy.save"},
    {AT(0, "CDF\2"), "a NetCDF file", "read it with xarray, and save it with numpy.save"},
    {AT(0, "SIMPLE  ="), "a FITS file", by_fiji},
    {AT(0, "# AmiraMesh"), "an Amira file", by_fiji},
    {AT(0, "# Avizo"), "an Avizo file", by_fiji},
    {AT(0, "# vtk DataFile"), "a VTK file", by_vtk},
    {AT(0, "<VTKFile"), "a VTK file", by_vtk},
    {AT(4, "n+2\0"), "NIfTI-2", "save it as NIfTI-1 with nibabel"},
    {AT(4, "ni2\0"), "NIfTI-2", "save it as NIfTI-1 with nibabel"},
    {AT(0, "ZISRAWFILE"), "a Zeiss CZI file", by_fiji},
    {AT(0, "\xda\xce\xbe\x0a"), "a Nikon ND2 file", by_fiji},
    {AT(0, "\xd0\xcf\x11\xe0"), "a Zeiss TXM scan or an old Office file",
     "export a scan as TIFF, and a sheet as CSV"},
    {AT(0, "BZh"), "packed with bzip2", "pipe it through bzcat, and give - as the volume"},
    {AT(0, "\xfd"
           "7zXZ"),
     "packed with xz", "pipe it through xzcat, and give - as the volume"},
    {AT(0, "\x28\xb5\x2f\xfd"), "packed with zstd",
     "pipe it through zstdcat, and give - as the volume"},
    {AT(0, "7z\xbc\xaf"), "a 7-Zip archive", "unpack it first"},
    {AT(0, "Rar!"), "a RAR archive", "unpack it first"},
    {AT(257, "ustar"), "a tar archive", "unpack it first"},
    {AT(0, "\x80\4\x95"), "a Python pickle", "save the array with numpy.save"},
    {AT(0, "\x80\5\x95"), "a Python pickle", "save the array with numpy.save"},
    {AT(0, "version https://git-lfs"), "a pointer of Git LFS", "fetch the file with git lfs pull"}};

static hk_status refuse(const char *name, const char *advice) {
  return hk_fail(HK_BAD_INPUT, "it is %s; %s", name, advice);
}

hk_status hk_refuse_foreign(hk_peek start) {
  const uint8_t *bytes = start.data;
  for (size_t i = 0; i < HK_COUNT(formats); i++)
    if (start.size >= formats[i].offset + formats[i].bytes &&
        memcmp(bytes + formats[i].offset, formats[i].magic, formats[i].bytes) == 0)
      return refuse(formats[i].name, formats[i].advice);
  if (start.size > 10 && memcmp(bytes, "BM", 2) == 0 && memcmp(bytes + 6, "\0\0\0\0", 4) == 0)
    return refuse("a BMP image", by_fiji);
  if (start.size > 3 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6' && bytes[2] <= ' ')
    return refuse("a PBM, PGM or PPM image", by_fiji);
  if (start.size > 5 && memcmp(bytes, "<?xml", 5) == 0)
    return memmem(bytes, start.size, "<VTKFile", 8)
               ? refuse("a VTK file", by_vtk)
               : refuse("XML", "give the images that it describes");
  return HK_OK;
}
