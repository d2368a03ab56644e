/* Size, bounding box and spanning of every cluster, gathered from the stream of labels. */
#ifndef HK_CLUSTER_TABLE_H
#define HK_CLUSTER_TABLE_H

#include <stdio.h>

#include "lattice/lattice.h"

/* Zero-initialise it. */
typedef struct {
  int dim;
  uint32_t side[HK_MAX_DIM], at[HK_MAX_DIM];
  hk_boundary boundary;
  uint64_t clusters;
  hk_buffer sizes, boxes;
} hk_cluster_table;

hk_status hk_cluster_table_start(hk_cluster_table *table, int dim, const uint64_t *shape,
                                 hk_boundary boundary, uint64_t clusters);
void hk_cluster_table_add(hk_cluster_table *table, const void *labels, size_t label_bytes,
                          size_t count);
void hk_cluster_table_write(const hk_cluster_table *table, FILE *file);
void hk_cluster_table_free(hk_cluster_table *table);

#endif
