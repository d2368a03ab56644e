/* Opening one file of any format. */
#ifndef HK_OPEN_H
#define HK_OPEN_H

#include "base/input.h"
#include "io/formats/reader.h"

/* Tells the format by content. `path` may be "-". The volume is as the file has it, with its
 * channels and before its scale. */
hk_status hk_format_open(const char *path, const hk_reading *reading, bool in_series,
                         hk_volume **volume);

/* Formats that are not read, and what to do about each. */

/* Fails, naming the format, if it is one of those. */
hk_status hk_refuse_foreign(hk_peek start);

/* Numbers as text. They are parsed once, into a spool, since only the end tells the shape. */

bool hk_is_text(hk_peek start);
/* A line is a row. */
hk_status hk_matrix_open(hk_source *source, hk_volume **volume);
/* Lines do not matter: the shape is that of `contents`. */
hk_status hk_numbers_open(hk_source *source, const hk_contents *contents, hk_volume **volume);

/* ITK's MetaImage: .mha, or .mhd with its data beside it. */

bool hk_is_metaimage(hk_peek start);
hk_status hk_metaimage_open(hk_source *source, hk_volume **volume);

/* NIfTI-1: .nii, or .hdr with .img. */

/* Also true for its forerunner Analyze, which is then refused by name. */
bool hk_is_nifti(hk_peek start);
hk_status hk_nifti_open(hk_source *source, hk_volume **volume);

/* NumPy's .npy format. */

#define HK_NPY_MAGIC "\x93NUMPY"
enum { HK_NPY_LENGTH_AT = 8 }; /* after the magic and the version */

hk_status hk_npy_open(hk_source *source, hk_volume **volume);

/* Teem's NRRD: .nrrd, or .nhdr with its data beside it. */

bool hk_is_nrrd(hk_peek start);
hk_status hk_nrrd_open(hk_source *source, hk_volume **volume);

/* PNG images. A build without libpng has the same functions, and refuses them. */

hk_status hk_png_open(hk_source *source, hk_volume **volume);
bool hk_png_available(void);

/* TIFF stacks. A build without libtiff has the same functions, and refuses them. */

hk_status hk_tiff_open(hk_source *source, hk_volume **volume);
bool hk_tiff_available(void);

/* A zip archive with one file in it, as NumPy's .npz with one array is, and ImageJ's .zip. */

/* Replaces an untouched input by that file. */
hk_status hk_unzip(hk_input **input);

#endif
