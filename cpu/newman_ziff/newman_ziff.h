/* The clusters of one sample at every point of a grid of p, from one pass (Newman and Ziff, Phys.
 * Rev. Lett. 85, 4104). Links are added to a union-find in the order in which they open, and the
 * statistics are read at each cutoff. As the order comes from the field, no shuffle and no
 * convolution is needed, and the statistics are those that labelling finds at that p.
 *
 * On a torus each site also knows how often the path to its parent goes round axis 0, and a link
 * within a cluster whose turns do not cancel is a winding. */
#ifndef HK_NEWMAN_ZIFF_NEWMAN_ZIFF_H
#define HK_NEWMAN_ZIFF_NEWMAN_ZIFF_H

#include "newman_ziff/links.h"

/* The statistics of one sample at one p. */
typedef struct {
  hk_u128 sum_squares;
  uint64_t occupied, clusters, largest, second;
  bool spans; /* some cluster spans axis 0, or winds along it */
} hk_curve_point;

/* Start it as {{source, budget}}. The lattice must pass hk_can_sort_links. */
typedef struct {
  hk_sorted_links sorted;
  bool finds_all_windings; /* otherwise it stops looking once one cluster winds */
  hk_buffer parents, turns, size_counts;
} hk_newman_ziff;

/* Finds the statistics of one sample at each point of the grid. */
hk_status hk_newman_ziff_run(hk_newman_ziff *engine, uint64_t seed, uint64_t sample,
                             hk_curve_point *points);
/* Frees the memory. */
void hk_newman_ziff_free(hk_newman_ziff *engine);

/* A cluster at the top of the grid. Its root is one of its sites. */
typedef struct {
  uint32_t root, size;
  bool spans;
} hk_found_cluster;

/* Returns the cluster of a site after a run. An empty site is a cluster of size 0. */
hk_found_cluster hk_newman_ziff_cluster(hk_newman_ziff *engine, uint32_t site);

/* Returns about the bytes for a lattice, on a grid of so many points up to a cutoff. */
double hk_newman_ziff_memory(const hk_lattice *lattice, size_t points, uint64_t top);

#endif
