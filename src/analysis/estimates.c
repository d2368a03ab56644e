#include "analysis/estimates.h"

#include <stdlib.h>
#include <string.h>

#include "base/paths.h"
#include "lattice/nets/finite.h"

static hk_lattice_estimate without_results(const hk_lattice_type *type) {
  static const char no_counts[] = "there are no spanning counts";
  return (hk_lattice_estimate){
      .type = *type,
      .by_spanning = {.lambda.missing = no_counts, .scaling.found.missing = no_counts},
      .by_growth.found.missing = "no clusters were grown",
      .by_transfer.found.missing = "there are no roots of a transfer matrix"};
}

/* Adds the estimate from the series of one kind and lattice that start at `*next`, and moves that
 * index past them. */
static hk_status add_method(const hk_results *results, size_t *next, hk_lattice_estimate *lattice) {
  const hk_result_kind kind = results->series[*next].kind;
  hk_curves curves;
  if (kind == HK_TRANSFER_ROOTS) {
    lattice->has_transfer = true;
    hk_estimate_transfer(&results->series[(*next)++], &lattice->by_transfer);
    return HK_OK;
  }
  if (kind == HK_GROWTH_SUMS) {
    lattice->has_growth = true;
    hk_estimate_growth(results, next, &lattice->by_growth);
    return HK_OK;
  }
  const hk_status status = hk_curves_create(results, next, &curves);
  if (status == HK_OK) {
    lattice->has_spanning = true;
    for (; lattice->size_count < curves.count; lattice->size_count++)
      lattice->sizes[lattice->size_count] = curves.curves[lattice->size_count].side;
    lattice->by_spanning = (hk_estimate){0};
    hk_estimate_threshold(&curves, &lattice->by_spanning);
  }
  hk_curves_free(&curves);
  return status;
}

static bool differ_only_in_boundary(hk_lattice_type one, const hk_lattice_type *other) {
  one.boundary = other->boundary;
  return hk_lattice_type_compare(&one, other) == 0;
}

/* Spanning counts come first, so the other kinds find their lattices in the sorted list. */
static hk_status add_all(const hk_results *results, hk_buffer *lattices) {
  for (size_t next = 0; next < results->count;) {
    const hk_series *series = &results->series[next];
    HK_TRY(hk_buffer_reserve(lattices, lattices->size + sizeof(hk_lattice_estimate), NULL));
    hk_lattice_estimate *at = lattices->data, *end = at + lattices->size / sizeof *at;
    while (at < end && hk_lattice_type_compare(&at->type, &series->type) < 0)
      at++;
    if (at == end || !differ_only_in_boundary(at->type, &series->type)) {
      memmove(at + 1, at, (size_t)(end - at) * sizeof *at);
      *at = without_results(&series->type);
      lattices->size += sizeof *at;
    }
    HK_TRY(add_method(results, &next, at));
  }
  return HK_OK;
}

hk_status hk_estimate_lattice(const hk_results *results, const hk_lattice_type *type,
                              hk_lattice_estimate *estimate) {
  *estimate = without_results(type);
  for (hk_result_kind kind = 0; kind <= HK_TRANSFER_ROOTS; kind++) {
    hk_lattice_type of_kind = *type;
    of_kind.boundary = kind == HK_SPANNING_COUNTS ? type->boundary : HK_OPEN;
    const hk_results own = hk_results_of(results, kind, &of_kind);
    if (own.count > 0)
      HK_TRY(add_method(&own, &(size_t){0}, estimate));
  }
  return HK_OK;
}

static hk_status add_counts_of_curves(const hk_series *curves, hk_results *counts) {
  HK_SCOPED hk_buffer spanning = {0};
  hk_series series = *curves;
  for (size_t i = 0; i < curves->grid.points; i++)
    HK_TRY(hk_buffer_append(&spanning, &((const hk_curve_sums *)curves->sums)[i].spanning,
                            sizeof(hk_i128)));
  series.kind = HK_SPANNING_COUNTS;
  series.sums = spanning.data;
  const hk_results own = hk_results_of(counts, series.kind, &series.type);
  for (const hk_series *other = own.series; other < own.series + own.count; other++)
    if (hk_series_compare_source(other, &series) == 0 &&
        other->first < series.first + series.samples &&
        series.first < other->first + other->samples)
      return hk_fail(HK_BAD_INPUT,
                     "a sweep and curves have the same samples of L = %u, which would count "
                     "twice; pool only other seeds, sample ranges or sizes",
                     (unsigned)series.side);
  return hk_results_add(counts, &series);
}

hk_status hk_threshold_results(const hk_results *results, hk_results *counts) {
  for (const hk_series *series = results->series; series < results->series + results->count;
       series++)
    if (series->kind <= HK_TRANSFER_ROOTS)
      HK_TRY(hk_results_add(counts, series));
    else if (series->kind == HK_CURVE_SUMS && !hk_is_finite_graph(&series->type))
      HK_TRY(add_counts_of_curves(series, counts));
  return HK_OK;
}

hk_status hk_exponents_from(const hk_results *results, const hk_lattice_type *type,
                            hk_exponent_estimate *estimate) {
  const hk_results tori = hk_results_of(results, HK_CRITICAL_SUMS, type);
  hk_lattice_estimate lattice;
  HK_TRY(hk_estimate_lattice(results, type, &lattice));
  estimate->type = *type;
  hk_estimate_exponents(&tori, hk_threshold_to_quote(&lattice), estimate);
  return HK_OK;
}

