#include "labelling/equivalences.h"

#include "base/arith.h"

#define CHOSEN (UINT64_C(1) << 63)

/* `block` is hk_paged_block of the entries. Held in a register, it makes the usual case as fast as
 * a plain array. */
static inline uint64_t get(const hk_equivalences *equivalences, const uint64_t *block,
                           uint64_t provisional_label) {
  return block ? block[provisional_label]
               : *(const uint64_t *)hk_paged_get(&equivalences->entries, provisional_label);
}

static inline void set(hk_equivalences *equivalences, uint64_t *block, uint64_t provisional_label,
                       uint64_t entry) {
  *(block ? &block[provisional_label]
          : (uint64_t *)hk_paged_at(&equivalences->entries, provisional_label)) = entry;
}

void hk_equivalences_limit(hk_equivalences *equivalences, hk_budget *budget) {
  equivalences->entries.budget = equivalences->notes.budget = budget;
}

hk_status hk_equivalences_new_labels(hk_equivalences *equivalences, uint64_t count,
                                     const uint64_t **provisional_labels) {
  const uint64_t first = equivalences->issued;
  if (equivalences->closed && first + count > equivalences->entries.count)
    return hk_fail(HK_MISMATCH, "the two passes of labelling disagree: the sites changed between "
                                "them, or the device is at fault");
  if (!equivalences->closed && !equivalences->keeps_nothing)
    HK_TRY(hk_paged_resize(&equivalences->entries, first + count, sizeof(uint64_t)));
  uint64_t *block = hk_paged_block(&equivalences->entries);
  if (!block)
    HK_TRY(hk_buffer_reserve(&equivalences->fresh_labels, count * sizeof(uint64_t), NULL));
  uint64_t *given = block ? block + first : equivalences->fresh_labels.data;
  if (!equivalences->closed)
    for (uint64_t i = 0; i < count; i++)
      given[i] = first + i;
  for (uint64_t i = 0; !block && !equivalences->keeps_nothing && i < count; i++)
    if (equivalences->closed)
      given[i] = get(equivalences, NULL, first + i);
    else
      set(equivalences, NULL, first + i, given[i]);
  *provisional_labels = given;
  equivalences->issued += count;
  return hk_paged_check(&equivalences->entries);
}

static inline uint64_t earliest_label(hk_equivalences *equivalences, uint64_t *block,
                                      uint64_t provisional_label) {
  for (uint64_t above; (above = get(equivalences, block, provisional_label)) < provisional_label;
       provisional_label = above) {
    const uint64_t next = get(equivalences, block, above);
    above = HK_MIN(next, above);
    set(equivalences, block, provisional_label, above);
  }
  return provisional_label;
}

static void put_off(hk_equivalences *equivalences, hk_label_pair pair) {
  equivalences->lost_pairs |= hk_buffer_append(&equivalences->pairs, &pair, sizeof pair) != HK_OK;
}

void hk_equivalences_merge(hk_equivalences *equivalences, uint64_t provisional_label,
                           uint64_t other) {
  if (equivalences->keeps_nothing)
    return;
  if (equivalences->journal) {
    if (provisional_label != other)
      put_off(equivalences, (hk_label_pair){provisional_label, other});
    return;
  }
  uint64_t *block = hk_paged_block(&equivalences->entries);
  const uint64_t a = earliest_label(equivalences, block, provisional_label),
                 b = earliest_label(equivalences, block, other);
  set(equivalences, block, HK_MAX(a, b), HK_MIN(a, b));
}

void hk_equivalences_choose(hk_equivalences *equivalences, uint64_t provisional_label) {
  if (equivalences->journal) {
    put_off(equivalences, (hk_label_pair){provisional_label, provisional_label});
    return;
  }
  uint64_t *block = hk_paged_block(&equivalences->entries);
  const uint64_t earliest = earliest_label(equivalences, block, provisional_label);
  set(equivalences, block, earliest, earliest | CHOSEN);
}

hk_status hk_equivalences_close(hk_equivalences *equivalences) {
  uint64_t *block = hk_paged_block(&equivalences->entries), clusters = 0;
  const uint64_t unasked = !equivalences->only_chosen;
  for (uint64_t provisional_label = 0, issued = equivalences->issued; provisional_label < issued;
       provisional_label++) {
    const uint64_t entry = get(equivalences, block, provisional_label);
    const uint64_t labelled = (entry >= provisional_label) & (entry >> 63 | unasked);
    clusters += labelled;
    /* This label stands if the provisional label is its cluster's earliest; setting it saves a
     * branch. */
    set(equivalences, block, provisional_label, clusters & -labelled);
    set(equivalences, block, provisional_label,
        get(equivalences, block, HK_MIN(entry, provisional_label)));
  }
  equivalences->clusters = clusters;
  equivalences->issued = 0;
  equivalences->closed = true;
  return hk_paged_check(&equivalences->entries);
}

void hk_equivalences_free(hk_equivalences *equivalences) {
  hk_spool_free(&equivalences->notes);
  hk_paged_free(&equivalences->entries);
  hk_buffer_release(&equivalences->fresh_labels, NULL);
  hk_buffer_release(&equivalences->pairs, NULL);
}
