/* A volume in the caller's memory, with any strides, read in row-major order. An array that is not
 * row-major is transposed a block at a time. */
#ifndef HK_IO_ARRAY_H
#define HK_IO_ARRAY_H

#include "io/formats/reader.h"

/* Makes a volume that borrows the array. `origin` is the element whose coordinates are all 0.
 * `strides` are in bytes, or NULL for row-major order without gaps. */
hk_status hk_array_open(const hk_volume_form *form, const void *origin, const int64_t *strides,
                        hk_volume **volume);
/* Returns uint16 or uint32 for an array of 64-bit integers that must be transposed, and whose
 * values all fit that; otherwise its own type. The first bytes of each element then hold its value.
 */
hk_dtype hk_array_narrowest_type(const hk_volume_form *form, const void *origin,
                                 const int64_t *strides);

#endif
