#include "transfer/sector.h"

#include <stdlib.h>
#include <string.h>

/* A slot's label is twice its cluster's number, plus its parity. Clusters are numbered from
 * FIRST_FREE on, in the order of their first slots. */
enum { VACANT = 0, MARKED = 2, FIRST_FREE = 4, NEWEST = FIRST_FREE + 2 * HK_MOST_SLOTS };
enum { BATCH = 64, STATES_AT_A_TIME = 1 << 17 };

typedef struct {
  uint8_t labels[HK_MOST_SLOTS];
} state;

/* A state with room for a new site, in a size that compilers handle as vectors. */
typedef struct {
  uint8_t labels[2 * HK_MOST_SLOTS];
} wide_state;

/* The key is split so that an entry has no padding. */
typedef struct {
  uint32_t key[2], number;
} entry;

/* Returns false if the link closes a cycle that winds. */
static inline bool join(wide_state *own, uint8_t a, uint8_t b, bool is_odd) {
  const uint8_t change = a ^ b ^ is_odd, later = HK_MAX(a, b) | 1;
  if (a == VACANT || b == VACANT || change == 0)
    return true;
  for (size_t slot = 0; slot < sizeof own->labels; slot++)
    own->labels[slot] ^= (own->labels[slot] | 1) == later ? change : 0;
  return change != 1;
}

static inline void vacate_dead_ends(const hk_transfer_step *step, wide_state *own) {
  uint32_t once = 0, twice = 1U << MARKED / 2;
  for (int slot = 0; slot < step->after; slot++) {
    const uint32_t cluster = 1U << own->labels[step->source[slot]] / 2;
    twice |= once & cluster;
    once |= cluster;
  }
  for (uint32_t left = step->dead_ends; left; left &= left - 1) {
    uint8_t *label = &own->labels[__builtin_ctz(left)];
    *label = twice >> *label / 2 & 1 ? *label : VACANT;
  }
}

/* Numbers the clusters anew, and returns the state's key, or 0 if it is dropped. The key has a
 * digit for each slot, in a base that is the number of labels which that slot can have. */
static inline uint64_t settle(bool is_open, const hk_transfer_step *step, const wide_state *own,
                              state *next) {
  uint8_t changes[NEWEST / 2 + 1] = {0}, free_label = FIRST_FREE;
  uint32_t seen = 1U << VACANT / 2 | 1U << MARKED / 2, present = 0;
  uint64_t key = 0;
  *next = (state){{0}};
  for (unsigned slot = 0; slot < step->after; slot++) {
    const uint8_t label = own->labels[step->source[slot]];
    const uint8_t is_new = !((seen | present) >> label / 2 & 1);
    changes[label / 2] |= (uint8_t)(-is_new & (label ^ free_label));
    free_label = (uint8_t)(free_label + 2 * is_new);
    present |= 1U << label / 2;
    const unsigned settled = next->labels[slot] = label ^ changes[label / 2];
    key = is_open ? key * (slot + 3) + settled / 2
                  : key * (2 * slot + 2) + HK_MAX(settled, FIRST_FREE - 1U) - (FIRST_FREE - 1);
  }
  return is_open && !(present >> MARKED / 2 & 1) ? 0 : key + 1;
}

static inline uint64_t follow(const hk_sector *self, const hk_transfer_step *step,
                              const state *from, bool occupied, state *next) {
  wide_state own = {{0}};
  memcpy(own.labels, from->labels, sizeof from->labels);
  if (step->slot == step->before && (occupied || self->model == HK_BOND))
    own.labels[step->slot] = NEWEST;
  for (int k = 0; occupied && k < step->link_count; k++)
    if (!join(&own, own.labels[step->slot], own.labels[step->links[k].slot],
              step->links[k].is_odd && !self->is_open))
      return 0;
  if (step->dead_ends)
    vacate_dead_ends(step, &own);
  return settle(self->is_open, step, &own, next);
}

static inline entry *home_of(const hk_buffer *table, uint64_t key) {
  return (entry *)table->data +
         (size_t)((hk_u128)hk_split_mix(&key) * (table->size / sizeof(entry)) >> 64);
}

/* Returns the key's entry, or the free one where it belongs. */
static inline entry *probe(const hk_buffer *table, entry *at, uint64_t key) {
  entry *first = table->data, *end = first + table->size / sizeof *at;
  while (at->number && memcmp(at->key, &key, sizeof key) != 0)
    at = at + 1 < end ? at + 1 : first;
  return at;
}

