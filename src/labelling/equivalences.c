#include "labelling/equivalences.h"

#include "base/arith.h"

#define CHOSEN (UINT64_C(1) << 63)

/* `block` is hk_paged_block of the entries. Held in a register, it makes the usual case as fast as
 * a plain array. */
static inline uint64_t get(const hk_ledger *ledger, const uint64_t *block, uint64_t name) {
  return block ? block[name] : *(const uint64_t *)hk_paged_get(&ledger->entries, name);
}

static inline void set(hk_ledger *ledger, uint64_t *block, uint64_t name, uint64_t entry) {
  *(block ? &block[name] : (uint64_t *)hk_paged_at(&ledger->entries, name)) = entry;
}

void hk_ledger_limit(hk_ledger *ledger, hk_budget *budget) {
  ledger->entries.budget = ledger->notes.budget = budget;
}

hk_status hk_ledger_births(hk_ledger *ledger, uint64_t count, const uint64_t **names) {
  const uint64_t first = ledger->births;
  if (ledger->closed && first + count > ledger->entries.count)
    return hk_fail(HK_MISMATCH, "the two passes of labelling disagree: the sites changed between "
                                "them, or the device is at fault");
  if (!ledger->closed && !ledger->forgetful)
    HK_TRY(hk_paged_resize(&ledger->entries, first + count, sizeof(uint64_t)));
  uint64_t *block = hk_paged_block(&ledger->entries);
  if (!block)
    HK_TRY(hk_buffer_reserve(&ledger->newborn, count * sizeof(uint64_t), NULL));
  uint64_t *given = block ? block + first : ledger->newborn.data;
  if (!ledger->closed)
    for (uint64_t i = 0; i < count; i++)
      given[i] = first + i;
  for (uint64_t i = 0; !block && !ledger->forgetful && i < count; i++)
    if (ledger->closed)
      given[i] = get(ledger, NULL, first + i);
    else
      set(ledger, NULL, first + i, given[i]);
  *names = given;
  ledger->births += count;
  return hk_paged_check(&ledger->entries);
}

static inline uint64_t earliest_name(hk_ledger *ledger, uint64_t *block, uint64_t name) {
  for (uint64_t above; (above = get(ledger, block, name)) < name; name = above) {
    const uint64_t next = get(ledger, block, above);
    above = HK_MIN(next, above);
    set(ledger, block, name, above);
  }
  return name;
}

static void put_off(hk_ledger *ledger, hk_name_pair pair) {
  ledger->lost_pairs |= hk_buffer_append(&ledger->pairs, &pair, sizeof pair) != HK_OK;
}

void hk_ledger_merge(hk_ledger *ledger, uint64_t name, uint64_t other) {
  if (ledger->forgetful)
    return;
  if (ledger->journal) {
    if (name != other)
      put_off(ledger, (hk_name_pair){name, other});
    return;
  }
  uint64_t *block = hk_paged_block(&ledger->entries);
  const uint64_t a = earliest_name(ledger, block, name), b = earliest_name(ledger, block, other);
  set(ledger, block, HK_MAX(a, b), HK_MIN(a, b));
}

void hk_ledger_choose(hk_ledger *ledger, uint64_t name) {
  if (ledger->journal) {
    put_off(ledger, (hk_name_pair){name, name});
    return;
  }
  uint64_t *block = hk_paged_block(&ledger->entries);
  const uint64_t earliest = earliest_name(ledger, block, name);
  set(ledger, block, earliest, earliest | CHOSEN);
}

hk_status hk_ledger_close(hk_ledger *ledger) {
  uint64_t *block = hk_paged_block(&ledger->entries), clusters = 0;
  const uint64_t unasked = !ledger->choosy;
  for (uint64_t name = 0, births = ledger->births; name < births; name++) {
    const uint64_t entry = get(ledger, block, name);
    const uint64_t labelled = (entry >= name) & (entry >> 63 | unasked);
    clusters += labelled;
    /* This label stands if the name is its cluster's earliest; setting it saves a branch. */
    set(ledger, block, name, clusters & -labelled);
    set(ledger, block, name, get(ledger, block, HK_MIN(entry, name)));
  }
  ledger->clusters = clusters;
  ledger->births = 0;
  ledger->closed = true;
  return hk_paged_check(&ledger->entries);
}

void hk_ledger_free(hk_ledger *ledger) {
  hk_spool_free(&ledger->notes);
  hk_paged_free(&ledger->entries);
  hk_buffer_release(&ledger->newborn, NULL);
  hk_buffer_release(&ledger->pairs, NULL);
}
