/* What surrounds the labels of a TIFF stack. It is laid out as ImageJ's are: the first page's
 * directory, all pixels in one piece, then the other directories. That needs no seeking and no
 * libtiff, and readers can map the pixels into memory. */
#ifndef HK_IO_LABEL_TIFF_H
#define HK_IO_LABEL_TIFF_H

#include <stdbool.h>
#include <stdio.h>

#include "base/status.h"

typedef struct {
  uint64_t pages, height, width;
  size_t label_bytes;
  bool big; /* BigTIFF, for a file of 4 GB or more */
  char description[256];
} hk_label_tiff;

/* Lays out a stack for labels of this shape. Fails for a volume with no sites. */
hk_status hk_label_tiff_plan(hk_label_tiff *tiff, const uint64_t *shape, int dim,
                             size_t label_bytes);
/* Returns the size that the whole file will have. */
uint64_t hk_label_tiff_bytes(const hk_label_tiff *tiff);
/* Writes what comes before the labels. */
void hk_label_tiff_begin(const hk_label_tiff *tiff, FILE *file);
/* Writes what comes after the labels. */
void hk_label_tiff_end(const hk_label_tiff *tiff, FILE *file);

#endif
