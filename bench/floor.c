/* Prints the ns a site of the random numbers alone, which no labelling pass can beat. */
#include <stdio.h>

#include "base/machine.h"
#include "kernels/kernels.h"

int main(void) {
  enum { CHUNKS = 8192, GROUPS = HK_CHUNK_BITS / HK_GROUP_SITES };
  const hk_kernels *kernels;
  if (hk_kernels_choose(HK_SIMD_AUTO, &kernels) != HK_OK)
    return 1;
  const hk_draw draw = hk_draw_of(1, 80, 0, hk_cut(0.032));
  static uint64_t bits[HK_CHUNK_WORDS];
  const double start = hk_now();
  for (uint64_t chunk = 0; chunk < CHUNKS; chunk++)
    kernels->fill(&draw, chunk * GROUPS, GROUPS, bits);
  printf("%g\n", (hk_now() - start) * 1e9 / CHUNKS / HK_CHUNK_BITS);
  return 0;
}
