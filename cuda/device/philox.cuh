/* The random field on the device: blocks of four values from cuRAND's Philox4x32-10. */
#ifndef HK_CUDA_DEVICE_PHILOX_CUH
#define HK_CUDA_DEVICE_PHILOX_CUH

#include "device/kernel.cuh"

#include <curand_philox4x32_x.h>

/* Returns the block whose number has these `low` and `high` halves. It calls cuRAND's generator
 * itself; through curand_init, each use would compute one block for nothing. */
HK_DEVICE uint4 hk_draw_block(uint64_t seed, uint64_t subsequence, uint32_t low, uint32_t high) {
  return curand_Philox4x32_10(
      make_uint4(low, high, (uint32_t)subsequence, (uint32_t)(subsequence >> 32)),
      make_uint2((uint32_t)seed, (uint32_t)(seed >> 32)));
}

/* Returns the value that the two lowest bits of `index` name. */
HK_DEVICE uint32_t hk_pick(uint4 values, uint32_t index) {
  const uint32_t even = index & 2 ? values.z : values.x, odd = index & 2 ? values.w : values.y;
  return index & 1 ? odd : even;
}

/* Returns a bit, from `first_bit` upwards, for each of the four values that is at most
 * `highest`. */
HK_DEVICE uint32_t hk_four_bits(uint4 values, uint32_t highest, uint32_t first_bit) {
  return (values.x <= highest ? first_bit : 0) | (values.y <= highest ? 2 * first_bit : 0) |
         (values.z <= highest ? 4 * first_bit : 0) | (values.w <= highest ? 8 * first_bit : 0);
}

#endif
