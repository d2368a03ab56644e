/* What the kernels of growth on a net work on. A site is a 64-bit key (see lattice/nets/keys.h),
 * and the sites met so far are a hash set, which is probed in batches that are fetched ahead. */
#ifndef HK_GROWTH_KERNELS_NET_H
#define HK_GROWTH_KERNELS_NET_H

#include "growth/heap.h"
#include "lattice/nets/keys.h"

enum {
  HK_BUCKET_KEYS = 8,    /* one cache line */
  HK_BATCH_PROBES = 192, /* a batch takes no further site once it has so many */
  HK_PROBE_ROOM = HK_BATCH_PROBES + HK_MAX_DEGREE + 64
};

/* A bucket fills from its first slot on, and overflows into the next bucket. A free slot is 0. */
typedef struct {
  uint64_t *slots;
  uint64_t buckets, count;
} hk_key_set;

/* Returns the first slot of the bucket in which a key belongs. */
static inline uint64_t *hk_home_bucket(const hk_key_set *set, uint64_t key) {
  const uint64_t hash = (key ^ key >> 29) * 0x9e3779b97f4a7c15U;
  return set->slots + HK_BUCKET_KEYS * (uint64_t)((hk_u128)hash * set->buckets >> 64);
}

typedef struct {
  /* For each arc, in the order of the graph: what it adds to a key. For bonds also the direction of
   * its hk_candidate, and what it adds to the key of the site that owns the bond, and to the seed.
   */
  const uint32_t *first_arc;
  uint64_t vertex_mask;
  uint64_t *steps, *to_owners, *to_seeds;
  uint32_t *directions;

  hk_draw draw;
  hk_key_set set; /* the sites tested; or for bonds, the sites reached */
  hk_heap *perimeter;
  hk_budget *budget;

  /* A *probe* is one neighbour of one site of a batch. */
  _Alignas(64) uint64_t keys[HK_PROBE_ROOM], owners[HK_PROBE_ROOM], seeds[HK_PROBE_ROOM],
      values[HK_PROBE_ROOM];
  uint64_t *buckets[HK_PROBE_ROOM];
  uint64_t sites[HK_BATCH_PROBES];
} hk_net_flood;

#endif
