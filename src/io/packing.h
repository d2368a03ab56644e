/* Packs data for output, as streams of zlib (RFC 1950) or gzip (RFC 1952). A build without zlib
 * writes the same formats, but stores the data as they are. */
#ifndef HK_IO_PACKING_H
#define HK_IO_PACKING_H

#include "base/buffer.h"

typedef enum { HK_AS_ZLIB, HK_AS_GZIP } hk_wrapping;

/* Appends the data to `packed` as one whole stream. Streams of gzip may follow each other in a
 * file. */
hk_status hk_pack(const void *data, size_t bytes, hk_wrapping wrapping, hk_buffer *packed);
/* Returns the CRC-32 of gzip and PNG, given that of the data before, or 0. */
uint32_t hk_crc32(uint32_t before, const void *data, size_t bytes);

#endif
