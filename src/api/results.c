/* The public functions of results and their estimates. */
#include "results/results.h"

#include <stdlib.h>

#include "api/require.h"
#include "base/plain_locale.h"
#include "results/estimates.h"

hk_status hk_results_read(const char *const *paths, size_t count, hk_results **results) {
  HK_TRY(hk_require(results, "results"));
  *results = NULL;
  HK_TRY(hk_require((const void *)paths, "paths"));
  for (size_t i = 0; i < count; i++)
    HK_TRY(hk_require(paths[i], "a path"));
  hk_results *read = calloc(1, sizeof *read);
  if (!read)
    return hk_out_of_memory();
  const locale_t before = hk_use_plain_locale();
  const hk_status status = hk_results_load(paths, count, read, NULL);
  hk_restore_locale(before);
  if (status == HK_OK)
    *results = read;
  else
    hk_results_free(read);
  return status;
}

/* Prints `subject` into `*kept`, unless that has been done. */
static hk_status keep_printed(hk_status (*print)(FILE *, const void *), const void *subject,
                              char **kept, const char **text) {
  size_t length;
  HK_TRY(hk_require((const void *)text, "text"));
  *text = *kept;
  if (*kept)
    return HK_OK;
  FILE *file = open_memstream(kept, &length);
  if (!file)
    return hk_out_of_memory();
  const locale_t before = hk_use_plain_locale();
  const bool printed = print(file, subject) == HK_OK && !ferror(file);
  hk_restore_locale(before);
  if (fclose(file) != 0 || !printed) {
    free(*kept);
    *kept = NULL;
  }
  *text = *kept;
  return *kept ? HK_OK : hk_out_of_memory();
}

static hk_status print_csv(FILE *file, const void *results) {
  return hk_results_print(file, results);
}

hk_status hk_results_csv(hk_results *results, const char **text) {
  HK_TRY(hk_require(results, "results"));
  return keep_printed(print_csv, results, &results->csv, text);
}

hk_status hk_estimates_create(const hk_results *results, hk_estimates **estimates) {
  HK_TRY(hk_require(estimates, "estimates"));
  *estimates = NULL;
  HK_TRY(hk_require(results, "results"));
  hk_estimates *made = calloc(1, sizeof *made);
  const hk_status status = made ? hk_estimates_make(results, made) : hk_out_of_memory();
  if (status == HK_OK)
    *estimates = made;
  else
    hk_estimates_free(made);
  return status;
}

void hk_estimates_free(hk_estimates *estimates) {
  if (estimates)
    hk_estimates_clear(estimates);
  free(estimates);
}

size_t hk_estimates_count(const hk_estimates *estimates) {
  return estimates ? estimates->lattices.size / sizeof(hk_lattice_estimate) : 0;
}

hk_status hk_estimates_get(const hk_estimates *estimates, size_t lattice, const char *key,
                           double *value) {
  HK_TRY(hk_require(estimates, "estimates"));
  HK_TRY(hk_require(key, "key"));
  HK_TRY(hk_require(value, "value"));
  if (lattice >= hk_estimates_count(estimates))
    return hk_fail(HK_BAD_INPUT, "there is no lattice %zu among %zu", lattice,
                   hk_estimates_count(estimates));
  return hk_estimate_figure((const hk_lattice_estimate *)estimates->lattices.data + lattice, key,
                            value);
}

static hk_status print_json(FILE *file, const void *estimates) {
  hk_estimates_print(file, estimates, true);
  return HK_OK;
}

hk_status hk_estimates_json(hk_estimates *estimates, const char **text) {
  HK_TRY(hk_require(estimates, "estimates"));
  return keep_printed(print_json, estimates, &estimates->json, text);
}
