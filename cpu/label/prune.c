/* A site with at most one occupied neighbour lies on no path between two others, so a pass that
 * asks only for spanning may drop it. With few neighbours that is a few operations on whole words,
 * and near threshold it removes most nodes before they cost anything. */
#include <math.h>
#include <string.h>

#include "label/window.h"

/* Each round bares new dead ends, but fewer. */
enum { ROUNDS = 3 };

bool hk_pruning_pays(const hk_engine_request *request, const hk_layout *layout) {
  const double p = (double)request->max_cut / (double)HK_FULL_CUT, z = 2.0 * layout->link_count;
  /* Across a side that wraps, only a site's ghost sees its neighbours. */
  if (request->goal != HK_GOAL_SPANNING || request->lattice.family.boundary != HK_OPEN ||
      request->lattice.family.model != HK_SITE || layout->link_count > HK_MAX_PRUNED_LINKS)
    return false;
  const double dead_ends = pow(1 - p, z - 1) * (1 - p + z * p);
  return dead_ends > 0.3;
}

void hk_window_prune(hk_window *window, uint32_t slices) {
  const hk_layout *layout = &window->layout;
  /* The first and last slices are the ends of the paths, and a head must equal its tail. */
  const uint64_t left = window->engine.lattice.side[0] - hk_slices_before(window);
  const uint32_t first = hk_opening_slices(window);
  const uint32_t end = (uint32_t)HK_MIN(slices, left - HK_MIN(left, window->lookahead));
  for (int round = 0; round < ROUNDS && first < end; round++)
    for (hk_chunk chunk = hk_chunk_between(window, first, end); chunk.count;
         hk_chunk_next(window, &chunk)) {
      uint64_t *words = window->plane.bits + chunk.first, *kept = window->scratch->words;
      window->kernels->prune(words, chunk.count, layout->link_lengths, layout->link_count, kept);
      memcpy(words, kept, chunk.count * sizeof *words);
    }
}
