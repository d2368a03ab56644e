/* One page of a TIFF, through libtiff. Values are taken as stored, whatever colours display them.
 */
#ifndef HK_TIFF_PAGE_H
#define HK_TIFF_PAGE_H

#include <tiffio.h>

#include "io/form.h"

/* Pages are alike if these are. */
typedef struct {
  uint32_t width, height, depth, samples, planar, bits, format;
} hk_page_form;

/* libtiff reports through a handler that knows no file, and carries on after some errors. These
 * start listening anew, give the first error since, and fail with it. */
void hk_tiff_forget_errors(void);
const char *hk_tiff_error(void);
hk_status hk_tiff_damaged(void);

uint32_t hk_tiff_short(TIFF *tiff, uint32_t tag, uint16_t otherwise);
uint32_t hk_tiff_long(TIFF *tiff, uint32_t tag, uint32_t otherwise);

/* These are about the current directory. */
hk_page_form hk_page_form_of(TIFF *tiff);
hk_dtype hk_page_dtype(hk_page_form page);
/* Fails unless its pixels can be read, and a file of that size can hold them. */
hk_status hk_page_check(TIFF *tiff, uint64_t file_bytes);
/* Where its pixels end if they lie as they are, in one piece from `start` on; else 0. */
uint64_t hk_page_plain_end(TIFF *tiff, uint64_t start);

/* Zero-initialise it. */
typedef struct {
  TIFF *tiff;
  hk_page_form form;
  uint32_t plane, slice, row; /* the next */
  hk_buffer packed, stored, band;
} hk_page_reader;

void hk_page_begin(hk_page_reader *reader, TIFF *tiff);
/* As a volume reads. */
hk_status hk_page_read(hk_page_reader *reader, const void **elements, size_t *count);
void hk_page_reader_free(hk_page_reader *reader);

#endif
