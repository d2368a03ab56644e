/* A figure as plain data: rows of panels, each with its axes and its traces. The program draws one
 * through gnuplot, and the Python package through matplotlib.
 *
 * In a label, what stands between dollar signs is mathematics, in the part of TeX that both know:
 * letters, _x, _{...}, ^x and ^{...}. Titles, and the labels of traces marked as plain, are text.
 */
#ifndef HK_FIGURE_FIGURE_H
#define HK_FIGURE_FIGURE_H

#include <stdio.h>

#include "base/buffer.h"
#include "figure/options.h"

typedef struct {
  double x, y;
  double low, high; /* of its error bar or band */
} hk_plot_point;

typedef enum { HK_LINE, HK_DASHED_LINE, HK_MARKS, HK_BAND, HK_BARS } hk_trace_kind;

/* A style is a colour and a mark. The first is black, and the last the grey of guides. */
enum { HK_BLACK, HK_BLUE, HK_ORANGE, HK_STYLES = 7, HK_GREY = HK_STYLES };
extern const char *const hk_style_colours[HK_STYLES + 1];

typedef struct {
  hk_trace_kind kind;
  int style;
  bool on_right; /* it belongs to the panel's second, right axis */
  bool is_plain;
  char label[128]; /* empty unless it is in the legend */
  size_t first, count;
} hk_trace;

/* The range is that of the data, with a margin, while `low` is not below `high`. */
typedef struct {
  char label[128];
  double low, high;
  bool is_log;
} hk_axis;

typedef struct {
  int row, column;
  char title[160];
  hk_axis x, y, right;
  bool legend_left, legend_top;
  size_t first, count; /* its traces */
} hk_panel;

/* Start it as {options}. After a lack of memory it takes nothing more, and `status` says so. */
typedef struct {
  const hk_figure_options *options;
  hk_buffer panels, traces, points;
  int rows, columns;
  bool row_is_open;
  hk_status status;
} hk_chart;

/* Makes the next panel start a row. */
void hk_end_row(hk_chart *chart);
/* Starts a panel. Its title and axes are set in `panel`. */
void hk_add_panel(hk_chart *chart, hk_panel panel);
/* Starts a trace in the last panel. `label` is a format of printf, or NULL. Returns the trace,
 * which is valid until the next. */
HK_PRINTF(4, 5)
hk_trace *hk_add_trace(hk_chart *chart, hk_trace_kind kind, int style, const char *label, ...);
/* Adds a point with its error to the last trace, unless an axis cannot show it. */
void hk_add_point(hk_chart *chart, double x, double y, double error);
/* Does the same for a point whose interval is not symmetric. */
void hk_add_interval(hk_chart *chart, hk_plot_point point);

/* Letters the panels, fits their open ranges to the data, and puts each legend in the emptiest
 * corner. Returns the chart's status. */
hk_status hk_chart_finish(hk_chart *chart);
/* Prints a finished chart as JSON, whose keys are the names of the members here. */
void hk_chart_print(FILE *file, const hk_chart *chart);
/* Frees the panels, traces and points. */
void hk_chart_free(hk_chart *chart);

/* Returns the number of panels. */
static inline size_t hk_panel_count(const hk_chart *chart) {
  return chart->panels.size / sizeof(hk_panel);
}

/* Returns the first trace of a panel. */
static inline const hk_trace *hk_traces_of(const hk_chart *chart, const hk_panel *panel) {
  return (const hk_trace *)chart->traces.data + panel->first;
}

/* Returns the first point of a trace. */
static inline const hk_plot_point *hk_points_of(const hk_chart *chart, const hk_trace *trace) {
  return (const hk_plot_point *)chart->points.data + trace->first;
}

#endif
