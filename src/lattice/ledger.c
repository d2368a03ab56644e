#include "lattice/ledger.h"

#include "base/arith.h"

hk_status hk_ledger_births(hk_ledger *ledger, uint64_t count, const uint64_t **names) {
  const uint64_t end = ledger->births + count;
  if (!ledger->closed) {
    HK_TRY(hk_buffer_reserve(&ledger->entries, end * sizeof(uint64_t), NULL));
    ledger->entries.size = end * sizeof(uint64_t);
    uint64_t *entries = ledger->entries.data;
    for (uint64_t name = ledger->births; name < end; name++)
      entries[name] = name;
  } else if (end * sizeof(uint64_t) > ledger->entries.size) {
    return hk_fail(HK_MISMATCH, "the two passes of labelling disagree: the sites changed between "
                                "them, or the device is at fault");
  }
  *names = (const uint64_t *)ledger->entries.data + ledger->births;
  ledger->births = end;
  return HK_OK;
}

static uint64_t earliest_name(uint64_t *entries, uint64_t name) {
  while (entries[name] != name)
    name = entries[name] = entries[entries[name]];
  return name;
}

void hk_ledger_merge(hk_ledger *ledger, uint64_t name, uint64_t other) {
  uint64_t *entries = ledger->entries.data;
  const uint64_t a = earliest_name(entries, name), b = earliest_name(entries, other);
  entries[HK_MAX(a, b)] = HK_MIN(a, b);
}

void hk_ledger_close(hk_ledger *ledger) {
  uint64_t *entries = ledger->entries.data;
  for (uint64_t name = 0; name < ledger->births; name++)
    entries[name] = entries[name] == name ? ++ledger->clusters : entries[entries[name]];
  ledger->births = 0;
  ledger->closed = true;
}

void hk_ledger_free(hk_ledger *ledger) {
  hk_buffer_release(&ledger->entries, NULL);
}
