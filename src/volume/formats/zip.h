/* A zip archive with one file in it, as NumPy's .npz with one array is, and ImageJ's .zip. */
#ifndef HK_ZIP_H
#define HK_ZIP_H

#include "base/input.h"

/* Replaces an untouched input by that file. */
hk_status hk_unzip(hk_input **input);

#endif
