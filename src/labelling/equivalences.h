/* Canonical labels in two passes.
 *
 * A cluster is *born* in the slab of its first site. On the first pass an engine names newborn
 * clusters 0, 1, 2, ... in the order of their first site, and reports which names later turn out
 * to be one cluster. Closing the ledger gives each name its label. On the second pass the same
 * births happen again, each now named by its label, and the engine paints the sites. */
#ifndef HK_LEDGER_H
#define HK_LEDGER_H

#include <stdbool.h>

#include "base/paged.h"
#include "base/spool.h"
#include "labelling/sink.h"

/* A merge; or if the two are equal, a choice. */
typedef struct {
  uint64_t name, other;
} hk_name_pair;

/* Zero-initialise it. */
typedef struct {
  hk_paged entries;  /* per name: an earlier name of its cluster; once closed, its label */
  hk_buffer newborn; /* the names last given, where they are no part of the entries' memory */
  uint64_t births;   /* so far in this pass */
  uint64_t clusters; /* known once closed */
  bool closed;
  bool choosy;        /* only clusters that were chosen get a label; the others get 0 */
  bool forgetful;     /* for a pass that needs only names: it keeps nothing, and is never closed */
  hk_label_sink sink; /* for the second pass */
  bool has_notes;
  hk_spool notes; /* from an engine's first pass for its second */

  /* For joining segments, whose names lie in other ledgers: merges and choices are then listed in
   * `pairs`, for a registry to replay. */
  bool journal, lost_pairs;
  hk_buffer pairs; /* hk_name_pair */
} hk_ledger;

/* Makes an unused ledger spill to disk what `budget` has no room for. */
void hk_ledger_limit(hk_ledger *ledger, hk_budget *budget);
/* Points `*names` at the names of the next `count` newborn clusters, until the next call. */
hk_status hk_ledger_births(hk_ledger *ledger, uint64_t count, const uint64_t **names);
/* First pass only. */
void hk_ledger_merge(hk_ledger *ledger, uint64_t name, uint64_t other);
/* First pass only, for a cluster that has ended. */
void hk_ledger_choose(hk_ledger *ledger, uint64_t name);
hk_status hk_ledger_close(hk_ledger *ledger);
/* Returns a name's label in a closed ledger. */
static inline uint64_t hk_ledger_label(const hk_ledger *ledger, uint64_t name) {
  return *(const uint64_t *)hk_paged_get(&ledger->entries, name);
}
void hk_ledger_free(hk_ledger *ledger);

#endif
