/* Stands in for packing in a build without zlib, with deflate's stored blocks (RFC 1951). */
#include <stdbool.h>

#include "base/arith.h"
#include "io/packing.h"

static uint32_t adler32_of(const uint8_t *data, size_t bytes) {
  enum { MODULUS = 65521 };
  uint32_t low = 1, high = 0;
  for (size_t i = 0; i < bytes; i++) {
    low = (low + data[i]) % MODULUS;
    high = (high + low) % MODULUS;
  }
  return high << 16 | low;
}

hk_status hk_pack(const void *data, size_t bytes, hk_wrapping wrapping, hk_buffer *packed) {
  const bool is_whole = wrapping == HK_AS_ZLIB;
  HK_TRY(hk_buffer_append(packed, "\x78\x01", is_whole ? 2 : 0));
  size_t done = 0;
  do {
    const uint16_t length = (uint16_t)HK_MIN(bytes - done, UINT16_MAX),
                   lengths[] = {length, (uint16_t)~length};
    HK_TRY(hk_buffer_append(packed, &(uint8_t){is_whole && done + length == bytes}, 1));
    HK_TRY(hk_buffer_append(packed, lengths, sizeof lengths));
    HK_TRY(hk_buffer_append(packed, (const char *)data + done, length));
    done += length;
  } while (done < bytes);
  const uint32_t sum = is_whole ? __builtin_bswap32(adler32_of(data, bytes)) : 0;
  return hk_buffer_append(packed, &sum, is_whole ? sizeof sum : 0);
}

uint32_t hk_crc32(uint32_t before, const void *data, size_t bytes) {
  uint32_t table[256], crc = ~before;
  for (uint32_t byte = 0; byte < HK_COUNT(table); byte++) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; bit++)
      table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xedb88320U : 0);
  }
  for (size_t i = 0; i < bytes; i++)
    crc = crc >> 8 ^ table[(crc ^ ((const uint8_t *)data)[i]) & 255];
  return ~crc;
}
