/* The interface of a growth engine, which grows clusters by invasion percolation from one site, and
 * the speculation that all such engines use.
 *
 * Only the cluster at each mass 2^k matters, not the order in which its sites were taken. So an
 * engine speculates twice and checks both guesses exactly. If one fails, it grows the cluster again
 * with twice the *caution*. All of this holds for bonds as for sites.
 *
 * Sites below the *accept cutoff*, a little under the threshold, are taken in batches, in any
 * order. Once none is left on the perimeter, the cluster is what one site at a time would have
 * given. The guess is that this happens before the next mass 2^k.
 *
 * Sites above the *discard cutoff*, a little over the threshold, are not kept. The guess is that
 * the perimeter always has a lower site. */
#ifndef HK_LABELLING_GROWTH_ENGINE_H
#define HK_LABELLING_GROWTH_ENGINE_H

#include <math.h>

#include "lattice/growth.h"

/* Consecutive samples, each to be grown to mass 2^last. */
typedef struct {
  uint64_t seed, first;
  uint32_t count;
  int last;
} hk_growth_samples;

/* The sites or bonds that one cluster has tested at each mass 2^k. */
typedef struct {
  uint64_t at[HK_MASSES];
} hk_tested_counts;

typedef struct hk_growth_engine hk_growth_engine;

/* An engine embeds this as its first member. */
struct hk_growth_engine {
  /* Grows some first ones of the samples, and sets `*done` to how many of `tested` it has filled.
   * That is at least one, unless it fails or is stopped. */
  hk_status (*grow)(hk_growth_engine *engine, hk_growth_samples samples, hk_tested_counts *tested,
                    uint32_t *done);
  /* Frees the engine. */
  void (*free)(hk_growth_engine *engine);
};

/* Nothing is discarded below this mass, at which a cluster knows too little of the threshold. */
enum { HK_FIRST_GUESS_MASS = 16 };

/* Returns by what share the accept cutoff lies below the threshold, while so many sites are still
 * to be taken before the next mass 2^k. Both guesses then fail for a few clusters in a hundred. */
static inline double hk_accept_gap(int dim, double to_take) {
  return 3 * pow(to_take, -hk_sigma_of(dim));
}

/* Returns by what share the discard cutoff lies above the threshold, after so many sites. */
static inline double hk_discard_gap(int dim, double taken) {
  return 4 * pow(taken, -hk_sigma_of(dim));
}

#endif