static void mark_missing(hk_lattice_estimate *lattice, hk_result_kind kind, const char *reason) {
  lattice->has_spanning = kind == HK_SPANNING_COUNTS;
  lattice->has_growth = kind == HK_GROWTH_SUMS;
  lattice->has_transfer = kind == HK_TRANSFER_ROOTS;
  lattice->by_spanning.lambda.missing = lattice->by_spanning.scaling.found.missing =
      lattice->by_growth.found.missing = lattice->by_transfer.found.missing =
          reason                  ? reason
          : lattice->has_transfer ? "the run ended before its first width was finished"
                                  : "the run ended before its first samples were finished";
}

/* Two names for one net each get its estimate. */
static hk_status add_asked(const hk_results *results, const hk_chosen_lattice *asked,
                           hk_estimates *estimates) {
  hk_lattice_estimate lattice;
  HK_TRY(hk_estimate_lattice(results, &asked->type, &lattice));
  if (!lattice.has_spanning && !lattice.has_growth && !lattice.has_transfer)
    mark_missing(&lattice, results->blank.kind, asked->unsuited);
  lattice.obstacle = asked->obstacle;
  return hk_buffer_append(&estimates->lattices, &lattice, sizeof lattice);
}

/* Nets come last, by their names. */
static int compare_lattices(const void *left, const void *right) {
  const hk_lattice_type *a = left, *b = right;
  const int order = hk_compare_naturally(a->net.name, b->net.name);
  return order ? order : hk_lattice_type_compare(a, b);
}

hk_status hk_estimates_make(const hk_results *results, hk_estimates *estimates) {
  const hk_chosen_lattice *asked = results->asked.data;
  for (size_t i = 0; i < results->asked.size / sizeof *asked; i++)
    HK_TRY(add_asked(results, &asked[i], estimates));
  if (results->asked.size > 0)
    return HK_OK;
  __attribute__((cleanup(hk_results_clear))) hk_results counts = {0};
  HK_TRY(hk_threshold_results(results, &counts));
  if (counts.count == 0 && results->count > 0 && hk_is_finite_graph(&results->series->type))
    return hk_fail(HK_BAD_INPUT,
                   "a finite graph has no threshold to estimate; plot draws its curves");
  HK_TRY(add_all(&counts, &estimates->lattices));
  if (estimates->lattices.size > 0)
    qsort(estimates->lattices.data, estimates->lattices.size / sizeof(hk_lattice_estimate),
          sizeof(hk_lattice_estimate), compare_lattices);
  return HK_OK;
}

hk_status hk_estimates_add_missing(hk_estimates *estimates, const hk_series *blank) {
  hk_lattice_estimate lattice = without_results(&blank->type);
  mark_missing(&lattice, blank->kind, NULL);
  return hk_buffer_append(&estimates->lattices, &lattice, sizeof lattice);
}

void hk_estimates_clear(hk_estimates *estimates) {
  hk_buffer_release(&estimates->lattices, NULL);
  free(estimates->json);
  estimates->json = NULL;
}

const hk_threshold *hk_threshold_to_quote(const hk_lattice_estimate *lattice) {
  const hk_threshold *all[] = {&lattice->by_spanning.scaling.found, &lattice->by_transfer.found,
                               &lattice->by_growth.found};
  const hk_threshold *best = all[lattice->has_growth ? 2 : lattice->has_transfer];
  for (size_t i = 0; i < HK_COUNT(all); i++)
    if (!all[i]->missing && (best->missing || all[i]->error < best->error))
      best = all[i];
  return best;
}

static const char *after(const char *key, const char *start) {
  return strncmp(key, start, strlen(start)) == 0 ? key + strlen(start) : NULL;
}

hk_status hk_estimate_value(const hk_lattice_estimate *lattice, const char *key, double *value) {
  const hk_lambda_estimate *lambda = &lattice->by_spanning.lambda;
  const char *of_scaling = after(key, "scaling."), *of_growth = after(key, "growth."),
             *of_transfer = after(key, "transfer.");
  const char *name = of_scaling    ? of_scaling
                     : of_growth   ? of_growth
                     : of_transfer ? of_transfer
                                   : key;
  const hk_threshold *found = of_scaling    ? &lattice->by_spanning.scaling.found
                              : of_growth   ? &lattice->by_growth.found
                              : of_transfer ? &lattice->by_transfer.found
                                            : hk_threshold_to_quote(lattice);
  const char *no_fit = !found->missing && found == &lattice->by_transfer.found
                           ? "the roots of a transfer matrix have no scatter"
                           : found->missing;
  const struct {
    const char *name, *missing;
    double value;
  } values[] = {{"dim", NULL, lattice->type.dim},
                {"z", NULL, hk_coordination_number(&lattice->type)},
                {"vertices", NULL, hk_vertices_of(&lattice->type)},
                {"lambda_minimum.p_c", lambda->missing, lambda->p_c},
                {"lambda_minimum.error", lambda->missing, lambda->error},
                {"p_c", found->missing, found->p_c},
                {"error", found->missing, found->error},
                {"statistical", found->missing, found->statistical},
                {"systematic", found->missing, found->systematic},
                {"chi2", no_fit, found->chi2},
                {"dof", no_fit, found->degrees},
                {"quality", no_fit, found->quality}};
  for (size_t i = 0; i < HK_COUNT(values); i++) {
    if (strcmp(name, values[i].name) != 0)
      continue;
    if (values[i].missing)
      return hk_fail(HK_BAD_INPUT, "there is no %s: %s", key,
                     lattice->obstacle ? lattice->obstacle : values[i].missing);
    *value = values[i].value;
    return HK_OK;
  }
  return hk_fail(HK_BAD_INPUT, "no number has the key '%.80s'", key);
}
