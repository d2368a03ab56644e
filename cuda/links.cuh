/* Finds and unites the links from one word to earlier rows. Three kernels share them out: those
 * within a tile, the others within the slab, and those into the window. */
#ifndef HK_LINKS_CUH
#define HK_LINKS_CUH

#include "forest.cuh"
#include "place.cuh"

typedef enum { HK_IN_TILE, HK_ACROSS_FACES, HK_TO_WINDOW } hk_scope;

typedef struct {
  bool exists, in_tile, in_window;
  int first_word; /* counted as the place's; negative where the tile starts within the row */
} hk_row;

HK_DEVICE hk_row hk_linked_row(const hk_slab *slab, hk_scope scope, const hk_place *from,
                               hk_device_links links) {
  hk_row row = {true, true, from->at[0] + links.step[0] < 0,
                (int)from->word - from->at[HK_WORD_AXIS]};
  int tile_stride = (int)slab->tile[HK_WORD_AXIS];
#pragma unroll
  for (int axis = HK_WORD_AXIS - 1; axis >= 0; axis--) {
    const int side = (int)slab->extent[axis], to = from->at[axis] + links.step[axis];
    const bool outside = axis > 0 && (uint32_t)to >= (uint32_t)side;
    const int step = links.step[axis] + (outside ? (to < 0 ? side : -side) : 0);
    row.exists &= !outside || slab->wraps;
    row.in_tile &= !outside && (uint32_t)(from->in_tile[axis] + step) < slab->tile[axis];
    row.first_word += step * (scope == HK_IN_TILE ? tile_stride : (int)slab->stride[axis]);
    tile_stride *= (int)slab->tile[axis];
  }
  return row;
}

/* Site i of the place is linked to site i + shift + s of the other word, for each s of `steps`. */
HK_DEVICE void hk_unite_words(const hk_slab *slab, hk_forest forest, const hk_place *from,
                              uint32_t word, uint32_t bits, int shift, uint32_t steps) {
  for (; steps != 0; steps &= steps - 1) {
    const int by = shift + __ffs((int)steps) - 1 - HK_MAX_REACH;
    if (by <= -32 || by >= 32)
      continue;
    uint32_t linked = from->bits & (by >= 0 ? bits >> by : bits << -by);
    /* Links side by side join the same two runs. */
    for (linked = hk_node_starts(slab, linked); linked != 0; linked &= linked - 1) {
      const uint32_t site = linked & (0 - linked);
      const hk_cell a = hk_cell_at(slab, from->word, from->bits, site);
      const hk_cell b = hk_cell_at(slab, word, bits, by >= 0 ? site << by : site >> -by);
      if (a != b)
        hk_unite(forest, a, b);
    }
  }
}

/* `turn` is 0, or a row's length either way for links that go round the last axis. */
HK_DEVICE void hk_unite_with_row(const hk_slab *slab, hk_scope scope, hk_forest forest,
                                 const uint32_t *words, const hk_place *from, hk_device_links links,
                                 hk_row row, int turn) {
  const int origin = 32 * from->at[HK_WORD_AXIS] + turn;
  const int low = HK_MAX(origin + __ffs((int)from->bits) - 1 - links.reach, 0);
  const int high =
      HK_MIN(origin + 31 - __clz((int)from->bits) + links.reach, (int)slab->row_sites - 1);
  for (int column = low / 32; low <= high && column <= high / 32; column++) {
    const int in_tile = from->in_tile[HK_WORD_AXIS] + column - from->at[HK_WORD_AXIS];
    const bool same_tile = row.in_tile && turn == 0 && (uint32_t)in_tile < slab->tile[HK_WORD_AXIS];
    if (same_tile != (scope == HK_IN_TILE))
      continue;
    const uint32_t word = (uint32_t)(row.first_word + column), bits = words[word];
    if (bits != 0)
      hk_unite_words(slab, forest, from, word, bits, origin - 32 * column, links.steps);
  }
}

/* `from` has at least one occupied site. */
HK_DEVICE void hk_unite_links(const hk_slab *slab, hk_scope scope, hk_forest forest,
                              const uint32_t *words, const hk_place *from) {
  const int turns = slab->wraps && scope != HK_IN_TILE ? 1 : 0;
  for (uint32_t i = 0; i < slab->link_count; i++) {
    const hk_device_links links = slab->links[i];
    const hk_row row = hk_linked_row(slab, scope, from, links);
    if (!row.exists ||
        (scope == HK_IN_TILE ? !row.in_tile : row.in_window != (scope == HK_TO_WINDOW)))
      continue;
    for (int turn = -turns; turn <= turns; turn++)
      hk_unite_with_row(slab, scope, forest, words, from, links, row, turn * (int)slab->row_sites);
  }
}

#endif
