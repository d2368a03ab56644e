#include "figure/figure.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "analysis/estimates.h"

#define MARGIN 0.06
/* The share of a panel's height for a line of the legend, and of its width for a letter. */
#define LINE_HEIGHT 0.068
#define LETTER_WIDTH 0.02

const char *const hk_panel_names[] = {
    "all",      "curves",    "collapse",          "extrapolation",      "residuals",
    "strength", "mean-size", "strength-collapse", "mean-size-collapse", NULL};

/* From Okabe and Ito's colours for all kinds of sight. */
const char *const hk_style_colours[] = {"#000000", "#0072b2", "#d55e00", "#009e73",
                                        "#cc79a7", "#e69f00", "#56b4e9", "#777777"};

static void *append(hk_chart *chart, hk_buffer *buffer, const void *element, size_t bytes) {
  if (chart->status == HK_OK)
    chart->status = hk_buffer_append(buffer, element, bytes);
  return chart->status == HK_OK ? (char *)buffer->data + buffer->size - bytes : NULL;
}

static hk_panel *last_panel(const hk_chart *chart) {
  return (hk_panel *)chart->panels.data + hk_panel_count(chart) - 1;
}

void hk_end_row(hk_chart *chart) {
  chart->row_is_open = false;
}

void hk_add_panel(hk_chart *chart, hk_panel panel) {
  panel.column = chart->row_is_open && chart->status == HK_OK ? last_panel(chart)->column + 1 : 0;
  chart->rows += panel.column == 0;
  chart->columns = HK_MAX(chart->columns, panel.column + 1);
  chart->row_is_open = true;
  panel.row = chart->rows - 1;
  panel.first = chart->traces.size / sizeof(hk_trace);
  append(chart, &chart->panels, &panel, sizeof panel);
}

hk_trace *hk_add_trace(hk_chart *chart, hk_trace_kind kind, int style, const char *label, ...) {
  static _Thread_local hk_trace unused;
  hk_trace trace = {kind, style, .first = chart->points.size / sizeof(hk_plot_point)};
  va_list arguments;
  va_start(arguments, label);
  if (label)
    vsnprintf(trace.label, sizeof trace.label, label, arguments);
  va_end(arguments);
  hk_trace *added = append(chart, &chart->traces, &trace, sizeof trace);
  if (added)
    last_panel(chart)->count++;
  return added ? added : &unused;
}

static bool can_show(const hk_axis *axis, double value) {
  return isfinite(value) && (!axis->is_log || value > 0);
}

void hk_add_interval(hk_chart *chart, hk_plot_point point) {
  if (chart->status != HK_OK)
    return;
  const hk_panel *panel = last_panel(chart);
  hk_trace *trace = (hk_trace *)chart->traces.data + panel->first + panel->count - 1;
  const hk_axis *y = trace->on_right ? &panel->right : &panel->y;
  if (!can_show(y, point.low) || !can_show(y, point.high))
    point.low = point.high = point.y;
  if (can_show(&panel->x, point.x) && can_show(y, point.y))
    trace->count += append(chart, &chart->points, &point, sizeof point) != NULL;
}

void hk_add_point(hk_chart *chart, double x, double y, double error) {
  hk_add_interval(chart, (hk_plot_point){x, y, y - error, y + error});
}

/* Returns how far along an axis a value lies, from 0 to 1. */
static double share_of(const hk_axis *axis, double value) {
  return axis->is_log ? log(value / axis->low) / log(axis->high / axis->low)
                      : (value - axis->low) / (axis->high - axis->low);
}

/* A range that starts at 0 keeps that start. */
static void set_range(hk_axis *axis, double low, double high) {
  if (axis->low < axis->high)
    return;
  if (low > high)
    low = high = 1;
  const double margin = axis->is_log
                            ? (high > low ? MARGIN * log(high / low) : 1)
                            : MARGIN * (high > low ? high - low : fmax(fabs(high) * 1e-2, 1e-3));
  axis->low = axis->is_log                             ? low / exp(margin)
              : low >= 0 && low < margin && high > low ? -margin / 3
                                                       : low - margin;
  axis->high = axis->is_log ? high * exp(margin) : high + margin;
}

/* Fits one axis to the points that the x axis shows. */
static void fit_axis(const hk_chart *chart, const hk_panel *panel, hk_axis *axis) {
  const bool is_x = axis == &panel->x;
  double low = INFINITY, high = -INFINITY;
  for (const hk_trace *trace = hk_traces_of(chart, panel);
       trace < hk_traces_of(chart, panel) + panel->count; trace++)
    for (size_t i = 0; i < trace->count && (is_x || trace->on_right == (axis == &panel->right));
         i++) {
      const hk_plot_point point = hk_points_of(chart, trace)[i];
      if (!is_x && (point.x < panel->x.low || point.x > panel->x.high))
        continue;
      low = fmin(low, is_x ? point.x : trace->kind == HK_BARS ? 0 : point.low);
      high = fmax(high, is_x ? point.x : point.high);
    }
  set_range(axis, low, high);
}

