#include "lattice/ledger.h"

#include "base/arith.h"

#define CHOSEN (UINT64_C(1) << 63)

hk_status hk_ledger_births(hk_ledger *ledger, uint64_t count, const uint64_t **names) {
  const uint64_t first = ledger->forgetful ? 0 : ledger->births, end = first + count;
  if (!ledger->closed) {
    HK_TRY(hk_buffer_reserve_ahead(&ledger->entries, end * sizeof(uint64_t)));
    ledger->entries.size = end * sizeof(uint64_t);
    uint64_t *entries = (uint64_t *)ledger->entries.data + first;
    for (uint64_t i = 0, name = ledger->births; i < count; i++)
      entries[i] = name + i;
  } else if (end * sizeof(uint64_t) > ledger->entries.size) {
    return hk_fail(HK_MISMATCH, "the two passes of labelling disagree: the sites changed between "
                                "them, or the device is at fault");
  }
  *names = (const uint64_t *)ledger->entries.data + first;
  ledger->births += count;
  return HK_OK;
}

static uint64_t earliest_name(uint64_t *entries, uint64_t name) {
  while (entries[name] < name) {
    const uint64_t above = entries[name];
    name = entries[name] = HK_MIN(entries[above], above);
  }
  return name;
}

static void put_off(hk_ledger *ledger, hk_name_pair entry) {
  ledger->lost_entries |= hk_buffer_append(&ledger->entries, &entry, sizeof entry) != HK_OK;
}

void hk_ledger_merge(hk_ledger *ledger, uint64_t name, uint64_t other) {
  if (ledger->forgetful)
    return;
  if (ledger->journal) {
    if (name != other)
      put_off(ledger, (hk_name_pair){name, other});
    return;
  }
  uint64_t *entries = ledger->entries.data;
  const uint64_t a = earliest_name(entries, name), b = earliest_name(entries, other);
  entries[HK_MAX(a, b)] = HK_MIN(a, b);
}

void hk_ledger_choose(hk_ledger *ledger, uint64_t name) {
  uint64_t *entries = ledger->entries.data;
  if (ledger->journal)
    put_off(ledger, (hk_name_pair){name, name});
  else
    entries[earliest_name(entries, name)] |= CHOSEN;
}

void hk_ledger_close(hk_ledger *ledger) {
  uint64_t *entries = ledger->entries.data, clusters = 0;
  const uint64_t unasked = !ledger->choosy;
  for (uint64_t name = 0, births = ledger->births; name < births; name++) {
    const uint64_t entry = entries[name], labelled = (entry >= name) & (entry >> 63 | unasked);
    clusters += labelled;
    entries[name] = clusters & -labelled; /* stands if it is the earliest; saves a branch */
    entries[name] = entries[HK_MIN(entry, name)];
  }
  ledger->clusters = clusters;
  ledger->births = 0;
  ledger->closed = true;
}

void hk_ledger_free(hk_ledger *ledger) {
  hk_spool_free(&ledger->notes);
  hk_buffer_release(&ledger->entries, NULL);
}
