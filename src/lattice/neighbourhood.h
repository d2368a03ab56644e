/* Which sites count as neighbours. */
#ifndef HK_NEIGHBOURHOOD_H
#define HK_NEIGHBOURHOOD_H

#include "base/buffer.h"
#include "base/number.h"

enum { HK_MIN_DIM = 2, HK_MAX_DIM = 6, HK_MAX_SHELL = 9, HK_MAX_REACH = 4 };

/* Bit k stands for shell k. */
typedef uint32_t hk_neighbourhood;
enum { HK_MOORE = 1, HK_NN = 2 };

/* Steps along axes past the dimension are 0. */
typedef struct {
  int step[HK_MAX_DIM];
} hk_offset;

hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood);
hk_text hk_neighbourhood_name(hk_neighbourhood neighbourhood);

/* Appends every hk_offset of the neighbourhood, in row-major order. */
hk_status hk_neighbourhood_offsets(hk_neighbourhood neighbourhood, int dim, hk_buffer *offsets);
/* The coordination number z. */
uint32_t hk_neighbourhood_size(hk_neighbourhood neighbourhood, int dim);

/* The longest step along an axis, and the greatest common divisor of those steps. */
uint32_t hk_neighbourhood_reach(hk_neighbourhood neighbourhood, int dim);
uint32_t hk_neighbourhood_stride(hk_neighbourhood neighbourhood, int dim);

#endif
