/* The interface for finding where samples first span. A sample's *onset* on a grid of p is the
 * index of the first point at which it spans. Bisection with a labelling engine is one onset
 * finder, and invasion percolation is another. Their answers depend only on the lattice and the
 * field. */
#ifndef HK_LABELLING_ONSET_FINDER_H
#define HK_LABELLING_ONSET_FINDER_H

#include "lattice/grid.h"

typedef struct hk_onset_finder hk_onset_finder;

/* An implementation embeds this as its first member. */
struct hk_onset_finder {
  /* Finds the onsets on `grid` of 1 to max_samples samples, from number `first` on. */
  hk_status (*onsets)(hk_onset_finder *onset_finder, uint64_t seed, uint64_t first, uint32_t count,
                      hk_cutoffs grid, uint32_t *onsets);
  /* Finds the smallest v for which the sites with a value <= v span; or HK_FULL_CUTOFF if there is
   * none. */
  hk_status (*critical_value)(hk_onset_finder *onset_finder, uint64_t seed, uint64_t sample,
                              uint64_t *value);
  /* Frees the onset finder. */
  void (*free)(hk_onset_finder *onset_finder);

  uint32_t max_samples;
};

#endif
