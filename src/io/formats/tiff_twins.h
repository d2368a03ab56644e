/* Most stacks repeat one directory for every page. Comparing their bytes is ten times as fast as
 * having libtiff parse each, which for a scan of small slices takes a fifth of its labelling. */
#ifndef HK_TIFF_TWINS_H
#define HK_TIFF_TWINS_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  int descriptor;
  bool big, big_endian;
} hk_tiff_file;

typedef struct {
  uint64_t directory, pixels; /* offsets */
} hk_tiff_twin;

/* True if the directory at `offset` has one strip, and all later ones differ from it only in where
 * that lies and in remarks. `twins` then has an hk_tiff_twin for each of those. */
bool hk_tiff_list_twins(hk_tiff_file file, uint64_t offset, hk_buffer *twins);

#endif
