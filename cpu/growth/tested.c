#include "growth/tested.h"

#include <string.h>

/* The table is kept so empty that a tile directory is nearly always in its first slot. */
enum {
  SLOTS_A_DIRECTORY = 8,
  FIRST_SLOT_BITS = 12,
  STRIDE = 128,
  LINE = 64,
  DIRECTORY_BYTES = HK_DIRECTORY_TILES * sizeof(uint32_t)
};

static size_t slot_count(const hk_tested_set *set) {
  return (SIZE_MAX >> set->slot_shift) + 1;
}

static hk_status empty_slots(hk_tested_set *set, hk_buffer *slots, hk_budget *budget) {
  HK_TRY(hk_buffer_reserve(slots, slot_count(set) * sizeof(hk_directory_slot), budget));
  set->slots = slots->data;
  for (size_t i = 0; i < slot_count(set); i++)
    set->slots[i] = (hk_directory_slot){UINT64_MAX, 0};
  return HK_OK;
}

static hk_status double_slots(hk_tested *tested, hk_budget *budget) {
  const hk_tested_set old = *tested->set;
  hk_tested_set set = old;
  hk_buffer slots = {0};
  set.slot_shift--;
  HK_TRY(empty_slots(&set, &slots, budget));
  for (const hk_directory_slot *slot = old.slots; slot < old.slots + slot_count(&old); slot++) {
    if (slot->start == 0)
      continue;
    size_t at = HK_HOME_SLOT(slot->directory, set.slot_shift);
    while (set.slots[at].start != 0)
      at = (at - 1) & (slot_count(&set) - 1);
    set.slots[at] = *slot;
  }
  hk_buffer_release(&tested->slots, budget);
  tested->slots = slots;
  *tested->set = set;
  return HK_OK;
}

/* Room for `count` elements from the start of a cache line, which is `buffer->size` bytes in. */
static hk_status make_room(hk_buffer *buffer, size_t count, size_t bytes, hk_budget *budget) {
  const size_t before = buffer->capacity;
  if (count > UINT32_MAX)
    return hk_fail(HK_NO_MEMORY,
                   "the cluster has spread over more than 2^32 tiles; lower the mass");
  HK_TRY(hk_buffer_reserve(buffer, count * bytes + LINE, budget));
  const size_t start = -(uintptr_t)buffer->data % LINE;
  if (before > 0 && start != buffer->size)
    memmove((char *)buffer->data + start, (char *)buffer->data + buffer->size, before - LINE);
  buffer->size = start;
  return HK_OK;
}

/* In short strides, so that the tiles emptied are still in the cache when they are used. */
hk_status hk_tested_enlarge(hk_tested *tested, hk_budget *budget) {
  hk_tested_set *set = tested->set;
  const size_t tiles = (size_t)set->tile_count + STRIDE + HK_BATCH_STENCIL_MASKS;
  HK_TRY(make_room(&tested->tiles, tiles, sizeof(hk_bit_tile), budget));
  const size_t directories = (size_t)set->directory_count + STRIDE + HK_BATCH_STENCIL_MASKS;
  HK_TRY(make_room(&tested->directories, directories, DIRECTORY_BYTES, budget));
  set->tiles = (hk_bit_tile *)((char *)tested->tiles.data + tested->tiles.size);
  set->tables = (uint32_t *)((char *)tested->directories.data + tested->directories.size);
  memset(set->tiles + tested->tiles_emptied, 0,
         (tiles - tested->tiles_emptied) * sizeof *set->tiles);
  tested->tiles_emptied = (uint32_t)tiles;
  memset(set->tables + (size_t)tested->directories_emptied * HK_DIRECTORY_TILES, 0,
         (directories - tested->directories_emptied) * DIRECTORY_BYTES);
  tested->directories_emptied = (uint32_t)directories;
  while (set->directory_count > slot_count(set) / SLOTS_A_DIRECTORY)
    HK_TRY(double_slots(tested, budget));
  tested->directory_limit =
      (uint32_t)HK_MIN(set->directory_count + STRIDE, slot_count(set) / SLOTS_A_DIRECTORY);
  return HK_OK;
}

hk_status hk_tested_restart(hk_tested *tested, hk_budget *budget) {
  hk_tested_set *set = tested->set;
  /* The next clusters are probably as large as the last. */
  unsigned slot_bits = FIRST_SLOT_BITS;
  while ((UINT64_C(1) << slot_bits) / SLOTS_A_DIRECTORY < set->directory_count)
    slot_bits++;
  *set = (hk_tested_set){.slot_shift = 64 - slot_bits, .directory_count = 1, .tile_count = 1};
  tested->tiles_emptied = tested->directories_emptied = 0;
  HK_TRY(empty_slots(set, &tested->slots, budget));
  return hk_tested_enlarge(tested, budget);
}

hk_status hk_tested_add(hk_tested *tested, const hk_stencil_masks *stencil_masks, uint64_t site,
                        hk_budget *budget) {
  hk_tested_set *set = tested->set;
  const uint64_t directory = site & stencil_masks->directory_mask;
  HK_TRY(hk_tested_reserve(tested, budget));
  hk_directory_slot *home = set->slots + HK_HOME_SLOT(directory, set->slot_shift);
  uint32_t *number = set->tables + hk_find_directory(set, home, directory) +
                     HK_GATHER(stencil_masks->in_directory, site, HK_DIRECTORY_BITS);
  if (*number == 0)
    *number = set->tile_count++;
  hk_tile_add(stencil_masks, set->tiles + *number, site);
  return HK_OK;
}

void hk_tested_forget(hk_tested *tested, const hk_stencil_masks *stencil_masks, uint32_t cluster) {
  const hk_tested_set *set = tested->set;
  for (const hk_directory_slot *slot = set->slots; slot < set->slots + slot_count(set); slot++)
    if (slot->start != 0 && slot->directory >> stencil_masks->cluster_shift == cluster)
      for (size_t i = 0; i < HK_DIRECTORY_TILES; i++)
        set->tiles[set->tables[slot->start + i]] = (hk_bit_tile){{0}};
}

/* Buffers grow by a quarter, and the table is there one and a half times while it doubles. */
double hk_tested_bytes(const hk_tested *tested, double factor) {
  const double directories = factor * tested->set->directory_count,
               tiles = factor * tested->set->tile_count;
  return 1.25 * ((tiles + HK_BATCH_STENCIL_MASKS) * sizeof(hk_bit_tile) +
                 (directories + HK_BATCH_STENCIL_MASKS) * DIRECTORY_BYTES) +
         3 * sizeof(hk_directory_slot) * (SLOTS_A_DIRECTORY * directories + (1 << FIRST_SLOT_BITS));
}

void hk_tested_release(hk_tested *tested, hk_budget *budget) {
  hk_buffer_release(&tested->slots, budget);
  hk_buffer_release(&tested->directories, budget);
  hk_buffer_release(&tested->tiles, budget);
  *tested->set = (hk_tested_set){0};
}
