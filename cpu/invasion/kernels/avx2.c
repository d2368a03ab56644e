/* The kernel of invasion for AVX2. */
#define VECTOR_BYTES 32
#include "invasion/kernels/append.h"

const hk_invasion_kernels hk_invasion_kernels_avx2 = {append_probes};
