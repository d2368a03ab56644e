/* Bonds have a plane of bits for each forward offset. A site with no open bond is counted without
 * getting a node. A pass that asks only for spanning also drops those with one, as in prune.c.
 *
 * On a net, plane k holds the k-th forward bond of each site, whatever its vertex, and every site
 * gets a node. */
#include <string.h>

#include "hoshen_kopelman/window.h"

enum { PRUNING_ROUNDS = 4 };

static uint64_t *plane_of(const hk_window *window, size_t bond) {
  return (uint64_t *)window->bonds.planes.data + bond * window->bonds.plane_words;
}

/* Also those after the slab that its bonds may lead to. */
static void put_sites(hk_window *window, uint32_t slices) {
  const size_t bytes = window->layout.slice_words * sizeof(uint64_t);
  const uint64_t left =
      window->engine.lattice.side[0] + window->engine.overlap - hk_slices_before(window);
  for (uint32_t slice = 0; slice < slices + window->layout.window_depth; slice++) {
    uint64_t *words = window->plane.bits + hk_slab_word(window, slice);
    if (slice < left)
      memcpy(words, window->bonds.all.words.data, bytes);
    else
      memset(words, 0, bytes);
  }
}

/* Those that lead to a site of the box. */
static uint64_t count_within(const hk_window *window, size_t bond, uint32_t slices) {
  const uint64_t distance = window->layout.rules[bond].back, shift = distance % 64;
  const uint64_t *open = plane_of(window, bond), *ends = window->plane.bits + distance / 64;
  uint64_t count = 0;
  for (size_t i = hk_slab_word(window, 0), end = hk_slab_word(window, slices); i < end; i++)
    count += (uint64_t)__builtin_popcountll(open[i] &
                                            (ends[i] >> shift | ends[i + 1] << 1 << (63 - shift)));
  return count;
}

/* Where the sides wrap, only the end of a cylinder cuts any off. */
static uint64_t count_round(const hk_window *window, size_t bond, uint32_t slices) {
  const uint64_t left = window->engine.lattice.side[0] - hk_slices_before(window);
  const uint64_t cut_off =
      hk_on_torus(window) ? 0 : (uint64_t)window->layout.bonds[bond].offset.step[0];
  const uint64_t *real = window->real.words.data;
  uint64_t count = 0;
  for (uint32_t slice = 0; slice < slices && slice + cut_off < left; slice++) {
    const uint64_t *open = plane_of(window, bond) + hk_slab_word(window, slice);
    for (size_t i = 0; i < window->layout.slice_words; i++)
      count += (uint64_t)__builtin_popcountll(open[i] & real[i]);
  }
  return count;
}

/* Counts the open bonds of one edge of a net that lead to a site of the box. */
static uint64_t count_edge(const hk_window *window, size_t edge, uint32_t slices) {
  const hk_layout *layout = &window->layout;
  const hk_bond *own = &layout->edges[edge];
  const bool sides_wrap = window->engine.lattice.type.boundary != HK_OPEN;
  const uint64_t left = window->engine.lattice.side[0] - hk_slices_before(window);
  const uint64_t cut_off = hk_on_torus(window) ? 0 : (uint64_t)own->offset.step[0];
  const uint64_t ahead = sides_wrap ? 0 : layout->rules[edge].back;
  uint64_t count = 0;
  for (uint32_t slice = 0; slice < slices && slice + cut_off < left; slice++) {
    const uint64_t *open = plane_of(window, own->number) + hk_slab_word(window, slice);
    const uint64_t *ends =
        sides_wrap ? window->real.words.data : window->plane.bits + hk_slab_word(window, slice);
    for (uint64_t site = own->from; site < layout->stride[0]; site += layout->vertices)
      count += open[site / 64] >> site % 64 & ends[(site + ahead) / 64] >> (site + ahead) % 64 & 1;
  }
  return count;
}

