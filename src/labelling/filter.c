#include "labelling/filter.h"

hk_sieve hk_sieve_of(hk_mesh mesh, int dim, hk_census *census, hk_ledger *ledger) {
  if (ledger)
    ledger->choosy = true;
  return (hk_sieve){.mesh = mesh,
                    .dim = dim,
                    .least_size = HK_MAX(mesh.min_size, 1),
                    .needed_faces = mesh.keep == HK_KEEP_SPANNING ? HK_BOTH_FACES(mesh.axis) : 0,
                    .census = census,
                    .ledger = ledger};
}

static hk_status keep(hk_sieve *sieve, const hk_cluster *cluster) {
  hk_tally_cluster(&sieve->tally, sieve->dim, cluster);
  if (sieve->ledger)
    hk_ledger_choose(sieve->ledger, cluster->name);
  return sieve->census ? hk_census_add(sieve->census, cluster->size, 1) : HK_OK;
}

static const hk_cluster *candidate(const hk_sieve *sieve, uint64_t index) {
  return hk_paged_get(&sieve->candidates, index);
}

/* Keys rise from the largest cluster to the smallest, and among equals with the name. */
static hk_u128 key_of(const hk_cluster *cluster) {
  return (hk_u128)~cluster->size << 64 | cluster->name;
}

/* Returns the key that has `rank` smaller ones, by radix selection from the top byte down. Unlike a
 * heap it reads the candidates only in order, so they may lie on disk. */
static hk_u128 select_key(const hk_sieve *sieve, uint64_t rank) {
  const uint64_t count = sieve->candidates.count;
  hk_u128 found = key_of(candidate(sieve, 0)), varying = 0;
  for (uint64_t i = 1; i < count; i++)
    varying |= key_of(candidate(sieve, i)) ^ found;
  for (int shift = 120; shift >= 0; shift -= 8) {
    if ((uint8_t)(varying >> shift) == 0)
      continue;
    uint64_t histogram[256] = {0};
    for (uint64_t i = 0; i < count; i++) {
      const hk_u128 key = key_of(candidate(sieve, i));
      histogram[(uint8_t)(key >> shift)] += (key ^ found) >> shift >> 8 == 0;
    }
    unsigned digit = 0;
    while (digit < 255 && rank >= histogram[digit])
      rank -= histogram[digit++];
    found = (found & ~((hk_u128)255 << shift)) | (hk_u128)digit << shift;
  }
  return found;
}

hk_status hk_sieve_prune(hk_sieve *sieve) {
  if (sieve->candidates.count <= sieve->mesh.count)
    return HK_OK;
  const hk_u128 last = select_key(sieve, sieve->mesh.count - 1);
  uint64_t kept = 0;
  for (uint64_t i = 0; i < sieve->candidates.count; i++) {
    const hk_cluster cluster = *candidate(sieve, i);
    if (key_of(&cluster) <= last)
      *(hk_cluster *)hk_paged_at(&sieve->candidates, kept++) = cluster;
    if (key_of(&cluster) == last)
      sieve->last_kept = cluster;
  }
  sieve->least_size = sieve->last_kept.size;
  return hk_paged_resize(&sieve->candidates, kept, sizeof(hk_cluster));
}

static hk_status rank(hk_sieve *sieve, const hk_cluster *cluster) {
  enum { FEWEST_TO_PRUNE = 64 };
  const uint64_t held = sieve->candidates.count;
  if (key_of(cluster) > key_of(&sieve->last_kept))
    return HK_OK;
  HK_TRY(hk_paged_resize(&sieve->candidates, held + 1, sizeof *cluster));
  *(hk_cluster *)hk_paged_at(&sieve->candidates, held) = *cluster;
  return held < 2 * sieve->mesh.count + FEWEST_TO_PRUNE ? HK_OK : hk_sieve_prune(sieve);
}

hk_status hk_sieve_offer(hk_sieve *sieve, const hk_cluster *cluster) {
  const bool gets_across =
      (sieve->needed_faces & ~cluster->faces) == 0 || cluster->winds >> sieve->mesh.axis & 1;
  if (cluster->size < sieve->least_size || !gets_across)
    return HK_OK;
  return (sieve->mesh.keep == HK_KEEP_LARGEST ? rank : keep)(sieve, cluster);
}

void hk_sieve_rename(hk_sieve *sieve, uint64_t (*rename)(void *, uint64_t), void *context) {
  for (uint64_t i = 0; i < sieve->candidates.count; i++) {
    hk_cluster *cluster = hk_paged_at(&sieve->candidates, i);
    cluster->name = rename(context, cluster->name);
  }
}

hk_status hk_sieve_list(const hk_sieve *sieve, hk_buffer *list) {
  for (uint64_t i = 0; i < sieve->candidates.count; i++)
    HK_TRY(hk_buffer_append(list, candidate(sieve, i), sizeof(hk_cluster)));
  return hk_paged_check(&sieve->candidates);
}

hk_status hk_sieve_finish(hk_sieve *sieve) {
  HK_TRY(hk_sieve_prune(sieve));
  for (uint64_t i = 0; i < sieve->candidates.count; i++)
    HK_TRY(keep(sieve, candidate(sieve, i)));
  return hk_paged_check(&sieve->candidates);
}

void hk_sieve_free(hk_sieve *sieve) {
  hk_paged_free(&sieve->candidates);
}
