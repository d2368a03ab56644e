#include "io/packing.h"

#include <stdbool.h>

#define ZLIB_CONST
#include <zlib.h>

#include "base/arith.h"

/* Labels and masks pack well at the fastest level. zlib counts bytes in 32 bits. */
hk_status hk_pack(const void *data, size_t bytes, hk_wrapping wrapping, hk_buffer *packed) {
  enum { PIECE = 1 << 20, MEMORY_LEVEL = 8 };
  z_stream stream = {.next_in = data};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, wrapping == HK_AS_ZLIB ? 15 : -15,
                   MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
    return hk_out_of_memory();
  hk_status status = HK_OK;
  for (bool ended = false; !ended && status == HK_OK;) {
    if ((status = hk_buffer_reserve(packed, packed->size + PIECE, NULL)) != HK_OK)
      break;
    const size_t left = bytes - stream.total_in;
    stream.avail_in = (uInt)HK_MIN(left, (size_t)PIECE);
    stream.next_out = (Bytef *)packed->data + packed->size;
    stream.avail_out = PIECE;
    const int last_flush = wrapping == HK_AS_ZLIB ? Z_FINISH : Z_SYNC_FLUSH,
              result = deflate(&stream, left <= PIECE ? last_flush : Z_NO_FLUSH);
    ended = result == Z_STREAM_END || (left <= PIECE && stream.avail_out > 0);
    packed->size += PIECE - stream.avail_out;
    status = result >= 0 || result == Z_BUF_ERROR ? HK_OK
                                                  : hk_fail(HK_FAILED, "zlib cannot pack the data");
  }
  deflateEnd(&stream);
  return status;
}

uint32_t hk_crc32(uint32_t before, const void *data, size_t bytes) {
  return (uint32_t)crc32_z(before, data, bytes);
}
