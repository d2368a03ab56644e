/* Finds and unites the links from the words of one tile to earlier words; one block works on one
 * tile. Each thread finds the links of its word with whole-word operations and lists them. Then
 * full warps unite the list. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_LINKS_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_LINKS_CUH

#include "hoshen_kopelman/forest.cuh"
#include "hoshen_kopelman/position.cuh"

extern __shared__ uint32_t hk_shared[];

typedef enum { HK_IN_TILE, HK_OUT_OF_TILE } hk_scope;

typedef struct {
  hk_position position; /* threads past the tile or the slab have no sites */
  hk_room in_tile, in_slab;
} hk_tile;

/* Returns the block's shared memory. */
HK_DEVICE hk_tile_memory *hk_tile_shared(void) {
  return (hk_tile_memory *)(void *)hk_shared;
}

/* Returns the union-find of the block's tile, in shared memory. */
HK_DEVICE hk_forest hk_tile_forest(void) {
  const hk_forest forest = {(hk_cell *)(void *)(hk_tile_shared() + 1), 0, 0, true};
  return forest;
}

/* Finds this thread's word in the block's tile, and loads its bits into shared memory. A barrier
 * must follow. */
HK_DEVICE hk_tile hk_enter_tile(const hk_slab *slab, const hk_view *view) {
  hk_tile tile;
  uint32_t block = blockIdx.x - view->lattice * slab->blocks_a_lattice, thread = threadIdx.x;
  bool inside = true;
  tile.position.word = slab->window_words;
  tile.in_tile = HK_ROOM_GUARDS;
  tile.in_slab = HK_ROOM_GUARDS | hk_room_along(0, HK_MAX_REACH, 0); /* the window */
#pragma unroll
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    tile.position.at[axis] = 0;
    if (axis > 0 && slab->extent[axis] == 1)
      continue;
    const uint32_t side = slab->tile[axis], blocks_left = axis > 0 ? block / slab->tiles[axis] : 0,
                   threads_left = thread * slab->tile_inverse[axis] >> 16;
    const uint32_t within = thread - threads_left * side,
                   at = (block - blocks_left * slab->tiles[axis]) * side + within;
    tile.in_tile += hk_room_along(axis, within, side - 1 - within);
    tile.in_slab += axis > 0 ? hk_room_along(axis, at, slab->extent[axis] - 1 - at) : 0;
    tile.position.at[axis] = (int)at;
    tile.position.word += at * slab->stride[axis];
    inside &= at < slab->extent[axis];
    block = blocks_left;
    thread = threads_left;
  }
  tile.position.bits = inside && thread == 0 ? view->bits[tile.position.word] : 0;
  tile.position.word = inside && thread == 0 ? tile.position.word : HK_NO_CELL;
  hk_tile_shared()->bits[threadIdx.x] = tile.position.bits;
  if (threadIdx.x == 0)
    hk_tile_shared()->link_count = 0;
  return tile;
}

/* Returns the bits shifted up by `by` - 32, for `by` from 0 to 63. */
HK_DEVICE uint32_t hk_shifted(uint32_t bits, uint32_t by) {
  return (uint32_t)((uint64_t)bits << by >> 32);
}

/* A link in the list is a neighbour, a thread, and how far below its top bit the neighbour's site
 * is. */
enum { HK_SITE_BITS = 5, HK_THREAD_BITS = 8 };

/* Unites the nodes at the ends of one link of the list. */
HK_DEVICE void hk_unite_link(const hk_slab *slab, const hk_view *view, hk_scope scope,
                             uint32_t link) {
  const hk_tile_memory *shared = hk_tile_shared();
  const hk_neighbour *neighbour = &slab->neighbours[link >> (HK_SITE_BITS + HK_THREAD_BITS)];
  const uint32_t thread = link >> HK_SITE_BITS & (HK_BLOCK_THREADS - 1), depth = link % 32;
  const bool in_tile = scope == HK_IN_TILE;
  const uint32_t own = in_tile ? thread : shared->to_slab[thread], own_bits = shared->bits[thread],
                 other = own + (in_tile ? neighbour->in_tile : neighbour->in_slab);
  const uint32_t stride = in_tile ? HK_TILE_STRIDE(slab) : 1U << slab->cell_bits,
                 step = in_tile ? 4 : 1;
  const uint32_t other_bits = in_tile ? shared->bits[other] : view->bits[other];
  const hk_cell far_end = other * stride + step * (hk_node_count(slab, other_bits << depth) - 1);
  uint32_t near_ends =
      hk_node_starts(slab, own_bits & hk_shifted(neighbour->steps_back, neighbour->shift - depth));
  do {
    const uint32_t rest = near_ends - 1;
    hk_unite(in_tile ? hk_tile_forest() : view->forest,
             own * stride + step * (hk_node_count(slab, own_bits & (near_ends ^ rest)) - 1),
             far_end);
    near_ends &= rest;
  } while (near_ends != 0);
}

