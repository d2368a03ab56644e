/* Keeps some clusters and drops the others. An engine offers each one as it ends, in any order, so
 * memory grows only with the number of largest ones asked for. */
#ifndef HK_SIEVE_H
#define HK_SIEVE_H

#include "labelling/equivalences.h"
#include "labelling/size_histogram.h"
#include "labelling/statistics.h"

typedef enum { HK_KEEP_ALL, HK_KEEP_LARGEST, HK_KEEP_SPANNING } hk_keep;

/* Zeros keep everything. */
typedef struct {
  uint64_t min_size;
  hk_keep keep;
  uint64_t count; /* of the largest; ties go to the earlier name, so these need a ledger */
  int axis;       /* to span, or to wind along */
} hk_mesh;

static inline bool hk_mesh_drops(const hk_mesh *mesh) {
  return mesh->min_size > 1 || mesh->keep != HK_KEEP_ALL;
}

typedef struct {
  hk_mesh mesh;
  int dim;
  /* An engine need not offer a cluster that is smaller, or that neither winds nor has these. */
  uint64_t least_size;
  uint32_t needed_faces;

  /* Of the clusters kept. */
  hk_tally tally;
  hk_census *census;
  hk_ledger *ledger;
  /* hk_cluster: the largest so far, and about as many again that wait to be pruned. The owner may
   * give them a budget. */
  hk_paged candidates;
  hk_cluster last_kept; /* by the latest pruning; of size 0 before that */
} hk_sieve;

/* `census` and `ledger` may be NULL. */
hk_sieve hk_sieve_of(hk_mesh mesh, int dim, hk_census *census, hk_ledger *ledger);
hk_status hk_sieve_offer(hk_sieve *sieve, const hk_cluster *cluster);
/* Drops the candidates that are not among the largest. */
hk_status hk_sieve_prune(hk_sieve *sieve);
/* Replaces each candidate's name by what `rename` returns for it. No offer may follow. */
void hk_sieve_rename(hk_sieve *sieve, uint64_t (*rename)(void *, uint64_t), void *context);
/* Appends the candidates to `list`, as hk_cluster. */
hk_status hk_sieve_list(const hk_sieve *sieve, hk_buffer *list);
/* After the last offer. */
hk_status hk_sieve_finish(hk_sieve *sieve);
void hk_sieve_free(hk_sieve *sieve);

#endif
