#include "analysis/estimates.h"

#include <stdlib.h>
#include <string.h>

#include "base/paths.h"

static hk_status add_spanning(const hk_results *results, size_t *next, hk_buffer *lattices) {
  hk_curves curves;
  hk_lattice_estimate lattice = {.has_spanning = true,
                                 .by_growth.found.missing = "no clusters were grown"};
  const hk_status status = hk_curves_create(results, next, &curves);
  if (status == HK_OK) {
    lattice.type = curves.type;
    for (; lattice.size_count < curves.count; lattice.size_count++)
      lattice.sizes[lattice.size_count] = curves.curves[lattice.size_count].side;
    hk_estimate_threshold(&curves, &lattice.by_spanning);
  }
  hk_curves_free(&curves);
  return status == HK_OK ? hk_buffer_append(lattices, &lattice, sizeof lattice) : status;
}

static bool differ_only_in_boundary(hk_lattice_type one, const hk_lattice_type *other) {
  one.boundary = other->boundary;
  return hk_lattice_type_compare(&one, other) == 0;
}

static hk_status add_growth(const hk_results *results, size_t *next, hk_buffer *lattices) {
  static const char no_counts[] = "there are no spanning counts";
  hk_lattice_estimate own = {
      .type = results->series[*next].type,
      .by_spanning = {.lambda.missing = no_counts, .scaling.found.missing = no_counts}};
  HK_TRY(hk_buffer_reserve(lattices, lattices->size + sizeof own, NULL));
  hk_lattice_estimate *at = lattices->data, *end = at + lattices->size / sizeof own;
  while (at < end && hk_lattice_type_compare(&at->type, &own.type) < 0)
    at++;
  if (at == end || !differ_only_in_boundary(at->type, &own.type)) {
    memmove(at + 1, at, (size_t)(end - at) * sizeof own);
    *at = own;
    lattices->size += sizeof own;
  }
  at->has_growth = true;
  hk_estimate_growth(results, next, &at->by_growth);
  return HK_OK;
}

static hk_status add_all(const hk_results *results, hk_buffer *lattices) {
  for (size_t next = 0; next < results->count;)
    if (results->series[next].kind == HK_SPANNING_COUNTS)
      HK_TRY(add_spanning(results, &next, lattices));
    else if (results->series[next].kind == HK_GROWTH_SUMS)
      HK_TRY(add_growth(results, &next, lattices));
    else
      next++;
  return HK_OK;
}

/* Two names for one net each get its estimate. */
static hk_status add_asked(const hk_results *results, const hk_chosen_lattice *asked,
                           hk_estimates *estimates) {
  const hk_results own = hk_results_of(results, results->blank.kind, &asked->type);
  HK_SCOPED hk_buffer found = {0};
  hk_estimates one = {0};
  hk_status status = own.count > 0 ? add_all(&own, &one.lattices)
                                   : hk_estimates_add_missing(&one, &results->blank);
  found = one.lattices;
  HK_TRY(status);
  hk_lattice_estimate *lattice = found.data;
  if (!lattice)
    return HK_OK;
  lattice->type = asked->type;
  lattice->obstacle = asked->obstacle;
  return hk_buffer_append(&estimates->lattices, lattice, sizeof *lattice);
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
  HK_TRY(add_all(results, &estimates->lattices));
  if (estimates->lattices.size > 0)
    qsort(estimates->lattices.data, estimates->lattices.size / sizeof(hk_lattice_estimate),
          sizeof(hk_lattice_estimate), compare_lattices);
  return HK_OK;
}

hk_status hk_estimates_add_missing(hk_estimates *estimates, const hk_series *blank) {
  const bool by_growth = blank->kind == HK_GROWTH_SUMS;
  static const char reason[] = "the run ended before its first samples were finished";
  const hk_lattice_estimate lattice = {
      .type = blank->type,
      .has_spanning = !by_growth,
      .has_growth = by_growth,
      .by_spanning = {.lambda.missing = reason, .scaling.found.missing = reason},
      .by_growth.found.missing = reason};
  return hk_buffer_append(&estimates->lattices, &lattice, sizeof lattice);
}

void hk_estimates_clear(hk_estimates *estimates) {
  hk_buffer_release(&estimates->lattices, NULL);
  free(estimates->json);
  estimates->json = NULL;
}

const hk_threshold *hk_threshold_to_quote(const hk_lattice_estimate *lattice) {
  const hk_threshold *spanning = &lattice->by_spanning.scaling.found,
                     *growth = &lattice->by_growth.found;
  if (spanning->missing)
    return lattice->has_growth ? growth : spanning;
  return !growth->missing && growth->error < spanning->error ? growth : spanning;
}

static const char *after(const char *key, const char *start) {
  return strncmp(key, start, strlen(start)) == 0 ? key + strlen(start) : NULL;
}

hk_status hk_estimate_value(const hk_lattice_estimate *lattice, const char *key, double *value) {
  const hk_lambda_estimate *lambda = &lattice->by_spanning.lambda;
  const char *of_scaling = after(key, "scaling."), *of_growth = after(key, "growth.");
  const char *name = of_scaling ? of_scaling : of_growth ? of_growth : key;
  const hk_threshold *found = of_scaling  ? &lattice->by_spanning.scaling.found
                              : of_growth ? &lattice->by_growth.found
                                          : hk_threshold_to_quote(lattice);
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
                {"chi2", found->missing, found->chi2},
                {"dof", found->missing, found->degrees},
                {"quality", found->missing, found->quality}};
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
