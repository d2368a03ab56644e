/* Turns the union-find forest of a slab into numbered clusters, with their sizes, faces and
 * provisional labels. */
#include <string.h>

#include "hoshen_kopelman/window.h"

/* A parent comes before its child, so it already holds its cluster's number. */
static uint32_t number_nodes(uint32_t *parent, size_t first, size_t last, uint32_t clusters) {
#pragma GCC unroll 4
  for (size_t node = first; node <= last; node++) {
    const size_t above = parent[node];
    clusters += above >= node;
    parent[node] = clusters; /* stands if it is a root; saves a branch */
    parent[node] = parent[above];
  }
  return clusters;
}

/* Makes room for `clusters` values of `width` bytes, and clears those after `kept`. */
static hk_status extend(hk_window *window, hk_buffer *values, size_t width, size_t kept,
                        size_t clusters) {
  HK_TRY(hk_buffer_reserve(values, (HK_MAX(kept, clusters) + 1) * width, &window->budget));
  if (clusters > kept)
    memset((char *)values->data + (kept + 1) * width, 0, (clusters - kept) * width);
  return HK_OK;
}

/* Run starts and ends alternate among the places where the bits change. A slab ends in padding, so
 * no run is open at its end. */
static void add_run_lengths(hk_window *window, uint32_t slices) {
  hk_scratch *scratch = window->scratch;
  const uint32_t *cluster = (const uint32_t *)window->parent.data + window->window_nodes + 1;
  uint64_t *sizes = window->sizes.data;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const size_t count = chunk.count;
    const uint64_t *bits = window->plane.bits + chunk.first, *before = bits - 1;
    uint64_t *restrict changes = scratch->words;
    for (size_t i = 0; i < count; i++)
      changes[i] = bits[i] ^ (bits[i] << 1 | before[i] >> 63);
    uint32_t *edges = scratch->positions;
    const size_t entering = *before >> 63, leaving = before[count] >> 63;
    edges[0] = 0;
    const size_t found = entering + window->simd->list_rising(changes, count, edges + entering);
    edges[found] = (uint32_t)(64 * count);
    const size_t runs = (found + 1) / 2;
    for (size_t run = 0; run < runs; run++)
      sizes[cluster[run]] += edges[2 * run + 1] - edges[2 * run];
    cluster += runs - leaving;
  }
}

static hk_status add_sizes(hk_window *window, uint32_t slices, uint32_t clusters) {
  HK_TRY(extend(window, &window->sizes, sizeof(uint64_t), window->carried, clusters));
  const uint32_t *cluster = window->parent.data;
  uint64_t *sizes = window->sizes.data;
  for (size_t old = 1, carried = window->carried; old <= carried; old++) {
    const uint64_t size = sizes[old];
    sizes[old] = 0;
    sizes[cluster[old]] += size;
  }
  if (window->length) /* a repeated slice is all ghosts */
    return HK_OK;
  if (window->plane.runs && window->plane.values)
    hk_window_add_phase_sizes(window, slices);
  else if (window->plane.runs)
    add_run_lengths(window, slices);
  else
    for (size_t node = (size_t)window->window_nodes + 1, last = window->nodes; node <= last; node++)
      sizes[cluster[node]]++;
  return HK_OK;
}

static hk_status carry_faces(hk_window *window, uint32_t clusters) {
  HK_TRY(extend(window, &window->faces, sizeof(uint16_t), window->carried, clusters));
  const uint32_t *cluster = window->parent.data;
  uint16_t *faces = window->faces.data;
  for (size_t old = 1, carried = window->carried; old <= carried; old++) {
    const uint16_t touched = faces[old];
    faces[old] = 0;
    faces[cluster[old]] |= touched;
  }
  if (window->slices_done == 0 && hk_head_slices(window) == 0)
    for (size_t first = 1; first <= window->rooted; first++)
      faces[first] |= HK_LOW_FACE(0);
  return HK_OK;
}

