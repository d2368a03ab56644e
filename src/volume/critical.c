#include "volume/critical.h"

#include <stdlib.h>
#include <string.h>

#include "base/map.h"
#include "io/elements.h"
#include "io/spooled.h"
#include "volume/labelling.h"

enum { BLOCK = 2048, MOST_PIVOTS = 254, NEVER = 255, MOST_KEYS = 8192 };

/* The *key* of a value is a whole number that rises in the order in which sites are occupied. */
typedef struct {
  uint64_t all, sign;
  uint64_t of_any, of_negative; /* the bits to turn round */
  uint64_t infinity;            /* for floats; larger magnitudes are NaN */
} key_rule;

/* The keys that are still in question for an axis, both ends included. */
typedef struct {
  hk_i128 low, high;
} bracket;

typedef struct {
  hk_labelling_request pass;
  hk_solver **solver;
  hk_volume *volume;
  hk_critical_values *found;
  key_rule rule;
  bracket brackets[HK_MAX_DIM];

  hk_map seen;
  hk_buffer keys; /* uint64_t: the distinct ones in question whose hash starts with `level` zeros */
  int level;
  uint64_t pivots[NEVER];
  size_t pivot_count;
  hk_spool ranks;
} search;

static key_rule key_rule_of(hk_dtype dtype, bool falling) {
  const uint64_t all = UINT64_MAX >> (64 - 8 * dtype.bytes), sign = all ^ all >> 1;
  const uint64_t infinity = dtype.bytes == 2   ? 0x7c00
                            : dtype.bytes == 4 ? 0x7f800000
                                               : 0x7ff0000000000000;
  return (key_rule){all, sign, (dtype.kind == 'u' ? 0 : sign) ^ (falling ? all : 0),
                    dtype.kind == 'f' ? all >> 1 : 0, dtype.kind == 'f' ? infinity : 0};
}

/* Returns false for NaN. Both zeros have one key. */
static bool key_of(key_rule rule, uint64_t bits, uint64_t *key) {
  const uint64_t magnitude = bits & ~rule.sign;
  bits = rule.infinity && magnitude == 0 ? 0 : bits;
  *key = bits ^ rule.of_any ^ (bits & rule.sign ? rule.of_negative : 0);
  return !rule.infinity || magnitude <= rule.infinity;
}

static uint64_t bits_of(key_rule rule, uint64_t key) {
  const uint64_t bits = key ^ rule.of_any;
  return bits ^ (bits & rule.sign ? rule.of_negative : 0);
}

static bool holds(bracket own, uint64_t key) {
  return own.low <= key && key <= own.high;
}

static bool is_in_question(const search *self, uint64_t key) {
  for (int axis = 0; axis < self->pass.form.dim; axis++)
    if (holds(self->brackets[axis], key))
      return true;
  return false;
}

/* Takes the bits of some elements, each of which differs from the one before, and gives a rank for
 * each. */
typedef hk_status visitor(search *self, const uint64_t *bits, size_t count, uint8_t *ranks);

/* Lists the elements that differ from the one before, and for each element which of those it is. */
static inline __attribute__((always_inline)) size_t
list_changes_as(size_t bytes, const char *elements, size_t count, uint64_t *bits, uint16_t *which) {
  uint64_t before = 0;
  size_t last = 0;
  memcpy(&before, elements, bytes);
  for (size_t i = 0; i < count; i++) {
    uint64_t own = 0;
    memcpy(&own, elements + i * bytes, bytes);
    last += own != before;
    bits[last] = before = own;
    which[i] = (uint16_t)last;
  }
  return last + 1;
}

