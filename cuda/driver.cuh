/* The host's side of the CUDA labeller. */
#ifndef HK_DRIVER_CUH
#define HK_DRIVER_CUH

#include "queue.cuh"
#include "slab.cuh"

enum { HK_BIRTH_BLOCKS = 512, HK_PAINT_SITES = 1 << 20 };

/* The host's part in a torus. Keys are a lattice above a cell or a place, and values are knots. */
typedef struct {
  hk_seams *seams; /* by lattice */
  hk_map roots, heirs, face;
} hk_gpu_torus;

typedef struct {
  hk_engine engine;
  hk_queue queue;
  bool narrow;
  size_t linked_rows;
  hk_draw *draws; /* on the device, as are the next three and all that `slab` points to */
  uint32_t *uploaded;
  hk_wide *names, *small_sizes;
  hk_slab slab;

  hk_pass pass;
  hk_gpu_torus torus;
} hk_gpu_engine;

/* Fills in the geometry, chooses the slab's depth, the batch and the tiles, and allocates. */
hk_status hk_gpu_plan(hk_gpu_engine *self, const hk_engine_request *request);

/* The tables of hk_slab that say which words are linked, for its tiles. Each is a hk_buffer of the
 * host. */
hk_status hk_tabulate_links(const hk_slab *slab, const hk_links *links, hk_buffer *groups,
                            hk_buffer *neighbours);

hk_status hk_gpu_torus_begin(hk_gpu_engine *self);
hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_event *event);
/* After all events of a slab. */
void hk_gpu_torus_advance(hk_gpu_engine *self);
void hk_gpu_torus_free(hk_gpu_engine *self);

/* Sets the tile of at most HK_BLOCK_THREADS words that leaves the fewest links crossing and threads
 * idle. */
void hk_choose_tile(hk_slab *slab, const hk_links *links);

#endif
