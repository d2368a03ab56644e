/* The estimates of the threshold for every lattice in some results, by every method that the
 * results allow, and their printed forms. */
#ifndef HK_ANALYSIS_ESTIMATES_H
#define HK_ANALYSIS_ESTIMATES_H

#include <stdio.h>

#include "analysis/exponent_fit.h"
#include "analysis/growth_fit.h"
#include "analysis/spanning_fit.h"
#include "analysis/transfer_fit.h"

/* The estimates for one lattice. Growth and the transfer matrix have no boundary, so they go with
 * the first lattice that has their neighbours and model. */
typedef struct {
  hk_lattice_type type;
  uint32_t sizes[HK_MAX_SIZES];
  size_t size_count;
  bool has_spanning, has_growth, has_transfer;
  const char *obstacle; /* NULL, or why the lattice has no threshold */
  hk_estimate by_spanning;
  hk_growth_estimate by_growth;
  hk_transfer_estimate by_transfer;
} hk_lattice_estimate;

/* Zero-initialise it. */
struct hk_estimates {
  hk_buffer lattices; /* hk_lattice_estimate: as a search was asked for them, or else sorted */
  char *json;         /* kept for hk_estimates_json */
};

/* Fills empty estimates from results. Clear them also after a failure. */
hk_status hk_estimates_make(const hk_results *results, hk_estimates *estimates);
/* Estimates one lattice of some results by every method. All estimates are missing if the results
 * have nothing of it. */
hk_status hk_estimate_lattice(const hk_results *results, const hk_lattice_type *type,
                              hk_lattice_estimate *estimate);
/* Adds a lattice without any estimate, for a search that ended before it had samples. `blank`
 * gives the lattice type and the kind of results. */
hk_status hk_estimates_add_missing(hk_estimates *estimates, const hk_series *blank);
/* Frees all that the estimates hold, and leaves them empty. */
void hk_estimates_clear(hk_estimates *estimates);

/* Returns the lattice's estimate with the smallest error, or a missing one if it has none. */
const hk_threshold *hk_threshold_to_quote(const hk_lattice_estimate *lattice);
/* Finds one number by its key in the JSON, such as "scaling.systematic". It fails with the reason
 * if the data do not support that number. */
hk_status hk_estimate_value(const hk_lattice_estimate *lattice, const char *key, double *value);

/* Adds to empty `counts` all series that give a threshold. Curves become spanning counts. */
hk_status hk_threshold_results(const hk_results *results, hk_results *counts);
/* Estimates the critical exponents of a lattice from its tori, and from the threshold that the same
 * results give. */
hk_status hk_exponents_from(const hk_results *results, const hk_lattice_type *type,
                            hk_exponent_estimate *estimate);
/* Prints the exponents of the one lattice whose tori the results hold, as a table or as JSON, and
 * logs a warning for each that is missing or in doubt. */
hk_status hk_exponents_print(FILE *file, const hk_results *results, bool as_json);
/* Prints a text without control characters as a string of JSON. */
void hk_print_json_text(FILE *file, const char *text);

/* Logs a warning for each estimate that is missing or in doubt. */
void hk_estimates_explain(const hk_estimates *estimates);
typedef enum { HK_AS_TABLE, HK_AS_JSON, HK_AS_CSV } hk_report_form;
/* Prints the estimates as a table for people, as JSON, or as a row of CSV for each lattice. */
void hk_estimates_print(FILE *file, const hk_estimates *estimates, hk_report_form form);

#endif
