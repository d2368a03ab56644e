/* The kernel of invasion for any processor. */
#define VECTOR_BYTES 16
#include "invasion/kernels/append.h"

const hk_invasion_kernels hk_invasion_kernels_portable = {append_probes};
