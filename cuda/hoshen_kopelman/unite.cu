/* The two steps of the block-wise union-find: within each tile in shared memory, and then across
 * tiles in global memory. */
#include "hoshen_kopelman/links.cuh"

/* Once a tile is united, a root's cell also gathers its cluster's size, above these bits. */
enum { ROOT_BITS = 16, ROOT_MASK = (1 << ROOT_BITS) - 1 };

HK_DEVICE uint32_t without_first_node(const hk_slab *slab, uint32_t bits) {
  return bits & (((bits & slab->runs) | (bits - 1)) - slab->runs);
}

/* The faces after those of axis 0 that the word's nodes touch: all, its first and its last. */
typedef struct {
  uint32_t of_all, of_first, of_last;
} sides;

HK_DEVICE sides sides_of(const hk_slab *slab, const hk_position *position) {
  sides found = {0, 0, 0};
#pragma unroll
  for (int axis = 1; axis < HK_AXES; axis++) {
    const uint32_t low = position->at[axis] == 0 ? slab->low_face[axis] : 0;
    const uint32_t high =
        (uint32_t)position->at[axis] == slab->extent[axis] - 1 ? slab->low_face[axis] << 1 : 0;
    if (axis < HK_WORD_AXIS) {
      found.of_all |= low | high;
    } else {
      found.of_first = position->bits & 1 ? low : 0;
      found.of_last = position->bits >> (slab->row_sites - 1) % 32 ? high : 0;
    }
  }
  return found;
}

/* Gives each node of the word its root in the tile as its parent in the slab, and that root its
 * size. Returns the nodes that are roots, the last as the lowest bit. */
HK_DEVICE uint32_t point_at_roots(const hk_slab *slab, const hk_view *view,
                                  const hk_position *position, bool with_sizes) {
  const uint32_t stride = HK_TILE_STRIDE(slab);
  const uint32_t inverse = slab->cell_bits == 4 ? UINT32_MAX / 68 + 1 : UINT32_MAX / 132 + 1;
  const uint32_t real =
      with_sizes && (slab->ghosts || slab->repeating) ? hk_real_sites(slab, position) : UINT32_MAX;
  const hk_cell end = threadIdx.x * stride + 4 * hk_node_count(slab, position->bits);
  hk_cell *parent = view->forest.parent + position->word;
  uint32_t roots = 0, rest = position->bits;
#pragma unroll 1
  for (hk_cell cell = threadIdx.x * stride; cell < end; cell += 4, parent += view->forest.words) {
    hk_cell root = *hk_parent_of(hk_tile_forest(), cell) & ROOT_MASK;
    roots = 2 * roots + (root == cell);
    for (hk_cell below = cell; root != below;
         root = *hk_parent_of(hk_tile_forest(), root) & ROOT_MASK)
      below = root;
    if (with_sizes) {
      const uint32_t later = without_first_node(slab, rest);
      atomicAdd((hk_cell *)hk_parent_of(hk_tile_forest(), root),
                (uint32_t)__popc((rest ^ later) & real) << ROOT_BITS);
      rest = later;
    }
    *parent = hk_tile_shared()->to_slab[__umulhi(root, inverse)] + root / 4;
  }
  return roots;
}

HK_DEVICE void describe_nodes(const hk_slab *slab, const hk_view *view, const hk_position *position,
                              uint32_t nodes, sides touched) {
  const hk_cell first = threadIdx.x * HK_TILE_STRIDE(slab);
  const uint32_t last = hk_node_count(slab, position->bits) - 1;
  if (slab->first_slice + (uint32_t)position->at[0] < HK_MAX(slab->head_slices, 1U))
    touched.of_all |= HK_LOW_FACE(0);
  for (; nodes != 0; nodes &= nodes - 1) {
    const uint32_t node = (uint32_t)__ffs((int)nodes) - 1;
    const size_t index = view->base + (node * slab->lattice_words + position->word);
    slab->survivor[index] = HK_NO_CELL;
    slab->faces[index] =
        touched.of_all | (node == 0 ? touched.of_first : 0) | (node == last ? touched.of_last : 0);
    if (slab->sizes)
      slab->sizes[index] = *hk_parent_of(hk_tile_forest(), first + 4 * node) >> ROOT_BITS;
  }
}

/* Labels and boundary nodes need all nodes to be flat. A pass for spanning needs only those carried
 * on. */
HK_DEVICE void choose_heads(const hk_slab *slab, const hk_view *view, const hk_position *position,
                            uint32_t roots) {
  const uint32_t all = hk_low_bits((int)hk_node_count(slab, position->bits));
  const bool every =
      slab->goal == HK_GOAL_LABELS || slab->boundary_nodes || hk_is_carried(slab, position->word);
  uint32_t nodes = every ? all : roots;
  if (slab->goal >= HK_GOAL_AXES) {
    const sides touched = sides_of(slab, position);
    nodes |= (touched.of_all ? all : 0) | (touched.of_first ? 1 : 0) |
             (touched.of_last ? all ^ all >> 1 : 0);
    describe_nodes(slab, view, position, nodes, touched);
  } else {
    const sides none = {0, 0, 0};
    describe_nodes(slab, view, position, nodes, none);
  }
  view->heads[position->word] = every || slab->sizes ? nodes : 0;
}

HK_KERNEL hk_unite_tiles(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  const hk_tile tile = hk_enter_tile(&slab, &view);
  const uint32_t count = hk_node_count(&slab, tile.position.bits);
  const hk_cell first = threadIdx.x * HK_TILE_STRIDE(&slab);
  hk_tile_shared()->to_slab[threadIdx.x] = (tile.position.word << slab.cell_bits) - first / 4;
#pragma unroll 1
  for (hk_cell cell = first; cell < first + 4 * count;
       cell += 16) /* there is room for whole fours */
#pragma unroll
    for (hk_cell more = 0; more < 16; more += 4)
      *hk_parent_of(hk_tile_forest(), cell + more) = cell + more;
  __syncthreads();
  hk_unite_links(&slab, &view, &tile, HK_IN_TILE);
  __syncthreads();
  const uint32_t roots = slab.sizes ? point_at_roots(&slab, &view, &tile.position, true)
                                    : point_at_roots(&slab, &view, &tile.position, false);
  __syncthreads();
  if (tile.position.word != HK_NO_CELL)
    choose_heads(&slab, &view, &tile.position, count > 0 ? __brev(roots) >> (32 - count) : 0);
}

HK_KERNEL hk_stitch(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  const hk_tile tile = hk_enter_tile(&slab, &view);
  hk_tile_shared()->to_slab[threadIdx.x] = tile.position.word;
  __syncthreads();
  hk_unite_links(&slab, &view, &tile, HK_OUT_OF_TILE);
}
