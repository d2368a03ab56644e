#include "simd/simd.h"

const char *const hk_simd_names[] = {"auto", "portable", "avx2", "avx512", NULL};

static const hk_simd_kernels *runnable(hk_simd simd) {
#ifdef HK_HAVE_X86_KERNELS
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  if (avx512 && (simd == HK_SIMD_AUTO || simd == HK_SIMD_AVX512))
    return &hk_simd_kernels_avx512;
  if (avx2 && (simd == HK_SIMD_AUTO || simd == HK_SIMD_AVX2))
    return &hk_simd_kernels_avx2;
#endif
  return simd == HK_SIMD_AUTO || simd == HK_SIMD_PORTABLE ? &hk_simd_kernels_portable : NULL;
}

hk_status hk_simd_choose(hk_simd simd, const hk_simd_kernels **kernels) {
  *kernels = runnable(simd);
  if (!*kernels)
    return hk_fail(HK_UNAVAILABLE, "this processor cannot run --simd %s; use --simd auto",
                   hk_simd_names[simd]);
  return HK_OK;
}
