#include "decomposition/joining/label_map.h"

#include <stdlib.h>

#include "base/arith.h"

typedef struct {
  uint64_t first_name; /* the key for sorting and searching */
  uint64_t labels;
  uint64_t before;
  hk_buffer exceptions; /* hk_label_pair: its own label and the true one */
} segment;

hk_status hk_label_map_add(hk_label_map *label_map, uint32_t first_slice, uint64_t labels,
                           const uint64_t *provisional_labels, size_t count) {
  const segment added = {hk_global_label(first_slice, 0), labels, 0, {0}};
  HK_TRY(hk_buffer_append(&label_map->segments, &added, sizeof added));
  return hk_buffer_append(&label_map->provisional_labels, provisional_labels,
                          count * sizeof *provisional_labels);
}

static hk_status place_of(const hk_label_map *label_map, uint64_t provisional_label,
                          uint64_t *place) {
  const uint64_t *provisional_labels = label_map->provisional_labels.data;
  const uint64_t *found = bsearch(&provisional_label, provisional_labels,
                                  label_map->provisional_labels.size / sizeof provisional_label,
                                  sizeof provisional_label, hk_compare_keys);
  if (!found)
    return hk_fail(HK_MISMATCH, "a segment names a cluster that does not exist");
  *place = (uint64_t)(found - provisional_labels);
  return HK_OK;
}

/* Leaves, for each provisional label, the number of its cluster among theirs, or 0. */
static hk_status replay(const hk_label_map *label_map, hk_equivalences *equivalences) {
  const hk_label_pair *entries = label_map->journal.pairs.data;
  const uint64_t *unused;
  HK_TRY(hk_equivalences_new_labels(
      equivalences, label_map->provisional_labels.size / sizeof(uint64_t), &unused));
  for (size_t i = 0; i < label_map->journal.pairs.size / sizeof *entries; i++) {
    uint64_t provisional_label, other;
    HK_TRY(place_of(label_map, entries[i].provisional_label, &provisional_label));
    HK_TRY(place_of(label_map, entries[i].other, &other));
    if (provisional_label == other)
      hk_equivalences_choose(equivalences, provisional_label);
    else
      hk_equivalences_merge(equivalences, provisional_label, other);
  }
  return hk_equivalences_close(equivalences);
}

/* `labels` gets the label for each of those numbers. */
static hk_status find_exceptions(hk_label_map *label_map, const uint64_t *numbers,
                                 uint64_t *labels) {
  const uint64_t *provisional_labels = label_map->provisional_labels.data;
  const size_t count = label_map->provisional_labels.size / sizeof *provisional_labels;
  segment *own = label_map->segments.data, *end = own + label_map->segments.size / sizeof *own;
  uint64_t met = 0;
  for (size_t i = 0; own < end; own++) {
    uint64_t exceptions = 0;
    own->before = label_map->clusters;
    for (; i < count && provisional_labels[i] - own->first_name <= own->labels; i++) {
      const uint64_t label = provisional_labels[i] - own->first_name;
      if (numbers[i] > met) {
        labels[++met] = own->before + label - exceptions;
        continue;
      }
      const hk_label_pair exception = {label, labels[numbers[i]]};
      HK_TRY(hk_buffer_append(&own->exceptions, &exception, sizeof exception));
      exceptions++;
    }
    label_map->clusters += own->labels - exceptions;
  }
  return HK_OK;
}

hk_status hk_label_map_close(hk_label_map *label_map, bool only_chosen) {
  hk_equivalences equivalences = {.only_chosen = only_chosen};
  HK_SCOPED hk_buffer labels = {0};
  if (label_map->journal.lost_pairs)
    return hk_out_of_memory();
  qsort(label_map->segments.data, label_map->segments.size / sizeof(segment), sizeof(segment),
        hk_compare_keys);
  qsort(label_map->provisional_labels.data, label_map->provisional_labels.size / sizeof(uint64_t),
        sizeof(uint64_t), hk_compare_keys);
  hk_status status = replay(label_map, &equivalences);
  if (status == HK_OK)
    status = hk_buffer_zero(&labels, (equivalences.clusters + 1) * sizeof(uint64_t), NULL);
  if (status == HK_OK)
    status = find_exceptions(label_map, hk_paged_block(&equivalences.entries), labels.data);
  hk_equivalences_free(&equivalences);
  return status;
}

hk_status hk_label_map_renumbering(const hk_label_map *label_map, uint32_t first_slice,
                                   hk_buffer *bytes) {
  const uint64_t provisional_label = hk_global_label(first_slice, 0);
  const segment *own =
      bsearch(&provisional_label, label_map->segments.data, label_map->segments.size / sizeof *own,
              sizeof *own, hk_compare_keys);
  const hk_renumbering start = {own->before, own->exceptions.size / sizeof(hk_label_pair)};
  HK_TRY(hk_buffer_append(bytes, &start, sizeof start));
  return hk_buffer_append(bytes, own->exceptions.data, own->exceptions.size);
}

void hk_label_map_free(hk_label_map *label_map) {
  for (size_t i = 0; i < label_map->segments.size / sizeof(segment); i++)
    hk_buffer_release(&((segment *)label_map->segments.data)[i].exceptions, NULL);
  hk_buffer_release(&label_map->segments, NULL);
  hk_buffer_release(&label_map->provisional_labels, NULL);
  hk_equivalences_free(&label_map->journal);
  *label_map = (hk_label_map){0};
}

static hk_status renumber(hk_equivalences *equivalences, const hk_renumbering *renumbering,
                          hk_paged *labels) {
  HK_TRY(hk_paged_resize(labels, equivalences->clusters + 1, sizeof(uint64_t)));
  *(uint64_t *)hk_paged_at(labels, 0) = 0;
  for (uint64_t own = 1, next = 0; own <= equivalences->clusters; own++)
    *(uint64_t *)hk_paged_at(labels, own) =
        next < renumbering->exceptions && renumbering->exception[next].own == own
            ? renumbering->exception[next++].label
            : renumbering->before + own - next;
  for (uint64_t provisional_label = 0, count = equivalences->entries.count;
       provisional_label < count; provisional_label++) {
    uint64_t *entry = hk_paged_at(&equivalences->entries, provisional_label);
    *entry = *(const uint64_t *)hk_paged_get(labels, *entry);
  }
  return hk_paged_check(labels);
}

hk_status hk_equivalences_renumber(hk_equivalences *equivalences,
                                   const hk_renumbering *renumbering) {
  hk_paged labels = {.budget = equivalences->entries.budget};
  const hk_status status = renumber(equivalences, renumbering, &labels);
  hk_paged_free(&labels);
  return status;
}