void hk_window_aim_bonds(hk_window *window, hk_chunk chunk) {
  hk_layout *layout = &window->layout;
  const size_t rules =
      layout->edges && layout->bond_count ? layout->edge_count : layout->bond_count;
  for (size_t rule = 0; rule < rules; rule++)
    layout->rules[rule].mask =
        plane_of(window, layout->edges ? layout->edges[rule].number : rule) + chunk.first;
}

/* Sites at the ends and the seams stay, as paths end there or go on elsewhere; but not a ghost that
 * has neither a bond nor a ghost of its own. */
static void sift(hk_window *window, uint32_t slices, int fewest) {
  const uint64_t done = hk_slices_before(window);
  const uint64_t stop = window->engine.lattice.side[0] - !hk_on_torus(window);
  const uint32_t first = hk_opening_slices(window);
  const uint32_t end = (uint32_t)HK_MIN(slices, stop - HK_MIN(stop, done));
  if (first >= end || window->length)
    return;
  for (hk_chunk chunk = hk_chunk_between(window, first, end); chunk.count;
       hk_chunk_next(window, &chunk)) {
    uint64_t *words = window->plane.bits + chunk.first, *kept = window->scratch->words;
    hk_window_aim_bonds(window, chunk);
    window->kernels->sift(words, chunk.count, window->layout.rules, window->layout.bond_count,
                          (const uint64_t *)window->bonds.inner.words.data + chunk.in_mask, fewest,
                          kept);
    memcpy(words, kept, chunk.count * sizeof *words);
  }
}

/* One copy of a bond is enough: that whose lower end along each axis is no ghost. So a ghost owns
 * only those that point back, and a repeated slice none. The planes of a net mix directions, so
 * its ghosts own all. */
static void draw_bonds(hk_window *window, size_t bond, uint32_t slices) {
  const hk_layout *layout = &window->layout;
  uint64_t *plane = plane_of(window, bond);
  if (window->length) {
    memset(plane + hk_slab_word(window, 0), 0, slices * layout->slice_words * sizeof *plane);
    return;
  }
  hk_draw draw = *window->pass.draws;
  uint32_t widths[HK_MAX_DIM] = {0};
  draw.seed = HK_BOND_SEED(draw.seed, layout->edges ? bond : layout->bonds[bond].number);
  for (int axis = 1; axis < layout->dim; axis++)
    widths[axis] = layout->edges ? layout->ghosts[axis]
                                 : (uint32_t)HK_MAX(-layout->bonds[bond].offset.step[axis], 0);
  hk_window_fill(window, &draw, NULL, slices, plane);
  hk_window_copy_ghosts(window, widths, slices, plane);
  if (window->goal >= HK_GOAL_CLUSTERS && !layout->edges)
    window->bonds.open +=
        (window->engine.lattice.type.boundary == HK_OPEN ? count_within : count_round)(window, bond,
                                                                                       slices);
}

hk_status hk_window_fill_bonds(hk_window *window, uint32_t slices) {
  put_sites(window, slices);
  for (size_t bond = 0; bond < window->layout.bond_count; bond++) {
    HK_TRY(hk_stop_check(window->stop));
    draw_bonds(window, bond, slices);
  }
  if (window->layout.edges) {
    const bool counts = window->goal >= HK_GOAL_CLUSTERS && !window->length;
    for (size_t edge = 0; counts && edge < window->layout.edge_count; edge++)
      window->bonds.open += count_edge(window, edge, slices);
    return HK_OK;
  }
  if (window->goal == HK_GOAL_CLUSTERS)
    sift(window, slices, 1);
  for (int round = 0; window->goal == HK_GOAL_SPANNING && round < PRUNING_ROUNDS; round++)
    sift(window, slices, 2);
  return HK_OK;
}

void hk_window_slide_bonds(hk_window *window, uint32_t slices) {
  const size_t to = hk_window_word(window, 0), from = hk_window_word(window, slices);
  for (size_t bond = 0; bond < window->layout.bond_count; bond++)
    memmove(plane_of(window, bond) + to, plane_of(window, bond) + from,
            (hk_slab_word(window, 0) - to) * sizeof(uint64_t));
}
