/* Where a word lies. */
#ifndef HK_PLACE_CUH
#define HK_PLACE_CUH

#include "hoshen_kopelman/view.cuh"

/* Loops over axes are unrolled, so that these stay in registers. */
typedef struct {
  int at[HK_AXES]; /* in the slab */
  uint32_t word, bits;
} hk_place;

HK_DEVICE hk_place hk_place_of_word(const hk_slab *slab, uint32_t word, uint32_t bits) {
  hk_place place;
  uint32_t rest = word - slab->window_words;
#pragma unroll
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    place.at[axis] = 0;
    if (slab->extent[axis] > 1) {
      place.at[axis] = (int)(rest % slab->extent[axis]);
      rest /= slab->extent[axis];
    }
  }
  place.word = word;
  place.bits = bits;
  return place;
}

/* The first axis before the last along which the place's row is a ghost; else HK_WORD_AXIS. */
HK_DEVICE int hk_ghost_axis(const hk_slab *slab, const hk_place *place) {
  int first = HK_WORD_AXIS;
#pragma unroll
  for (int axis = HK_WORD_AXIS - 1; axis >= 1; axis--)
    first = (uint32_t)place->at[axis] >= slab->side[axis] ? axis : first;
  return first;
}

/* The place's sites that are no ghosts along the last axis. */
HK_DEVICE uint32_t hk_within_row(const hk_slab *slab, const hk_place *place) {
  return hk_low_bits((int)slab->side[HK_WORD_AXIS] - 32 * place->at[HK_WORD_AXIS]);
}

/* Those that are no ghosts at all. */
HK_DEVICE uint32_t hk_real_sites(const hk_slab *slab, const hk_place *place) {
  return slab->repeating || hk_ghost_axis(slab, place) < HK_WORD_AXIS ? 0
                                                                      : hk_within_row(slab, place);
}

#endif
