/* From a slab's forest to statistics and the next window. */
#include "hoshen_kopelman/forest.cuh"

extern __shared__ uint32_t hk_shared[];

HK_DEVICE void add_to_size(const hk_slab *slab, hk_cell root, size_t index, hk_wide size) {
  hk_old_root *old = (hk_old_root *)(void *)hk_shared + (root ^ root >> 5) % HK_OLD_ROOTS;
  if (root >> slab->cell_bits < slab->window_words + slab->stride[0]) {
    const hk_cell holder = atomicCAS(&old->root, HK_NO_CELL, root);
    if (holder == HK_NO_CELL || holder == root) {
      atomicAdd(&old->size, size);
      return;
    }
  }
  atomicAdd(&slab->sizes[index], size);
}

/* A cell holds a cluster if it has a size, or else a boundary node, being all ghosts. */
HK_DEVICE void give_to_root(const hk_slab *slab, uint32_t word, uint32_t faces, size_t own,
                            hk_cell root, size_t top) {
  const hk_wide size = slab->sizes ? slab->sizes[own] : 0;
  if (size != 0)
    add_to_size(slab, root, top, size);
  if (slab->records_merges && word < slab->window_words && (size != 0 || faces & HK_ON_BOUNDARY)) {
    const size_t merge = atomicAdd(slab->counts, 1U);
    const hk_wide provisional_label = slab->exchange[2 * merge] = slab->provisional_labels[own];
    slab->exchange[2 * merge + 1] = atomicMin(&slab->provisional_labels[top], provisional_label);
  }
}

/* Those of the nodes that have gone under another. */
HK_DEVICE uint32_t hooked(const hk_slab *slab, const hk_view *view, uint32_t word, uint32_t nodes) {
  const hk_cell *parent = view->forest.parent + word;
  uint32_t found = 0;
  for (; nodes != 0; nodes &= nodes - 1) {
    const uint32_t node = (uint32_t)__ffs((int)nodes) - 1;
    if (parent[node * slab->lattice_words] != (word << slab->cell_bits) + node)
      found |= 1U << node;
  }
  return found;
}

/* No root changes during this kernel, and only roots are added to, so one pass does both. Looking
 * first spares the atomics that would change nothing, which is most of them on a large cluster. */
HK_DEVICE void flatten_word(const hk_slab *slab, const hk_view *view, uint32_t word) {
  const bool in_last_slice = slab->closing && word >= slab->window_words - slab->stride[0];
  const bool carried = hk_is_carried(slab, word);
  uint32_t heads = hk_heads_of(slab, view, word);
  if (heads != 0 && !carried && word >= slab->window_words) {
    const uint32_t moved = hooked(slab, view, word, heads);
    view->heads[word] = heads ^ moved;
    heads = moved;
  }
  for (; heads != 0; heads &= heads - 1) {
    const uint32_t node = (uint32_t)__ffs((int)heads) - 1;
    const size_t own = view->base + (node * slab->lattice_words + word);
    const hk_cell cell = (word << slab->cell_bits) + node, above = slab->parent[own];
    uint32_t faces = in_last_slice ? HK_HIGH_FACE(0) : 0;
    size_t top = own;
    if (above != cell) {
      const hk_cell root = hk_find_root(view->forest, above);
      top = hk_index(view, root);
      *(volatile hk_cell *)&slab->parent[own] = root;
      faces |= slab->faces[own];
      give_to_root(slab, word, faces, own, root, top);
    }
    if (faces != 0 && (faces & ~*(volatile uint32_t *)&slab->faces[top]) != 0)
      atomicOr(&slab->faces[top], faces);
    if (carried && cell < *(volatile hk_cell *)&slab->survivor[top])
      atomicMin(&slab->survivor[top], cell);
  }
}

HK_KERNEL_FITTING(8) hk_flatten(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  hk_old_root *old = (hk_old_root *)(void *)hk_shared;
  for (uint32_t i = threadIdx.x; i < HK_OLD_ROOTS; i += blockDim.x) {
    old[i].size = 0;
    old[i].root = HK_NO_CELL;
  }
  __syncthreads();
  HK_EACH_WORD(word, slab) {
    flatten_word(&slab, &view, word);
  }
  __syncthreads();
  for (uint32_t i = threadIdx.x; i < HK_OLD_ROOTS; i += blockDim.x)
    if (old[i].size != 0)
      atomicAdd(&slab.sizes[hk_index(&view, old[i].root)], old[i].size);
}

/* The statistics that most clusters add to. */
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