size_t hk_window_list(const hk_window *window, const hk_mask *mask, hk_chunk chunk) {
  const uint64_t *occupied = window->plane.bits + chunk.first;
  const uint64_t *chosen = (const uint64_t *)mask->words.data + chunk.in_mask;
  uint64_t *restrict both = window->scratch->words, any = 0;
  for (size_t i = 0; i < chunk.count; i++)
    any |= both[i] = occupied[i] & chosen[i];
  return any ? window->simd->list_unordered(both, chunk.count, window->scratch->positions) : 0;
}

/* Ghosts do not count towards a size, and sites on a face mark their cluster. */
static void apply_mask(hk_window *window, const hk_mask *mask, uint32_t slices) {
  uint32_t *nodes = window->scratch->positions;
  const uint32_t *cluster = window->parent.data;
  uint64_t *sizes = window->sizes.data;
  uint16_t *faces = window->faces.data;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const size_t found = hk_window_list(window, mask, chunk);
    window->kernels->nodes_at(&window->plane, chunk.first, nodes, found);
    for (size_t i = 0; i < found; i++)
      if (mask->face)
        faces[cluster[nodes[i]]] |= (uint16_t)mask->face;
      else
        sizes[cluster[nodes[i]]]--;
  }
}

static hk_status give_provisional_labels(hk_window *window, uint32_t clusters) {
  hk_equivalences *equivalences = window->pass.equivalences;
  const size_t room = (size_t)HK_MAX(clusters, window->carried) + 1;
  HK_TRY(hk_buffer_reserve(&window->provisional_labels, room * sizeof(uint64_t), &window->budget));
  const uint32_t *cluster = window->parent.data;
  uint64_t *provisional_labels = window->provisional_labels.data;
  uint32_t with_labels = 0;
  for (uint32_t old = 1; old <= window->carried; old++) {
    if (cluster[old] > with_labels)
      provisional_labels[++with_labels] = provisional_labels[old];
    else if (!equivalences->closed)
      hk_equivalences_merge(equivalences, provisional_labels[old],
                            provisional_labels[cluster[old]]);
  }
  const uint64_t *fresh_labels;
  HK_TRY(hk_equivalences_new_labels(equivalences, clusters - with_labels, &fresh_labels));
  memcpy(provisional_labels + with_labels + 1, fresh_labels,
         (clusters - with_labels) * sizeof *provisional_labels);
  return HK_OK;
}

static hk_status measure_clusters(hk_window *window, uint32_t slices, uint32_t clusters) {
  HK_TRY(add_sizes(window, slices, clusters));
  if (window->goal >= HK_GOAL_AXES)
    HK_TRY(carry_faces(window, clusters));
  for (int i = 0; i < window->mask_count && !window->length; i++)
    apply_mask(window, &window->masks[i], slices);
  return HK_OK;
}

hk_status hk_window_number(hk_window *window, uint32_t slices, uint32_t *clusters) {
  uint32_t *parent = window->parent.data;

  /* Clusters are in the order of their first site, so those of the first slice come first. */
  const uint32_t opening = HK_MIN(hk_opening_slices(window), slices);
  const uint32_t last_rooted =
      opening > 0 ? hk_nodes_before(window, window->layout.window_depth + opening) : window->rooted;
  window->rooted = number_nodes(parent, 1, last_rooted, 0);
  *clusters = number_nodes(parent, (size_t)last_rooted + 1, window->carried, window->rooted);
  /* Window nodes matter only if they stay in the window. */
  const uint32_t skipped = HK_MIN(window->window_nodes, hk_nodes_before(window, slices));
  *clusters =
      number_nodes(parent, (size_t)HK_MAX(skipped, last_rooted) + 1, window->nodes, *clusters);
  if (hk_measures(window))
    HK_TRY(measure_clusters(window, slices, *clusters));
  return window->pass.equivalences ? give_provisional_labels(window, *clusters) : HK_OK;
}
