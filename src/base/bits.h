/* Bit arrays, least significant bit first. They are read and written eight unaligned bytes at a
 * time, so each needs HK_BITS_SLACK bytes after its end. */
#ifndef HK_BASE_BITS_H
#define HK_BASE_BITS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "hkperc needs a little-endian machine"
#endif

enum { HK_BITS_SLACK = 16, HK_BITS_PIECE = 56 };

/* Returns the bytes to allocate for an array of `count` bits, with the slack. */
static inline size_t hk_bits_bytes(uint64_t count) {
  return (count + 7) / 8 + HK_BITS_SLACK;
}

/* Returns the eight bytes at any address as one word. */
static inline uint64_t hk_load64(const void *bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

/* Returns `count` bits from `position` on. `count` is at most HK_BITS_PIECE. */
static inline uint64_t hk_bits_get(const void *bits, uint64_t position, unsigned count) {
  const uint64_t word = hk_load64((const uint8_t *)bits + position / 8) >> (position % 8);
  return word & ((UINT64_C(1) << count) - 1);
}

/* Appends to a bit array. It may set the eight bytes after its last bit to zero. */
typedef struct {
  uint8_t *next;
  uint64_t pending;
  unsigned pending_count;
} hk_bit_writer;

/* Returns a writer that starts at the first bit of `bits`. */
static inline hk_bit_writer hk_bits_writer(void *bits) {
  const hk_bit_writer writer = {(uint8_t *)bits, 0, 0};
  return writer;
}

/* Appends the low `count` bits of `value`, whose other bits are 0. `count` is at most
 * HK_BITS_PIECE. */
static inline void hk_bits_put(hk_bit_writer *writer, uint64_t value, unsigned count) {
  const uint64_t word = writer->pending | value << writer->pending_count;
  const unsigned total = writer->pending_count + count;
  memcpy(writer->next, &word, sizeof word);
  writer->next += total / 8;
  writer->pending = word >> (total & ~7U);
  writer->pending_count = total % 8;
}

/* Appends any number of bits from another array, starting at its `position`. */
static inline void hk_bits_copy(hk_bit_writer *writer, const void *bits, uint64_t position,
                                uint64_t count) {
  for (; count > HK_BITS_PIECE; count -= HK_BITS_PIECE, position += HK_BITS_PIECE)
    hk_bits_put(writer, hk_bits_get(bits, position, HK_BITS_PIECE), HK_BITS_PIECE);
  hk_bits_put(writer, hk_bits_get(bits, position, (unsigned)count), (unsigned)count);
}

#endif
