#include "labelling/filter.h"

hk_filter hk_filter_of(hk_filter_criteria criteria, int dim, hk_histogram *histogram,
                       hk_equivalences *equivalences) {
  if (equivalences)
    equivalences->only_chosen = true;
  return (hk_filter){.criteria = criteria,
                     .dim = dim,
                     .least_size = HK_MAX(criteria.min_size, 1),
                     .needed_faces = criteria.keep == HK_KEEP_SPANNING
                                         ? HK_BOTH_FACES(criteria.axis)
                                     : criteria.keep == HK_KEEP_TOUCHING ? criteria.faces
                                                                         : 0,
                     .histogram = histogram,
                     .equivalences = equivalences};
}

static hk_status keep(hk_filter *filter, const hk_cluster *cluster) {
  hk_statistics_add_cluster(&filter->statistics, filter->dim, cluster);
  if (filter->equivalences)
    hk_equivalences_choose(filter->equivalences, cluster->provisional_label);
  return filter->histogram ? hk_histogram_add(filter->histogram, cluster->size, 1) : HK_OK;
}

static const hk_cluster *candidate(const hk_filter *filter, uint64_t index) {
  return hk_paged_get(&filter->candidates, index);
}

/* Keys rise from the largest cluster to the smallest, and among equals with the provisional label.
 */
static hk_u128 key_of(const hk_cluster *cluster) {
  return (hk_u128)~cluster->size << 64 | cluster->provisional_label;
}

/* Returns the key that has `rank` smaller ones, by radix selection from the top byte down. Unlike a
 * heap it reads the candidates only in order, so they may lie on disk. */
static hk_u128 select_key(const hk_filter *filter, uint64_t rank) {
  const uint64_t count = filter->candidates.count;
  hk_u128 found = key_of(candidate(filter, 0)), varying = 0;
  for (uint64_t i = 1; i < count; i++)
    varying |= key_of(candidate(filter, i)) ^ found;
  for (int shift = 120; shift >= 0; shift -= 8) {
    if ((uint8_t)(varying >> shift) == 0)
      continue;
    uint64_t histogram[256] = {0};
    for (uint64_t i = 0; i < count; i++) {
      const hk_u128 key = key_of(candidate(filter, i));
      histogram[(uint8_t)(key >> shift)] += (key ^ found) >> shift >> 8 == 0;
    }
    unsigned digit = 0;
    while (digit < 255 && rank >= histogram[digit])
      rank -= histogram[digit++];
    found = (found & ~((hk_u128)255 << shift)) | (hk_u128)digit << shift;
  }
  return found;
}

hk_status hk_filter_prune(hk_filter *filter) {
  if (filter->candidates.count <= filter->criteria.count)
    return HK_OK;
  const hk_u128 last = select_key(filter, filter->criteria.count - 1);
  uint64_t kept = 0;
  for (uint64_t i = 0; i < filter->candidates.count; i++) {
    const hk_cluster cluster = *candidate(filter, i);
    if (key_of(&cluster) <= last)
      *(hk_cluster *)hk_paged_at(&filter->candidates, kept++) = cluster;
    if (key_of(&cluster) == last)
      filter->last_kept = cluster;
  }
  filter->least_size = filter->last_kept.size;
  return hk_paged_resize(&filter->candidates, kept, sizeof(hk_cluster));
}

static hk_status rank(hk_filter *filter, const hk_cluster *cluster) {
  enum { FEWEST_TO_PRUNE = 64 };
  const uint64_t held = filter->candidates.count;
  if (key_of(cluster) > key_of(&filter->last_kept))
    return HK_OK;
  HK_TRY(hk_paged_resize(&filter->candidates, held + 1, sizeof *cluster));
  *(hk_cluster *)hk_paged_at(&filter->candidates, held) = *cluster;
  return held < 2 * filter->criteria.count + FEWEST_TO_PRUNE ? HK_OK : hk_filter_prune(filter);
}

hk_status hk_filter_offer(hk_filter *filter, const hk_cluster *cluster) {
  const bool gets_across =
      (filter->needed_faces & ~cluster->faces) == 0 || cluster->winds >> filter->criteria.axis & 1;
  const bool is_on_a_face =
      filter->criteria.keep == HK_KEEP_INTERIOR && cluster->faces & filter->criteria.faces;
  if (cluster->size < filter->least_size || !gets_across || is_on_a_face)
    return HK_OK;
  return (filter->criteria.keep == HK_KEEP_LARGEST ? rank : keep)(filter, cluster);
}

void hk_filter_relabel(hk_filter *filter, uint64_t (*relabel)(void *, uint64_t), void *context) {
  for (uint64_t i = 0; i < filter->candidates.count; i++) {
    hk_cluster *cluster = hk_paged_at(&filter->candidates, i);
    cluster->provisional_label = relabel(context, cluster->provisional_label);
  }
}

hk_status hk_filter_list(const hk_filter *filter, hk_buffer *list) {
  for (uint64_t i = 0; i < filter->candidates.count; i++)
    HK_TRY(hk_buffer_append(list, candidate(filter, i), sizeof(hk_cluster)));
  return hk_paged_check(&filter->candidates);
}

hk_status hk_filter_finish(hk_filter *filter) {
  HK_TRY(hk_filter_prune(filter));
  for (uint64_t i = 0; i < filter->candidates.count; i++)
    HK_TRY(keep(filter, candidate(filter, i)));
  return hk_paged_check(&filter->candidates);
}

void hk_filter_free(hk_filter *filter) {
  hk_paged_free(&filter->candidates);
}
