/* The file formats of volumes. A format is told by the first bytes of a file. Each reader starts
 * at the beginning of its source's input, and gives the volume as the file has it: with its
 * channels, and before any scale. */
#ifndef HK_IO_FORMATS_FORMATS_H
#define HK_IO_FORMATS_FORMATS_H

#include "base/input.h"
#include "io/formats/reader.h"

/* Opens one file of any format, also in gzip or zip. `path` may be "-". `in_series` says that the
 * file is one of several slices. */
hk_status hk_format_open(const char *path, const hk_reading *reading, bool in_series,
                         hk_volume **volume);

/* Fails if the file is in a format that hkperc knows but does not read. The message names the
 * format and a way to convert it. */
hk_status hk_refuse_foreign(hk_peek start);

/* Returns whether the file starts as text does. */
bool hk_is_text(hk_peek start);
/* Opens numbers as text, with a row of the matrix on each line. */
hk_status hk_matrix_open(hk_source *source, hk_volume **volume);
/* Opens numbers as text, with the shape that `contents` gives, whatever the lines. */
hk_status hk_numbers_open(hk_source *source, const hk_contents *contents, hk_volume **volume);

/* Returns whether the file starts with a header of ITK's MetaImage. */
bool hk_is_metaimage(hk_peek start);
/* Opens a MetaImage: .mha, or .mhd with its data beside it. */
hk_status hk_metaimage_open(hk_source *source, hk_volume **volume);

/* Returns whether the file starts with a header of MRC or CCP4. */
bool hk_is_mrc(hk_peek start);
/* Opens MRC: .mrc, .rec or .map. */
hk_status hk_mrc_open(hk_source *source, hk_volume **volume);

/* Returns whether the file is NIfTI-1, or its forerunner Analyze, which is then refused by name. */
bool hk_is_nifti(hk_peek start);
/* Opens NIfTI-1: .nii, or .hdr with .img. */
hk_status hk_nifti_open(hk_source *source, hk_volume **volume);

#define HK_NPY_MAGIC "\x93NUMPY"
enum { HK_NPY_LENGTH_AT = 8 }; /* after the magic and the version */

/* Opens NumPy's .npy. */
hk_status hk_npy_open(hk_source *source, hk_volume **volume);

/* Returns whether the file starts with a header of Teem's NRRD. */
bool hk_is_nrrd(hk_peek start);
/* Opens NRRD: .nrrd, or .nhdr with its data beside it. */
hk_status hk_nrrd_open(hk_source *source, hk_volume **volume);

/* Opens a PNG image, or refuses it in a build without libpng. */
hk_status hk_png_open(hk_source *source, hk_volume **volume);
/* Returns whether this build has libpng. */
bool hk_png_available(void);

/* Opens a TIFF stack, or refuses it in a build without libtiff. */
hk_status hk_tiff_open(hk_source *source, hk_volume **volume);
/* Returns whether this build has libtiff. */
bool hk_tiff_available(void);

/* Replaces an untouched input, which is a zip archive with one file, by that file. NumPy's .npz
 * with one array is such an archive, and so is ImageJ's .zip. */
hk_status hk_unzip(hk_input **input);

#endif