static hk_status visit_block(search *self, visitor *visit, const char *elements, size_t count,
                             hk_spool *out) {
  const hk_dtype dtype = self->volume->contents.form.dtype;
  uint64_t bits[BLOCK];
  uint16_t which[BLOCK];
  uint8_t ranks[BLOCK], of_sites[BLOCK];
  const size_t changes = dtype.bytes == 1   ? list_changes_as(1, elements, count, bits, which)
                         : dtype.bytes == 2 ? list_changes_as(2, elements, count, bits, which)
                         : dtype.bytes == 4 ? list_changes_as(4, elements, count, bits, which)
                                            : list_changes_as(8, elements, count, bits, which);
  for (size_t i = 0; dtype.big_endian && i < changes; i++)
    bits[i] = hk_element_bits(dtype, &bits[i]);
  HK_TRY(visit(self, bits, changes, ranks));
  for (size_t i = 0; out && i < count; i++)
    of_sites[i] = ranks[which[i]];
  return out ? hk_spool_append(out, of_sites, count) : HK_OK;
}

/* Reads all values from a twin. `out` is NULL, or gets the rank of each site. */
static hk_status visit_all(search *self, visitor *visit, hk_spool *out) {
  const size_t bytes = self->volume->contents.form.dtype.bytes;
  __attribute__((cleanup(hk_volume_close))) hk_volume *twin = NULL;
  HK_TRY(self->volume->twin(self->volume, &twin));
  HK_TRY(twin->seek(twin, &(uint64_t){0}));
  for (size_t count = 1; count > 0;) {
    const void *elements;
    HK_TRY(hk_stop_check(self->pass.stop));
    HK_TRY(twin->read(twin, &elements, &count));
    for (size_t done = 0; done < count; done += BLOCK)
      HK_TRY(visit_block(self, visit, (const char *)elements + done * bytes,
                         HK_MIN(count - done, BLOCK), out));
  }
  return HK_OK;
}

static bool is_drawn(const search *self, uint64_t key) {
  return (hk_split_mix(&key) & ~(UINT64_MAX >> self->level)) == 0;
}