/* Counts the points that a legend in one corner would cover. Lines count along their length. */
static double count_covered(const hk_chart *chart, const hk_panel *panel, double width,
                            double height) {
  double covered = 0;
  for (const hk_trace *trace = hk_traces_of(chart, panel);
       trace < hk_traces_of(chart, panel) + panel->count; trace++)
    for (size_t i = 0; i < trace->count; i++) {
      const hk_plot_point *point = hk_points_of(chart, trace) + i,
                          *next = point + (i + 1 < trace->count);
      const hk_axis *axis = trace->on_right ? &panel->right : &panel->y;
      for (int step = 0, steps = trace->kind <= HK_DASHED_LINE ? 16 : 1; step < steps; step++) {
        const double along = (double)step / steps;
        const double x = (1 - along) * share_of(&panel->x, point->x) +
                         along * share_of(&panel->x, next->x),
                     y = (1 - along) * share_of(axis, point->y) + along * share_of(axis, next->y);
        const double across = panel->legend_left ? x : 1 - x, down = panel->legend_top ? 1 - y : y;
        covered += across >= 0 && across < width && down >= 0 && down < height ? 1.0 / steps : 0;
      }
    }
  return covered;
}

static void place_legend(const hk_chart *chart, hk_panel *panel) {
  double width = 0, height = 0.04, fewest = INFINITY;
  int best = 0;
  for (const hk_trace *trace = hk_traces_of(chart, panel);
       trace < hk_traces_of(chart, panel) + panel->count; trace++) {
    width = fmax(width, 0.12 + LETTER_WIDTH * (double)strlen(trace->label));
    height += trace->label[0] ? LINE_HEIGHT : 0;
  }
  for (int corner = 0; corner <= 4; corner++) {
    panel->legend_left = (corner < 4 ? corner : best) % 2 == 0;
    panel->legend_top = (corner < 4 ? corner : best) < 2;
    const double covered = count_covered(chart, panel, width, height);
    best = covered < fewest ? corner : best;
    fewest = fmin(fewest, covered);
  }
}

hk_status hk_chart_finish(hk_chart *chart) {
  for (size_t i = 0; i < hk_panel_count(chart) && chart->status == HK_OK; i++) {
    hk_panel *panel = (hk_panel *)chart->panels.data + i;
    const hk_panel before = *panel;
    if (hk_panel_count(chart) > 1)
      snprintf(panel->title, sizeof panel->title, "(%c) %.150s", (int)('a' + i % 26), before.title);
    fit_axis(chart, panel, &panel->x);
    fit_axis(chart, panel, &panel->y);
    fit_axis(chart, panel, &panel->right);
    place_legend(chart, panel);
  }
  return chart->status;
}

static void print_axis(FILE *file, const char *key, const hk_axis *axis) {
  fprintf(file, ", \"%s\": {\"label\": ", key);
  hk_print_json_text(file, axis->label);
  fprintf(file, ", \"low\": %.17g, \"high\": %.17g, \"is_log\": %s}", axis->low, axis->high,
          axis->is_log ? "true" : "false");
}

static void print_trace(FILE *file, const hk_chart *chart, const hk_trace *trace) {
  static const char *const kinds[] = {"line", "dashed", "marks", "band", "bars"};
  fprintf(file,
          "{\"kind\": \"%s\", \"style\": %d, \"colour\": \"%s\", \"on_right\": %s, \"is_plain\": "
          "%s, \"label\": ",
          kinds[trace->kind], trace->style, hk_style_colours[trace->style],
          trace->on_right ? "true" : "false", trace->is_plain ? "true" : "false");
  hk_print_json_text(file, trace->label);
  fputs(", \"points\": [", file);
  for (size_t i = 0; i < trace->count; i++) {
    const hk_plot_point point = hk_points_of(chart, trace)[i];
    fprintf(file, "%s[%.16g, %.16g, %.16g, %.16g]", i ? ", " : "", point.x, point.y, point.low,
            point.high);
  }
  fputs("]}", file);
}

void hk_chart_print(FILE *file, const hk_chart *chart) {
  fprintf(file, "{\"rows\": %d, \"columns\": %d, \"panels\": [", chart->rows, chart->columns);
  for (size_t i = 0; i < hk_panel_count(chart); i++) {
    const hk_panel *panel = (const hk_panel *)chart->panels.data + i;
    fprintf(file,
            "%s\n{\"row\": %d, \"column\": %d, \"legend\": \"%s %s\", \"title\": ", i ? "," : "",
            panel->row, panel->column, panel->legend_top ? "upper" : "lower",
            panel->legend_left ? "left" : "right");
    hk_print_json_text(file, panel->title);
    print_axis(file, "x", &panel->x);
    print_axis(file, "y", &panel->y);
    print_axis(file, "right", &panel->right);
    fputs(", \"traces\": [", file);
    for (size_t trace = 0; trace < panel->count; trace++) {
      fputs(trace ? ",\n " : "\n ", file);
      print_trace(file, chart, hk_traces_of(chart, panel) + trace);
    }
    fputs("]}", file);
  }
  fputs("]}\n", file);
}

void hk_chart_free(hk_chart *chart) {
  hk_buffer_release(&chart->panels, NULL);
  hk_buffer_release(&chart->traces, NULL);
  hk_buffer_release(&chart->points, NULL);
}
