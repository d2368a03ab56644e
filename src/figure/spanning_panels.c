/* The panels for spanning and wrapping: W(p; L) with lambda(p), the data collapse, and the
 * extrapolation to infinite L. */
#include <inttypes.h>
#include <math.h>

#include "analysis/lambda.h"
#include "figure/panels.h"

enum { MAX_DRAWN_POINTS = 400, MAX_DRAWN_SIZES = HK_STYLES };

typedef struct {
  const hk_curves *curves;
  const hk_estimate *estimate;
  size_t first_drawn;
} figure_row;

/* The darkest for the largest size. */
static void put_style(FILE *script, const figure_row *row, size_t curve, bool marked) {
  hk_script_style(script, row->curves->count - 1 - curve, marked);
}

static void put_curve_data(FILE *script, const figure_row *row) {
  for (size_t i = row->first_drawn; i < row->curves->count; i++) {
    const hk_curve *curve = &row->curves->curves[i];
    fprintf(script, "$L%" PRIu32 " << END\n", curve->side);
    for (size_t point = 0; point < curve->points;
         point += hk_ceil_div(curve->points, MAX_DRAWN_POINTS)) {
      double low, high;
      hk_wilson_interval(curve->w[point] * curve->samples[point], curve->samples[point], &low,
                         &high);
      fprintf(script, "%.12g %.6f %.6f %.6f\n", curve->p[point], curve->w[point], low, high);
    }
    fputs("END\n", script);
  }
}

/* Returns whether there is any. */
static bool put_lambda_data(FILE *script, const hk_curves *curves) {
  const hk_curve *largest = &curves->curves[curves->count - 1];
  bool any = false;
  fputs("$lambda << END\n", script);
  for (size_t point = 0; point < largest->points;
       point += hk_ceil_div(largest->points, MAX_DRAWN_POINTS)) {
    const double lambda = hk_lambda(curves, largest->p[point]);
    if (lambda > 0)
      fprintf(script, "%.12g %.6g\n", largest->p[point], lambda);
    any |= lambda > 0;
  }
  fputs("END\n", script);
  return any;
}

static void draw_curves(FILE *script, const figure_row *row) {
  const hk_curves *curves = row->curves;
  const hk_curve *largest = &curves->curves[curves->count - 1];
  double low = largest->p[0], high = largest->p[largest->points - 1];
  const double margin = high > low ? 0.25 * (high - low) : 0.01, left = low - margin,
               right = high + margin;
  for (size_t i = row->first_drawn; i < curves->count; i++) {
    low = fmax(fmin(low, curves->curves[i].p[0]), left);
    high = fmin(fmax(high, curves->curves[i].p[curves->curves[i].points - 1]), right);
  }
  const bool lambda = put_lambda_data(script, curves);
  hk_script_axis(script, 'x', high > low ? low : left, high > low ? high : right, 5);
  hk_script_axis(script, 'y', 0, 1, 5);
  fprintf(script,
          "set xlabel '{/:Italic p}'\n"
          "set ylabel '%s probability {/:Italic W}({/:Italic p}; {/:Italic L})'\n"
          "set key at graph 0.02, 0.56 left center\n",
          hk_crossing_name(curves->type.boundary));
  if (lambda)
    fputs("set ytics nomirror; set y2tics; set logscale y2; set format y2 '10^{%T}'\n"
          "set y2label '{/:Italic λ}({/:Italic p})' offset -1,0\n",
          script);
  fputs("plot ", script);
  for (size_t i = row->first_drawn; i < curves->count; i++) {
    const uint32_t side = curves->curves[i].side;
    fprintf(script,
            "%s$L%" PRIu32 " using 1:3:4 with filledcurves fs transparent solid 0.2 noborder ",
            i > row->first_drawn ? ", \\\n  " : "", side);
    put_style(script, row, i, false);
    fprintf(script, " notitle, \\\n  $L%" PRIu32 " using 1:2 with %s lw 1.5 ", side,
            curves->curves[i].points > 1 ? "lines" : "points");
    put_style(script, row, i, curves->curves[i].points == 1);
    fprintf(script, " title '{/:Italic L} = %" PRIu32 "'", side);
  }
  if (lambda)
    fputs(", \\\n  $lambda axes x1y2 with linespoints dt 3 pt 6 ps 0.5 lc rgb '#555555' title "
          "'{/:Italic λ}'",
          script);
  fputs("\nunset y2tics; unset y2label; unset logscale y2; set ytics mirror; set key inside\n",
        script);
}

