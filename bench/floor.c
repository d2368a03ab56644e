/* Prints the ns a site of the random numbers alone, which no labelling pass can beat. An argument
 * names the instruction set. */
#include <stdio.h>

#include "base/machine.h"
#include "base/number.h"
#include "simd/simd.h"

int main(int argc, char **argv) {
  enum { CHUNKS = 8192, GROUPS = HK_CHUNK_BITS / HK_GROUP_SITES };
  const hk_simd_kernels *kernels;
  int simd;
  if (hk_parse_choice("simd", argc > 1 ? argv[1] : "auto", hk_simd_names, &simd) != HK_OK ||
      hk_simd_choose((hk_simd)simd, &kernels) != HK_OK)
    return 1;
  const hk_draw draw = hk_draw_of(1, 80, 0, hk_cutoff(0.032));
  static uint64_t bits[HK_CHUNK_WORDS];
  const double start = hk_now();
  for (uint64_t chunk = 0; chunk < CHUNKS; chunk++)
    kernels->fill(&draw, chunk * GROUPS, GROUPS, bits);
  printf("%g\n", (hk_now() - start) * 1e9 / CHUNKS / HK_CHUNK_BITS);
  return 0;
}
