#include "links.cuh"

extern __shared__ uint32_t hk_shared[];

/* Once a tile's forest is flat, a root's cell also gathers its cluster's size, above these bits. */
enum { ROOT_BITS = 16, ROOT_MASK = (1 << ROOT_BITS) - 1 };

/* Sets `*word` to the thread's word in the lattice. Threads past the tile or the slab get no sites.
 */
HK_DEVICE hk_place place_in_tile(const hk_slab *slab, const hk_view *view, uint32_t *word) {
  hk_place place;
  uint32_t tile = blockIdx.x % slab->blocks_a_lattice, thread = threadIdx.x;
  bool inside = true;
  *word = slab->window_words;
#pragma unroll
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    const uint32_t side = slab->tile[axis], tiles = (slab->extent[axis] + side - 1) / side;
    const uint32_t at = tile % tiles * side + thread % side;
    place.in_tile[axis] = (int)(thread % side);
    place.at[axis] = (int)at;
    inside &= at < slab->extent[axis];
    *word += at * slab->stride[axis];
    tile /= tiles;
    thread /= side;
  }
  place.word = threadIdx.x;
  place.bits = inside && thread == 0 ? view->bits[*word] : 0;
  return place;
}

/* The sites of the first node among `bits`. */
HK_DEVICE uint32_t first_node(const hk_slab *slab, uint32_t bits) {
  const uint32_t lowest = bits & (0 - bits);
  return slab->runs ? bits & ~(bits + lowest) : lowest;
}

HK_DEVICE uint32_t faces_of(const hk_slab *slab, const hk_place *place, uint32_t sites) {
  const bool starts = slab->first_slice + (uint32_t)place->at[0] < HK_MAX(slab->overlap, 1U);
  uint32_t faces = starts ? HK_LOW_FACE(0) : 0;
#pragma unroll
  for (int axis = 1; axis < HK_AXES; axis++) {
    const bool along_row = axis == HK_WORD_AXIS;
    if (place->at[axis] == 0 && (!along_row || sites & 1))
      faces |= slab->low_face[axis];
    if ((uint32_t)place->at[axis] == slab->extent[axis] - 1 &&
        (!along_row || sites >> (slab->row_sites - 1) % 32))
      faces |= slab->low_face[axis] << 1;
  }
  return faces;
}

HK_DEVICE void write_nodes(const hk_slab *slab, const hk_view *view, const hk_place *place,
                           hk_forest tile, const uint32_t *word_of_thread) {
  const uint32_t bits = slab->cell_bits;
  uint32_t node = 0;
  for (uint32_t rest = place->bits, sites; rest != 0; rest ^= sites, node++) {
    sites = first_node(slab, rest);
    const uint32_t held = *hk_parent_of(tile, (threadIdx.x << bits) + node),
                   root = held & ROOT_MASK;
    const size_t index = hk_index(view, (word_of_thread[threadIdx.x] << bits) + node);
    slab->parent[index] = (word_of_thread[root >> bits] << bits) + (root & ((1U << bits) - 1));
    slab->heir[index] = HK_NO_CELL;
    slab->faces[index] = faces_of(slab, place, sites);
    if (slab->sizes)
      slab->sizes[index] = held >> ROOT_BITS;
  }
}

HK_KERNEL hk_unite_tiles(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  uint32_t *words = hk_shared, *word_of_thread = hk_shared + blockDim.x, word;
  const hk_forest tile = {word_of_thread + blockDim.x, slab.cell_bits, blockDim.x};
  const hk_place place = place_in_tile(&slab, &view, &word);
  const hk_cell first = threadIdx.x << slab.cell_bits,
                end = first + hk_node_count(&slab, place.bits);

  words[threadIdx.x] = place.bits;
  word_of_thread[threadIdx.x] = word;
  for (hk_cell cell = first; cell < end; cell++)
    *hk_parent_of(tile, cell) = cell;
  __syncthreads();

  if (place.bits != 0)
    hk_unite_links(&slab, HK_IN_TILE, tile, words, &place);
  __syncthreads();

  for (hk_cell cell = first; cell < end; cell++)
    *hk_parent_of(tile, cell) = hk_find_root(tile, cell);
  if (slab.sizes) {
    __syncthreads();
    const uint32_t real = slab.ghosts ? hk_real_sites(&slab, &place) : 0xffffffffU;
    hk_cell cell = first;
    for (uint32_t rest = place.bits, sites; rest != 0; rest ^= sites, cell++) {
      sites = first_node(&slab, rest);
      atomicAdd(tile.parent + hk_slot(tile, *hk_parent_of(tile, cell) & ROOT_MASK),
                (uint32_t)__popc(sites & real) << ROOT_BITS);
    }
    __syncthreads();
  }
  write_nodes(&slab, &view, &place, tile, word_of_thread);
}

HK_DEVICE void unite_in_global_memory(const hk_slab *slab, hk_scope scope) {
  const hk_view view = hk_view_of_block(slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, *slab) {
    const uint32_t bits = view.bits[word];
    if (bits == 0)
      continue;
    const hk_place place = hk_place_of_word(slab, word, bits);
    hk_unite_links(slab, scope, view.forest, view.bits, &place);
  }
}

HK_KERNEL hk_unite_faces(hk_slab slab) {
  unite_in_global_memory(&slab, HK_ACROSS_FACES);
}

HK_KERNEL hk_stitch(hk_slab slab) {
  unite_in_global_memory(&slab, HK_TO_WINDOW);
}
