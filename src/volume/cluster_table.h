/* Size, bounding box, spanning and centre of every cluster, gathered from the stream of labels. */
#ifndef HK_CLUSTER_TABLE_H
#define HK_CLUSTER_TABLE_H

#include <stdio.h>

#include "base/paged.h"
#include "base/stop.h"
#include "io/form.h"

/* Zero-initialise it, and set the limit of its budget. */
typedef struct {
  hk_budget budget; /* rows beyond it spill to disk */
  hk_volume_form form;
  uint32_t wraps; /* a bit for each axis */
  bool phases;
  uint64_t clusters;
  hk_paged rows;
  uint32_t at[HK_MAX_DIM]; /* the next site */
} hk_cluster_table;

/* Forgets what it held. */
hk_status hk_cluster_table_start(hk_cluster_table *table, const hk_volume_form *form,
                                 const hk_family *family, bool phases, uint64_t clusters);
/* Takes the sites from `first` on. `values` are the elements of the same sites, and count only for
 * phases. */
void hk_cluster_table_add(hk_cluster_table *table, uint64_t first, const void *labels,
                          size_t label_bytes, const void *values, size_t count);
hk_status hk_cluster_table_write(const hk_cluster_table *table, FILE *file, hk_stop *stop);
/* One number a cluster, of the column with that heading; NaN for an empty cell. */
hk_status hk_cluster_table_column(const hk_cluster_table *table, const char *heading,
                                  double *cells);
/* Of phases: each cluster's element. */
hk_status hk_cluster_table_values(const hk_cluster_table *table, void *values);
void hk_cluster_table_free(hk_cluster_table *table);

#endif