/* Makes room for a batch of new states. */
static hk_status make_room(hk_sector *self, hk_layer *layer) {
  const size_t wanted = (size_t)layer->count + 2 * BATCH;
  if (wanted > INT32_MAX)
    return hk_out_of_memory();
  HK_TRY(hk_buffer_reserve(&self->next_wave, self->next_wave.size + 2 * BATCH * sizeof(state),
                           &self->budget));
  if (4 * wanted <= 3 * (layer->numbers.size / sizeof(entry)))
    return HK_OK;
  hk_buffer larger = {.size = (8 * wanted / 3 + 1) * sizeof(entry)};
  HK_TRY(hk_buffer_zero(&larger, larger.size, &self->budget));
  const entry *old = layer->numbers.data;
  for (size_t i = 0; i < layer->numbers.size / sizeof *old; i++) {
    uint64_t key;
    memcpy(&key, old[i].key, sizeof key);
    if (old[i].number)
      *probe(&larger, home_of(&larger, key), key) = old[i];
  }
  hk_buffer_release(&layer->numbers, &self->budget);
  layer->numbers = larger;
  return HK_OK;
}

static inline uint32_t number_of(hk_sector *self, hk_layer *layer, entry *home, uint64_t key,
                                 const state *found) {
  entry *own = probe(&layer->numbers, home, key);
  if (!own->number) {
    memcpy(own->key, &key, sizeof key);
    own->number = ++layer->count;
    memcpy((char *)self->next_wave.data + self->next_wave.size, found, sizeof *found);
    self->next_wave.size += sizeof *found;
  }
  return own->number;
}

/* The entries of a batch are fetched while its states are worked out. */
static hk_status follow_batch(hk_sector *self, size_t count) {
  hk_layer *layer = &self->layers[self->step],
           *next = &self->layers[(self->step + 1) % self->step_count];
  const state *from = (const state *)self->wave.data + self->followed;
  state found[2 * BATCH];
  uint64_t keys[2 * BATCH];
  entry *homes[2 * BATCH];
  HK_TRY(make_room(self, next));
  HK_TRY(hk_buffer_reserve(&layer->successors,
                           layer->successors.size + count * sizeof(hk_successors), &self->budget));
  for (size_t i = 0; i < 2 * count; i++) {
    keys[i] = follow(self, &self->steps[self->step], &from[i / 2], i % 2, &found[i]);
    __builtin_prefetch(homes[i] = home_of(&next->numbers, keys[i]));
  }
  for (size_t i = 0; i < 2 * count; i++) {
    const uint32_t number = keys[i] ? number_of(self, next, homes[i], keys[i], &found[i]) : 0;
    memcpy((char *)layer->successors.data + layer->successors.size, &number, sizeof number);
    layer->successors.size += sizeof number;
  }
  self->followed += count;
  return HK_OK;
}

/* The open sector starts with all sites marked, and the closed one with none joined. */
static hk_status start(hk_sector *self) {
  hk_transfer_step keep = {.after = self->steps->before};
  wide_state first = {{0}};
  state settled;
  if (!(self->layers = calloc(self->step_count, sizeof *self->layers)))
    return hk_out_of_memory();
  for (size_t step = 0; step < self->step_count; step++)
    HK_TRY(hk_buffer_zero(&self->layers[step].successors,
                          self->layers[step].successors.size = sizeof(hk_successors),
                          &self->budget));
  for (uint8_t slot = 0; slot < keep.after && slot < HK_MOST_SLOTS; slot++) {
    keep.source[slot] = slot;
    first.labels[slot] = (uint8_t)(self->is_open            ? MARKED
                                   : self->model == HK_BOND ? FIRST_FREE + 2 * slot
                                                            : VACANT);
  }
  HK_TRY(make_room(self, self->layers));
  const uint64_t key = settle(self->is_open, &keep, &first, &settled);
  number_of(self, self->layers, home_of(&self->layers->numbers, key), key, &settled);
  self->step = self->step_count - 1;
  return HK_OK;
}

static void end_search(hk_sector *self) {
  for (size_t step = 0; self->layers && step < self->step_count; step++)
    hk_buffer_release(&self->layers[step].numbers, &self->budget);
  hk_buffer_release(&self->wave, &self->budget);
  hk_buffer_release(&self->next_wave, &self->budget);
  self->is_complete = true;
}

/* A breadth-first search, which goes round the row until it finds no new state. */
hk_status hk_sector_explore(hk_sector *sector) {
  if (!sector->layers)
    HK_TRY(start(sector));
  for (size_t work = 0; work < STATES_AT_A_TIME && !sector->is_complete; work += BATCH) {
    const size_t left = sector->wave.size / sizeof(state) - sector->followed;
    if (left > 0) {
      HK_TRY(follow_batch(sector, HK_MIN(left, BATCH)));
    } else if (sector->next_wave.size == 0) {
      end_search(sector);
    } else {
      const hk_buffer spent = sector->wave;
      sector->wave = sector->next_wave;
      sector->next_wave = spent;
      sector->next_wave.size = sector->followed = 0;
      sector->step = (sector->step + 1) % sector->step_count;
    }
  }
  return HK_OK;
}

void hk_sector_free(hk_sector *sector) {
  end_search(sector);
  for (size_t step = 0; sector->layers && step < sector->step_count; step++)
    hk_buffer_release(&sector->layers[step].successors, &sector->budget);
  free(sector->layers);
  sector->layers = NULL;
}
