/* The kernels of the Hoshen-Kopelman window for any processor. */
#include "simd/portable_bits.h"

#include "hoshen_kopelman/kernels/link.h"

static size_t keep_distinct(uint32_t *a, uint32_t *b, const uint32_t *other, size_t count) {
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const uint32_t first = a[i], second = b[i], third = other[i];
    a[kept] = first;
    b[kept] = second;
    kept += (first != second) & (first != third);
  }
  return kept;
}

static void write_labels(const hk_plane *plane, uint64_t first, size_t count,
                         const uint32_t *labels, uint32_t first_node, uint32_t *out) {
  const uint32_t node = hk_node_at(plane, first - 1);
  const uint32_t *label = labels - 1 + (node + 1 - first_node);
  uint32_t in_run = (uint32_t)hk_bits_get(plane->onward, first - 1, 1) & plane->runs;
  for (size_t i = 0; i < count; i++) {
    const uint32_t occupied = plane->bits[(first + i) / 64] >> ((first + i) % 64) & 1;
    label += occupied & ~in_run;
    out[i] = *label & -occupied;
    in_run = (uint32_t)(plane->onward[(first + i) / 64] >> ((first + i) % 64)) & plane->runs;
  }
}

const hk_label_kernels hk_label_kernels_portable = {
    common_deposit,  common_prune, common_sift,  common_find_runs, common_rank,
    common_nodes_at, common_link,  write_labels, common_write_runs};
