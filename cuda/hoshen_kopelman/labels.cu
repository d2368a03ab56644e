/* The device's part in canonical labels; see labelling/equivalences.h. There is one lattice, and it
 * is flat. */
#include "hoshen_kopelman/view.cuh"

/* Each thread takes consecutive words, so that a running sum over threads puts the new clusters in
 * order. Returns their count. If `labelling`, it gives them the provisional labels from
 * exchange[first_label] on. */
HK_DEVICE uint32_t visit_new_clusters(const hk_slab *slab, uint32_t thread, bool labelling,
                                      uint32_t first_label) {
  const hk_view view = hk_view_of_block(slab);
  const uint64_t threads = (uint64_t)gridDim.x * blockDim.x;
  const uint32_t end_word = (uint32_t)(slab->first + slab->count * (thread + 1) / threads);
  uint32_t issued = 0;
  for (uint32_t word = (uint32_t)(slab->first + slab->count * thread / threads); word < end_word;
       word++) {
    const hk_cell first = word << slab->cell_bits,
                  end = first + hk_node_count(slab, view.bits[word]);
    for (hk_cell cell = first; cell < end; cell++) {
      const size_t index = hk_index(&view, cell);
      if (slab->parent[index] != cell)
        continue;
      if (labelling)
        slab->provisional_labels[index] = slab->exchange[first_label + issued];
      issued++;
    }
  }
  return issued;
}

HK_KERNEL hk_count_new_clusters(hk_slab slab) {
  const uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;
  slab.counts[thread] = visit_new_clusters(&slab, thread, false, 0);
}

HK_KERNEL hk_label_new_clusters(hk_slab slab) {
  const uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;
  visit_new_clusters(&slab, thread, true, slab.counts[thread]);
}

/* `row` counts those of the slab that are no ghosts. */
HK_DEVICE uint32_t first_word_of(const hk_slab *slab, uint32_t row) {
  if (!slab->ghosts)
    return row * slab->extent[HK_WORD_AXIS];
  uint32_t word = 0;
#pragma unroll
  for (int axis = HK_WORD_AXIS - 1; axis >= 1; axis--) {
    word += row % slab->side[axis] * slab->stride[axis];
    row /= slab->side[axis];
  }
  return word + row * slab->stride[0];
}

/* A thread a site, so that the labels are written side by side. */
HK_KERNEL hk_write_labels(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  for (uint32_t i = blockIdx.x * blockDim.x + threadIdx.x; i < slab.count;
       i += gridDim.x * blockDim.x) {
    const hk_site site = slab.first + i;
    const uint32_t row = (uint32_t)(site / slab.side[HK_WORD_AXIS]),
                   x = (uint32_t)(site - (hk_site)row * slab.side[HK_WORD_AXIS]);
    const uint32_t word = slab.window_words + first_word_of(&slab, row) + x / 32;
    const uint32_t bits = view.bits[word], site_bit = 1U << x % 32;
    hk_wide label = 0;
    if (bits & site_bit)
      label = slab.provisional_labels[hk_index(
          &view, slab.parent[hk_index(&view, hk_cell_at(&slab, word, bits, site_bit))])];
    if (slab.label_bytes == sizeof(uint32_t))
      ((uint32_t *)(void *)slab.exchange)[i] = (uint32_t)label;
    else
      slab.exchange[i] = label;
  }
}
