#include "decomposition/joining/label_map.h"

#include <stdlib.h>

#include "base/arith.h"

typedef struct {
  uint64_t first_name; /* the key for sorting and searching */
  uint64_t labels;
  uint64_t before;
  hk_buffer exceptions; /* hk_name_pair: its own label and the true one */
} segment;

hk_status hk_registry_add(hk_registry *registry, uint32_t first_slice, uint64_t labels,
                          const uint64_t *names, size_t count) {
  const segment added = {hk_segment_name(first_slice, 0), labels, 0, {0}};
  HK_TRY(hk_buffer_append(&registry->segments, &added, sizeof added));
  return hk_buffer_append(&registry->names, names, count * sizeof *names);
}

static hk_status place_of(const hk_registry *registry, uint64_t name, uint64_t *place) {
  const uint64_t *names = registry->names.data;
  const uint64_t *found =
      bsearch(&name, names, registry->names.size / sizeof name, sizeof name, hk_compare_keys);
  if (!found)
    return hk_fail(HK_MISMATCH, "a segment names a cluster that does not exist");
  *place = (uint64_t)(found - names);
  return HK_OK;
}

/* Leaves, for each provisional name, the number of its cluster among theirs, or 0. */
static hk_status replay(const hk_registry *registry, hk_ledger *ledger) {
  const hk_name_pair *entries = registry->journal.pairs.data;
  const uint64_t *unused;
  HK_TRY(hk_ledger_births(ledger, registry->names.size / sizeof(uint64_t), &unused));
  for (size_t i = 0; i < registry->journal.pairs.size / sizeof *entries; i++) {
    uint64_t name, other;
    HK_TRY(place_of(registry, entries[i].name, &name));
    HK_TRY(place_of(registry, entries[i].other, &other));
    if (name == other)
      hk_ledger_choose(ledger, name);
    else
      hk_ledger_merge(ledger, name, other);
  }
  return hk_ledger_close(ledger);
}

/* `labels` gets the label for each of those numbers. */
static hk_status find_exceptions(hk_registry *registry, const uint64_t *numbers, uint64_t *labels) {
  const uint64_t *names = registry->names.data;
  const size_t count = registry->names.size / sizeof *names;
  segment *own = registry->segments.data, *end = own + registry->segments.size / sizeof *own;
  uint64_t met = 0;
  for (size_t i = 0; own < end; own++) {
    uint64_t exceptions = 0;
    own->before = registry->clusters;
    for (; i < count && names[i] - own->first_name <= own->labels; i++) {
      const uint64_t label = names[i] - own->first_name;
      if (numbers[i] > met) {
        labels[++met] = own->before + label - exceptions;
        continue;
      }
      const hk_name_pair exception = {label, labels[numbers[i]]};
      HK_TRY(hk_buffer_append(&own->exceptions, &exception, sizeof exception));
      exceptions++;
    }
    registry->clusters += own->labels - exceptions;
  }
  return HK_OK;
}

hk_status hk_registry_close(hk_registry *registry, bool choosy) {
  hk_ledger ledger = {.choosy = choosy};
  hk_buffer labels = {0};
  if (registry->journal.lost_pairs)
    return hk_out_of_memory();
  qsort(registry->segments.data, registry->segments.size / sizeof(segment), sizeof(segment),
        hk_compare_keys);
  qsort(registry->names.data, registry->names.size / sizeof(uint64_t), sizeof(uint64_t),
        hk_compare_keys);
  hk_status status = replay(registry, &ledger);
  if (status == HK_OK)
    status = hk_buffer_zero(&labels, (ledger.clusters + 1) * sizeof(uint64_t), NULL);
  if (status == HK_OK)
    status = find_exceptions(registry, hk_paged_block(&ledger.entries), labels.data);
  hk_buffer_release(&labels, NULL);
  hk_ledger_free(&ledger);
  return status;
}

hk_status hk_registry_tell(const hk_registry *registry, uint32_t first_slice, hk_buffer *bytes) {
  const uint64_t name = hk_segment_name(first_slice, 0);
  const segment *own = bsearch(&name, registry->segments.data,
                               registry->segments.size / sizeof *own, sizeof *own, hk_compare_keys);
  const hk_renumbering start = {own->before, own->exceptions.size / sizeof(hk_name_pair)};
  HK_TRY(hk_buffer_append(bytes, &start, sizeof start));
  return hk_buffer_append(bytes, own->exceptions.data, own->exceptions.size);
}

void hk_registry_free(hk_registry *registry) {
  for (size_t i = 0; i < registry->segments.size / sizeof(segment); i++)
    hk_buffer_release(&((segment *)registry->segments.data)[i].exceptions, NULL);
  hk_buffer_release(&registry->segments, NULL);
  hk_buffer_release(&registry->names, NULL);
  hk_ledger_free(&registry->journal);
  *registry = (hk_registry){0};
}

static hk_status renumber(hk_ledger *ledger, const hk_renumbering *renumbering, hk_paged *labels) {
  HK_TRY(hk_paged_resize(labels, ledger->clusters + 1, sizeof(uint64_t)));
  *(uint64_t *)hk_paged_at(labels, 0) = 0;
  for (uint64_t own = 1, next = 0; own <= ledger->clusters; own++)
    *(uint64_t *)hk_paged_at(labels, own) =
        next < renumbering->exceptions && renumbering->exception[next].own == own
            ? renumbering->exception[next++].label
            : renumbering->before + own - next;
  for (uint64_t name = 0, count = ledger->entries.count; name < count; name++) {
    uint64_t *entry = hk_paged_at(&ledger->entries, name);
    *entry = *(const uint64_t *)hk_paged_get(labels, *entry);
  }
  return hk_paged_check(labels);
}

hk_status hk_ledger_renumber(hk_ledger *ledger, const hk_renumbering *renumbering) {
  hk_paged labels = {.budget = ledger->entries.budget};
  const hk_status status = renumber(ledger, renumbering, &labels);
  hk_paged_free(&labels);
  return status;
}
