#include "base/map.h"

#include <string.h>

#include "base/arith.h"

/* Where `key` is, or belongs. */
static hk_entry *slot_of(const hk_buffer *table, uint64_t key) {
  hk_entry *slots = table->data;
  const size_t last = table->size / sizeof *slots - 1;
  uint64_t state = key;
  size_t at = hk_split_mix(&state) & last;
  while (slots[at].value != 0 && slots[at].key != key)
    at = (at + 1) & last;
  return slots + at;
}

static hk_status double_slots(hk_map *map) {
  const hk_entry *old = map->slots.data;
  hk_buffer table = {.size = HK_MAX(2 * map->slots.size, 16 * sizeof *old)};
  HK_TRY(hk_buffer_zero(&table, table.size, NULL));
  for (size_t i = 0; i < map->slots.size / sizeof *old; i++)
    if (old[i].value != 0)
      *slot_of(&table, old[i].key) = old[i];
  hk_buffer_release(&map->slots, NULL);
  map->slots = table;
  return HK_OK;
}

hk_status hk_map_enter(hk_map *map, uint64_t key, uint64_t **value) {
  if (map->count >= map->slots.size / sizeof(hk_entry) / 2)
    HK_TRY(double_slots(map));
  hk_entry *slot = slot_of(&map->slots, key);
  map->count += slot->value == 0;
  slot->key = key;
  *value = &slot->value;
  return HK_OK;
}

uint64_t hk_map_get(const hk_map *map, uint64_t key) {
  return map->count > 0 ? slot_of(&map->slots, key)->value : 0;
}

void hk_map_clear(hk_map *map) {
  if (map->count > 0)
    memset(map->slots.data, 0, map->slots.size);
  map->count = 0;
}

void hk_map_free(hk_map *map) {
  hk_buffer_release(&map->slots, NULL);
  map->count = 0;
}
