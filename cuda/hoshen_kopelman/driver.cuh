/* The host's side of the CUDA labelling engine: its state, its plan for a device, and its part in
 * the boundary union-find. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_DRIVER_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_DRIVER_CUH

#include "device/queue.cuh"
#include "hoshen_kopelman/slab.cuh"

enum { HK_NUMBERING_BLOCKS = 512, HK_WRITTEN_SITES = 1 << 20 };

/* The host's part in a torus or a segment. The keys of the maps are a lattice's number above a
 * cell or a position, and their values are boundary nodes. */
typedef struct {
  hk_boundary_forest *boundary_forest; /* by lattice */
  hk_map roots, new_labels, face;
  hk_buffer head, tail; /* of a segment, unordered: uint64_t, a position above a boundary node */
} hk_gpu_unions;

typedef struct {
  hk_engine engine;
  hk_queue queue;
  bool narrow, may_have_boundary_nodes;
  size_t linked_rows;
  hk_draw *draws; /* on the device, as are the next three and all that `slab` points to */
  uint32_t *uploaded;
  hk_wide *provisional_labels, *small_sizes;
  hk_slab slab;

  hk_pass pass;
  hk_gpu_unions unions;
} hk_gpu_engine;

/* Fills in the geometry, chooses the slab's depth, the batch and the tiles, and allocates. */
hk_status hk_gpu_plan(hk_gpu_engine *self, const hk_engine_request *request);

/* Makes the host's copies of the two tables of hk_slab that say which words are linked, for the
 * slab's tiles. */
hk_status hk_tabulate_links(const hk_slab *slab, const hk_links *links, hk_buffer *groups,
                            hk_buffer *neighbours);

/* Starts a boundary union-find for each lattice of the pass. */
hk_status hk_gpu_unions_begin(hk_gpu_engine *self);
/* Returns the boundary union-find of one lattice of the pass. */
hk_boundary_forest *hk_gpu_boundary_forest(const hk_gpu_engine *self, uint32_t lattice);
/* Applies one event that a kernel has listed. */
hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_gpu_event *event);
/* Moves the boundary nodes on to the next slab, after all events of this one. */
void hk_gpu_unions_advance(hk_gpu_engine *self);
/* Puts the head and the tail of a segment in order. */
hk_status hk_gpu_unions_finish(hk_gpu_engine *self);
/* Frees the forests, the maps and the lists. */
void hk_gpu_unions_free(hk_gpu_engine *self);

/* Sets the tile of at most HK_BLOCK_THREADS words that leaves the fewest links crossing and threads
 * idle. */
void hk_choose_tile(hk_slab *slab, const hk_links *links);

#endif
