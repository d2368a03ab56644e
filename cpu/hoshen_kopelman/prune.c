/* A site with at most one occupied neighbour lies on no path between two others, so a pass that
 * asks only for spanning may drop it. One with none is a cluster that can be counted without a
 * node. With few neighbours either is a few operations on whole words, and near threshold it
 * removes many nodes before they cost anything. */
#include <math.h>
#include <string.h>

#include "hoshen_kopelman/window.h"

/* Each round bares new dead ends, but fewer. */
enum { ROUNDS = 3 };

bool hk_can_prune(const hk_lattice *lattice, hk_goal goal, const hk_layout *layout) {
  /* Across a side that wraps, only a site's ghost sees its neighbours. */
  return goal <= HK_GOAL_CLUSTERS && lattice->type.boundary == HK_OPEN &&
         lattice->type.model == HK_SITE && !layout->edges &&
         layout->link_count <= HK_MAX_PRUNED_LINKS;
}

bool hk_pruning_pays(const hk_window *window) {
  if (!hk_can_prune(&window->engine.lattice, window->goal, &window->layout))
    return false;
  const double p = (double)window->pass.draws->cutoff / (double)HK_FULL_CUTOFF,
               z = 2.0 * window->layout.link_count;
  const double alone = pow(1 - p, z), dead_ends = alone + z * p * pow(1 - p, z - 1);
  return window->goal == HK_GOAL_SPANNING ? dead_ends > 0.3 : p * alone > 0.02;
}

void hk_window_prune(hk_window *window, uint32_t slices) {
  const hk_layout *layout = &window->layout;
  const bool counts = window->goal != HK_GOAL_SPANNING;
  /* The first and last slices are the ends of the paths, and a head must equal its tail. */
  const uint64_t left = window->engine.lattice.side[0] - hk_slices_before(window);
  const uint32_t first = hk_opening_slices(window);
  const uint32_t end = (uint32_t)HK_MIN(slices, left - HK_MIN(left, window->lookahead));
  for (int round = 0; round < (counts ? 1 : ROUNDS) && first < end; round++)
    for (hk_chunk chunk = hk_chunk_between(window, first, end); chunk.count;
         hk_chunk_next(window, &chunk)) {
      uint64_t *words = window->plane.bits + chunk.first, *kept = window->scratch->words;
      window->lone_sites += window->kernels->prune(words, chunk.count, layout->link_lengths,
                                                   layout->link_count, counts ? 1 : 2, kept);
      memcpy(words, kept, chunk.count * sizeof *words);
    }
}
