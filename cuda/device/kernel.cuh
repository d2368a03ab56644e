/* What all CUDA kernels share: their launch bounds, and a test of whether an offset stays inside a
 * box. */
#ifndef HK_CUDA_DEVICE_KERNEL_CUH
#define HK_CUDA_DEVICE_KERNEL_CUH

#include <cuda_runtime.h>

#include "gpu.h"

/* The number of a site within a whole lattice. */
typedef uint64_t hk_site;
/* The type that CUDA's 64-bit atomics take. */
typedef unsigned long long hk_wide;

enum { HK_BLOCK_THREADS = 256 };

/* Returns where a lattice's axis lies among the six that kernels give every lattice. The first and
 * the last are at the ends, and the axes that it lacks have a side of 1. */
static inline int hk_kernel_axis(int dim, int axis) {
  return axis == 0 ? 0 : axis + HK_MAX_DIM - dim;
}

/* Returns the size of a block for so many threads: whole warps, and at most HK_BLOCK_THREADS. */
static inline uint32_t hk_whole_warps(uint64_t threads) {
  return (uint32_t)HK_MIN(hk_ceil_div(threads, 32) * 32, (uint64_t)HK_BLOCK_THREADS);
}

#define HK_DEVICE static __device__ __forceinline__
/* Four blocks a processor allow 64 registers a thread. Left to itself, ptxas spills to fit eight. A
 * kernel may ask for more where that is known not to spill. */
#if defined(__CUDA_ARCH__) && (__CUDA_ARCH__ == 800 || __CUDA_ARCH__ == 900)
#define HK_KERNEL_FITTING(blocks) __global__ void __launch_bounds__(HK_BLOCK_THREADS, blocks)
#else
#define HK_KERNEL_FITTING(blocks) __global__ void __launch_bounds__(HK_BLOCK_THREADS, 4)
#endif
#define HK_KERNEL HK_KERNEL_FITTING(4)

/* How far a point is from the walls of a box, or how far an offset goes towards them: four bits a
 * wall. A point also has the top one of each set, so that one subtraction tests all walls. */
typedef uint64_t hk_room;
#define HK_ROOM_GUARDS UINT64_C(0x888888888888)

/* Returns the room that a step along one axis needs. */
static inline hk_room hk_room_needed(int axis, int step) {
  return (hk_room)(step < 0 ? -step : step << 4) << 8 * axis;
}

/* Returns the room of a point with so many sites below and above it along one axis. A point's
 * whole room is the sum over all axes, with HK_ROOM_GUARDS. */
HK_DEVICE hk_room hk_room_along(int axis, uint32_t below, uint32_t above) {
  const uint32_t most = HK_MAX_REACH;
  return (hk_room)(HK_MIN(below, most) + 16 * HK_MIN(above, most)) << 8 * axis;
}

/* Returns whether a point has the room that an offset needs. */
HK_DEVICE bool hk_has_room(hk_room point, hk_room needs) {
  return ((point - needs) & HK_ROOM_GUARDS) == HK_ROOM_GUARDS;
}

#endif
