/* Reads one page of a TIFF file through libtiff. Values are taken as they are stored, whatever
 * colours display them. */
#ifndef HK_IO_FORMATS_TIFF_PAGE_H
#define HK_IO_FORMATS_TIFF_PAGE_H

#include <tiffio.h>

#include "io/form.h"

/* Two pages can be slices of one volume if all these are equal. */
typedef struct {
  uint32_t width, height, depth, samples, planar, bits, format;
} hk_page_form;

/* Starts to listen anew for libtiff's errors. libtiff reports them through a handler that knows no
 * file, and carries on after some. */
void hk_tiff_forget_errors(void);
/* Returns libtiff's first error on this thread since hk_tiff_forget_errors, or an empty string. */
const char *hk_tiff_error(void);
/* Fails with that error. */
hk_status hk_tiff_damaged(void);

/* Returns a 16-bit tag of the current directory, or `otherwise` if it has none. */
uint32_t hk_tiff_short(TIFF *tiff, uint32_t tag, uint16_t otherwise);
/* Returns a 32-bit tag of the current directory, or `otherwise` if it has none. */
uint32_t hk_tiff_long(TIFF *tiff, uint32_t tag, uint32_t otherwise);

/* Returns the form of the current directory's page. */
hk_page_form hk_page_form_of(TIFF *tiff);
/* Returns the type in which a page's elements are given. */
hk_dtype hk_page_dtype(hk_page_form page);
/* Fails unless the current page's pixels can be read, and a file of that size can hold them. */
hk_status hk_page_check(TIFF *tiff, uint64_t file_bytes);
/* Returns the offset at which the current page's pixels end, if they lie unpacked and in one piece
 * from `start` on; else 0. */
uint64_t hk_page_plain_end(TIFF *tiff, uint64_t start);

/* Zero-initialise it. */
typedef struct {
  TIFF *tiff;
  hk_page_form form;
  uint32_t predictor;         /* that libtiff leaves to be undone */
  uint32_t plane, slice, row; /* the next */
  hk_buffer packed, stored, band;
} hk_page_reader;

/* Starts to read the current directory's page. */
void hk_page_begin(hk_page_reader *reader, TIFF *tiff);
/* Gives the page's next elements, which are valid until the next call. `*count` is 0 after the
 * last. */
hk_status hk_page_read(hk_page_reader *reader, const void **elements, size_t *count);
/* Frees the reader's buffers. */
void hk_page_reader_free(hk_page_reader *reader);

#endif
