/* What surrounds the pixels of a TIFF stack. It is laid out as ImageJ's are: the first page's
 * directory, all pixels in one piece, then the other directories. That needs no libtiff, and unless
 * the pixels are compressed it needs no seeking, and readers can map them into memory. */
#ifndef HK_IO_WRITING_TIFF_STACK_H
#define HK_IO_WRITING_TIFF_STACK_H

#include <stdio.h>

#include "io/writing/headers.h"

typedef struct {
  hk_file_form form;
  uint64_t pages, height, width;
  uint64_t strip_rows;
  bool packed; /* by deflate */
  /* uint64_t: where each packed strip ends, counted from the first. The owner fills and frees it.
   */
  hk_buffer strip_ends;
} hk_tiff_stack;

/* Lays out a stack. Fails for a volume with no sites. */
hk_status hk_tiff_stack_plan(hk_tiff_stack *tiff, const hk_file_form *form, bool packed);
/* Appends what comes before the pixels. Its length is known from the start, but the contents of a
 * packed stack only after the last strip. */
hk_status hk_tiff_stack_header(const hk_tiff_stack *tiff, hk_buffer *header);
/* Returns the bytes, before packing, of the strip that is due. */
size_t hk_tiff_next_strip(const hk_tiff_stack *tiff);
/* Writes what comes after the pixels. */
void hk_tiff_stack_end(const hk_tiff_stack *tiff, FILE *file);

#endif
