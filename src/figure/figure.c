#include "figure/figure.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "analysis/estimate.h"
#include "analysis/lambda.h"

enum { MAX_ROWS = 12, MAX_DRAWN_POINTS = 400, MAX_DRAWN_SIZES = 7 };
/* Of one panel, in inches. */
#define PANEL_WIDTH 4.7
#define PANEL_HEIGHT 3.7

typedef struct {
  hk_curves curves;
  hk_estimate estimate;
  size_t first_drawn;
} figure_row;

/* Gnuplot runs `...` and expands @ and \ even within quotes, so all but plain characters go as
 * octal codes, of four digits so that a digit may follow. */
static void put_text(FILE *script, const char *text) {
  fputc('"', script);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    const bool plain = (*c >= '+' && *c <= ':') || *c == ' ' || *c == '_' ||
                       ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z');
    fprintf(script, plain ? "%c" : "\\%04o", *c);
  }
  fputc('"', script);
}

/* From Okabe and Ito's colours for all kinds of sight, the darkest for the largest size. */
static void put_style(FILE *script, const figure_row *row, size_t curve, bool marked) {
  static const char *const colours[MAX_DRAWN_SIZES] = {"#000000", "#0072b2", "#d55e00", "#009e73",
                                                       "#cc79a7", "#e69f00", "#56b4e9"};
  static const int marks[MAX_DRAWN_SIZES] = {7, 5, 9, 13, 11, 6, 4};
  const size_t style = row->curves.count - 1 - curve;
  fprintf(script, "lc rgb '%s'", colours[style]);
  if (marked)
    fprintf(script, " pt %d", marks[style]);
}

