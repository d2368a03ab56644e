/* The public functions that give the statistics of the last lattice labelled. */
#include "api/labeller.h"

uint64_t hk_get(const hk_labeller *labeller, hk_statistic statistic) {
  if (!labeller)
    return 0;
  const hk_statistics *statistics = &labeller->found.statistics;
  const uint64_t values[] = {statistics->occupied,
                             statistics->clusters,
                             statistics->largest,
                             (uint64_t)statistics->sum_squares,
                             (uint64_t)(statistics->sum_squares >> 64),
                             statistics->wrapping_any,
                             statistics->wrapping_all,
                             labeller->found.sites};
  return (size_t)statistic < HK_COUNT(values) ? values[statistic] : 0;
}

uint64_t hk_get_spanning(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->found.statistics.spanning[axis] : 0;
}

uint64_t hk_get_wrapping(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->found.statistics.wrapping[axis] : 0;
}

uint64_t hk_get_connected(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM
             ? labeller->found.statistics.spanning_sites[axis] +
                   labeller->found.statistics.wrapping_sites[axis]
             : 0;
}

static hk_status require_table(const hk_labeller *labeller, const void *cells) {
  HK_TRY(hk_require(labeller, "labeller"));
  if (labeller->table.form.dim == 0)
    return hk_fail(HK_BAD_INPUT, "there is no table; set \"table\" to \"on\" before labelling");
  return labeller->table.clusters > 0 ? hk_require(cells, "cells") : HK_OK;
}

hk_status hk_get_column(const hk_labeller *labeller, const char *heading, double *cells) {
  HK_TRY(hk_require(heading, "heading"));
  HK_TRY(require_table(labeller, cells));
  return hk_cluster_table_column(&labeller->table, heading, cells);
}

hk_status hk_get_values(const hk_labeller *labeller, void *cells) {
  HK_TRY(require_table(labeller, cells));
  if (!labeller->table.phases)
    return hk_fail(HK_BAD_INPUT, "only the clusters of phases have a value");
  return hk_cluster_table_values(&labeller->table, cells);
}

size_t hk_get_sizes(const hk_labeller *labeller, const uint64_t **pairs) {
  if (pairs)
    *pairs = labeller ? labeller->sizes.data : NULL;
  return labeller ? labeller->sizes.size / sizeof(hk_size_count) : 0;
}

static hk_status print_json(FILE *file, const void *found) {
  hk_summary_print(file, found, true);
  return HK_OK;
}

static hk_status print_words(FILE *file, const void *found) {
  hk_summary_print(file, found, false);
  return HK_OK;
}

static hk_status require_lattice(const hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  return labeller->found.form.dim > 0 ? HK_OK
                                      : hk_fail(HK_BAD_INPUT, "nothing has been labelled yet");
}

hk_status hk_get_json(hk_labeller *labeller, const char **text) {
  HK_TRY(require_lattice(labeller));
  return hk_keep_printed(print_json, &labeller->found, &labeller->json, text);
}

hk_status hk_get_summary(hk_labeller *labeller, const char **text) {
  HK_TRY(require_lattice(labeller));
  return hk_keep_printed(print_words, &labeller->found, &labeller->summary, text);
}
