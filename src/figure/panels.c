/* What the panels of all kinds of results share. */
#include "figure/panels.h"

#include <math.h>
#include <string.h>

#include "lattice/nets/finite.h"

bool hk_wants_panel(hk_chart *chart, hk_panel_choice panel, const hk_lattice_type *type,
                    const char *obstacle) {
  const hk_panel_choice asked = chart->options->panel;
  if (asked == panel && obstacle && chart->status == HK_OK)
    chart->status = hk_fail(HK_BAD_INPUT, "%s: that panel needs an estimate, and %s",
                            hk_growth_name(type).text, obstacle);
  return !obstacle && (asked == HK_ALL_PANELS || asked == panel);
}

/* The dimension is said where the name alone would mean another. */
hk_panel hk_panel_for(const hk_lattice_type *type, const char *x, const char *y) {
  const hk_long_name neighbours = hk_neighbours_name(type);
  const bool is_triangular = !hk_is_net(type) && strcmp(neighbours.text, "triangular") == 0;
  const bool is_plain = is_triangular || strcmp(neighbours.text, "NN") == 0;
  const char *name = is_triangular ? "triangular" : hk_lattice_name(type);
  hk_panel panel = {0};
  hk_text dim = {""};
  if (type->dim > 3 || (type->dim == 3 && strcmp(name, "kagome") == 0))
    snprintf(dim.text, sizeof dim.text, "%dD ", type->dim % 100);
  snprintf(panel.title, sizeof panel.title, "%.4s%s%.63s%s%s%.40s%s, %ss", dim.text,
           strcmp(name, "cubic") == 0 ? "simple " : "", name,
           hk_is_finite_graph(type) ? " graph"
           : is_plain               ? " lattice"
                                    : "",
           is_plain ? "" : ", ", is_plain ? "" : neighbours.text,
           strlen(neighbours.text) > 40 ? "..." : "", hk_model_names[type->model]);
  snprintf(panel.x.label, sizeof panel.x.label, "%s", x);
  snprintf(panel.y.label, sizeof panel.y.label, "%s", y);
  return panel;
}

void hk_mark_threshold(hk_chart *chart, const hk_threshold *found) {
  hk_add_trace(chart, HK_MARKS, HK_ORANGE, "$p_c$ = %s",
               hk_format_with_error(found->p_c, found->error).text);
  hk_add_point(chart, 0, found->p_c, found->error);
}

hk_panel hk_collapse_panel(const hk_curves *curves, double p_c, double inverse_nu, double margin,
                           const char *y) {
  const hk_curve *largest = &curves->curves[curves->count - 1];
  hk_panel panel = hk_panel_for(&curves->type, "", y);
  double step;
  const double scale = pow(largest->side, inverse_nu),
               low = hk_curve_quantile(largest, 0.02, &step),
               high = hk_curve_quantile(largest, 0.98, &step);
  margin = high > low ? margin * (high - low) : 0.01;
  snprintf(panel.x.label, sizeof panel.x.label,
           "$(p − p_c) L^{1/ν}$,   $p_c$ = %.6g,   $1/ν$ = %.4g", p_c, inverse_nu);
  panel.x.low = (fmax(low - margin, largest->p[0] - step / 2) - p_c) * scale;
  panel.x.high = (fmin(high + margin, largest->p[largest->points - 1] + step / 2) - p_c) * scale;
  return panel;
}