static void put_curve_data(FILE *script, const figure_row *row) {
  for (size_t i = row->first_drawn; i < row->curves.count; i++) {
    const hk_curve *curve = &row->curves.curves[i];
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

/* Ticks at 1, 2 or 5 times a power of ten, few enough for long labels. */
static void put_axis(FILE *script, char axis, double low, double high, int most_ticks) {
  const double least = (high - low) / most_ticks, unit = pow(10, floor(log10(least)));
  const double step = unit * (least <= unit       ? 1
                              : least <= 2 * unit ? 2
                              : least <= 5 * unit ? 5
                                                  : 10);
  fprintf(script, "set %crange [%.12g:%.12g]; set %ctics %.3g; set format %c '%%.%df'\n", axis, low,
          high, axis, step, axis, HK_MAX(0, -(int)floor(log10(step) + 1e-9)));
}

static void draw_curves(FILE *script, const figure_row *row) {
  const hk_curves *curves = &row->curves;
  const hk_curve *largest = &curves->curves[curves->count - 1];
  double low = largest->p[0], high = largest->p[largest->points - 1];
  const double margin = high > low ? 0.25 * (high - low) : 0.01, left = low - margin,
               right = high + margin;
  for (size_t i = row->first_drawn; i < curves->count; i++) {
    low = fmax(fmin(low, curves->curves[i].p[0]), left);
    high = fmin(fmax(high, curves->curves[i].p[curves->curves[i].points - 1]), right);
  }
  const bool lambda = put_lambda_data(script, curves);
  put_axis(script, 'x', high > low ? low : left, high > low ? high : right, 5);
  put_axis(script, 'y', 0, 1, 5);
  fputs("set xlabel '{/:Italic p}'; set ylabel '{/:Italic W}({/:Italic p}; {/:Italic L})'\n"
        "set key at graph 0.02, 0.56 left center\n",
        script);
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
  const hk_curves *curves = &row->curves;
  const hk_estimate *estimate = &row->estimate;
  const double p_c = estimate->scaling.missing ? estimate->lambda.p_c : estimate->scaling.p_c;
  const double inverse_nu = hk_exponents_of(curves->family.dim).inverse_nu;
  const hk_curve *largest = &curves->curves[curves->count - 1];
  double step;
  const double scale = pow(largest->side, inverse_nu);
  const double low = hk_curve_quantile(largest, 0.02, &step),
               high = hk_curve_quantile(largest, 0.98, &step);
  const double margin = high > low ? 0.3 * (high - low) : 0.01;
  put_axis(script, 'x', (low - margin - p_c) * scale, (high + margin - p_c) * scale, 7);
  put_axis(script, 'y', 0, 1, 5);
  fprintf(script,
          "set xlabel '({/:Italic p} − {/:Italic p}_c) {/:Italic L}^{1/ν},   1/ν = %g'\n"
          "set ylabel '{/:Italic W}'; set key top left\nplot ",
          inverse_nu);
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
  const hk_scaling_estimate *scaling = &row->estimate.scaling;
  const hk_locations *locations = &scaling->locations;
  const double inverse_nu = hk_exponents_of(row->curves.family.dim).inverse_nu;
  const size_t first = locations->count - HK_MIN(locations->count, MAX_DRAWN_SIZES);
  const double right = 1.06 * pow(locations->side[first], -inverse_nu);
  double low = scaling->p_c - scaling->error, high = scaling->p_c + scaling->error;
  fputs("$locations << END\n", script);
  for (size_t i = first; i < locations->count; i++) {
    fprintf(script, "%.8g %.12g %.6g\n", pow(locations->side[i], -inverse_nu),
            locations->location[i], locations->error[i]);
    low = fmin(low, locations->location[i] - locations->error[i]);
    high = fmax(high, locations->location[i] + locations->error[i]);
  }
  fputs("END\n$fit << END\n", script);

  for (int i = 0; i <= 100; i++)
    fprintf(script, "%.8g %.12g\n", right * i / 100,
            hk_power_fit_at(&scaling->fit.best, pow(right * i / 100, 1 / inverse_nu)));
  fputs("END\n", script);
  put_axis(script, 'x', -0.04 * right, right, 5);
  put_axis(script, 'y', low - 0.1 * (high - low), high + 0.3 * (high - low), 7);
  fprintf(script,
          "set xlabel '{/:Italic L}^{−1/ν}'; set ylabel '{/:Italic p}_c({/:Italic L})'; set key "
          "top %s\n"
          "plot $fit with lines lw 1.5 lc rgb '#0072b2' title 'fit', \\\n"
          "  $locations with yerrorbars pt 7 ps 0.6 lc rgb 'black' notitle, \\\n"
          "  '+' every ::0::0 using (0):(%.12g):(%.6g) with yerrorbars pt 5 ps 0.7 lc rgb "
          "'#d55e00' title '{/:Italic p}_c = %s'\n",
          locations->location[first] > scaling->p_c ? "left" : "right", scaling->p_c,
          scaling->error, hk_format_with_error(scaling->p_c, scaling->error).text);
}

/* NULL, or why the panel cannot be drawn. */
static const char *obstacle(const figure_row *row, hk_panel panel) {
  const hk_estimate *estimate = &row->estimate;
  if (panel == HK_COLLAPSE_PANEL)
    return estimate->lambda.missing ? estimate->scaling.missing : NULL;
  return panel == HK_EXTRAPOLATION_PANEL ? estimate->scaling.missing : NULL;
}

/* ARG0 is the script's path, unless it comes through a pipe. The folder starts with / or ./, since
 * a leading | would make it a command. */
static void put_output(FILE *script, const char *name) {
  fputs("folder = './'\n"
        "if (exists('ARG0') && strlen(ARG0) > 3 && ARG0[strlen(ARG0) - 2:] eq '.gp') {\n"
        "  do for [i = 1:strlen(ARG0)] {\n"
        "    if (ARG0[i:i] eq '/') { folder = (ARG0[1:1] eq '/' ? '' : './') . ARG0[1:i] }\n"
        "  }\n"
        "}\n"
        "set output folder . ",
        script);
  put_text(script, name);
  fputc('\n', script);
}

static void put_preamble(FILE *script, const hk_figure_style *style, size_t rows, int columns) {
  const double width = columns * PANEL_WIDTH,
               height = (double)rows * PANEL_HEIGHT + (style->title ? 0.3 : 0);
  fputs("# A figure by hkperc; draw it with: gnuplot THIS_FILE\nset encoding utf8\n", script);
  if (style->format == HK_PDF)
    fprintf(script, "set terminal pdfcairo enhanced size %.2fin,%.2fin font 'Helvetica,13'\n",
            width, height);
  else if (style->format == HK_PNG)
    fprintf(script,
            "set terminal pngcairo enhanced size %.0f,%.0f font 'Helvetica,10' fontscale 2.2 "
            "linewidth 2.4 pointscale 2.6\n",
            200 * width, 200 * height);
  else
    fprintf(script,
            "set terminal svg enhanced size %.0f,%.0f font 'Helvetica,14' background 'white'\n",
            96 * width, 96 * height);
  if (style->name)
    put_output(script, style->name);
  fprintf(script, "set key reverse Left samplen 1.5; set bars 0.6\nset multiplot layout %zu,%d",
          rows, columns);
  if (style->title) {
    fputs(" title ", script);
    put_text(script, style->title);
    fputs(" noenhanced", script);
  }
  fputc('\n', script);
}

static hk_status draw_rows(FILE *script, const figure_row *rows, size_t count,
                           const hk_figure_style *style) {
  static void (*const draw[])(FILE *, const figure_row *) = {NULL, draw_curves, draw_collapse,
                                                             draw_extrapolation};
  const hk_panel first = style->panel == HK_ALL_PANELS ? HK_CURVES_PANEL : style->panel;
  hk_panel last = first;
  for (const figure_row *row = rows; row < rows + count; row++) {
    if (obstacle(row, first))
      return hk_fail(HK_BAD_INPUT, "%s: that panel needs an estimate, and %s",
                     hk_family_name(row->curves.family).text, obstacle(row, first));
    while (style->panel == HK_ALL_PANELS && last < HK_EXTRAPOLATION_PANEL &&
           !obstacle(row, last + 1))
      last++;
  }
  put_preamble(script, style, count, (int)(last - first) + 1);
  int letter = 0;
  for (const figure_row *row = rows; row < rows + count; row++) {
    put_curve_data(script, row);
    for (hk_panel panel = first; panel <= last; panel++) {
      if (obstacle(row, panel)) {
        fputs("set multiplot next\n", script);
        continue;
      }
      fputs("set title '", script);
      if (count > 1 || last > first)
        fprintf(script, "(%c) ", 'a' + letter++ % 26);
      fprintf(script, "%s' offset 0,-0.5\n", hk_family_name(row->curves.family).text);
      draw[panel](script, row);
    }
  }
  fputs("unset multiplot\n", script);
  return HK_OK;
}

hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style) {
  figure_row *rows = calloc(MAX_ROWS, sizeof *rows);
  if (!rows)
    return hk_out_of_memory();
  hk_status status = HK_OK;
  size_t count = 0, next = 0;
  while (status == HK_OK && next < results->count && count < MAX_ROWS) {
    figure_row *row = &rows[count++];
    status = hk_curves_create(results, &next, &row->curves);
    if (status == HK_OK)
      hk_estimate_threshold(&row->curves, &row->estimate);
    row->first_drawn = HK_MAX(hk_lambda_first_size(&row->curves),
                              row->curves.count - HK_MIN(row->curves.count, MAX_DRAWN_SIZES));
  }
  if (status == HK_OK && next < results->count)
    status = hk_fail(HK_BAD_INPUT, "one figure takes at most %d lattices", MAX_ROWS);
  if (status == HK_OK)
    status = draw_rows(script, rows, count, style);
  while (count > 0)
    hk_curves_free(&rows[--count].curves);
  free(rows);
  return status;
}
