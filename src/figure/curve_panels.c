/* The panels for curves: the strength, the mean size and W against p, and their data collapses. */
#include <math.h>
#include <stdlib.h>

#include "figure/panels.h"
#include "lattice/nets/finite.h"

enum { MOST_POINTS = 400 };

/* The sums of all samples of one size at one p. */
typedef struct {
  uint32_t side;
  double p;
  uint64_t samples;
  hk_curve_sums sums;
} pooled_row;

typedef struct {
  hk_series series; /* it gives the lattice type */
  hk_buffer rows;   /* pooled_row, by size and then by p */
  size_t sizes;
  hk_results counts;
  hk_curves curves;
  hk_estimate estimate;
  double p_c, inverse_nu; /* the first is 0 if it is unknown */
} subject;

static int compare_rows(const void *left, const void *right) {
  const pooled_row *a = left, *b = right;
  return a->side != b->side ? HK_COMPARE(a->side, b->side) : HK_COMPARE(a->p, b->p);
}

static hk_status pool_rows(const hk_results *curves, subject *self) {
  for (const hk_series *series = curves->series; series < curves->series + curves->count; series++)
    for (size_t i = 0; i < series->grid.points; i++) {
      const pooled_row row = {series->side, series->grid.p[i], series->samples,
                              ((const hk_curve_sums *)series->sums)[i]};
      HK_TRY(hk_buffer_append(&self->rows, &row, sizeof row));
    }
  pooled_row *rows = self->rows.data, *kept = rows;
  qsort(rows, self->rows.size / sizeof *rows, sizeof *rows, compare_rows);
  self->sizes = 1;
  for (const pooled_row *row = rows + 1; row < rows + self->rows.size / sizeof *rows; row++) {
    self->sizes += row->side != kept->side;
    if (compare_rows(row, kept) != 0) {
      *++kept = *row;
      continue;
    }
    kept->samples += row->samples;
    for (size_t i = 0; i < hk_schemas[HK_CURVE_SUMS].sum_count; i++)
      ((hk_u128 *)&kept->sums)[i] += ((const hk_u128 *)&row->sums)[i];
  }
  self->rows.size = (size_t)(kept + 1 - rows) * sizeof *rows;
  return HK_OK;
}

/* A collapse multiplies the means by L^power. */
static void add_points(hk_chart *chart, const subject *self, const pooled_row *row,
                       const pooled_row *end, hk_curve_kind kind, const double *power) {
  hk_series series = self->series;
  const double scale = power ? pow(row->side, *power) : 1;
  for (size_t i = 0, count = (size_t)(end - row); i < count; i += hk_ceil_div(count, MOST_POINTS)) {
    series.side = row[i].side;
    series.samples = row[i].samples;
    const hk_mean found = hk_curve_mean(&(hk_row){&series, .sums = &row[i].sums.occupied}, kind);
    hk_add_point(chart,
                 power ? (row[i].p - self->p_c) * pow(row->side, self->inverse_nu) : row[i].p,
                 scale * found.mean, power ? 0 : found.error);
  }
}

/* The largest sizes are drawn, the very largest in black. `power` is NULL, or that of a collapse.
 */
static void add_sizes(hk_chart *chart, const subject *self, hk_curve_kind kind,
                      const double *power) {
  const pooled_row *row = self->rows.data, *last = row + self->rows.size / sizeof *row;
  for (size_t style = self->sizes; style-- > 0;) {
    const pooled_row *end = row;
    while (end < last && end->side == row->side)
      end++;
    if (style < HK_STYLES && !power) {
      hk_add_trace(chart, HK_BAND, (int)style, NULL);
      add_points(chart, self, row, end, kind, NULL);
    }
    if (style < HK_STYLES) {
      hk_add_trace(chart, power || end == row + 1 ? HK_MARKS : HK_LINE, (int)style,
                   hk_is_finite_graph(&self->series.type) ? NULL : "$L$ = %u", (unsigned)row->side);
      add_points(chart, self, row, end, kind, power);
    }
    row = end;
  }
}

