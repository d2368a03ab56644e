/* The panels for a transfer matrix: the extrapolation of p(n), and its distance from p_c. */
#include <math.h>

#include "figure/panels.h"

enum { CURVE_POINTS = 100 };

static void draw_roots_alone(FILE *script, const hk_transfer_estimate *estimate) {
  const double p = estimate->p[estimate->count - 1];
  const double reach = 1.5 * fmax(fabs(estimate->p[0] - p), 1e-4);
  fputs("$roots << END\n", script);
  for (size_t i = 0; i < estimate->count; i++)
    fprintf(script, "%zu %.15f\n", i + 1, estimate->p[i]);
  fputs("END\n", script);
  hk_script_axis(script, 'x', 0, (double)estimate->count + 1, (int)estimate->count + 1);
  hk_script_axis(script, 'y', p - reach, p + reach, 7);
  fputs("set xlabel '{/:Italic n}'; set ylabel '{/:Italic p}({/:Italic n})'; set key top right\n"
        "plot $roots with points pt 7 ps 0.6 lc rgb 'black' notitle",
        script);
  if (!estimate->found.missing)
    fprintf(script, ", %.15f with lines lw 1.5 lc rgb '#0072b2' title '{/:Italic p}_c = %s'", p,
            hk_format_with_error(estimate->found.p_c, estimate->found.error).text);
  fputc('\n', script);
}

/* The narrower half of the widths is left out, or the others would crowd into a corner. */
static void draw_extrapolation(FILE *script, const hk_transfer_estimate *estimate) {
  const hk_threshold *found = &estimate->found;
  const double power = estimate->leading_power;
  const size_t first = estimate->count / 2 + 1;
  const double right = 1.06 * pow((double)first, -power);
  double low = found->p_c - found->error, high = found->p_c + found->error;
  fputs("$roots << END\n", script);
  for (size_t n = first; n <= estimate->count; n++)
    fprintf(script, "%.8g %.15f\n", pow((double)n, -power), estimate->p[n - 1]);
  fprintf(script, "END\n$fit << END\n0 %.15f\n", found->p_c);
  for (int i = 1; i <= CURVE_POINTS; i++) {
    const double x = right * i / CURVE_POINTS, p = hk_transfer_fit_at(estimate, pow(x, -1 / power));
    fprintf(script, "%.8g %.15f\n", x, p);
    low = fmin(low, p);
    high = fmax(high, p);
  }
  fputs("END\n", script);
  hk_script_axis(script, 'x', -0.04 * right, right, 4);
  hk_script_axis(script, 'y', low - 0.1 * (high - low), high + 0.1 * (high - low), 7);
  fprintf(script,
          "set format x '%%h'; set xlabel '{/:Italic n}^{−%d}'\n"
          "set ylabel '{/:Italic p}({/:Italic n})'; set key %s left\n"
          "plot $fit with lines lw 1.5 lc rgb '#0072b2' title 'fit', \\\n"
          "  $roots with points pt 7 ps 0.6 lc rgb 'black' title '{/:Italic n} = %zu to %zu', \\\n"
          "  '+' every ::0::0 using (0):(%.15f):(%.6g) with yerrorbars pt 5 ps 0.7 lc rgb "
          "'#d55e00' title '{/:Italic p}_c = %s'\n",
          estimate->leading_power, estimate->p[first - 1] > found->p_c ? "top" : "bottom", first,
          estimate->count, found->p_c, found->error,
          hk_format_with_error(found->p_c, found->error).text);
}

static void draw_distances(FILE *script, const hk_transfer_estimate *estimate) {
  const double last = (double)estimate->count;
  double distance = 0;
  fputs("$distances << END\n", script);
  for (size_t i = 0; i < estimate->count; i++) {
    distance = fmax(fabs(estimate->p[i] - estimate->found.p_c), 1 / HK_ROOT_UNITS);
    fprintf(script, "%zu %.6g\n", i + 1, distance);
  }
  fprintf(script,
          "END\nset logscale xy; set xrange [0.85:%g]; set autoscale y; set ytics autofreq\n"
          "set xtics (1, 2, 3, 4, 6, 8, 12, 16); set format x '%%g'; set format y '10^{%%T}'\n"
          "set xlabel '{/:Italic n}'; set key top right\n"
          "set ylabel '|{/:Italic p}({/:Italic n}) − {/:Italic p}_c|'\n"
          "plot %.6g * (%g / x)**%d with lines lw 1.5 lc rgb '#0072b2' title "
          "'{/:Italic n}^{−%d}', \\\n"
          "  $distances with points pt 7 ps 0.6 lc rgb 'black' notitle\n"
          "unset logscale; set xtics autofreq\n",
          1.18 * last, distance, last, estimate->leading_power, estimate->leading_power);
}

void hk_draw_transfer(FILE *script, const hk_transfer_estimate *estimate, hk_panel panel) {
  if (estimate->found.missing || estimate->is_solved)
    draw_roots_alone(script, estimate);
  else
    (panel == HK_EXTRAPOLATION_PANEL ? draw_extrapolation : draw_distances)(script, estimate);
}
