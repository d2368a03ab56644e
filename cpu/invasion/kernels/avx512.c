/* The kernel of invasion for AVX-512. */
#define VECTOR_BYTES 64
#include "invasion/kernels/append.h"

const hk_invasion_kernels hk_invasion_kernels_avx512 = {append_probes};
