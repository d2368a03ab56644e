/* The cluster filter, which keeps some clusters and drops the others. An engine offers each
 * cluster as it ends, in any order, so memory grows only with the number of largest clusters asked
 * for. */
#ifndef HK_LABELLING_FILTER_H
#define HK_LABELLING_FILTER_H

#include "labelling/equivalences.h"
#include "labelling/size_histogram.h"
#include "labelling/statistics.h"

typedef enum {
  HK_KEEP_ALL,
  HK_KEEP_LARGEST,
  HK_KEEP_SPANNING,
  HK_KEEP_TOUCHING,
  HK_KEEP_INTERIOR
} hk_keep;

/* Which clusters to keep. Zeros keep all. */
typedef struct {
  uint64_t min_size;
  hk_keep keep;
  uint64_t count; /* of the largest; a tie goes to the earlier cluster, so the pass needs labels */
  int axis;       /* to span, to wind along, or whose face to touch */
  uint32_t faces; /* that a cluster must touch; or none of which an interior one may */
} hk_filter_criteria;

/* Returns whether the criteria can drop a cluster. */
static inline bool hk_criteria_drop_any(const hk_filter_criteria *criteria) {
  return criteria->min_size > 1 || criteria->keep != HK_KEEP_ALL;
}

typedef struct {
  hk_filter_criteria criteria;
  int dim;
  /* An engine need not offer a cluster that is smaller, or that neither winds nor has these. */
  uint64_t least_size;
  uint32_t needed_faces;

  /* Of the clusters kept. */
  hk_statistics statistics;
  hk_histogram *histogram;
  hk_equivalences *equivalences;
  /* hk_cluster: the largest so far, and about as many again that wait to be pruned. The owner may
   * give them a budget. */
  hk_paged candidates;
  hk_cluster last_kept; /* by the latest pruning; of size 0 before that */
} hk_filter;

/* Returns a new filter. It adds the clusters that it keeps to `histogram`, and chooses them in
 * `equivalences`; either may be NULL. */
hk_filter hk_filter_of(hk_filter_criteria criteria, int dim, hk_histogram *histogram,
                       hk_equivalences *equivalences);
/* Judges a cluster that has ended, or holds it as a candidate for the largest. */
hk_status hk_filter_offer(hk_filter *filter, const hk_cluster *cluster);
/* Drops the candidates that are not among the largest. */
hk_status hk_filter_prune(hk_filter *filter);
/* Replaces each candidate's provisional label by what `relabel` returns for it. No offer may
 * follow. */
void hk_filter_relabel(hk_filter *filter, uint64_t (*relabel)(void *, uint64_t), void *context);
/* Appends the candidates to `list`, as hk_cluster. */
hk_status hk_filter_list(const hk_filter *filter, hk_buffer *list);
/* Keeps the largest candidates, after the last offer. The filter's statistics are then whole. */
hk_status hk_filter_finish(hk_filter *filter);
/* Frees the candidates. */
void hk_filter_free(hk_filter *filter);

#endif
