/* The panels for critical exponents: each power law with its fit, and the same divided by its
 * power, which shows the corrections to scaling. */
#include <math.h>

#include "figure/panels.h"

static const struct {
  const char *observable, *divided, *exponent;
} words[HK_OBSERVABLES] = {{"slope $dW/dp$", "$L^{−1/ν} dW/dp$", "$1/ν$"},
                           {"largest cluster $S_1$", "$L^{−d_f} S_1$", "$d_f$"},
                           {"second moment $M_2$", "$L^{−γ/ν} M_2$", "$γ/ν$"}};

static void draw_law(hk_chart *chart, const hk_exponent_estimate *estimate, int observable,
                     bool divided) {
  const hk_power_law *law = &estimate->laws[observable];
  hk_panel panel = hk_panel_for(&estimate->type, "$L$",
                                divided ? words[observable].divided : words[observable].observable);
  const double power = divided ? -law->value : 0;
  panel.x.is_log = true;
  panel.y.is_log = !divided;
  hk_add_panel(chart, panel);
  hk_add_trace(chart, HK_LINE, HK_BLUE, "fit, %s = %s", words[observable].exponent,
               hk_format_with_error(law->value, law->error).text);
  for (size_t i = 0; i < law->count; i++)
    hk_add_point(chart, law->side[i], law->fitted[i] * pow(law->side[i], power), 0);
  hk_add_trace(chart, HK_MARKS, HK_BLACK, NULL);
  for (size_t i = 0; i < law->count; i++) {
    const double mean = law->mean[i] * pow(law->side[i], power);
    hk_add_point(chart, law->side[i], mean, mean * law->relative_error[i]);
  }
}

hk_status hk_draw_exponents(hk_chart *chart, const hk_exponent_estimate *estimate) {
  const hk_panel_choice panels[] = {HK_EXTRAPOLATION_PANEL, HK_RESIDUALS_PANEL};
  const char *missing = estimate->laws[HK_LARGEST_CLUSTER].missing;
  if (missing)
    return hk_fail(HK_BAD_INPUT, "%s: the figure needs the exponents, and %s",
                   hk_growth_name(&estimate->type).text, missing);
  for (size_t row = 0; row < HK_COUNT(panels); row++) {
    for (int observable = 0; observable < HK_OBSERVABLES; observable++)
      if (!estimate->laws[observable].missing &&
          hk_wants_panel(chart, panels[row], &estimate->type, NULL))
        draw_law(chart, estimate, observable, row > 0);
    hk_end_row(chart);
  }
  return chart->status;
}