/* Keeps about half of the keys, which are then still a random choice. */
static void thin_out(search *self) {
  uint64_t *keys = self->keys.data;
  size_t kept = 0;
  self->level++;
  for (size_t i = 0; i < self->keys.size / sizeof *keys; i++)
    if (is_drawn(self, keys[i]))
      keys[kept++] = keys[i];
  self->keys.size = kept * sizeof *keys;
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is a visitor.
static hk_status collect_keys(search *self, const uint64_t *bits, size_t count, uint8_t *ranks) {
  (void)ranks;
  for (size_t i = 0; i < count; i++) {
    uint64_t key, *seen;
    if (!key_of(self->rule, bits[i], &key) || !is_in_question(self, key) ||
        (self->level > 0 && !is_drawn(self, key)))
      continue;
    HK_TRY(hk_map_enter(&self->seen, key, &seen));
    if (*seen)
      continue;
    *seen = 1;
    HK_TRY(hk_buffer_append(&self->keys, &key, sizeof key));
    if (self->keys.size > MOST_KEYS * sizeof key)
      thin_out(self);
  }
  return HK_OK;
}

/* A site's rank is the number of pivots below its key. */
static hk_status rank_keys(search *self, const uint64_t *bits, size_t count, uint8_t *ranks) {
  for (size_t i = 0; i < count; i++) {
    uint64_t key;
    size_t rank = 0;
    const bool is_number = key_of(self->rule, bits[i], &key);
#pragma GCC unroll 8
    for (size_t step = (NEVER + 1) / 2; step > 0; step /= 2)
      rank += step & -(size_t)(self->pivots[rank + step - 1] < key);
    ranks[i] = is_number ? (uint8_t)rank : NEVER;
  }
  return HK_OK;
}

static int compare_keys(const void *left, const void *right) {
  return HK_COMPARE(*(const uint64_t *)left, *(const uint64_t *)right);
}

/* Spreads the pivots evenly over the keys in question. If the list is whole, it is kept from round
 * to round; otherwise the values are read again. */
static hk_status choose_pivots(search *self, bool has_all_keys) {
  size_t count = 0;
  if (!has_all_keys) {
    hk_map_clear(&self->seen);
    self->keys.size = 0;
    self->level = 0;
    HK_TRY(visit_all(self, collect_keys, NULL));
  }
  uint64_t *keys = self->keys.data;
  for (size_t i = 0; i < self->keys.size / sizeof *keys; i++)
    if (is_in_question(self, keys[i]))
      keys[count++] = keys[i];
  self->keys.size = count * sizeof *keys;
  if (count > 0)
    qsort(keys, count, sizeof *keys, compare_keys);
  self->pivot_count = HK_MIN(count, MOST_PIVOTS);
  for (size_t i = 0; i < HK_COUNT(self->pivots); i++)
    self->pivots[i] = i < self->pivot_count ? keys[i * count / self->pivot_count] : UINT64_MAX;
  return HK_OK;
}

/* Labels the sites up to a pivot, and narrows the bracket of each axis that holds it. */
static hk_status try_pivot(search *self, hk_volume *ranks, size_t pivot) {
  const uint64_t key = self->pivots[pivot];
  __attribute__((cleanup(hk_volume_close))) hk_volume *twin = NULL;
  hk_statistics statistics;
  self->pass.label_options.condition.below = (hk_bound){true, .whole = (long double)pivot + 1};
  HK_TRY(ranks->twin(ranks, &twin));
  HK_TRY(hk_label_volume(&self->pass, &twin, self->solver, &statistics));
  for (int axis = 0; axis < self->pass.form.dim; axis++) {
    if (!holds(self->brackets[axis], key))
      continue;
    if (statistics.spanning[axis] + statistics.wrapping[axis] == 0) {
      self->brackets[axis].low = (hk_i128)key + 1;
      continue;
    }
    self->brackets[axis].high = (hk_i128)key - 1;
    self->found->is_found[axis] = true;
    self->found->elements[axis] = bits_of(self->rule, key);
  }
  return HK_OK;
}

static hk_status bisect_pivots(search *self) {
  __attribute__((cleanup(hk_volume_close))) hk_volume *ranks = NULL;
  HK_TRY(visit_all(self, rank_keys, &self->ranks));
  HK_TRY(hk_spooled_open(&(hk_contents){.form = self->pass.form}, &self->ranks, &ranks));
  for (int axis = 0; axis < self->pass.form.dim;) {
    size_t first = 0, count = 0;
    for (size_t i = 0; i < self->pivot_count; i++) {
      first += self->pivots[i] < self->brackets[axis].low;
      count += holds(self->brackets[axis], self->pivots[i]);
    }
    if (count == 0)
      axis++;
    else
      HK_TRY(try_pivot(self, ranks, first + count / 2));
  }
  return HK_OK;
}

static hk_status run(search *self) {
  for (bool has_all_keys = false;; has_all_keys = self->level == 0) {
    HK_TRY(choose_pivots(self, has_all_keys));
    if (self->pivot_count == 0)
      return HK_OK;
    HK_TRY(bisect_pivots(self));
  }
}

hk_status hk_find_critical_values(const hk_labelling_request *request, hk_volume *volume,
                                  hk_solver **solver, hk_critical_values *found) {
  search self = {{request->form, .region = request->region, .type = request->type,
                  request->settings, request->threads, request->stop},
                 solver,
                 volume,
                 found,
                 .rule = key_rule_of(request->form.dtype, found->kind == HK_CRITICAL_ABOVE)};
  self.pass.form.dtype = (hk_dtype){'u', 1, false};
  self.pass.form.fortran_order = false;
  for (int axis = 0; axis < request->form.dim; axis++)
    self.brackets[axis] = (bracket){0, self.rule.all};
  const hk_status status = run(&self);
  hk_map_free(&self.seen);
  hk_buffer_release(&self.keys, NULL);
  hk_spool_free(&self.ranks);
  return status;
}
