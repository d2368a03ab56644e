#include "invasion/visited.h"

enum { MIN_SLOT_BITS = 8 };

/* Tiles are 8 x 8 in two dimensions, and 4 x 4 x 4 over the last axes in more. */
void hk_visited_init(hk_visited *visited, const hk_packing *packing) {
  const unsigned axes = packing->dim == 2 ? 2 : 3, bits = 6 / axes;
  const uint64_t side_mask = (1U << bits) - 1;
  *visited = (hk_visited){.slot_bits = MIN_SLOT_BITS, .within = side_mask, .last_axis = side_mask};
  for (unsigned back = 1; back < axes; back++) {
    const unsigned shift = packing->shift[(unsigned)packing->dim - 1 - back];
    visited->within |= side_mask << shift;
    visited->fold[back - 1].shift = shift - back * bits;
    visited->fold[back - 1].mask = side_mask << (back * bits);
  }
}

static hk_status allocate(hk_visited *visited, hk_budget *budget) {
  return hk_buffer_zero(&visited->slots, sizeof(hk_tile) << visited->slot_bits, budget);
}

hk_status hk_visited_clear(hk_visited *visited, hk_budget *budget) {
  /* After an unusually large flood, do not keep clearing its table. */
  if (visited->slot_bits > MIN_SLOT_BITS && visited->tiles < (size_t)1 << (visited->slot_bits - 4))
    visited->slot_bits--;
  visited->tiles = 0;
  return allocate(visited, budget);
}

hk_status hk_visited_reserve(hk_visited *visited, size_t count, hk_budget *budget) {
  unsigned bits = visited->slot_bits;
  while (8 * (visited->tiles + count) > (size_t)5 << bits)
    bits++;
  if (bits == visited->slot_bits)
    return HK_OK;
  hk_visited larger = *visited;
  larger.slots = (hk_buffer){0};
  larger.slot_bits = bits;
  HK_TRY(allocate(&larger, budget));
  const hk_tile *old = visited->slots.data;
  for (size_t i = 0; i < (size_t)1 << visited->slot_bits; i++)
    if (old[i].corner)
      *hk_visited_slot(&larger, hk_visited_home(&larger, old[i].corner), old[i].corner) = old[i];
  hk_buffer_release(&visited->slots, budget);
  *visited = larger;
  return HK_OK;
}
