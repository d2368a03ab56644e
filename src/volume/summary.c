#include "volume/summary.h"

#include <inttypes.h>

/* A line is labelled with a second axis, which is not the user's. */
static hk_long_name neighbours_of(const hk_labelled *found) {
  return found->form.dim == 1 ? (hk_long_name){"NN"} : hk_neighbours_name(&found->type);
}

/* Prints one number for each axis that wraps, or that does not; null for the others. */
static void print_list(FILE *file, const hk_labelled *found, const char *key,
                       const uint64_t *values, bool wrapping) {
  fprintf(file, ", \"%s\": [", key);
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s%s", axis ? ", " : "",
            hk_lattice_type_wraps(&found->type, axis) == wrapping
                ? hk_format_u128(values[axis]).text
                : "null");
  fputc(']', file);
}

static void print_json(FILE *file, const hk_labelled *found) {
  const hk_statistics *statistics = &found->statistics;
  fprintf(file, "{\"shape\": [");
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s%" PRIu64, axis ? ", " : "", found->form.shape[axis]);
  fprintf(file,
          "], \"occupied\": %" PRIu64 ", \"clusters\": %" PRIu64 ", \"largest\": %" PRIu64
          ", \"sum_squares\": %s",
          statistics->occupied, statistics->clusters, statistics->largest,
          hk_format_u128(statistics->sum_squares).text);
  print_list(file, found, "spanning", statistics->spanning, false);
  print_list(file, found, "spanning_sites", statistics->spanning_sites, false);
  if (found->type.boundary == HK_TORUS) {
    print_list(file, found, "wrapping", statistics->wrapping, true);
    print_list(file, found, "wrapping_sites", statistics->wrapping_sites, true);
  }
  fprintf(file, ", \"neighbours\": \"%s\", \"z\": %.12g}\n", neighbours_of(found).text,
          hk_coordination_number(&found->type));
}

static double percent(uint64_t part, uint64_t whole) {
  return 100 * (double)part / (double)HK_MAX(whole, 1);
}

static void print_counts(FILE *file, const hk_labelled *found, const char *heading,
                         const uint64_t *counts, bool wrapping) {
  fprintf(file, "%s ", heading);
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s axis %d: %s", axis ? "," : "", axis,
            hk_lattice_type_wraps(&found->type, axis) == wrapping
                ? hk_format_u128(counts[axis]).text
            : wrapping ? "open"
                       : "wraps");
  fputc('\n', file);
}

static void print_words(FILE *file, const hk_labelled *found) {
  const hk_statistics *statistics = &found->statistics;
  const hk_lattice_type *type = &found->type;
  uint64_t sites = hk_vertices_of(type);
  for (int axis = 0; axis < found->form.dim; axis++)
    sites *= found->form.shape[axis];
  fprintf(file, "shape     ");
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s%" PRIu64, axis ? " x " : "", found->form.shape[axis]);
  fprintf(file,
          "\noccupied  %" PRIu64 " (%.2f%% of sites)\nclusters  %" PRIu64 "\nlargest   %" PRIu64
          " (%.2f%% of occupied)\n",
          statistics->occupied, percent(statistics->occupied, sites), statistics->clusters,
          statistics->largest, percent(statistics->largest, statistics->occupied));
  if (type->boundary != HK_TORUS || type->open_axes & ((1U << found->form.dim) - 1))
    print_counts(file, found, "spanning", statistics->spanning, false);
  if (type->boundary == HK_TORUS)
    print_counts(file, found, "wrapping", statistics->wrapping, true);
  fprintf(file, "connected");
  for (int axis = 0; axis < (type->boundary == HK_CYLINDER ? 1 : found->form.dim); axis++)
    fprintf(file, "%s axis %d: %.2f%%", axis ? "," : "", axis,
            percent(statistics->spanning_sites[axis] + statistics->wrapping_sites[axis], sites));
  fprintf(file, " of sites (the connected porosity)\nneighbours %s, z = %.6g\n",
          neighbours_of(found).text, hk_coordination_number(type));
}

void hk_summary_print(FILE *file, const hk_labelled *found, bool json) {
  (json ? print_json : print_words)(file, found);
}
