#include "lattice/sieve.h"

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

static bool goes_before(const hk_cluster *a, const hk_cluster *b) {
  return a->size != b->size ? a->size < b->size : a->name > b->name;
}

static void sink(hk_cluster *heap, size_t count, size_t place, hk_cluster cluster) {
  for (size_t child; (child = 2 * place + 1) < count; place = child) {
    child += child + 1 < count && goes_before(&heap[child + 1], &heap[child]);
    if (!goes_before(&heap[child], &cluster))
      break;
    heap[place] = heap[child];
  }
  heap[place] = cluster;
}

/* The list becomes a heap once it is full. */
static hk_status rank(hk_sieve *sieve, const hk_cluster *cluster) {
  const size_t held = sieve->largest.size / sizeof *cluster, count = sieve->mesh.count;
  if (held < count)
    HK_TRY(hk_buffer_append(&sieve->largest, cluster, sizeof *cluster));
  if (held + 1 < count)
    return HK_OK;
  hk_cluster *heap = sieve->largest.data;
  if (held < count)
    for (size_t place = count / 2; place-- > 0;)
      sink(heap, count, place, heap[place]);
  else if (goes_before(heap, cluster))
    sink(heap, count, 0, *cluster);
  sieve->least_size = heap->size;
  return HK_OK;
}

hk_status hk_sieve_offer(hk_sieve *sieve, const hk_cluster *cluster) {
  const bool gets_across =
      (sieve->needed_faces & ~cluster->faces) == 0 || cluster->winds >> sieve->mesh.axis & 1;
  if (cluster->size < sieve->least_size || !gets_across)
    return HK_OK;
  return (sieve->mesh.keep == HK_KEEP_LARGEST ? rank : keep)(sieve, cluster);
}

hk_status hk_sieve_finish(hk_sieve *sieve) {
  for (size_t i = 0; i < sieve->largest.size / sizeof(hk_cluster); i++)
    HK_TRY(keep(sieve, (const hk_cluster *)sieve->largest.data + i));
  return HK_OK;
}

void hk_sieve_free(hk_sieve *sieve) {
  hk_buffer_release(&sieve->largest, NULL);
}