static bool wants(hk_chart *chart, const subject *self, hk_curve_kind kind, bool collapsed) {
  static const hk_panel_choice own[2][HK_CURVE_KINDS] = {
      {HK_STRENGTH_PANEL, HK_MEAN_SIZE_PANEL, HK_CURVES_PANEL},
      {HK_STRENGTH_COLLAPSE_PANEL, HK_MEAN_SIZE_COLLAPSE_PANEL, HK_COLLAPSE_PANEL}};
  const hk_lattice_type *type = &self->series.type;
  const char *obstacle = !collapsed || self->p_c > 0 ? NULL
                         : hk_is_finite_graph(type)
                             ? "a graph has no sizes to collapse"
                             : "the files give no threshold; add sizes, or give --p-c";
  if (kind == HK_SPANNING_SHARE && hk_is_finite_graph(type))
    return false;
  return hk_wants_panel(chart, own[collapsed][kind], type, obstacle) ||
         hk_wants_panel(chart, own[collapsed][HK_SPANNING_SHARE], type, obstacle);
}

static void draw_all(hk_chart *chart, const subject *self) {
  const hk_lattice_type *type = &self->series.type;
  const hk_figure_options *given = chart->options;
  const char *share =
      type->boundary == HK_TORUS ? "wrapping probability $W$" : "spanning probability $W$";
  const char *const labels[] = {"strength $P_∞$", "mean size $χ$", share};
  for (hk_curve_kind kind = 0; kind < HK_CURVE_KINDS; kind++)
    if (wants(chart, self, kind, false)) {
      hk_add_panel(chart, hk_panel_for(type, "$p$", labels[kind]));
      add_sizes(chart, self, kind, NULL);
    }
  hk_end_row(chart);
  const double d_f =
      given->d_f > 0 ? given->d_f : hk_universal_exponents_of(HK_MAX(type->dim, 2)).d_f;
  const double gamma_over_nu =
      given->gamma_over_nu > 0 ? given->gamma_over_nu : 2 * d_f - type->dim;
  const double powers[] = {type->dim - d_f, -gamma_over_nu, 0};
  for (hk_curve_kind kind = 0; kind < HK_CURVE_KINDS; kind++) {
    hk_text label;
    if (!wants(chart, self, kind, true))
      continue;
    snprintf(label.text, sizeof label.text,
             kind == HK_STRENGTH ? "$P_∞ L^{β/ν}$,   $β/ν$ = %.4g" : "$χ L^{−γ/ν}$,   $γ/ν$ = %.4g",
             fabs(powers[kind]));
    hk_add_panel(chart, hk_collapse_panel(&self->curves, self->p_c, self->inverse_nu, 0.6,
                                          kind == HK_SPANNING_SHARE ? share : label.text));
    add_sizes(chart, self, kind, &powers[kind]);
  }
}

static hk_status prepare_collapse(const hk_figure_options *given, const hk_results *curves,
                                  const hk_threshold *known, subject *self) {
  HK_TRY(hk_threshold_results(curves, &self->counts));
  HK_TRY(hk_curves_create(&self->counts, &(size_t){0}, &self->curves));
  self->inverse_nu =
      given->inverse_nu > 0 ? given->inverse_nu : hk_exponents_of(&self->series.type).inverse_nu;
  self->p_c = given->p_c > 0 ? given->p_c : known->missing ? 0 : known->p_c;
  if (self->p_c == 0) {
    hk_estimate_threshold(&self->curves, &self->estimate);
    self->p_c = self->estimate.lambda.missing ? 0 : self->estimate.lambda.p_c;
  }
  return HK_OK;
}

hk_status hk_draw_curves(hk_chart *chart, const hk_results *curves, const hk_threshold *known) {
  subject *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->series = *curves->series;
  hk_status status = pool_rows(curves, self);
  if (status == HK_OK && !hk_is_finite_graph(&self->series.type))
    status = prepare_collapse(chart->options, curves, known, self);
  if (status == HK_OK)
    draw_all(chart, self);
  hk_curves_free(&self->curves);
  hk_results_clear(&self->counts);
  hk_buffer_release(&self->rows, NULL);
  free(self);
  return status == HK_OK ? chart->status : status;
}
