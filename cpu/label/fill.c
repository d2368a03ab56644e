/* Occupancy, from the field or the caller, into the padded slab. */
#include "base/bits.h"
#include "label/window.h"

static void draw_chunk(const hk_window *window, hk_chunk chunk, const uint64_t *real, uint64_t site,
                       uint64_t end) {
  hk_scratch *scratch = window->scratch;
  const uint64_t group = site / HK_GROUP_SITES, groups = hk_ceil_div(end, HK_GROUP_SITES) - group;
  if (window->pass.draws->cut == 0)
    memset(scratch->words, 0, groups * HK_GROUP_SITES / 8);
  else
    window->kernels->fill(window->pass.draws, group, groups, scratch->words);
  window->kernels->deposit((const uint8_t *)scratch->words, site % HK_GROUP_SITES, real,
                           chunk.count, window->plane.bits + chunk.first);
}

static void or_bits(uint64_t *bits, uint64_t to, uint64_t from, uint64_t count) {
  for (uint64_t done = 0; done < count; done += HK_BITS_PIECE) {
    const uint64_t piece =
        hk_bits_get(bits, from + done, (unsigned)HK_MIN(count - done, HK_BITS_PIECE));
    uint8_t *target = (uint8_t *)bits + (to + done) / 8;
    const uint64_t word = hk_load64(target) | piece << ((to + done) % 8);
    memcpy(target, &word, sizeof word);
  }
}

/* From the last axis outwards, so that ghosts of ghosts fill the corners. */
static void copy_ghosts(const hk_layout *layout, uint64_t *slice) {
  for (int axis = layout->dim - 1; axis >= 1; axis--) {
    if (layout->ghosts[axis] == 0)
      continue;
    hk_rows lines = hk_rows_of_slice(layout);
    do {
      or_bits(slice, lines.position + layout->side[axis] * layout->stride[axis], lines.position,
              layout->ghosts[axis] * layout->stride[axis]);
    } while (hk_rows_next(&lines, layout, axis - 1));
  }
}

void hk_window_fill(hk_window *window, const uint8_t *bits, uint32_t slices) {
  const uint64_t slice_sites = window->engine.lattice.slice_sites;
  uint32_t first = 0, last = slices;
  if (window->lookahead > 0) {
    const uint64_t left = window->engine.lattice.side[0] - window->slices_done;
    last = (uint32_t)HK_MIN(slices + window->lookahead, left);
    first = window->slices_done > 0 ? HK_MIN(window->lookahead, last) : 0;
  }
  const uint64_t before = (window->slices_done + first) * slice_sites,
                 sites = (last - first) * slice_sites;
  const uint32_t *chunk_sites = window->chunk_sites.data;
  uint64_t site = 0;
  for (hk_chunk chunk = hk_chunk_between(window, first, last); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const uint64_t *real = (const uint64_t *)window->real.words.data + chunk.in_mask;
    const uint64_t end = HK_MIN(site + chunk_sites[chunk.in_mask / HK_CHUNK_WORDS], sites);
    if (window->pass.draws)
      draw_chunk(window, chunk, real, before + site, before + end);
    else
      window->kernels->deposit(bits, site, real, chunk.count, window->plane.bits + chunk.first);
    site = end;
  }
  if (window->engine.lattice.family.boundary == HK_CYLINDER)
    for (uint32_t slice = 0; slice < slices; slice++)
      copy_ghosts(&window->layout, window->plane.bits + hk_slab_word(window, slice));
}