/* Lists this thread's links to some `sites` of a neighbouring word. Those that the list has no
 * room for are united at once. */
HK_DEVICE void hk_list_links(const hk_slab *slab, const hk_view *view, hk_scope scope,
                             uint32_t neighbour, uint32_t sites) {
  const uint32_t link = (neighbour << HK_THREAD_BITS | threadIdx.x) << HK_SITE_BITS;
  const uint32_t count = (uint32_t)__popc(sites),
                 first = atomicAdd(&hk_tile_shared()->link_count, count);
  const uint32_t end = HK_MIN(first + count, (uint32_t)HK_LISTED_LINKS);
#pragma unroll 1
  for (uint32_t slot = first; slot < end; slot++) {
    const uint32_t depth = (uint32_t)__clz((int)sites);
    hk_tile_shared()->links[slot] = link + depth;
    sites ^= 0x80000000U >> depth; // NOLINT(clang-analyzer-core.*): a site is left for each slot
  }
  for (; sites != 0; sites &= sites - 1)
    hk_unite_link(slab, view, scope, link + 32 - (uint32_t)__ffs((int)sites));
}

/* Lists all links of this thread's word within `scope`. It skips a link of which neither end
 * starts a node, because that lies beside another that joins the same two. */
HK_DEVICE void hk_find_links(const hk_slab *slab, const hk_view *view, const hk_tile *tile,
                             hk_scope scope) {
  const uint32_t bits = tile->position.bits, starts = hk_node_starts(slab, bits);
  uint32_t next = 0;
  for (const hk_link_group *group = slab->groups; group < slab->groups + slab->group_count;
       group++) {
    uint32_t reached = 0, reached_from_starts = 0;
    for (uint32_t steps = group->steps; steps != 0; steps &= steps - 1) {
      const uint32_t by = (uint32_t)__ffs((int)steps) + group->shift;
      reached |= hk_shifted(bits, by);
      reached_from_starts |= hk_shifted(starts, by);
    }
    const uint32_t end = group->end;
#pragma unroll 1
    for (next = reached != 0 ? next : end; next < end; next++) {
      const hk_neighbour *neighbour = &slab->neighbours[next];
      const hk_room needs = neighbour->needs;
      const bool in_tile = hk_has_room(tile->in_tile, needs);
      if (scope == HK_IN_TILE ? !in_tile : in_tile || !hk_has_room(tile->in_slab, needs))
        continue;
      const uint32_t other = scope == HK_IN_TILE
                                 ? hk_tile_shared()->bits[threadIdx.x + neighbour->in_tile]
                                 : view->bits[tile->position.word + neighbour->in_slab];
      const uint32_t sites =
          (other & reached_from_starts) | (hk_node_starts(slab, other) & reached);
      if (sites != 0)
        hk_list_links(slab, view, scope, next, sites);
    }
  }
}

/* Finds and unites all links of the tile within `scope`. All threads of the block call it, between
 * two barriers. */
HK_DEVICE void hk_unite_links(const hk_slab *slab, const hk_view *view, const hk_tile *tile,
                              hk_scope scope) {
  hk_find_links(slab, view, tile, scope);
  __syncthreads();
  const uint32_t listed = HK_MIN(hk_tile_shared()->link_count, (uint32_t)HK_LISTED_LINKS);
  for (uint32_t slot = threadIdx.x; slot < listed; slot += blockDim.x)
    hk_unite_link(slab, view, scope, hk_tile_shared()->links[slot]);
}

#endif