HK_DEVICE void add_atomically(hk_device_statistics *total, sums part) {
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

HK_DEVICE void count_spanning(hk_device_statistics *statistics, uint32_t faces,
                              const hk_wide *sizes, size_t index) {
  for (uint32_t both = faces & faces >> 1 & 0x555; both != 0; both &= both - 1) {
    const int axis = __ffs((int)both) / 2;
    atomicAdd(&statistics->spanning[axis], (hk_wide)1);
    if (sizes)
      atomicAdd(&statistics->spanning_sites[axis], sizes[index]);
  }
}

/* Sites that are alone are the commonest, and would all meet at one atomic. */
HK_DEVICE void count_size(const hk_slab *slab, hk_wide size, hk_wide *alone) {
  if (size == 1)
    ++*alone;
  else if (size < HK_SMALL_SIZES)
    atomicAdd(&slab->small_sizes[size], (hk_wide)1);
}

/* A root that is carried is its own survivor, so what is read here is never what another thread
 * writes.
 */
HK_DEVICE void hand_down(const hk_slab *slab, const hk_view *view, hk_cell cell, size_t own,
                         size_t root) {
  const hk_cell survivor = slab->parent[own] = slab->survivor[root];
  const uint32_t faces = slab->faces[own] = cell == survivor ? slab->faces[root] : 0;
  if (slab->sizes)
    slab->sizes[own] = cell == survivor ? slab->sizes[root] : 0;
  if (slab->provisional_labels && cell == survivor)
    slab->provisional_labels[own] = slab->provisional_labels[root];
  if (faces & HK_LOW_FACE(0))
    *(volatile uint32_t *)&slab->reached[view->lattice] = slab->number + 1;
}

HK_DEVICE void hand_down_word(const hk_slab *slab, const hk_view *view, uint32_t word) {
  const hk_cell first = word << slab->cell_bits,
                end = first + hk_node_count(slab, view->bits[word]);
#pragma unroll 1
  for (hk_cell cell = first; cell < end; cell++) {
    const size_t own = hk_index(view, cell);
    hand_down(slab, view, cell, own, hk_index(view, slab->parent[own]));
  }
}

/* Of a word that is not carried. */
HK_DEVICE uint32_t roots_of(const hk_slab *slab, const hk_view *view, uint32_t word) {
  const uint32_t heads = hk_heads_of(slab, view, word);
  return word < slab->window_words ? heads ^ hooked(slab, view, word, heads) : heads;
}

HK_KERNEL_FITTING(6) hk_retire(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  hk_device_statistics *statistics = &slab.all_statistics[view.lattice],
                       *of_block = (hk_device_statistics *)(void *)hk_shared;
  sums own = {0, 0, 0, 0, 0};
  hk_wide alone = 0;
  HK_EACH_WORD(word, slab) {
    if (hk_is_carried(&slab, word)) {
      hand_down_word(&slab, &view, word);
      continue;
    }
    for (uint32_t roots = roots_of(&slab, &view, word); roots != 0; roots &= roots - 1) {
      const size_t index =
          view.base + (((uint32_t)__ffs((int)roots) - 1) * slab.lattice_words + word);
      const uint32_t faces = slab.faces[index];
      if (slab.survivor[index] != HK_NO_CELL || faces & HK_ON_BOUNDARY)
        continue;
      if (faces != 0)
        count_spanning(statistics, faces, slab.sizes, index);
      if (!slab.sizes)
        continue;
      add_size(&own, slab.sizes[index]);
      if (slab.small_sizes)
        count_size(&slab, slab.sizes[index], &alone);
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
    add_atomically(statistics, all);
  }
}

/* Launched over one slice. A thread moves its word in each slice in turn, so a slab thinner than
 * the window cannot overwrite what is still to move. */
HK_KERNEL hk_slide(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  const hk_cell distance = hk_slide_words(&slab) << slab.cell_bits;
  HK_EACH_WORD(column, slab) {
    for (uint32_t word = column; word < slab.window_words; word += slab.stride[0]) {
      const uint32_t bits = view.bits[word] = view.bits[word + hk_slide_words(&slab)];
      const hk_cell first = word << slab.cell_bits, end = first + hk_node_count(&slab, bits);
      for (hk_cell cell = first; cell < end; cell++) {
        const size_t to = hk_index(&view, cell), from = hk_index(&view, cell + distance);
        slab.parent[to] = slab.parent[from] - distance;
        slab.survivor[to] = HK_NO_CELL;
        slab.faces[to] = slab.faces[from];
        if (slab.sizes)
          slab.sizes[to] = slab.sizes[from];
        if (slab.provisional_labels)
          slab.provisional_labels[to] = slab.provisional_labels[from];
      }
    }
  }
}
