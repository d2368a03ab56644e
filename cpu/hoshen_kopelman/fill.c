/* Occupancy, from the field or the caller, into the padded slab. */
#include "base/bits.h"
#include "hoshen_kopelman/window.h"

static void draw_sites(const hk_window *window, const hk_draw *draw, uint64_t site, uint64_t end) {
  hk_scratch *scratch = window->scratch;
  const uint64_t group = site / HK_GROUP_SITES, groups = hk_ceil_div(end, HK_GROUP_SITES) - group;
  if (draw->cutoff == 0)
    memset(scratch->words, 0, groups * HK_GROUP_SITES / 8);
  else
    window->simd->fill(draw, group, groups, scratch->words);
}

void hk_window_fill(hk_window *window, const hk_draw *draw, const uint8_t *bits, uint32_t slices,
                    uint64_t *plane) {
  const uint64_t slice_sites = window->engine.lattice.slice_sites;
  uint32_t first = 0, last = slices;
  if (window->lookahead > 0) {
    const uint64_t left = window->engine.lattice.side[0] - hk_slices_before(window);
    last = (uint32_t)HK_MIN(slices + window->lookahead, left);
    first = window->slices_done > 0 ? HK_MIN(window->lookahead, last) : 0;
  }
  const uint64_t done = draw ? hk_slices_before(window) % window->engine.lattice.side[0] : 0;
  const uint64_t before = (done + first) * slice_sites, sites = (last - first) * slice_sites;
  const uint32_t *chunk_sites = window->chunk_sites.data;
  uint64_t site = 0;
  for (hk_chunk chunk = hk_chunk_between(window, first, last); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const uint64_t *real = (const uint64_t *)window->real.words.data + chunk.in_mask;
    const uint64_t end = HK_MIN(site + chunk_sites[chunk.in_mask / HK_CHUNK_WORDS], sites);
    if (draw)
      draw_sites(window, draw, before + site, before + end);
    window->kernels->deposit(draw ? (const uint8_t *)window->scratch->words : bits,
                             draw ? (before + site) % HK_GROUP_SITES : site, real, chunk.count,
                             plane + chunk.first);
    site = end;
  }
}

void hk_window_copy_ghosts(const hk_window *window, const uint32_t *widths, uint32_t slices,
                           uint64_t *plane) {
  for (uint32_t slice = 0; window->layout.ghost_axes > 0 && slice < slices; slice++)
    hk_layout_copy_ghosts(&window->layout, widths, 0, plane + hk_slab_word(window, slice));
}
