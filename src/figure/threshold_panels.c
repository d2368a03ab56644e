/* The panels for growth and for the transfer matrix: the extrapolation to p_c, and its residuals.
 */
#include <math.h>

#include "figure/panels.h"

/* With more masses, the largest would crowd into a corner. */
enum { DRAWN_MASSES = 9, FIT_POINTS = 100 };

static void draw_masses(hk_chart *chart, const hk_growth_estimate *estimate) {
  const double sigma = hk_leading_power(estimate->type.dim);
  const int first = HK_MAX(estimate->first, estimate->last + 1 - DRAWN_MASSES);
  const double right = 1.03 * pow(2, -sigma * first);
  hk_panel panel = hk_panel_for(&estimate->type, "", "$N / T$");
  snprintf(panel.x.label, sizeof panel.x.label, "$N^{−σ}$,   $σ$ = %.4g", sigma);
  hk_add_panel(chart, panel);
  hk_add_trace(chart, HK_LINE, HK_BLUE, "fit");
  hk_add_point(chart, 0, estimate->found.p_c, 0);
  for (int i = 1; i <= FIT_POINTS; i++)
    hk_add_point(chart, right * i / FIT_POINTS,
                 1 / hk_growth_fit_at(estimate, pow(right * i / FIT_POINTS, -1 / sigma)), 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (int log2_mass = first; log2_mass <= estimate->last; log2_mass++) {
    const hk_mass_estimate *own = &estimate->masses[log2_mass];
    hk_add_point(chart, pow(2, -sigma * log2_mass), 1 / own->mean,
                 own->error / (own->mean * own->mean));
  }
  hk_mark_threshold(chart, &estimate->found);
}

/* The residuals have the sign of N / T, like the panel beside them. */
static void draw_residuals(hk_chart *chart, const hk_growth_estimate *estimate) {
  hk_panel panel = hk_panel_for(&estimate->type, "mass $N$", "residual, in errors");
  panel.x.is_log = true;
  panel.y.high = 3;
  for (int log2_mass = estimate->first; log2_mass <= estimate->last; log2_mass++)
    panel.y.high = fmax(panel.y.high, fabs(estimate->masses[log2_mass].residual) + 1.5);
  panel.y.low = -panel.y.high;
  hk_add_panel(chart, panel);
  hk_add_trace(chart, HK_LINE, HK_BLUE, NULL);
  hk_add_point(chart, ldexp(0.7, estimate->first), 0, 0);
  hk_add_point(chart, ldexp(1.4, estimate->last), 0, 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (int log2_mass = estimate->first; log2_mass <= estimate->last; log2_mass++)
    hk_add_point(chart, ldexp(1, log2_mass), -estimate->masses[log2_mass].residual, 1);
}

hk_status hk_draw_growth(hk_chart *chart, const hk_results *sums) {
  hk_growth_estimate estimate;
  hk_estimate_growth(sums, &(size_t){0}, &estimate);
  if (estimate.found.missing && chart->options->panel == HK_ALL_PANELS)
    return hk_fail(HK_BAD_INPUT, "%s: the figure needs an estimate, and %s",
                   hk_growth_name(&estimate.type).text, estimate.found.missing);
  if (hk_wants_panel(chart, HK_EXTRAPOLATION_PANEL, &estimate.type, estimate.found.missing))
    draw_masses(chart, &estimate);
  if (hk_wants_panel(chart, HK_RESIDUALS_PANEL, &estimate.type, estimate.found.missing))
    draw_residuals(chart, &estimate);
  return chart->status;
}

static void draw_roots_alone(hk_chart *chart, const hk_transfer_estimate *estimate) {
  hk_add_panel(chart, hk_panel_for(&estimate->type, "width $n$", "$p(n)$"));
  if (!estimate->found.missing) {
    hk_add_trace(chart, HK_LINE, HK_BLUE, "$p_c$ = %.15g", estimate->found.p_c);
    hk_add_point(chart, 0, estimate->found.p_c, 0);
    hk_add_point(chart, (double)estimate->count + 1, estimate->found.p_c, 0);
  }
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (size_t i = 0; i < estimate->count; i++)
    hk_add_point(chart, (double)i + 1, estimate->is_solved ? estimate->found.p_c : estimate->p[i],
                 0);
}

/* The narrower half of the widths is left out, or the others would crowd into a corner. */
static void draw_widths(hk_chart *chart, const hk_transfer_estimate *estimate) {
  const double power = estimate->leading_power;
  const size_t first = estimate->count / 2 + 1;
  const double right = 1.03 * pow((double)first, -power);
  hk_add_panel(chart,
               hk_panel_for(&estimate->type, power == 4 ? "$n^{−4}$" : "$n^{−6}$", "$p(n)$"));
  hk_add_trace(chart, HK_LINE, HK_BLUE, "fit");
  hk_add_point(chart, 0, estimate->found.p_c, 0);
  for (int i = 1; i <= FIT_POINTS; i++)
    hk_add_point(chart, right * i / FIT_POINTS,
                 hk_transfer_fit_at(estimate, pow(right * i / FIT_POINTS, -1 / power)), 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, "$n$ = %zu to %zu", first, estimate->count);
  for (size_t n = first; n <= estimate->count; n++)
    hk_add_point(chart, pow((double)n, -power), estimate->p[n - 1], 0);
  hk_mark_threshold(chart, &estimate->found);
}

static void draw_distances(hk_chart *chart, const hk_transfer_estimate *estimate) {
  const double last = (double)estimate->count;
  const double distance = fabs(estimate->p[estimate->count - 1] - estimate->found.p_c);
  hk_panel panel = hk_panel_for(&estimate->type, "width $n$", "$|p(n) − p_c|$");
  panel.x.is_log = panel.y.is_log = true;
  hk_add_panel(chart, panel);
  hk_add_trace(chart, HK_LINE, HK_BLUE, "$n^{−%d}$", estimate->leading_power);
  hk_add_point(chart, 1, distance * pow(last, estimate->leading_power), 0);
  hk_add_point(chart, last, distance, 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (size_t i = 0; i < estimate->count; i++)
    hk_add_point(chart, (double)i + 1, fabs(estimate->p[i] - estimate->found.p_c), 0);
}

hk_status hk_draw_transfer(hk_chart *chart, const hk_results *roots) {
  hk_transfer_estimate estimate;
  hk_estimate_transfer(roots->series, &estimate);
  const char *no_fit =
      estimate.is_solved ? "p(n) is the same at every width" : estimate.found.missing;
  if (hk_wants_panel(chart, HK_EXTRAPOLATION_PANEL, &estimate.type, NULL))
    (no_fit ? draw_roots_alone : draw_widths)(chart, &estimate);
  if (hk_wants_panel(chart, HK_RESIDUALS_PANEL, &estimate.type, no_fit))
    draw_distances(chart, &estimate);
  return chart->status;
}
