/* The labeller's part in a torus or a segment; see labelling/boundary_forest.h and segment.h. */
#include <string.h>

#include "hoshen_kopelman/window.h"

static inline hk_boundary_forest *boundary_forest_of(const hk_window *window) {
  return &window->unions.segment->boundary_forest;
}

static hk_status carry_boundary_nodes(hk_window *window, uint32_t clusters) {
  hk_unions *unions = &window->unions;
  const uint32_t *cluster = window->parent.data;
  hk_boundary_node *boundary_nodes = unions->boundary_nodes.data;
  for (size_t old = 1, with_nodes = unions->with_nodes; old <= with_nodes; old++) {
    const hk_boundary_node boundary_node = boundary_nodes[old];
    boundary_nodes[old] = 0;
    if (boundary_node != 0)
      HK_TRY(hk_boundary_forest_merge(boundary_forest_of(window), boundary_node,
                                      &boundary_nodes[cluster[old]]));
  }
  unions->with_nodes = HK_MIN(unions->with_nodes, clusters);
  return HK_OK;
}

static hk_status allow_boundary_nodes(hk_window *window, uint32_t clusters) {
  hk_unions *unions = &window->unions;
  HK_TRY(hk_buffer_reserve(&unions->boundary_nodes,
                           ((size_t)clusters + 1) * sizeof(hk_boundary_node), &window->budget));
  memset((hk_boundary_node *)unions->boundary_nodes.data + unions->with_nodes + 1, 0,
         (clusters - unions->with_nodes) * sizeof(hk_boundary_node));
  unions->with_nodes = clusters;
  return HK_OK;
}

static inline hk_boundary_node *boundary_node_of(const hk_window *window, size_t node) {
  return (hk_boundary_node *)window->unions.boundary_nodes.data +
         ((const uint32_t *)window->parent.data)[node];
}

static hk_status unite_with_ghosts(hk_window *window, const hk_mask *mask, uint32_t slices) {
  const uint64_t back = window->layout.side[mask->axis] * window->layout.stride[mask->axis];
  uint32_t *ghosts = window->scratch->positions, *originals = window->scratch->a;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const size_t found = hk_window_list(window, mask, chunk);
    if (found == 0)
      continue;
    /* No position in a chunk is negative, so its originals are counted from an earlier word. */
    const size_t earlier = HK_MIN(hk_ceil_div(back, 64), chunk.first);
    for (size_t i = 0; i < found; i++)
      originals[i] = (uint32_t)(ghosts[i] + 64 * earlier - back);
    window->kernels->nodes_at(&window->plane, chunk.first, ghosts, found);
    window->kernels->nodes_at(&window->plane, chunk.first - earlier, originals, found);
    for (size_t i = 0; i < found; i++)
      HK_TRY(hk_boundary_forest_unite(boundary_forest_of(window),
                                      boundary_node_of(window, ghosts[i]),
                                      boundary_node_of(window, originals[i]), mask->axis));
  }
  return HK_OK;
}

/* Lists the nodes of the chunk's runs that start at no ghost, in the scratch positions. */
static size_t list_runs(const hk_window *window, hk_chunk chunk) {
  const hk_plane *plane = &window->plane;
  const uint64_t *bits = plane->bits + chunk.first, *onward = plane->onward + chunk.first;
  const uint64_t *real = (const uint64_t *)window->real.words.data + chunk.in_mask;
  const uint64_t *before = onward - 1, runs = plane->runs ? UINT64_MAX : 0;
  uint64_t *restrict starts = window->scratch->words;
  for (size_t i = 0; i < chunk.count; i++)
    starts[i] = bits[i] & real[i] & ~((onward[i] << 1 | before[i] >> 63) & runs);
  const size_t found = window->simd->list_rising(starts, chunk.count, window->scratch->positions);
  window->kernels->nodes_at(plane, chunk.first, window->scratch->positions, found);
  return found;
}

static hk_status list_face(hk_window *window, uint32_t slices, hk_buffer *face) {
  hk_boundary_forest *boundary_forest = boundary_forest_of(window);
  const uint32_t *nodes = window->scratch->positions;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const size_t found = list_runs(window, chunk);
    HK_TRY(hk_buffer_reserve(face, face->size + found * sizeof(hk_boundary_node),
                             boundary_forest->budget));
    hk_boundary_node *listed = (hk_boundary_node *)face->data + face->size / sizeof *listed;
    for (size_t i = 0; i < found; i++) {
      HK_TRY(hk_boundary_forest_hold(boundary_forest, boundary_node_of(window, nodes[i])));
      listed[i] = *boundary_node_of(window, nodes[i]);
    }
    face->size += found * sizeof *listed;
  }
  return HK_OK;
}

static hk_status close_torus(hk_window *window) {
  hk_unions *unions = &window->unions;
  const uint32_t *nodes = window->scratch->positions;
  for (hk_chunk chunk = hk_chunk_first(window, 1); chunk.count; hk_chunk_next(window, &chunk))
    for (size_t i = 0, found = list_runs(window, chunk); i < found; i++) {
      hk_boundary_node original =
          ((const hk_boundary_node *)unions->whole.head.data)[unions->closed++];
      HK_TRY(hk_boundary_forest_unite(boundary_forest_of(window),
                                      boundary_node_of(window, nodes[i]), &original, 0));
      HK_TRY(hk_boundary_forest_release(boundary_forest_of(window), original));
    }
  return HK_OK;
}

hk_status hk_window_unite_ghosts(hk_window *window, uint32_t slices, uint32_t clusters) {
  hk_segment *segment = window->unions.segment;
  const uint32_t opening = segment->head_slices ? HK_MIN(hk_opening_slices(window), slices) : 0;
  const bool sides_wind = window->layout.ghost_rules < window->layout.ghost_axes;
  HK_TRY(carry_boundary_nodes(window, clusters));
  if (sides_wind || opening > 0 || window->length)
    HK_TRY(allow_boundary_nodes(window, clusters));
  for (int i = 0; sides_wind && i < window->mask_count; i++)
    if (!window->masks[i].face)
      HK_TRY(unite_with_ghosts(window, &window->masks[i], slices));
  if (opening > 0)
    HK_TRY(list_face(window, opening, &segment->head));
  if (!window->length)
    return HK_OK;
  return window->pass.segment ? list_face(window, 1, &segment->tail) : close_torus(window);
}

hk_status hk_window_retire_boundary_nodes(hk_window *window) {
  hk_unions *unions = &window->unions;
  const uint32_t *alive = window->new_labels.data;
  uint64_t *sizes = window->goal >= HK_GOAL_CLUSTERS ? window->sizes.data : NULL;
  hk_boundary_node *boundary_nodes = unions->boundary_nodes.data;
  uint32_t kept = 0;
  for (size_t cluster = 1, with_nodes = unions->with_nodes; cluster <= with_nodes; cluster++) {
    const hk_boundary_node boundary_node = boundary_nodes[kept + 1] = boundary_nodes[cluster];
    kept += alive[cluster];
    if ((boundary_node & (alive[cluster] - 1)) == 0)
      continue;
    const hk_cluster piece = hk_window_cluster(window, cluster);
    HK_TRY(hk_boundary_forest_retire(boundary_forest_of(window), boundary_node, &piece));
    if (window->goal >= HK_GOAL_AXES)
      ((uint16_t *)window->faces.data)[cluster] = 0;
    if (sizes) { /* the window then counts it as an empty cluster */
      sizes[cluster] = 0;
      window->statistics.clusters--;
    }
  }
  unions->with_nodes = kept;
  return HK_OK;
}
