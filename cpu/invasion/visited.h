/* The set of points that an invasion has met. It is a hash table of tiles of 64 sites, since a
 * flood's next site is usually near its last. */
#ifndef HK_INVASION_VISITED_H
#define HK_INVASION_VISITED_H

#include "invasion/stencil.h"

typedef struct {
  uint64_t corner; /* 0 in a free slot; no point is 0 */
  uint64_t sites;
} hk_tile;

typedef struct {
  hk_buffer slots;
  unsigned slot_bits;
  size_t tiles;
  uint64_t within; /* the bits of a point that vary in a tile */
  struct {
    unsigned shift;
    uint64_t mask;
  } fold[2]; /* bring those of the axes before the last down among the lowest six */
  uint64_t last_axis;
} hk_visited;

/* Sets the shape of the tiles for a packing of points. */
void hk_visited_init(hk_visited *visited, const hk_packing *packing);
/* Empties the set. */
hk_status hk_visited_clear(hk_visited *visited, hk_budget *budget);
/* Makes room for `count` more points. */
hk_status hk_visited_reserve(hk_visited *visited, size_t count, hk_budget *budget);

/* Returns the slot at which the search for a point's tile starts. */
static inline size_t hk_visited_home(const hk_visited *visited, uint64_t point) {
  const uint64_t mixed = (point & ~visited->within) * 0x9e3779b97f4a7c15U;
  return (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93U >> (64 - visited->slot_bits);
}

/* Returns the slot that holds the tile with this corner, or else the free slot where it belongs. */
static inline hk_tile *hk_visited_slot(const hk_visited *visited, size_t home, uint64_t corner) {
  hk_tile *slots = (hk_tile *)visited->slots.data;
  /* One branch for both endings, which are equally likely. */
  while (HK_MIN(slots[home].corner, slots[home].corner ^ corner) != 0)
    home = (home + 1) & (((size_t)1 << visited->slot_bits) - 1);
  return &slots[home];
}

/* Adds a point, for which room was reserved, and returns whether it is new. */
static inline bool hk_visited_add(hk_visited *visited, size_t home, uint64_t point) {
  const uint64_t inner = point & visited->within;
  const uint64_t index = (point & visited->last_axis) |
                         (point >> visited->fold[0].shift & visited->fold[0].mask) |
                         (point >> visited->fold[1].shift & visited->fold[1].mask);
  hk_tile *tile = hk_visited_slot(visited, home, point - inner);
  const uint64_t before = tile->sites;
  visited->tiles += before == 0;
  *tile = (hk_tile){point - inner, before | UINT64_C(1) << index};
  return !(before >> index & 1);
}

#endif