static void draw_collapse(FILE *script, const figure_row *row) {
  const hk_curves *curves = row->curves;
  const hk_estimate *estimate = row->estimate;
  const double p_c =
      estimate->scaling.found.missing ? estimate->lambda.p_c : estimate->scaling.found.p_c;
  const double inverse_nu = hk_exponents_of(&curves->type).inverse_nu;
  const hk_curve *largest = &curves->curves[curves->count - 1];
  double step;
  const double scale = pow(largest->side, inverse_nu);
  const double low = hk_curve_quantile(largest, 0.02, &step),
               high = hk_curve_quantile(largest, 0.98, &step);
  const double margin = high > low ? 0.3 * (high - low) : 0.01;
  hk_script_axis(script, 'x', (low - margin - p_c) * scale, (high + margin - p_c) * scale, 7);
  hk_script_axis(script, 'y', 0, 1, 5);
  fprintf(script,
          "set xlabel '({/:Italic p} − {/:Italic p}_c) {/:Italic L}^{1/ν},   1/ν = %g'\n"
          "set ylabel '%s probability {/:Italic W}'; set key top left\nplot ",
          inverse_nu, hk_crossing_name(curves->type.boundary));
  for (size_t i = row->first_drawn; i < curves->count; i++) {
    const uint32_t side = curves->curves[i].side;
    fprintf(script, "%s$L%" PRIu32 " using (($1 - %.12f) * %.6f):2 with points ps 0.45 ",
            i > row->first_drawn ? ", \\\n  " : "", side, p_c, pow(side, inverse_nu));
    put_style(script, row, i, true);
    fprintf(script, " title '{/:Italic L} = %" PRIu32 "'", side);
  }
  fputc('\n', script);
}

static void draw_extrapolation(FILE *script, const figure_row *row) {
  const hk_scaling_estimate *scaling = &row->estimate->scaling;
  const hk_pseudo_critical_points *pseudo_points = &scaling->pseudo_points;
  const double inverse_nu = hk_exponents_of(&row->curves->type).inverse_nu;
  const size_t first = pseudo_points->count - HK_MIN(pseudo_points->count, MAX_DRAWN_SIZES);
  const double right = 1.06 * pow(pseudo_points->side[first], -inverse_nu);
  double low = scaling->found.p_c - scaling->found.error,
         high = scaling->found.p_c + scaling->found.error;
  fputs("$locations << END\n", script);
  for (size_t i = first; i < pseudo_points->count; i++) {
    fprintf(script, "%.8g %.12g %.6g\n", pow(pseudo_points->side[i], -inverse_nu),
            pseudo_points->pseudo_p_c[i], pseudo_points->error[i]);
    low = fmin(low, pseudo_points->pseudo_p_c[i] - pseudo_points->error[i]);
    high = fmax(high, pseudo_points->pseudo_p_c[i] + pseudo_points->error[i]);
  }
  fputs("END\n$fit << END\n", script);

  for (int i = 0; i <= 100; i++)
    fprintf(script, "%.8g %.12g\n", right * i / 100,
            hk_power_fit_at(&scaling->fit.best, pow(right * i / 100, 1 / inverse_nu)));
  fputs("END\n", script);
  hk_script_axis(script, 'x', -0.04 * right, right, 5);
  hk_script_axis(script, 'y', low - 0.1 * (high - low), high + 0.3 * (high - low), 7);
  fprintf(script,
          "set xlabel '{/:Italic L}^{−1/ν}'; set ylabel '{/:Italic p}_c({/:Italic L})'; set key "
          "top %s\n"
          "plot $fit with lines lw 1.5 lc rgb '#0072b2' title 'fit', \\\n"
          "  $locations with yerrorbars pt 7 ps 0.6 lc rgb 'black' notitle, \\\n"
          "  '+' every ::0::0 using (0):(%.12g):(%.6g) with yerrorbars pt 5 ps 0.7 lc rgb "
          "'#d55e00' title '{/:Italic p}_c = %s'\n",
          pseudo_points->pseudo_p_c[first] > scaling->found.p_c ? "left" : "right",
          scaling->found.p_c, scaling->found.error,
          hk_format_with_error(scaling->found.p_c, scaling->found.error).text);
}

void hk_draw_spanning(FILE *script, const hk_curves *curves, const hk_estimate *estimate,
                      hk_panel panel) {
  const figure_row row = {
      curves, estimate,
      HK_MAX(hk_lambda_first_size(curves), curves->count - HK_MIN(curves->count, MAX_DRAWN_SIZES))};
  if (panel == HK_EXTRAPOLATION_PANEL) {
    draw_extrapolation(script, &row);
    return;
  }
  put_curve_data(script, &row);
  (panel == HK_CURVES_PANEL ? draw_curves : draw_collapse)(script, &row);
}
