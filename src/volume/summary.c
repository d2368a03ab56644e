#include "volume/summary.h"

#include <inttypes.h>
#include <math.h>

#include "io/elements.h"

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

/* A float is given with all the digits of its double, so that it compares equal in any program.
 * JSON has no word for infinity, but readers round a huge number to it. */
static hk_text number_of(hk_dtype dtype, const uint64_t *element) {
  double value;
  hk_elements_to_doubles(dtype, element, 1, &value);
  if (isinf(value))
    return value > 0 ? (hk_text){"1e999"} : (hk_text){"-1e999"};
  return dtype.kind == 'f' ? hk_format_real(value) : hk_element_text(dtype, element);
}

static hk_dtype in_own_order(hk_dtype dtype) {
  return (hk_dtype){dtype.kind, dtype.bytes, false};
}

/* Returns the voxel's size along an axis, or 0. */
static double step_along(const hk_labelled *found, int axis) {
  const int index = found->form.dim - 1 - axis;
  return index < 3 ? found->calibration.step[index] : 0;
}

static void print_statistics(FILE *file, const hk_labelled *found, const hk_statistics *own) {
  fprintf(file,
          ", \"occupied\": %" PRIu64 ", \"clusters\": %" PRIu64 ", \"largest\": %" PRIu64
          ", \"sum_squares\": %s",
          own->occupied, own->clusters, own->largest, hk_format_u128(own->sum_squares).text);
  print_list(file, found, "spanning", own->spanning, false);
  print_list(file, found, "spanning_sites", own->spanning_sites, false);
}

/* Prints the keys that only some volumes have. */
static void print_further_keys(FILE *file, const hk_labelled *found) {
  const hk_critical_values *critical = &found->critical;
  const int dim = found->form.dim;
  if (found->frame.given)
    fprintf(file, ", \"frame\": %" PRIu64, found->frame.number);
  for (int axis = 0; axis < dim && hk_is_calibrated(&found->calibration); axis++)
    fprintf(file, "%s%s%s", axis ? ", " : ", \"voxel_size\": [",
            step_along(found, axis) > 0 ? hk_format_real(step_along(found, axis)).text : "null",
            axis + 1 < dim ? "" : "]");
  if (found->calibration.unit != HK_NO_UNIT)
    fprintf(file, ", \"unit\": \"%s\"", hk_unit_symbol(found->calibration.unit));
  for (int axis = 0; axis < dim && critical->kind; axis++)
    fprintf(file, "%s%s%s", axis ? ", " : ", \"critical\": [",
            critical->is_found[axis]
                ? number_of(in_own_order(found->form.dtype), &critical->elements[axis]).text
                : "null",
            axis + 1 < dim ? "" : "]");
  if (!found->phases)
    return;
  const hk_phase *phases = found->phases->data;
  fputs(", \"phases\": [", file);
  for (size_t i = 0; i < found->phases->size / sizeof *phases; i++) {
    fprintf(file, "%s\n {\"value\": %s", i ? "," : "",
            number_of(found->form.dtype, &phases[i].element).text);
    print_statistics(file, found, &phases[i].statistics);
    fputc('}', file);
  }
  fputc(']', file);
}

