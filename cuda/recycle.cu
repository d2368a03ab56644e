/* From a slab's forest to tallies and the next window. */
#include "forest.cuh"

extern __shared__ uint32_t hk_shared[];

/* The words that the window moves by. */
HK_DEVICE uint32_t slide_words(const hk_slab *slab) {
  return slab->extent[0] * slab->stride[0];
}

HK_DEVICE bool is_carried(const hk_slab *slab, uint32_t word) {
  return !slab->closing && word >= slide_words(slab);
}

/* A cell holds a cluster if it has a size, or else a knot, being all ghosts. */
HK_DEVICE void give_to_root(const hk_slab *slab, uint32_t word, uint32_t faces, size_t own,
                            size_t root) {
  const hk_wide size = slab->sizes ? slab->sizes[own] : 0;
  if (size != 0)
    atomicAdd(&slab->sizes[root], size);
  if (slab->records_merges && word < slab->window_words && (size != 0 || faces & HK_KNOTTED)) {
    const size_t merge = atomicAdd(slab->counts, 1U);
    slab->exchange[2 * merge] = slab->names[own];
    slab->exchange[2 * merge + 1] = slab->names[root];
  }
}

/* No root changes during this kernel, and only roots are added to, so one pass does both. Looking
 * first spares the atomics that would change nothing, which is most of them on a large cluster. */
HK_KERNEL hk_flatten(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, slab) {
    const bool in_last_slice = slab.closing && word >= slab.window_words - slab.stride[0];
    const hk_cell first = word << slab.cell_bits,
                  end = first + hk_node_count(&slab, view.bits[word]);
    for (hk_cell cell = first; cell < end; cell++) {
      const hk_cell root = hk_find_root(view.forest, cell);
      const size_t own = hk_index(&view, cell), top = hk_index(&view, root);
      uint32_t faces = in_last_slice ? HK_HIGH_FACE(0) : 0;
      if (root != cell) {
        *hk_parent_of(view.forest, cell) = root;
        faces |= slab.faces[own];
        give_to_root(&slab, word, faces, own, top);
      }
      if (faces != 0 && (faces & ~*(volatile uint32_t *)&slab.faces[top]) != 0)
        atomicOr(&slab.faces[top], faces);
      if (is_carried(&slab, word) && cell < *(volatile hk_cell *)&slab.heir[top])
        atomicMin(&slab.heir[top], cell);
    }
  }
}

/* The figures that most clusters add to. */
typedef struct {
  hk_wide occupied, clusters, largest, squares_low, squares_high;
} sums;

HK_DEVICE void add_size(sums *own, hk_wide size) {
  own->occupied += size;
  own->clusters++;
  own->largest = HK_MAX(own->largest, size);
  own->squares_low += size * size;
  own->squares_high += __umul64hi(size, size) + (own->squares_low < size * size);
}

HK_DEVICE void add_atomically(hk_device_tally *total, sums part) {
  if (part.clusters == 0)
    return;
  atomicAdd(&total->occupied, part.occupied);
  atomicAdd(&total->clusters, part.clusters);
  atomicMax(&total->largest, part.largest);
  const hk_wide before = atomicAdd(&total->squares_low, part.squares_low);
  const hk_wide high = part.squares_high + (before + part.squares_low < before);
  if (high != 0)
    atomicAdd(&total->squares_high, high);
}

HK_DEVICE void count_spanning(hk_device_tally *tally, uint32_t faces) {
  for (uint32_t both = faces & faces >> 1 & 0x555; both != 0; both &= both - 1)
    atomicAdd(&tally->spanning[__ffs((int)both) / 2], (hk_wide)1);
}

/* Sites that are alone are the commonest, and would all meet at one atomic. */
HK_DEVICE void count_size(const hk_slab *slab, hk_wide size, hk_wide *alone) {
  if (size == 1)
    ++*alone;
  else if (size < HK_SMALL_SIZES)
    atomicAdd(&slab->small_sizes[size], (hk_wide)1);
}

/* A root that is carried is its own heir, so what is read here is never what another thread writes.
 */
HK_DEVICE void hand_down(const hk_slab *slab, const hk_view *view, hk_cell cell, size_t own,
                         size_t root) {
  const hk_cell heir = slab->parent[own] = slab->heir[root];
  const uint32_t faces = slab->faces[own] = cell == heir ? slab->faces[root] : 0;
  if (slab->sizes)
    slab->sizes[own] = cell == heir ? slab->sizes[root] : 0;
  if (slab->names && cell == heir)
    slab->names[own] = slab->names[root];
  if (faces & HK_LOW_FACE(0))
    *(volatile uint32_t *)&slab->reached[view->lattice] = slab->number + 1;
}

HK_KERNEL hk_retire(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  hk_device_tally *tally = &slab.tallies[view.lattice],
                  *of_block = (hk_device_tally *)(void *)hk_shared;
  sums own = {0, 0, 0, 0, 0};
  hk_wide alone = 0;
  HK_EACH_WORD(word, slab) {
    const hk_cell first = word << slab.cell_bits,
                  end = first + hk_node_count(&slab, view.bits[word]);
    for (hk_cell cell = first; cell < end; cell++) {
      const size_t index = hk_index(&view, cell);
      const hk_cell root = slab.parent[index];
      if (is_carried(&slab, word)) {
        hand_down(&slab, &view, cell, index, hk_index(&view, root));
      } else if (root == cell && slab.heir[index] == HK_NO_CELL &&
                 !(slab.faces[index] & HK_KNOTTED)) {
        count_spanning(tally, slab.faces[index]);
        if (!slab.sizes)
          continue;
        add_size(&own, slab.sizes[index]);
        if (slab.small_sizes)
          count_size(&slab, slab.sizes[index], &alone);
      }
    }
  }
  if (alone > 0)
    atomicAdd(&slab.small_sizes[1], alone);
  if (!slab.sizes)
    return;
  if (threadIdx.x == 0)
    of_block->occupied = of_block->clusters = of_block->largest = of_block->squares_low =
        of_block->squares_high = 0;
  __syncthreads();
  add_atomically(of_block, own);
  __syncthreads();
  if (threadIdx.x == 0) {
    const sums all = {of_block->occupied, of_block->clusters, of_block->largest,
                      of_block->squares_low, of_block->squares_high};
    add_atomically(tally, all);
  }
}

/* Launched over one slice. A thread moves its word in each slice in turn, so a slab thinner than
 * the window cannot overwrite what is still to move. */
HK_KERNEL hk_slide(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  const hk_cell distance = slide_words(&slab) << slab.cell_bits;
  HK_EACH_WORD(column, slab) {
    for (uint32_t word = column; word < slab.window_words; word += slab.stride[0]) {
      const uint32_t bits = view.bits[word] = view.bits[word + slide_words(&slab)];
      const hk_cell first = word << slab.cell_bits, end = first + hk_node_count(&slab, bits);
      for (hk_cell cell = first; cell < end; cell++) {
        const size_t to = hk_index(&view, cell), from = hk_index(&view, cell + distance);
        slab.parent[to] = slab.parent[from] - distance;
        slab.heir[to] = HK_NO_CELL;
        slab.faces[to] = slab.faces[from];
        if (slab.sizes)
          slab.sizes[to] = slab.sizes[from];
        if (slab.names)
          slab.names[to] = slab.names[from];
      }
    }
  }
}
