/* Packs data for output by deflate (RFC 1951). A build without zlib writes the same formats, but
 * stores the data as they are. */
#ifndef HK_IO_PACKING_H
#define HK_IO_PACKING_H

#include "base/buffer.h"

typedef enum {
  HK_AS_ZLIB,  /* one whole stream (RFC 1950) */
  HK_AS_BLOCKS /* bare blocks that end on a byte, and which more may follow */
} hk_wrapping;

/* Appends the packed data to `packed`. */
hk_status hk_pack(const void *data, size_t bytes, hk_wrapping wrapping, hk_buffer *packed);
/* Returns the CRC-32 of gzip and PNG, given that of the data before, or 0. */
uint32_t hk_crc32(uint32_t before, const void *data, size_t bytes);

#endif
