/* Reads a volume from any element on. It seeks where the volume can and that pays, and otherwise
 * reads past the elements in between. */
#ifndef HK_IO_CURSOR_H
#define HK_IO_CURSOR_H

#include "io/formats/reader.h"

/* Start it as {volume}. It borrows the volume, which must not have been read. */
typedef struct {
  hk_volume *volume;
  const char *elements; /* the piece in hand */
  uint64_t first;
  size_t count;
  bool seeks_in_vain; /* a seek forwards has led back */
} hk_cursor;

/* Gives at least one of the `*count` elements from `first` on, and lowers `*count` to their number.
 * They are valid until the next call. Only a volume that can seek can go back. */
hk_status hk_cursor_read(hk_cursor *cursor, uint64_t first, const void **elements, size_t *count);

#endif
