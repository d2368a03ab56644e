/* Spanning counts as a results file holds them, and results of both kinds. */
#ifndef HK_COUNTS_H
#define HK_COUNTS_H

#include "analysis/sums.h"
#include "lattice/grid.h"

typedef enum {
  HK_EXACT_COUNTS,
  HK_ROUNDED_COUNTS, /* from W printed to three decimals */
  HK_FOREIGN_COUNTS  /* rounded, and from the paper's program: fresh lattices at each p, no seed */
} hk_provenance;

/* One range of samples of one size, on one grid. */
typedef struct {
  hk_family family;
  uint32_t side;
  uint64_t seed, first, samples;
  hk_provenance provenance;
  hk_grid grid;
  uint64_t *spanning;
} hk_series;

/* Kept sorted by family, side, seed and first sample. Zero-initialise it. */
struct hk_results {
  hk_series *series;
  size_t count;
  hk_buffer storage;
  hk_growths growths;
  bool of_growth, of_bonds; /* their kind while they are empty */
  char *csv;                /* kept for hk_results_csv */
};

/* Orders by all that comes before the first sample. */
int hk_series_compare_source(const hk_series *a, const hk_series *b);

/* Adds a series like `like`, with its own copy of the grid and counts of 0. `*added` is valid until
 * the results next change. */
hk_status hk_results_add(hk_results *results, const hk_series *like, hk_series **added);
/* Joins `series` to its neighbours where their samples meet on the same grid. */
void hk_results_join(hk_results *results, hk_series *series);
void hk_results_remove(hk_results *results, hk_series *series);
/* Into empty results. With `unbroken`, only the series that start at sample `first`, and the first
 * range of growth to each mass. */
hk_status hk_results_copy(const hk_results *results, bool unbroken, uint64_t first,
                          hk_results *copy);
/* Of both kinds together. */
uint64_t hk_results_samples(const hk_results *results);
void hk_results_clear(hk_results *results);

/* The 95% Wilson interval. */
void hk_wilson_interval(double spanning, double samples, double *low, double *high);

#endif
