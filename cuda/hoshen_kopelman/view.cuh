/* How a kernel finds the sites and cells of its lattice. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_VIEW_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_VIEW_CUH

#include "hoshen_kopelman/slab.cuh"

/* A union-find forest in global or shared memory, with parent <= child. */
typedef struct {
  hk_cell *parent;
  uint32_t cell_bits, words;
  bool in_tile; /* there a cell is its own offset in bytes */
} hk_forest;

/* Returns the index at which a cell is stored in its lattice's arrays. */
HK_DEVICE uint32_t hk_slot(hk_forest forest, hk_cell cell) {
  return (cell & ((1U << forest.cell_bits) - 1)) * forest.words + (cell >> forest.cell_bits);
}

/* One lattice of the batch. */
typedef struct {
  uint32_t lattice;
  bool active; /* the same for a whole block */
  uint32_t *bits, *heads;
  hk_forest forest;
  size_t base; /* of its cells in the other arrays */
} hk_view;

/* Returns the lattice that this block works on. */
HK_DEVICE hk_view hk_view_of_block(const hk_slab *slab) {
  hk_view view;
  view.lattice = blockIdx.x / slab->blocks_a_lattice;
  view.active = slab->goal != HK_GOAL_SPANNING || slab->first_slice < slab->head_slices ||
                *(const volatile uint32_t *)&slab->reached[view.lattice] >= slab->number;
  view.bits = slab->bits + (size_t)view.lattice * slab->lattice_words;
  view.heads = slab->heads + (size_t)view.lattice * slab->lattice_words;
  view.base = (size_t)view.lattice * slab->lattice_words << slab->cell_bits;
  view.forest.parent = slab->parent + view.base;
  view.forest.cell_bits = slab->cell_bits;
  view.forest.words = slab->lattice_words;
  view.forest.in_tile = false;
  return view;
}

/* Returns the index of a cell in the arrays of the whole batch. */
HK_DEVICE size_t hk_index(const hk_view *view, hk_cell cell) {
  return view->base + hk_slot(view->forest, cell);
}

/* The launch's words, shared among the blocks of a lattice. */
#define HK_EACH_WORD(word, slab)                                                                   \
  for (uint32_t word = (uint32_t)(slab).first +                                                    \
                       blockIdx.x % (slab).blocks_a_lattice * blockDim.x + threadIdx.x;            \
       (word) < (slab).first + (slab).count; (word) += (slab).blocks_a_lattice * blockDim.x)

/* Returns the occupied sites of a word at which a node starts. */
HK_DEVICE uint32_t hk_node_starts(const hk_slab *slab, uint32_t bits) {
  return bits & ~(bits << 1 & slab->runs);
}

/* Returns the number of nodes in a word. */
HK_DEVICE uint32_t hk_node_count(const hk_slab *slab, uint32_t bits) {
  return (uint32_t)__popc(hk_node_starts(slab, bits));
}

/* Returns the cell of the node that holds the one site in `site_bit`. */
HK_DEVICE hk_cell hk_cell_at(const hk_slab *slab, uint32_t word, uint32_t bits, uint32_t site_bit) {
  return (word << slab->cell_bits) + hk_node_count(slab, bits & (2 * site_bit - 1)) - 1;
}

/* Returns a mask of the bits below `count`, which may be any number. */
HK_DEVICE uint32_t hk_low_bits(int count) {
  return count <= 0 ? 0 : 0xffffffffU >> (32 - HK_MIN(count, 32));
}

/* Returns the number of words that the window moves by. */
HK_DEVICE uint32_t hk_slide_words(const hk_slab *slab) {
  return slab->extent[0] * slab->stride[0];
}

/* Returns whether a word will be in the next window. */
HK_DEVICE bool hk_is_carried(const hk_slab *slab, uint32_t word) {
  return !slab->closing && word >= hk_slide_words(slab);
}

/* Returns a bit for each node of a word that hk_flatten visits. In the window that is every
 * node. */
HK_DEVICE uint32_t hk_heads_of(const hk_slab *slab, const hk_view *view, uint32_t word) {
  return word < slab->window_words ? hk_low_bits((int)hk_node_count(slab, view->bits[word]))
                                   : view->heads[word];
}

#endif
