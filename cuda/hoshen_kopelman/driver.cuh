/* The host's side of the CUDA labeller. */
#ifndef HK_DRIVER_CUH
#define HK_DRIVER_CUH

#include "device/queue.cuh"
#include "hoshen_kopelman/slab.cuh"

enum { HK_BIRTH_BLOCKS = 512, HK_PAINT_SITES = 1 << 20 };

/* The host's part in a torus or a segment. Keys are a lattice above a cell or a place, and values
 * are knots. */
typedef struct {
  hk_seams *seams; /* by lattice */
  hk_map roots, heirs, face;
  hk_buffer head, tail; /* of a segment, unordered: uint64_t, a place above a knot */
} hk_gpu_ties;

typedef struct {
  hk_engine engine;
  hk_queue queue;
  bool narrow, may_have_knots;
  size_t linked_rows;
  hk_draw *draws; /* on the device, as are the next three and all that `slab` points to */
  uint32_t *uploaded;
  hk_wide *names, *small_sizes;
  hk_slab slab;

  hk_pass pass;
  hk_gpu_ties ties;
} hk_gpu_engine;

/* Fills in the geometry, chooses the slab's depth, the batch and the tiles, and allocates. */
hk_status hk_gpu_plan(hk_gpu_engine *self, const hk_engine_request *request);

/* The tables of hk_slab that say which words are linked, for its tiles. Each is a hk_buffer of the
 * host. */
hk_status hk_tabulate_links(const hk_slab *slab, const hk_links *links, hk_buffer *groups,
                            hk_buffer *neighbours);

hk_status hk_gpu_ties_begin(hk_gpu_engine *self);
hk_seams *hk_gpu_seams(const hk_gpu_engine *self, uint32_t lattice);
hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_gpu_event *event);
/* After all events of a slab. */
void hk_gpu_ties_advance(hk_gpu_engine *self);
/* Puts the head and the tail of a segment in order. */
hk_status hk_gpu_ties_finish(hk_gpu_engine *self);
void hk_gpu_ties_free(hk_gpu_engine *self);

/* Sets the tile of at most HK_BLOCK_THREADS words that leaves the fewest links crossing and threads
 * idle. */
void hk_choose_tile(hk_slab *slab, const hk_links *links);

#endif
