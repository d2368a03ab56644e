/* The panels for growth: the extrapolation to infinite mass, and its residuals. */
#include <math.h>

#include "figure/panels.h"

/* With more, the largest masses would crowd into a corner. */
enum { DRAWN_MASSES = 9 };

static void draw_extrapolation(FILE *script, const hk_growth_estimate *estimate) {
  const hk_threshold *found = &estimate->found;
  const double sigma = hk_leading_power(estimate->type.dim);
  const int first = HK_MAX(estimate->first, estimate->last + 1 - DRAWN_MASSES);
  const double right = 1.06 * pow(2, -sigma * first);
  double low = found->p_c - found->error, high = found->p_c + found->error;
  fputs("$masses << END\n", script);
  for (int log2_mass = first; log2_mass <= estimate->last; log2_mass++) {
    const hk_mass_estimate *own = &estimate->masses[log2_mass];
    const double p = 1 / own->mean, error = own->error * p * p;
    fprintf(script, "%.8g %.12g %.6g\n", pow(2, -sigma * log2_mass), p, error);
    low = fmin(low, p - error);
    high = fmax(high, p + error);
  }
  fprintf(script, "END\n$fit << END\n0 %.12g\n", found->p_c);
  for (int i = 1; i <= 100; i++)
    fprintf(script, "%.8g %.12g\n", right * i / 100,
            1 / hk_growth_fit_at(estimate, pow(right * i / 100, -1 / sigma)));
  fputs("END\n", script);
  hk_script_axis(script, 'x', -0.04 * right, right, 5);
  hk_script_axis(script, 'y', low - 0.1 * (high - low), high + 0.1 * (high - low), 7);
  fprintf(script,
          "set xlabel '{/:Italic N}^{−σ},   σ = %.4g'; set ylabel '{/:Italic N} / {/:Italic T}'; "
          "set key top right\n"
          "plot $fit with lines lw 1.5 lc rgb '#0072b2' title 'fit', \\\n"
          "  $masses with yerrorbars pt 7 ps 0.6 lc rgb 'black' notitle, \\\n"
          "  '+' every ::0::0 using (0):(%.12g):(%.6g) with yerrorbars pt 5 ps 0.7 lc rgb "
          "'#d55e00' title '{/:Italic p}_c = %s'\n",
          sigma, found->p_c, found->error, hk_format_with_error(found->p_c, found->error).text);
}

static void draw_residuals(FILE *script, const hk_growth_estimate *estimate) {
  double reach = 3;
  fputs("$residuals << END\n", script);
  for (int log2_mass = estimate->first; log2_mass <= estimate->last; log2_mass++) {
    /* As N / T, like the panel beside it. */
    fprintf(script, "%d %.4f 1\n", log2_mass, -estimate->masses[log2_mass].residual);
    reach = fmax(reach, fabs(estimate->masses[log2_mass].residual) + 1.5);
  }
  fputs("END\n", script);
  hk_script_axis(script, 'x', estimate->first - 1, estimate->last + 1, 6);
  hk_script_axis(script, 'y', -reach, reach, 8);
  fputs("set format x '2^{%.0f}'; set xlabel '{/:Italic N}'; set ylabel 'residual, in errors'\n"
        "plot 0 with lines lw 1.5 lc rgb '#0072b2' notitle, \\\n"
        "  $residuals with yerrorbars pt 7 ps 0.6 lc rgb 'black' notitle\n",
        script);
}

void hk_draw_growth(FILE *script, const hk_growth_estimate *estimate, hk_panel panel) {
  (panel == HK_EXTRAPOLATION_PANEL ? draw_extrapolation : draw_residuals)(script, estimate);
}
