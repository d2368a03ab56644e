/* The estimates for every lattice of some results, and their two printed forms. */
#ifndef HK_ESTIMATES_H
#define HK_ESTIMATES_H

#include <stdio.h>

#include "analysis/growth_fit.h"
#include "analysis/spanning_fit.h"

/* Growth has no boundary, and goes with the first lattice that has its links. */
typedef struct {
  hk_family family;
  uint32_t sizes[HK_MAX_SIZES];
  size_t size_count;
  bool has_spanning, has_growth;
  hk_estimate by_spanning;
  hk_growth_estimate by_growth;
} hk_lattice_estimate;

/* Zero-initialise it. */
struct hk_estimates {
  hk_buffer lattices; /* hk_lattice_estimate, by family */
  char *json;         /* kept for hk_estimates_json */
};

/* Clear it even on failure. */
hk_status hk_estimates_make(const hk_results *results, hk_estimates *estimates);
/* Adds a lattice without figures, for a search that ended before it had any samples. */
hk_status hk_estimates_add_missing(hk_estimates *estimates, const hk_series *blank);
void hk_estimates_clear(hk_estimates *estimates);

/* The one with the smallest error, or one that is missing. */
const hk_threshold *hk_threshold_to_quote(const hk_lattice_estimate *lattice);
/* See hk_estimates_get. */
hk_status hk_estimate_figure(const hk_lattice_estimate *lattice, const char *key, double *value);

/* Tells, as warnings, why any is missing or in doubt. */
void hk_estimates_explain(const hk_estimates *estimates);
void hk_estimates_print(FILE *file, const hk_estimates *estimates, bool json);

#endif
