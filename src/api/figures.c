/* The public functions that tell of the last lattice labelled. */
#include "api/labeller.h"
#include "api/require.h"

uint64_t hk_get(const hk_labeller *labeller, hk_figure figure) {
  if (!labeller)
    return 0;
  const hk_tally *tally = &labeller->tally;
  const uint64_t figures[] = {tally->occupied,
                              tally->clusters,
                              tally->largest,
                              (uint64_t)tally->sum_squares,
                              (uint64_t)(tally->sum_squares >> 64),
                              tally->wrapping_any,
                              tally->wrapping_all};
  return (size_t)figure < HK_COUNT(figures) ? figures[figure] : 0;
}

uint64_t hk_get_spanning(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->tally.spanning[axis] : 0;
}

uint64_t hk_get_wrapping(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->tally.wrapping[axis] : 0;
}

uint64_t hk_get_connected(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM
             ? labeller->tally.spanning_sites[axis] + labeller->tally.wrapping_sites[axis]
             : 0;
}

hk_status hk_get_column(const hk_labeller *labeller, const char *heading, double *cells) {
  HK_TRY(hk_require(labeller, "labeller"));
  HK_TRY(hk_require(heading, "heading"));
  if (labeller->table.form.dim == 0)
    return hk_fail(HK_BAD_INPUT, "there is no table; set \"table\" to \"on\" before labelling");
  if (labeller->table.clusters > 0)
    HK_TRY(hk_require(cells, "cells"));
  return hk_cluster_table_column(&labeller->table, heading, cells);
}

size_t hk_get_sizes(const hk_labeller *labeller, const uint64_t **pairs) {
  if (pairs)
    *pairs = labeller ? labeller->sizes.data : NULL;
  return labeller ? labeller->sizes.size / sizeof(hk_size_count) : 0;
}
