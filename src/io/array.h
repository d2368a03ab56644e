/* A volume in the caller's memory, with any strides, read in row-major order. */
#ifndef HK_ARRAY_H
#define HK_ARRAY_H

#include "io/form.h"

typedef struct {
  hk_volume_form form;
  const char *origin;     /* of the element whose coordinates are all 0 */
  const int64_t *strides; /* in bytes; NULL for row-major order without gaps */
} hk_array;

/* Gives from 1 to `*count` elements from `first` on, valid until the next call with `*reader`,
 * which starts as NULL. Several threads may read at once, each with a reader of its own. */
hk_status hk_array_read(const hk_array *array, void **reader, uint64_t first, const void **elements,
                        size_t *count);
void hk_array_release(void *reader);

#endif