static void print_json(FILE *file, const hk_labelled *found) {
  const hk_statistics *statistics = &found->statistics;
  fprintf(file, "{\"shape\": [");
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s%" PRIu64, axis ? ", " : "", found->form.shape[axis]);
  fputc(']', file);
  print_statistics(file, found, statistics);
  if (found->type.boundary == HK_TORUS) {
    print_list(file, found, "wrapping", statistics->wrapping, true);
    print_list(file, found, "wrapping_sites", statistics->wrapping_sites, true);
  }
  fprintf(file, ", \"neighbours\": \"%s\", \"z\": %.12g, \"sites\": %" PRIu64,
          neighbours_of(found).text, hk_coordination_number(&found->type), found->sites);
  print_further_keys(file, found);
  fputs("}\n", file);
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

static void print_connected(FILE *file, const hk_labelled *found, const hk_statistics *own) {
  for (int axis = 0; axis < (found->type.boundary == HK_CYLINDER ? 1 : found->form.dim); axis++)
    fprintf(file, "%s axis %d: %.2f%%", axis ? "," : "", axis,
            percent(own->spanning_sites[axis] + own->wrapping_sites[axis], found->sites));
}

/* Prints the lines that only some volumes have. */
static void print_further_lines(FILE *file, const hk_labelled *found) {
  const hk_critical_values *critical = &found->critical;
  const int dim = found->form.dim;
  for (int axis = 0; axis < dim && hk_is_calibrated(&found->calibration); axis++)
    fprintf(file, "%s%s", axis ? " x " : "voxel     ",
            step_along(found, axis) > 0 ? hk_format_real(step_along(found, axis)).text : "?");
  if (hk_is_calibrated(&found->calibration))
    fprintf(file, " %s\n",
            found->calibration.unit ? hk_unit_symbol(found->calibration.unit) : "(no unit)");
  for (int axis = 0; axis < dim && critical->kind; axis++)
    fprintf(file, "%s axis %d: %s%s", axis ? "," : "critical ", axis,
            critical->is_found[axis]
                ? hk_element_text(in_own_order(found->form.dtype), &critical->elements[axis]).text
                : "none",
            axis + 1 < dim ? "" : "\n");
  for (size_t i = 0; found->phases && i < found->phases->size / sizeof(hk_phase); i++) {
    const hk_phase *own = (const hk_phase *)found->phases->data + i;
    fprintf(file, "phase %s: %.2f%% of sites, %" PRIu64 " clusters, largest %" PRIu64,
            hk_element_text(found->form.dtype, &own->element).text,
            percent(own->statistics.occupied, found->sites), own->statistics.clusters,
            own->statistics.largest);
    if (found->type.boundary != HK_TORUS) {
      fputs("; connected", file);
      print_connected(file, found, &own->statistics);
    }
    fputc('\n', file);
  }
}

static void print_words(FILE *file, const hk_labelled *found) {
  const hk_statistics *statistics = &found->statistics;
  const hk_lattice_type *type = &found->type;
  uint64_t all_sites = hk_vertices_of(type);
  for (int axis = 0; axis < found->form.dim; axis++)
    all_sites *= found->form.shape[axis];
  if (found->frame.given)
    fprintf(file, "frame     %" PRIu64 "\n", found->frame.number);
  fprintf(file, "shape     ");
  for (int axis = 0; axis < found->form.dim; axis++)
    fprintf(file, "%s%" PRIu64, axis ? " x " : "", found->form.shape[axis]);
  if (found->sites != all_sites)
    fprintf(file, "\nsites     %" PRIu64 " in the sample", found->sites);
  fprintf(file,
          "\noccupied  %" PRIu64 " (%.2f%% of sites)\nclusters  %" PRIu64 "\nlargest   %" PRIu64
          " (%.2f%% of occupied)\n",
          statistics->occupied, percent(statistics->occupied, found->sites), statistics->clusters,
          statistics->largest, percent(statistics->largest, statistics->occupied));
  if (type->boundary != HK_TORUS || type->open_axes & ((1U << found->form.dim) - 1))
    print_counts(file, found, "spanning", statistics->spanning, false);
  if (type->boundary == HK_TORUS)
    print_counts(file, found, "wrapping", statistics->wrapping, true);
  fprintf(file, "connected");
  print_connected(file, found, statistics);
  fprintf(file, " of sites (the connected porosity)\nneighbours %s, z = %.6g\n",
          neighbours_of(found).text, hk_coordination_number(type));
  print_further_lines(file, found);
}

void hk_summary_print(FILE *file, const hk_labelled *found, bool json) {
  (json ? print_json : print_words)(file, found);
}
