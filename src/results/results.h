/* Results in memory: series of any kind, kept sorted, in which ranges of samples that meet are
 * merged. Sums are exact integers, so the order in which ranges arrive does not matter. */
#ifndef HK_RESULTS_RESULTS_H
#define HK_RESULTS_RESULTS_H

#include "base/buffer.h"
#include "results/schema.h"

/* One of the lattices of a job. */
typedef struct {
  hk_lattice_type type;
  const char *obstacle; /* NULL, or why it has no threshold */
  const char *unsuited; /* NULL, or why the method that was asked for cannot find its threshold */
} hk_chosen_lattice;

/* Zero-initialise it. */
struct hk_results {
  hk_series *series; /* sorted by kind, lattice type, side, seed and first sample */
  size_t count;
  hk_buffer storage;
  hk_series blank; /* its kind and lattice type choose the header while there are no series */
  /* hk_chosen_lattice: those of a search through several lattices, as far as it has come. */
  hk_buffer asked;
  char *csv;       /* kept for hk_results_csv */
  char *exponents; /* kept for hk_results_exponents */
  hk_buffer cells; /* kept for hk_results_column */
};

/* Orders two series by all that comes before their first sample. It returns 0 if their sample
 * numbers mean the same lattices. */
int hk_series_compare_source(const hk_series *a, const hk_series *b);
/* Orders two series by their source, their first sample and their number of samples. */
int hk_series_compare_range(const hk_series *a, const hk_series *b);

/* Adds a copy of `series`. It is merged with a neighbour whose samples it meets on the same grid.
 * Pointers to series are invalid afterwards. */
hk_status hk_results_add(hk_results *results, const hk_series *series);
/* Removes one of the results' own series. */
void hk_results_remove(hk_results *results, hk_series *series);
/* Returns the index after the last series that has the kind and the lattice type of series `first`.
 */
size_t hk_results_lattice_end(const hk_results *results, size_t first);
/* Returns a view of the series of one kind and lattice type, which is valid until the results
 * change. */
hk_results hk_results_of(const hk_results *results, hk_result_kind kind,
                         const hk_lattice_type *type);
/* Returns the number of samples in all series together. A row of exact results counts as one. */
uint64_t hk_results_samples(const hk_results *results);
/* Frees all that the results hold, and leaves them empty. */
void hk_results_clear(hk_results *results);

#endif
