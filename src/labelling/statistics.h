/* The figures of a lattice's clusters. */
#ifndef HK_TALLY_H
#define HK_TALLY_H

#include "lattice/lattice_type.h"

/* Figures that a pass's goal does not cover are 0. */
typedef struct {
  hk_u128 sum_squares;
  uint64_t occupied; /* sites, or open bonds */
  uint64_t clusters, largest;
  /* The clusters that span each axis, and their sites. */
  uint64_t spanning[HK_MAX_DIM], spanning_sites[HK_MAX_DIM];
  /* On a torus only: the same for those that wind; and how many wind along some axis, and all. */
  uint64_t wrapping[HK_MAX_DIM], wrapping_sites[HK_MAX_DIM], wrapping_any, wrapping_all;
} hk_tally;

/* The clusters that span axis 0, or wind along it. */
static inline uint64_t hk_crossing(const hk_tally *tally) {
  return tally->spanning[0] + tally->wrapping[0];
}

/* The faces that a cluster touches, two bits an axis. An axis that wraps has none. */
#define HK_LOW_FACE(axis) (1U << (2 * (axis)))
#define HK_HIGH_FACE(axis) (2U << (2 * (axis)))
#define HK_BOTH_FACES(axis) (3U << (2 * (axis)))

/* One that is finished. With an open ledger, `name` is the earliest that it had. */
typedef struct {
  uint64_t size, name;
  uint32_t faces;
  uint32_t winds; /* a bit for each axis */
} hk_cluster;

static inline void hk_tally_faces(hk_tally *tally, uint32_t faces, uint64_t size) {
  for (uint32_t both = faces & faces >> 1 & 0x555; both != 0; both &= both - 1) {
    tally->spanning[__builtin_ctz(both) / 2]++;
    tally->spanning_sites[__builtin_ctz(both) / 2] += size;
  }
}

static inline void hk_tally_cluster(hk_tally *tally, int dim, const hk_cluster *cluster) {
  tally->occupied += cluster->size;
  tally->clusters++;
  tally->largest = HK_MAX(tally->largest, cluster->size);
  tally->sum_squares += (hk_u128)cluster->size * cluster->size;
  hk_tally_faces(tally, cluster->faces, cluster->size);
  for (uint32_t rest = cluster->winds; rest != 0; rest &= rest - 1) {
    tally->wrapping[__builtin_ctz(rest)]++;
    tally->wrapping_sites[__builtin_ctz(rest)] += cluster->size;
  }
  tally->wrapping_any += cluster->winds != 0;
  tally->wrapping_all += cluster->winds == (1U << dim) - 1;
}

/* Of other clusters of the same lattice. */
static inline void hk_tally_add(hk_tally *tally, const hk_tally *other) {
  tally->occupied += other->occupied;
  tally->clusters += other->clusters;
  tally->largest = HK_MAX(tally->largest, other->largest);
  tally->sum_squares += other->sum_squares;
  for (int axis = 0; axis < HK_MAX_DIM; axis++) {
    tally->spanning[axis] += other->spanning[axis];
    tally->spanning_sites[axis] += other->spanning_sites[axis];
    tally->wrapping[axis] += other->wrapping[axis];
    tally->wrapping_sites[axis] += other->wrapping_sites[axis];
  }
  tally->wrapping_any += other->wrapping_any;
  tally->wrapping_all += other->wrapping_all;
}

#endif
