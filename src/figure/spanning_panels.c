/* The panels for spanning and wrapping: W(p; L), its data collapse, and the extrapolation to
 * infinite L. */
#include <math.h>
#include <stdlib.h>

#include "analysis/lambda.h"
#include "figure/panels.h"

enum { MOST_POINTS = 400, FIT_POINTS = 100 };

typedef struct {
  hk_curves curves;
  hk_estimate estimate;
  size_t first_drawn;
  hk_text y_label;
} subject;

/* The largest size is black. */
static int style_of(const subject *self, size_t curve) {
  return (int)(self->curves.count - 1 - curve);
}

static void add_curve(hk_chart *chart, const hk_curve *curve, double p_c, double scale,
                      bool with_errors) {
  for (size_t i = 0; i < curve->points; i += hk_ceil_div(curve->points, MOST_POINTS)) {
    hk_plot_point point = {(curve->p[i] - p_c) * scale, curve->w[i], curve->w[i], curve->w[i]};
    if (with_errors)
      hk_wilson_interval(curve->w[i] * curve->samples[i], curve->samples[i], &point.low,
                         &point.high);
    hk_add_interval(chart, point);
  }
}

static void draw_curves(hk_chart *chart, const subject *self) {
  const hk_curves *curves = &self->curves;
  const hk_curve *largest = &curves->curves[curves->count - 1];
  hk_panel panel = hk_panel_for(&curves->type, "$p$", self->y_label.text);
  const double low = largest->p[0], high = largest->p[largest->points - 1],
               margin = 0.25 * (high - low);
  panel.x.low = low;
  panel.x.high = high;
  for (const hk_curve *curve = curves->curves + self->first_drawn; curve < largest; curve++) {
    panel.x.low = fmax(fmin(panel.x.low, curve->p[0]), low - margin);
    panel.x.high = fmin(fmax(panel.x.high, curve->p[curve->points - 1]), high + margin);
  }
  panel.y.high = 1;
  panel.right = chart->options->shows_lambda ? (hk_axis){"$λ(p)$", .is_log = true} : panel.right;
  hk_add_panel(chart, panel);
  for (size_t i = self->first_drawn; i < curves->count; i++) {
    const hk_curve *curve = &curves->curves[i];
    hk_add_trace(chart, HK_BAND, style_of(self, i), NULL);
    add_curve(chart, curve, 0, 1, true);
    hk_add_trace(chart, curve->points > 1 ? HK_LINE : HK_MARKS, style_of(self, i), "$L$ = %u",
                 (unsigned)curve->side);
    add_curve(chart, curve, 0, 1, curve->points == 1);
  }
  if (!chart->options->shows_lambda)
    return;
  hk_add_trace(chart, HK_DASHED_LINE, HK_GREY, "$λ$")->on_right = true;
  for (size_t i = 0; i < largest->points; i += hk_ceil_div(largest->points, MOST_POINTS))
    hk_add_point(chart, largest->p[i], hk_lambda(curves, largest->p[i]), 0);
}

static void draw_collapse(hk_chart *chart, const subject *self, double p_c) {
  const hk_curves *curves = &self->curves;
  const double given = chart->options->inverse_nu,
               inverse_nu = given > 0 ? given : hk_exponents_of(&curves->type).inverse_nu;
  hk_panel panel = hk_collapse_panel(curves, p_c, inverse_nu, 0.3, self->y_label.text);
  panel.y.high = 1;
  hk_add_panel(chart, panel);
  for (size_t i = self->first_drawn; i < curves->count; i++) {
    hk_add_trace(chart, HK_MARKS, style_of(self, i), "$L$ = %u", (unsigned)curves->curves[i].side);
    add_curve(chart, &curves->curves[i], p_c, pow(curves->curves[i].side, inverse_nu), false);
  }
}

static void draw_extrapolation(hk_chart *chart, const subject *self) {
  const hk_scaling_estimate *scaling = &self->estimate.scaling;
  const hk_pseudo_critical_points *points = &scaling->pseudo_points;
  const double inverse_nu = hk_exponents_of(&self->curves.type).inverse_nu;
  const size_t first = points->count - HK_MIN(points->count, (size_t)HK_STYLES);
  const double right = 1.03 * pow(points->side[first], -inverse_nu);
  hk_add_panel(chart, hk_panel_for(&self->curves.type, "$L^{−1/ν}$", "$p_c(L)$"));
  hk_add_trace(chart, HK_LINE, HK_BLUE, "fit");
  for (int i = 0; i <= FIT_POINTS; i++)
    hk_add_point(chart, right * i / FIT_POINTS,
                 hk_power_fit_at(&scaling->fit.best, pow(right * i / FIT_POINTS, 1 / inverse_nu)),
                 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (size_t i = first; i < points->count; i++)
    hk_add_point(chart, pow(points->side[i], -inverse_nu), points->pseudo_p_c[i], points->error[i]);
  hk_mark_threshold(chart, &scaling->found);
}

static void draw_all(hk_chart *chart, subject *self) {
  const hk_lattice_type *type = &self->curves.type;
  const hk_estimate *estimate = &self->estimate;
  const hk_threshold *found = &estimate->scaling.found;
  hk_estimate_threshold(&self->curves, &self->estimate);
  self->first_drawn = HK_MAX(hk_lambda_first_size(&self->curves),
                             self->curves.count - HK_MIN(self->curves.count, (size_t)HK_STYLES));
  snprintf(self->y_label.text, sizeof self->y_label.text, "%s probability $W$",
           hk_crossing_name(type->boundary));
  const double p_c = chart->options->p_c > 0    ? chart->options->p_c
                     : !found->missing          ? found->p_c
                     : estimate->lambda.missing ? 0
                                                : estimate->lambda.p_c;
  if (hk_wants_panel(chart, HK_CURVES_PANEL, type, NULL))
    draw_curves(chart, self);
  if (hk_wants_panel(chart, HK_COLLAPSE_PANEL, type, p_c > 0 ? NULL : found->missing))
    draw_collapse(chart, self, p_c);
  if (hk_wants_panel(chart, HK_EXTRAPOLATION_PANEL, type, found->missing))
    draw_extrapolation(chart, self);
}

hk_status hk_draw_spanning(hk_chart *chart, const hk_results *counts) {
  subject *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  const hk_status status = hk_curves_create(counts, &(size_t){0}, &self->curves);
  if (status == HK_OK)
    draw_all(chart, self);
  hk_curves_free(&self->curves);
  free(self);
  return status == HK_OK ? chart->status : status;
}
