/* The host's side of the CUDA engine. */
#ifndef HK_DRIVER_CUH
#define HK_DRIVER_CUH

#include "slab.cuh"

#define HK_CUDA(call)                                                                              \
  do {                                                                                             \
    const cudaError_t error_ = (call);                                                             \
    if (error_ != cudaSuccess)                                                                     \
      return hk_cuda_failure(error_, #call);                                                       \
  } while (0)

/* HK_NO_MEMORY or HK_FAILED. */
hk_status hk_cuda_failure(cudaError_t error, const char *call);

enum { HK_MAX_ALLOCATIONS = 20, HK_BIRTH_BLOCKS = 512, HK_PAINT_SITES = 1 << 20 };

/* The host's part in a torus. Keys are a lattice above a cell or a place, and values are knots. */
typedef struct {
  hk_seams *seams; /* by lattice */
  hk_map roots, heirs, face;
} hk_gpu_torus;

typedef struct {
  hk_engine engine;
  int device, processors;
  cudaStream_t stream;
  void *allocations[HK_MAX_ALLOCATIONS];
  int allocation_count;
  hk_draw *draws; /* on the device, as are the next three and all that `slab` points to */
  uint32_t *uploaded;
  hk_wide *names, *small_sizes;
  hk_slab slab;

  hk_pass pass;
  hk_buffer staging;
  hk_gpu_torus torus;
} hk_gpu_engine;

/* Fills in the geometry, chooses the slab's depth, the batch and the tiles, and allocates. */
hk_status hk_gpu_plan(hk_gpu_engine *self, const hk_engine_request *request);
/* False if the device refuses, as it does after a fault. */
bool hk_gpu_release(hk_gpu_engine *self);

hk_status hk_gpu_torus_begin(hk_gpu_engine *self);
hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_event *event);
/* After all events of a slab. */
void hk_gpu_torus_advance(hk_gpu_engine *self);
void hk_gpu_torus_free(hk_gpu_engine *self);

/* The tile of at most HK_BLOCK_THREADS words that leaves the fewest links crossing and threads
 * idle. `mean_step` is the links' mean length along each axis, in slices, rows or words. */
void hk_choose_tile(const uint32_t extent[HK_AXES], const double mean_step[HK_AXES],
                    uint32_t tile[HK_AXES]);

static inline uint32_t hk_whole_warps(uint64_t threads) {
  return (uint32_t)HK_MIN(hk_ceil_div(threads, 32) * 32, (uint64_t)HK_BLOCK_THREADS);
}

#endif
