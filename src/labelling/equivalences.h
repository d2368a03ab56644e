/* The equivalence table of two-pass connected-component labelling (Rosenfeld and Pfaltz; Hoshen
 * and Kopelman).
 *
 * In the first pass an engine gives each new cluster a *provisional label*, 0, 1, 2, ..., in the
 * order of their first sites, and reports which of those later turn out to be one cluster. Closing
 * the table gives each provisional label its canonical label. In the second pass the same clusters
 * appear in the same order, each now with its canonical label, and the engine writes those to the
 * sites. */
#ifndef HK_LABELLING_EQUIVALENCES_H
#define HK_LABELLING_EQUIVALENCES_H

#include <stdbool.h>

#include "base/paged.h"
#include "base/spool.h"
#include "labelling/sink.h"

/* Two provisional labels of one cluster; or, if they are equal, a cluster that a filter has
 * chosen. */
typedef struct {
  uint64_t provisional_label, other;
} hk_label_pair;

/* Zero-initialise it. */
typedef struct {
  hk_paged entries; /* for each provisional label, an earlier one of its cluster; once closed, its
                       label */
  hk_buffer fresh_labels; /* the labels last given, if they do not lie among the entries */
  uint64_t issued;        /* the provisional labels given so far in this pass */
  uint64_t clusters;      /* known once closed */
  bool closed;
  bool only_chosen;   /* only clusters that were chosen get a label; the others get 0 */
  bool keeps_nothing; /* the pass needs only provisional labels, and the table is never closed */
  hk_label_sink sink; /* for the second pass */
  bool has_notes;
  hk_spool notes; /* from an engine's first pass for its second */

  /* For joining segments, whose labels lie in other tables: merges and choices are then
   * listed in `pairs`, for a label map to replay. */
  bool journal, lost_pairs;
  hk_buffer pairs; /* hk_label_pair */
} hk_equivalences;

/* Makes an unused table spill to disk what `budget` has no room for. */
void hk_equivalences_limit(hk_equivalences *equivalences, hk_budget *budget);
/* Points at the labels of the next `count` new clusters, until the next call. They are provisional
 * in the first pass, and canonical in the second. */
hk_status hk_equivalences_new_labels(hk_equivalences *equivalences, uint64_t count,
                                     const uint64_t **provisional_labels);
/* Records, in the first pass, that two provisional labels belong to one cluster. */
void hk_equivalences_merge(hk_equivalences *equivalences, uint64_t provisional_label,
                           uint64_t other);
/* Records, in the first pass, that a filter keeps a cluster that has ended. */
void hk_equivalences_choose(hk_equivalences *equivalences, uint64_t provisional_label);
/* Ends the first pass: it gives each provisional label its canonical one, and counts the
 * clusters. */
hk_status hk_equivalences_close(hk_equivalences *equivalences);
/* Returns the canonical label of a provisional one, in a closed table. */
static inline uint64_t hk_equivalences_label(const hk_equivalences *equivalences,
                                             uint64_t provisional_label) {
  return *(const uint64_t *)hk_paged_get(&equivalences->entries, provisional_label);
}
/* Frees all that the table holds. */
void hk_equivalences_free(hk_equivalences *equivalences);

#endif
