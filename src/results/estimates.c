#include "results/estimates.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/news.h"

static void print_scaling_json(FILE *file, const hk_scaling_estimate *scaling) {
  fprintf(file, "{\"p_c\": %.12g, \"error\": %.6g, \"statistical\": %.6g, \"systematic\": %.6g,\n",
          scaling->p_c, scaling->error, scaling->statistical, scaling->systematic);
  fprintf(file, "              \"chi2\": %.4g, \"dof\": %d, \"quality\": %.3g}",
          scaling->fit.best.chi2, scaling->degrees, scaling->quality);
}

static void print_json(FILE *file, const hk_lattice_estimate *lattice) {
  const hk_estimate *estimate = &lattice->by_spanning;
  const hk_family family = lattice->family;
  fprintf(file,
          "{\"dim\": %d, \"neighbours\": \"%s\", \"boundary\": \"%s\", \"z\": %" PRIu32
          ", \"sizes\": [",
          family.dim, hk_neighbourhood_name(family.neighbourhood).text,
          hk_boundary_names[family.boundary],
          hk_neighbourhood_size(family.neighbourhood, family.dim));
  for (size_t i = 0; i < lattice->size_count; i++)
    fprintf(file, "%s%" PRIu32, i ? ", " : "", lattice->sizes[i]);
  fputs("],\n  \"lambda_minimum\": ", file);
  if (estimate->lambda.missing)
    fputs("null", file);
  else
    fprintf(file, "{\"p_c\": %s, \"error\": %.6g}", hk_format_real(estimate->lambda.p_c).text,
            estimate->lambda.error);
  fputs(",\n  \"scaling\": ", file);
  if (estimate->scaling.missing)
    fputs("null", file);
  else
    print_scaling_json(file, &estimate->scaling);
  fputs("}", file);
}

static void print_table(FILE *file, const hk_lattice_estimate *lattice) {
  const hk_estimate *estimate = &lattice->by_spanning;
  const hk_scaling_estimate *scaling = &estimate->scaling;
  fprintf(file, "lattice         %s, z = %" PRIu32 "\nsizes          ",
          hk_family_name(lattice->family).text,
          hk_neighbourhood_size(lattice->family.neighbourhood, lattice->family.dim));
  for (size_t i = 0; i < lattice->size_count; i++)
    fprintf(file, " %" PRIu32, lattice->sizes[i]);
  fprintf(file, "\nlambda minimum  %s\n",
          estimate->lambda.missing
              ? "none"
              : hk_format_with_error(estimate->lambda.p_c, estimate->lambda.error).text);
  if (scaling->missing) {
    fputs("scaling         none\n", file);
    return;
  }
  fprintf(file, "scaling         %s   statistical %.1e, systematic %.1e\n",
          hk_format_with_error(scaling->p_c, scaling->error).text, scaling->statistical,
          scaling->systematic);
  fprintf(file, "fit             chi2 = %.1f for %d degrees of freedom, Q = %.2g\n",
          scaling->fit.best.chi2, scaling->degrees, scaling->quality);
}

static void explain(hk_family family, const hk_estimate *estimate) {
  const hk_text name = hk_family_name(family);
  if (estimate->lambda.missing)
    hk_tell(HK_WARNING, 0, "%s: no lambda minimum: %s", name.text, estimate->lambda.missing);
  if (estimate->scaling.missing)
    hk_tell(HK_WARNING, 0, "%s: no scaling estimate: %s", name.text, estimate->scaling.missing);
  if (estimate->scaling.warning)
    hk_tell(HK_WARNING, 0, "%s: warning: %s", name.text, estimate->scaling.warning);
}

hk_status hk_estimates_make(const hk_results *results, hk_estimates *estimates) {
  for (size_t next = 0; next < results->count;) {
    hk_curves curves;
    hk_lattice_estimate lattice = {0};
    const hk_status status = hk_curves_create(results, &next, &curves);
    if (status == HK_OK) {
      lattice.family = curves.family;
      for (; lattice.size_count < curves.count; lattice.size_count++)
        lattice.sizes[lattice.size_count] = curves.curves[lattice.size_count].side;
      hk_estimate_threshold(&curves, &lattice.by_spanning);
      explain(curves.family, &lattice.by_spanning);
    }
    hk_curves_free(&curves);
    HK_TRY(status);
    HK_TRY(hk_buffer_append(&estimates->lattices, &lattice, sizeof lattice));
  }
  return HK_OK;
}

void hk_estimates_clear(hk_estimates *estimates) {
  hk_buffer_release(&estimates->lattices, NULL);
  free(estimates->json);
  estimates->json = NULL;
}

void hk_estimates_print(FILE *file, const hk_estimates *estimates, bool json) {
  const hk_lattice_estimate *lattices = estimates->lattices.data;
  fputs(json ? "[" : "", file);
  for (size_t i = 0; i < estimates->lattices.size / sizeof *lattices; i++) {
    fputs(i == 0 ? "" : json ? ",\n " : "\n", file);
    (json ? print_json : print_table)(file, &lattices[i]);
  }
  fputs(json ? "]\n" : "", file);
}

hk_status hk_estimate_figure(const hk_lattice_estimate *lattice, const char *key, double *value) {
  const hk_lambda_estimate *lambda = &lattice->by_spanning.lambda;
  const hk_scaling_estimate *scaling = &lattice->by_spanning.scaling;
  const struct {
    const char *key, *missing;
    double value;
  } figures[] = {
      {"dim", NULL, lattice->family.dim},
      {"z", NULL, hk_neighbourhood_size(lattice->family.neighbourhood, lattice->family.dim)},
      {"p_c", scaling->missing, scaling->p_c},
      {"error", scaling->missing, scaling->error},
      {"lambda_minimum.p_c", lambda->missing, lambda->p_c},
      {"lambda_minimum.error", lambda->missing, lambda->error},
      {"scaling.p_c", scaling->missing, scaling->p_c},
      {"scaling.error", scaling->missing, scaling->error},
      {"scaling.statistical", scaling->missing, scaling->statistical},
      {"scaling.systematic", scaling->missing, scaling->systematic},
      {"scaling.chi2", scaling->missing, scaling->fit.best.chi2},
      {"scaling.dof", scaling->missing, scaling->degrees},
      {"scaling.quality", scaling->missing, scaling->quality}};
  for (size_t i = 0; i < HK_COUNT(figures); i++) {
    if (strcmp(key, figures[i].key) != 0)
      continue;
    if (figures[i].missing)
      return hk_fail(HK_BAD_INPUT, "there is no %s: %s", key, figures[i].missing);
    *value = figures[i].value;
    return HK_OK;
  }
  return hk_fail(HK_BAD_INPUT, "no number has the key '%.80s'", key);
}
