/* Critical exponents in words: a table, JSON, and warnings. */
#include <math.h>
#include <stdlib.h>

#include "analysis/estimates.h"
#include "base/log.h"

#define POOR_QUALITY 0.001
enum { EXPONENTS = HK_OBSERVABLES + 1 };

static const struct {
  const char *key, *name, *source;
} exponents[EXPONENTS] = {
    {"inverse_nu", "1/nu", "measured on the slope of the wrapping probability"},
    {"d_f", "d_f", "measured on the largest cluster"},
    {"gamma_over_nu", "gamma/nu", "measured on the second moment of the sizes"},
    {"tau", "tau", "derived, as 1 + d / d_f"}};

/* Returns the law that an exponent comes from, and finds the exponent. */
static const hk_power_law *exponent_of(const hk_exponent_estimate *estimate, int index,
                                       hk_mean *found) {
  const hk_power_law *law = &estimate->laws[index < HK_OBSERVABLES ? index : HK_LARGEST_CLUSTER];
  const double ratio = estimate->type.dim / law->value;
  *found = index < HK_OBSERVABLES ? (hk_mean){law->value, law->error}
                                  : (hk_mean){1 + ratio, ratio * law->error / law->value};
  return law;
}

static void print_sizes(FILE *file, const hk_power_law *law, const char *between) {
  for (size_t i = 0; i < law->count; i++)
    if (i == 0 || law->side[i] != law->side[i - 1])
      fprintf(file, "%s%.0f", i > 0 ? between : "", law->side[i]);
}

static void print_json(FILE *file, const hk_exponent_estimate *estimate) {
  const hk_lattice_type *type = &estimate->type;
  fputs("{\"lattice\": ", file);
  hk_print_json_text(file, hk_lattice_name(type));
  fprintf(file, ", \"dim\": %d, \"neighbours\": ", type->dim);
  hk_print_json_text(file, hk_neighbours_name(type).text);
  fprintf(file, ", \"model\": \"%s\",\n \"sizes\": [", hk_model_names[type->model]);
  print_sizes(file, &estimate->laws[HK_LARGEST_CLUSTER], ", ");
  if (estimate->threshold.missing)
    fputs("],\n \"p_c\": null", file);
  else
    fprintf(file, "],\n \"p_c\": {\"value\": %.12g, \"error\": %.6g}", estimate->threshold.p_c,
            estimate->threshold.error);
  for (int i = 0; i < EXPONENTS; i++) {
    hk_mean found;
    fprintf(file, ",\n \"%s\": ", exponents[i].key);
    if (exponent_of(estimate, i, &found)->missing)
      fputs("null", file);
    else
      fprintf(file, "{\"value\": %.8g, \"error\": %.6g}", found.mean, found.error);
  }
  fputs(",\n \"measured\": [\"inverse_nu\", \"d_f\", \"gamma_over_nu\"], \"derived\": [\"tau\"]}\n",
        file);
}

static void print_table(FILE *file, const hk_exponent_estimate *estimate) {
  const hk_threshold *threshold = &estimate->threshold;
  fprintf(file, "lattice   %s\np_c       %s\ntori      ", hk_growth_name(&estimate->type).text,
          threshold->missing ? "none"
                             : hk_format_with_error(threshold->p_c, threshold->error).text);
  print_sizes(file, &estimate->laws[HK_LARGEST_CLUSTER], " ");
  fputc('\n', file);
  for (int i = 0; i < EXPONENTS; i++) {
    hk_mean found;
    const hk_power_law *law = exponent_of(estimate, i, &found);
    fprintf(file, "%-10s%-14s%s", exponents[i].name,
            law->missing ? "none" : hk_format_with_error(found.mean, found.error).text,
            exponents[i].source);
    fprintf(file, !law->missing && i < HK_OBSERVABLES ? ", Q = %.2g\n" : "\n", law->quality);
  }
}

static void explain(const hk_exponent_estimate *estimate) {
  for (int i = 0; i < HK_OBSERVABLES; i++)
    if (estimate->laws[i].missing)
      hk_warn("there is no %s: %s", exponents[i].name, estimate->laws[i].missing);
    else if (estimate->laws[i].quality < POOR_QUALITY)
      hk_warn("the fit of %s is poor, so its error may be too small", exponents[i].name);
}

hk_status hk_exponents_print(FILE *file, const hk_results *results, bool as_json) {
  const hk_series *torus = results->blank.kind == HK_CRITICAL_SUMS ? &results->blank : NULL;
  for (const hk_series *series = results->series; series < results->series + results->count;
       series++) {
    if (series->kind != HK_CRITICAL_SUMS)
      continue;
    if (torus && hk_lattice_type_compare(&torus->type, &series->type) != 0)
      return hk_fail(HK_BAD_INPUT, "the results are of several lattices, but exponents takes one");
    torus = series;
  }
  if (!torus)
    return hk_fail(HK_BAD_INPUT,
                   "the results have no tori at the threshold, which exponents writes");
  hk_exponent_estimate *estimate = calloc(1, sizeof *estimate);
  const hk_status status =
      estimate ? hk_exponents_from(results, &torus->type, estimate) : hk_out_of_memory();
  if (status == HK_OK) {
    explain(estimate);
    (as_json ? print_json : print_table)(file, estimate);
  }
  free(estimate);
  return status;
}
