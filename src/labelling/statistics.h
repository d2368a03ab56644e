/* The cluster statistics of one lattice: counts, moments of the sizes, spanning and winding. */
#ifndef HK_LABELLING_STATISTICS_H
#define HK_LABELLING_STATISTICS_H

#include "lattice/lattice_type.h"

/* A statistic that the goal of a pass does not cover is 0. */
typedef struct {
  hk_u128 sum_squares;
  uint64_t occupied; /* sites, or open bonds */
  uint64_t clusters, largest;
  /* The clusters that span each axis, and their sites. */
  uint64_t spanning[HK_MAX_DIM], spanning_sites[HK_MAX_DIM];
  /* On a torus only: the same for those that wind; and how many wind along some axis, and all. */
  uint64_t wrapping[HK_MAX_DIM], wrapping_sites[HK_MAX_DIM], wrapping_any, wrapping_all;
} hk_statistics;

/* Returns the number of clusters that span axis 0, or wind along it. */
static inline uint64_t hk_crossing(const hk_statistics *statistics) {
  return statistics->spanning[0] + statistics->wrapping[0];
}

/* The faces that a cluster touches, two bits an axis. An axis that wraps has none. */
#define HK_LOW_FACE(axis) (1U << (2 * (axis)))
#define HK_HIGH_FACE(axis) (2U << (2 * (axis)))
#define HK_BOTH_FACES(axis) (3U << (2 * (axis)))

/* A cluster that has ended. In a first pass, its provisional label is the earliest that it had. */
typedef struct {
  uint64_t size, provisional_label;
  uint32_t faces;
  uint32_t winds; /* a bit for each axis */
} hk_cluster;

/* Counts a cluster of `size` sites as spanning along each axis of which it touches both faces. */
static inline void hk_statistics_add_faces(hk_statistics *statistics, uint32_t faces,
                                           uint64_t size) {
  for (uint32_t both = faces & faces >> 1 & 0x555; both != 0; both &= both - 1) {
    statistics->spanning[__builtin_ctz(both) / 2]++;
    statistics->spanning_sites[__builtin_ctz(both) / 2] += size;
  }
}

/* Adds one cluster of a lattice with `dim` axes. */
static inline void hk_statistics_add_cluster(hk_statistics *statistics, int dim,
                                             const hk_cluster *cluster) {
  statistics->occupied += cluster->size;
  statistics->clusters++;
  statistics->largest = HK_MAX(statistics->largest, cluster->size);
  statistics->sum_squares += (hk_u128)cluster->size * cluster->size;
  hk_statistics_add_faces(statistics, cluster->faces, cluster->size);
  for (uint32_t rest = cluster->winds; rest != 0; rest &= rest - 1) {
    statistics->wrapping[__builtin_ctz(rest)]++;
    statistics->wrapping_sites[__builtin_ctz(rest)] += cluster->size;
  }
  statistics->wrapping_any += cluster->winds != 0;
  statistics->wrapping_all += cluster->winds == (1U << dim) - 1;
}

/* Adds the statistics of other clusters of the same lattice. */
static inline void hk_statistics_add(hk_statistics *statistics, const hk_statistics *other) {
  statistics->occupied += other->occupied;
  statistics->clusters += other->clusters;
  statistics->largest = HK_MAX(statistics->largest, other->largest);
  statistics->sum_squares += other->sum_squares;
  for (int axis = 0; axis < HK_MAX_DIM; axis++) {
    statistics->spanning[axis] += other->spanning[axis];
    statistics->spanning_sites[axis] += other->spanning_sites[axis];
    statistics->wrapping[axis] += other->wrapping[axis];
    statistics->wrapping_sites[axis] += other->wrapping_sites[axis];
  }
  statistics->wrapping_any += other->wrapping_any;
  statistics->wrapping_all += other->wrapping_all;
}

#endif
