/* Most stacks repeat one directory for every page. Comparing their bytes is ten times as fast as
 * having libtiff parse each, which for a scan of small slices takes a fifth of its labelling. */
#ifndef HK_IO_FORMATS_TIFF_TWINS_H
#define HK_IO_FORMATS_TIFF_TWINS_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  int descriptor;
  bool big, big_endian;
} hk_tiff_file;

typedef struct {
  uint64_t directory, pixels; /* offsets */
} hk_tiff_twin;

/* Returns true if the directory at `offset` has one strip, and all later directories differ from
 * it only in remarks and in where their strip lies. `twins` then has an hk_tiff_twin for each
 * later one. */
bool hk_tiff_list_twins(hk_tiff_file file, uint64_t offset, hk_buffer *twins);

#endif
