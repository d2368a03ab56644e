/* The labeller's part in a torus; see lattice/seams.h. */
#include <string.h>

#include "label/window.h"

static hk_status carry_knots(hk_window *window, uint32_t clusters) {
  hk_torus *torus = &window->torus;
  const uint32_t *cluster = window->parent.data;
  hk_knot *knots = torus->knots.data;
  for (size_t old = 1, knotted = torus->knotted; old <= knotted; old++) {
    const hk_knot knot = knots[old];
    knots[old] = 0;
    if (knot != 0)
      HK_TRY(hk_seams_merge(&torus->seams, knot, &knots[cluster[old]]));
  }
  torus->knotted = HK_MIN(torus->knotted, clusters);
  return HK_OK;
}

static hk_status allow_knots(hk_window *window, uint32_t clusters) {
  hk_torus *torus = &window->torus;
  HK_TRY(
      hk_buffer_reserve(&torus->knots, ((size_t)clusters + 1) * sizeof(hk_knot), &window->budget));
  memset((hk_knot *)torus->knots.data + torus->knotted + 1, 0,
         (clusters - torus->knotted) * sizeof(hk_knot));
  torus->knotted = clusters;
  return HK_OK;
}

static inline hk_knot *knot_of(const hk_window *window, size_t node) {
  return (hk_knot *)window->torus.knots.data + ((const uint32_t *)window->parent.data)[node];
}

static hk_status tie_ghosts(hk_window *window, const hk_mask *mask, uint32_t slices) {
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
      HK_TRY(hk_seams_tie(&window->torus.seams, knot_of(window, ghosts[i]),
                          knot_of(window, originals[i]), mask->axis));
  }
  return HK_OK;
}

/* Keeps the knots of the slab's first `slices`, node by node. */
static hk_status open_face(hk_window *window, uint32_t slices) {
  hk_torus *torus = &window->torus;
  const size_t before = window->window_nodes,
               last = hk_nodes_before(window, window->layout.window_depth + slices);
  HK_TRY(hk_buffer_reserve(&torus->face, torus->face.size + (last - before) * sizeof(hk_knot),
                           &window->budget));
  hk_knot *kept = (hk_knot *)torus->face.data + torus->face.size / sizeof *kept;
  for (size_t node = before + 1; node <= last; node++, kept++) {
    HK_TRY(hk_seams_hold(&torus->seams, knot_of(window, node)));
    *kept = *knot_of(window, node);
  }
  torus->face.size += (last - before) * sizeof *kept;
  return HK_OK;
}

/* A repeated slice has the same nodes as the one that it repeats. */
static hk_status close_face(hk_window *window) {
  hk_torus *torus = &window->torus;
  for (size_t node = (size_t)window->window_nodes + 1; node <= window->nodes; node++) {
    hk_knot original = ((const hk_knot *)torus->face.data)[torus->closed++];
    HK_TRY(hk_seams_tie(&torus->seams, knot_of(window, node), &original, 0));
    HK_TRY(hk_seams_release(&torus->seams, original));
  }
  return HK_OK;
}

hk_status hk_window_tie(hk_window *window, uint32_t slices, uint32_t clusters) {
  const uint64_t opening =
      window->engine.overlap - HK_MIN(window->engine.overlap, window->slices_done);
  const bool sides_wind = window->layout.ghost_rules < window->layout.ghost_axes;
  HK_TRY(carry_knots(window, clusters));
  if (sides_wind || opening > 0 || window->length)
    HK_TRY(allow_knots(window, clusters));
  for (int i = 0; sides_wind && i < window->mask_count; i++)
    if (!window->masks[i].face)
      HK_TRY(tie_ghosts(window, &window->masks[i], slices));
  if (opening > 0)
    HK_TRY(open_face(window, (uint32_t)HK_MIN(opening, slices)));
  return window->length ? close_face(window) : HK_OK;
}

hk_status hk_window_retire_knots(hk_window *window) {
  hk_torus *torus = &window->torus;
  const uint32_t *alive = window->heirs.data;
  uint64_t *sizes = window->goal >= HK_GOAL_CLUSTERS ? window->sizes.data : NULL;
  hk_knot *knots = torus->knots.data;
  uint32_t kept = 0;
  for (size_t cluster = 1, knotted = torus->knotted; cluster <= knotted; cluster++) {
    const hk_knot knot = knots[kept + 1] = knots[cluster];
    kept += alive[cluster];
    if ((knot & (alive[cluster] - 1)) == 0)
      continue;
    const hk_cluster piece = hk_window_cluster(window, cluster);
    HK_TRY(hk_seams_retire(&torus->seams, knot, &piece));
    if (piece.faces)
      ((uint16_t *)window->faces.data)[cluster] = 0;
    if (sizes) { /* the window then tallies it as an empty cluster */
      sizes[cluster] = 0;
      window->tally.clusters--;
    }
  }
  torus->knotted = kept;
  return HK_OK;
}
