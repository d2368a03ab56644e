/* The panels of distributions: cluster sizes in logarithmic bins, with their slope; and the size of
 * the largest cluster over the samples of clusters. */
#include <math.h>

#include "figure/panels.h"

enum { BINS_AN_OCTAVE = 2, BINS = 64 * BINS_AN_OCTAVE + 1, LARGEST_BINS = 30 };
/* The slope is fitted from this size up to that share of the largest, over bins with enough
 * clusters. */
enum { FIRST_FITTED_SIZE = 16, FEWEST_CLUSTERS = 10, FEWEST_BINS = 4 };
#define LAST_FITTED_SHARE 0.02

/* The rows of one file. */
typedef struct {
  const hk_rows_read *rows;
  size_t first, end;
  int style;
  bool is_alone;
} row_set;

static void add_trace(hk_chart *chart, row_set set, hk_trace_kind kind) {
  hk_trace *trace = hk_add_trace(chart, kind, set.style, NULL);
  trace->is_plain = true;
  if (!set.is_alone)
    hk_copy_name(hk_row_at(set.rows, set.first).file, trace->label, sizeof trace->label);
}

/* A bin holds the sizes from its own start to below the next one's; a few of the first hold none.
 */
static double start_of(int bin) {
  return ceil(exp2((double)bin / BINS_AN_OCTAVE));
}

static double width_of(int bin) {
  return start_of(bin + 1) - start_of(bin);
}

static double middle_of(int bin) {
  return sqrt(start_of(bin) * (start_of(bin + 1) - 1));
}

/* Every bin has the same weight, since corrections to scaling, and not counts, limit the small
 * ones. */
static void draw_slope(hk_chart *chart, row_set set, const double *clusters, double sites,
                       double largest) {
  const double tau = chart->options->tau;
  hk_term_values terms[BINS];
  double y[BINS], errors[BINS];
  size_t count = 0;
  for (int bin = 0; start_of(bin + 1) <= LAST_FITTED_SHARE * largest && bin + 1 < BINS; bin++)
    if (start_of(bin) >= FIRST_FITTED_SIZE && clusters[bin] >= FEWEST_CLUSTERS) {
      terms[count][0] = 1;
      terms[count][1] = -log(middle_of(bin));
      y[count] = log(clusters[bin] / width_of(bin) / sites) - tau * terms[count][1];
      errors[count] = hypot(1 / sqrt(clusters[bin]), 0.03);
      count++;
    }
  hk_power_fit fit = {.terms = tau > 0 ? 1 : 2, .coefficient = {0, tau}};
  if (count < (tau > 0 ? 1 : FEWEST_BINS) || !hk_fit_terms(&fit, terms, y, errors, count, NULL))
    return;
  hk_add_trace(chart, HK_DASHED_LINE, set.is_alone ? HK_ORANGE : set.style,
               tau > 0 ? "$s^{−τ}$, $τ$ = %.4g" : "slope −%.2f", fit.coefficient[1]);
  for (int end = 0; end < 2; end++) {
    const double size = end ? largest : 1;
    hk_add_point(chart, size, exp(fit.coefficient[0]) * pow(size, -fit.coefficient[1]), 0);
  }
}

static hk_status draw_sizes(hk_chart *chart, row_set set) {
  double clusters[BINS] = {0}, sites = 0, largest = 0;
  for (size_t i = set.first; i < set.end; i++) {
    const double size = hk_row_at(set.rows, i).point,
                 count = (double)hk_row_at(set.rows, i).sums[0];
    int bin = 0;
    while (bin + 1 < BINS && start_of(bin + 1) <= size)
      bin++;
    clusters[bin] += count;
    sites += size * count;
    largest = count > 0 ? fmax(largest, size) : largest;
  }
  if (sites == 0)
    return hk_fail(HK_BAD_INPUT, "%s counts no clusters", hk_row_at(set.rows, set.first).file);
  add_trace(chart, set, HK_MARKS);
  for (int bin = 0; bin < BINS; bin++)
    hk_add_point(chart, middle_of(bin), clusters[bin] / width_of(bin) / sites, 0);
  draw_slope(chart, set, clusters, sites, largest);
  return HK_OK;
}

static double largest_of(row_set set, size_t row) {
  return (double)((const hk_curve_sums *)hk_row_at(set.rows, row).sums)->largest;
}

/* The bins have whole widths, so that each holds equally many sizes. */
static hk_status draw_largest(hk_chart *chart, row_set set) {
  const double samples = (double)(set.end - set.first);
  double counts[LARGEST_BINS + 1] = {0}, low = INFINITY, high = 0;
  for (size_t i = set.first; i < set.end; i++) {
    low = fmin(low, largest_of(set, i));
    high = fmax(high, largest_of(set, i));
  }
  const double width = ceil((high - low + 1) / fmin(ceil(sqrt(samples)), LARGEST_BINS));
  for (size_t i = set.first; i < set.end; i++)
    counts[(size_t)fmin((largest_of(set, i) - low) / width, LARGEST_BINS)]++;
  add_trace(chart, set, HK_BARS);
  for (int bin = 0; bin <= LARGEST_BINS && low + bin * width <= high; bin++)
    for (int side = 0; side < 2; side++)
      hk_add_point(chart, low - 0.5 + (bin + side) * width, counts[bin] / samples / width, 0);
  return HK_OK;
}

hk_status hk_draw_distribution(hk_chart *chart, const hk_rows_read *rows) {
  const bool of_sizes = rows->kinds == 1U << HK_CLUSTER_SIZES;
  const size_t count = hk_rows_count(rows);
  if (chart->options->panel != HK_ALL_PANELS)
    return hk_fail(HK_BAD_INPUT, "%s have one panel only; drop --panel",
                   hk_schemas[hk_row_at(rows, 0).series->kind].contents);
  hk_add_panel(chart, of_sizes
                          ? (hk_panel){.x = {"cluster size $s$", .is_log = true},
                                       .y = {"clusters per occupied site, $n_s$", .is_log = true}}
                          : (hk_panel){.x.label = "largest cluster $S_1$",
                                       .y.label = "probability density"});
  for (row_set set = {.rows = rows}; set.end < count; set.style++) {
    if (set.style == HK_STYLES)
      return hk_fail(HK_BAD_INPUT, "one figure takes at most %d such files", HK_STYLES);
    for (set.first = set.end;
         set.end < count && hk_row_at(rows, set.end).file == hk_row_at(rows, set.first).file;)
      set.end++;
    set.is_alone = set.end - set.first == count;
    HK_TRY((of_sizes ? draw_sizes : draw_largest)(chart, set));
  }
  return chart->status;
}
