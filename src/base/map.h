/* A hash table from 64-bit keys to 64-bit values, with open addressing. */
#ifndef HK_BASE_MAP_H
#define HK_BASE_MAP_H

#include "base/buffer.h"

/* A value of 0 marks a free slot. */
typedef struct {
  uint64_t key, value;
} hk_entry;

/* Zero-initialise it. */
typedef struct {
  hk_buffer slots; /* hk_entry */
  size_t count;
} hk_map;

/* Points `*value` at the key's value, until the next call. If that is 0 the key is new, and the
 * caller must set it to something else. */
hk_status hk_map_enter(hk_map *map, uint64_t key, uint64_t **value);
/* Returns a key's value, or 0 for a key that the map lacks. */
uint64_t hk_map_get(const hk_map *map, uint64_t key);

/* Removes all keys, and keeps the memory. */
void hk_map_clear(hk_map *map);
/* Frees the memory, and leaves the map empty. */
void hk_map_free(hk_map *map);

#endif
