#include "io/elements.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline uint64_t bits_of(unsigned bytes, bool big_endian, const void *element) {
  uint64_t bits = 0;
  memcpy(&bits, element, bytes);
  return big_endian ? __builtin_bswap64(bits) >> (64 - 8 * bytes) : bits;
}

uint64_t hk_element_bits(hk_dtype dtype, const void *element) {
  return bits_of(dtype.bytes, dtype.big_endian, element);
}

static inline int64_t with_sign(unsigned bytes, uint64_t bits) {
  const uint64_t sign = UINT64_C(1) << (8 * bytes - 1);
  return (int64_t)((bits ^ sign) - sign);
}

static double from_half(uint64_t bits) {
  const int exponent = (int)(bits >> 10 & 31);
  const double fraction = (double)(bits & 1023);
  const double size = exponent == 31  ? (fraction > 0 ? NAN : INFINITY)
                      : exponent == 0 ? ldexp(fraction, -24)
                                      : ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 ? -size : size;
}

static inline double to_double(char kind, unsigned bytes, uint64_t bits) {
  float single;
  double wide;
  memcpy(&single, &bits, sizeof single);
  memcpy(&wide, &bits, sizeof wide);
  if (kind == 'f')
    return bytes == 2 ? from_half(bits) : bytes == 4 ? single : wide;
  return kind == 'i' ? (double)with_sign(bytes, bits) : (double)bits;
}

static inline __attribute__((always_inline)) void
convert(hk_dtype dtype, unsigned bytes, const char *elements, size_t count, double *restrict out) {
  for (size_t i = 0; i < count; i++)
    out[i] = to_double(dtype.kind, bytes, bits_of(bytes, dtype.big_endian, elements + i * bytes));
}

void hk_elements_to_doubles(hk_dtype dtype, const void *elements, size_t count, double *out) {
  if (dtype.bytes == 1)
    convert(dtype, 1, elements, count, out);
  else if (dtype.bytes == 2)
    convert(dtype, 2, elements, count, out);
  else if (dtype.bytes == 4)
    convert(dtype, 4, elements, count, out);
  else
    convert(dtype, 8, elements, count, out);
}

double hk_shortest_decimal(float value) {
  hk_text shorter;
  for (int digits = 1; digits <= 9; digits++) {
    snprintf(shorter.text, sizeof shorter.text, "%.*g", digits, value);
    if ((float)strtod(shorter.text, NULL) == value)
      return strtod(shorter.text, NULL);
  }
  return value;
}

hk_text hk_element_text(hk_dtype dtype, const void *element) {
  const uint64_t bits = hk_element_bits(dtype, element);
  if (dtype.kind != 'f')
    return dtype.kind == 'i' ? hk_format_i128(with_sign(dtype.bytes, bits)) : hk_format_u128(bits);
  const double value = to_double('f', dtype.bytes, bits);
  return hk_format_real(dtype.bytes == 4 ? hk_shortest_decimal((float)value) : value);
}
