/* The figure of the cluster size distribution, in logarithmic bins. */
#include "figure/panels.h"

#include <math.h>

enum { BINS_AN_OCTAVE = 2, BINS = 64 * BINS_AN_OCTAVE + 1 };

/* A bin holds the sizes from its own start to below the next one's; a few of the first hold none.
 */
static double start_of(int bin) {
  return ceil(exp2((double)bin / BINS_AN_OCTAVE));
}

static int bin_of(double size) {
  int bin = 0;
  while (bin + 1 < BINS && start_of(bin + 1) <= size)
    bin++;
  return bin;
}

/* Returns whether there is any cluster. */
static bool put_bins(FILE *script, size_t set, const hk_rows_read *rows, size_t first, size_t end) {
  double clusters[BINS] = {0};
  bool any = false;
  for (size_t i = first; i < end; i++)
    clusters[bin_of(hk_row_at(rows, i).point)] += (double)hk_row_at(rows, i).sums[0];
  fprintf(script, "$sizes%zu << END\n", set);
  for (int bin = 0; bin < BINS; bin++) {
    const double low = start_of(bin), width = start_of(bin + 1) - low;
    if (clusters[bin] > 0)
      fprintf(script, "%.8g %.8g\n", sqrt(low * (low + width - 1)), clusters[bin] / width);
    any |= clusters[bin] > 0;
  }
  fputs("END\n", script);
  return any;
}

hk_status hk_sizes_write_script(FILE *script, const hk_rows_read *rows,
                                const hk_figure_style *style) {
  const char *files[HK_STYLES];
  size_t sets = 0, count = hk_rows_count(rows);
  if (style->panel != HK_ALL_PANELS)
    return hk_fail(HK_BAD_INPUT, "cluster sizes have one panel only; drop --panel");
  hk_script_begin(script, style, 1, 1);
  for (size_t first = 0, end = 0; first < count; first = end, sets++) {
    if (sets == HK_STYLES)
      return hk_fail(HK_BAD_INPUT, "one figure takes at most %d files of sizes", HK_STYLES);
    files[sets] = hk_row_at(rows, first).file;
    while (end < count && hk_row_at(rows, end).file == files[sets])
      end++;
    if (!put_bins(script, sets, rows, first, end))
      return hk_fail(HK_BAD_INPUT, "%s counts no clusters", files[sets]);
  }
  fprintf(script,
          "set logscale xy; set format xy '10^{%%T}'; set key top right%s\n"
          "set xlabel 'cluster size {/:Italic s}'; set ylabel 'clusters per unit of {/:Italic s}'\n"
          "set xrange [0.7:10<*]; set yrange [*<0.7:10<*]\nplot ",
          sets == 1 ? "; unset key" : "");
  for (size_t set = 0; set < sets; set++) {
    fprintf(script, "%s$sizes%zu with points ps 0.6 ", set > 0 ? ", \\\n  " : "", set);
    hk_script_style(script, set, true);
    fputs(" title ", script);
    hk_script_text(script, files[set]);
    fputs(" noenhanced", script);
  }
  fputs("\nunset multiplot\n", script);
  return HK_OK;
}
