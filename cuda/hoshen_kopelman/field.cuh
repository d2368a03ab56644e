/* Gives the occupancy of up to 32 sites of a row as bits, from the field or from the host's
 * upload. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_FIELD_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_FIELD_CUH

#include "device/philox.cuh"
#include "hoshen_kopelman/view.cuh"

/* Returns the occupancy of `sites` sites from site `first` on. It may also set bits past theirs. */
HK_DEVICE uint32_t hk_draw_word(hk_draw draw, hk_site first, uint32_t sites) {
  const uint32_t skip = (uint32_t)(first % HK_BLOCK_SITES), highest = (uint32_t)(draw.cutoff - 1);
  uint64_t bits = 0, block = first / HK_BLOCK_SITES;
  for (uint32_t done = 0; done < skip + sites; done += HK_BLOCK_SITES, block++) {
    const uint4 values =
        hk_draw_block(draw.seed, draw.subsequence, (uint32_t)block, (uint32_t)(block >> 32));
    bits |= (uint64_t)hk_four_bits(values, highest, 1) << done;
  }
  return draw.cutoff == 0 ? 0 : (uint32_t)(bits >> skip);
}

/* Returns the 32 uploaded bits from site `first` on. */
HK_DEVICE uint32_t hk_unpack_word(const uint32_t *uploaded, hk_site first) {
  const uint64_t pair = (uint64_t)uploaded[first / 32 + 1] << 32 | uploaded[first / 32];
  return (uint32_t)(pair >> first % 32);
}

/* Returns the first site, counted in its slice, of the real row that the row `at` is or repeats. */
HK_DEVICE hk_site hk_original_row(const hk_slab *slab, const int at[HK_AXES]) {
  hk_site row = 0;
#pragma unroll
  for (int axis = 1; axis < HK_WORD_AXIS; axis++)
    row = row * slab->side[axis] + (uint32_t)at[axis] % slab->side[axis];
  return row * slab->side[HK_WORD_AXIS];
}

/* Returns `count` sites from `x` on, ghosts included, of the row that starts at site `row`. `draw`
 * is NULL for uploaded sites. */
HK_DEVICE uint32_t hk_row_bits(const hk_slab *slab, const hk_draw *draw, hk_site row, uint32_t x,
                               uint32_t count) {
  const uint32_t side = slab->side[HK_WORD_AXIS];
  uint32_t bits = 0;
  x %= side;
  for (uint32_t done = 0, piece; done < count; done += piece, x = 0) {
    piece = HK_MIN(count - done, side - x);
    const uint32_t drawn =
        draw ? hk_draw_word(*draw, row + x, piece) : hk_unpack_word(slab->uploaded, row + x);
    bits |= (drawn & hk_low_bits((int)piece)) << done;
  }
  return bits;
}

#endif
