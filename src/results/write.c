#include <inttypes.h>
#include <stdlib.h>

#include "results/growth_file.h"
#include "results/results.h"

typedef struct {
  const hk_series *series;
  size_t point;
} place;

static int compare_places(const void *left, const void *right) {
  const place *a = left, *b = right;
  int order = hk_family_compare(&a->series->family, &b->series->family);
  if (order == 0)
    order = HK_COMPARE(a->series->side, b->series->side);
  if (order == 0)
    order = HK_COMPARE(a->series->grid.p[a->point], b->series->grid.p[b->point]);
  return order ? order : HK_COMPARE(a->series, b->series);
}

static void write_row(FILE *file, const hk_series *series, size_t point, bool with_model) {
  const double spanning = (double)series->spanning[point], samples = (double)series->samples;
  double low, high;
  hk_wilson_interval(spanning, samples, &low, &high);
  fprintf(file,
          "%d,%s,%s,%" PRIu32 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s,%" PRIu64
          ",%.6f,%.6f,%.6f%s%s\n",
          series->family.dim, hk_neighbours_name(&series->family).text,
          hk_boundary_names[series->family.boundary], series->side, series->seed, series->first,
          series->samples, hk_format_real(series->grid.p[point]).text, series->spanning[point],
          spanning / samples, low, high, with_model ? "," : "",
          with_model ? hk_model_names[series->family.model] : "");
}

static hk_status print_counts(FILE *file, const hk_results *results) {
  size_t rows = 0;
  bool with_model = results->of_bonds;
  for (size_t i = 0; i < results->count; i++) {
    rows += results->series[i].grid.points;
    with_model |= results->series[i].family.model != HK_SITE;
  }
  place *places = malloc((rows + 1) * sizeof *places);
  if (!places)
    return hk_out_of_memory();
  rows = 0;
  for (size_t i = 0; i < results->count; i++)
    for (size_t point = 0; point < results->series[i].grid.points; point++)
      places[rows++] = (place){&results->series[i], point};
  qsort(places, rows, sizeof *places, compare_places);
  fprintf(file, "dim,neighbours,boundary,L,seed,first_sample,samples,p,spanning,W,W_low,W_high%s\n",
          with_model ? ",model" : "");
  for (size_t i = 0; i < rows; i++)
    write_row(file, places[i].series, places[i].point, with_model);
  free(places);
  return HK_OK;
}

hk_status hk_results_print(FILE *file, const hk_results *results) {
  const bool has_growth = results->growths.count > 0 || results->of_growth;
  if (results->count > 0 || !has_growth)
    HK_TRY(print_counts(file, results));
  if (has_growth)
    hk_growths_print(file, &results->growths);
  return HK_OK;
}

void hk_results_print_as_paper(FILE *file, const hk_series *series, double seconds) {
  hk_u128 sites = 1;
  for (int axis = 0; axis < series->family.dim; axis++)
    sites *= series->side;
  fprintf(file, "# %dD: %s\n", series->family.dim, hk_neighbours_name(&series->family).text);
  fprintf(file, "#   L   N_run   L%d\n", series->family.dim);
  fprintf(file, "# %11" PRIu32 " %11" PRIu64 " %11s\n", series->side, series->samples,
          hk_format_u128(sites).text);
  fprintf(file, "# seed = %" PRIu64 "\n", series->seed);
  if (series->first != 0)
    fprintf(file, "# first_sample = %" PRIu64 "\n", series->first);
  if (series->family.boundary != HK_OPEN)
    fprintf(file, "# boundary = %s\n", hk_boundary_names[series->family.boundary]);
  if (series->family.model != HK_SITE)
    fprintf(file, "# model = %s\n", hk_model_names[series->family.model]);
  for (size_t point = 0; point < series->grid.points; point++)
    fprintf(file, "%10.6f %7.3f\n", series->grid.p[point],
            (double)series->spanning[point] / (double)series->samples);
  fprintf(file, "# Time = %20.3f seconds.\n", seconds);
}
