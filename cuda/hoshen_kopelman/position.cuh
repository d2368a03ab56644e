/* The position of a word of 32 sites in the slab, and which of its sites are ghosts. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_POSITION_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_POSITION_CUH

#include "hoshen_kopelman/view.cuh"

/* Loops over axes are unrolled, so that these stay in registers. */
typedef struct {
  int at[HK_AXES]; /* in the slab */
  uint32_t word, bits;
} hk_position;

/* Returns the position of a word, which has these occupied `bits`. */
HK_DEVICE hk_position hk_position_of_word(const hk_slab *slab, uint32_t word, uint32_t bits) {
  hk_position position;
  uint32_t rest = word - slab->window_words;
#pragma unroll
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    position.at[axis] = 0;
    if (slab->extent[axis] > 1) {
      position.at[axis] = (int)(rest % slab->extent[axis]);
      rest /= slab->extent[axis];
    }
  }
  position.word = word;
  position.bits = bits;
  return position;
}

/* Returns the first axis before the last along which the word's row is a ghost, or HK_WORD_AXIS if
 * there is none. */
HK_DEVICE int hk_ghost_axis(const hk_slab *slab, const hk_position *position) {
  int first = HK_WORD_AXIS;
#pragma unroll
  for (int axis = HK_WORD_AXIS - 1; axis >= 1; axis--)
    first = (uint32_t)position->at[axis] >= slab->side[axis] ? axis : first;
  return first;
}

/* Returns the word's sites that are not ghosts along the last axis. */
HK_DEVICE uint32_t hk_within_row(const hk_slab *slab, const hk_position *position) {
  return hk_low_bits((int)slab->side[HK_WORD_AXIS] - 32 * position->at[HK_WORD_AXIS]);
}

/* Returns the word's sites that are not ghosts along any axis. */
HK_DEVICE uint32_t hk_real_sites(const hk_slab *slab, const hk_position *position) {
  return slab->repeating || hk_ghost_axis(slab, position) < HK_WORD_AXIS
             ? 0
             : hk_within_row(slab, position);
}

#endif
