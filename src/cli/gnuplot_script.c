/* Writes a chart as a gnuplot script. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/arith.h"
#include "cli/gnuplot.h"

/* Of one panel, in inches. */
#define PANEL_WIDTH 4.7
#define PANEL_HEIGHT 3.7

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

/* In mathematics Latin letters are italic, but for a lone subscript. A label has no quotes. */
static void put_label(FILE *script, const char *label) {
  bool is_math = false;
  fputc('\'', script);
  for (const char *c = label; *c; c++)
    if (*c == '$')
      is_math = !is_math;
    else if (is_math && *c == '_' && c[1] & 0x80)
      fprintf(script, "_{%.3s}", (c += 3) - 2);
    else
      fprintf(script,
              is_math && isalpha((unsigned char)*c) && c[-1] != '_' ? "{/:Italic %c}" : "%c", *c);
  fputc('\'', script);
}

/* Ticks lie at 1, 2 or 5 times a power of ten. */
static void put_linear_ticks(FILE *script, const char *name, const hk_axis *axis) {
  const double largest = fmax(fabs(axis->low), fabs(axis->high)), width = axis->high - axis->low;
  const bool are_long = *name == 'x' && (largest < 0.05 || largest >= 1e4 || width < largest / 30);
  const double least = width / (are_long ? 5 : 7), unit = pow(10, floor(log10(least)));
  const double step = unit * (least <= unit       ? 1
                              : least <= 2 * unit ? 2
                              : least <= 5 * unit ? 5
                                                  : 10);
  fprintf(script, "unset logscale %s; set %stics %.3g; ", name, name, step);
  if (largest < 1e-3 || largest >= 1e6)
    fprintf(script, "set format %s '%%h'\n", name);
  else
    fprintf(script, "set format %s '%%.%df'\n", name, HK_MAX(0, -(int)floor(log10(step) + 1e-9)));
}

static void put_log_ticks(FILE *script, const char *name, const hk_axis *axis) {
  const double decades = log10(axis->high / axis->low);
  fprintf(script, "set logscale %s; ", name);
  if (decades > 2.5) {
    fprintf(script, "set %stics %g; set format %s '10^{%%T}'\n", name, pow(10, ceil(decades / 8)),
            name);
    return;
  }
  fprintf(script, "set format %s '%%g'; set %stics (", name, name);
  for (int tick = 0; tick < 15; tick++)
    fprintf(script, tick ? ", %g" : "%g",
            (tick % 3 == 2 ? 5 : tick % 3 + 1) *
                pow(10, floor(log10(axis->low)) + floor(tick / 3.0)));
  fputs(")\n", script);
}

static void put_axis(FILE *script, const char *name, const hk_axis *axis) {
  fprintf(script, "set %srange [%.16g:%.16g]; set %slabel ", name, axis->low, axis->high, name);
  put_label(script, axis->label);
  fputs("; ", script);
  (axis->is_log ? put_log_ticks : put_linear_ticks)(script, name, axis);
}

static void put_data(FILE *script, const hk_chart *chart, const hk_panel *panel) {
  for (size_t i = 0; i < panel->count; i++) {
    const hk_trace *trace = hk_traces_of(chart, panel) + i;
    const hk_plot_point *point = hk_points_of(chart, trace);
    fprintf(script, "$trace%zu << END\n", i);
    for (size_t left = trace->count; left > 0; left--, point++)
      fprintf(script, "%.16g %.16g %.16g %.16g\n", point->x, point->y, point->low, point->high);
    fputs("END\n", script);
  }
}

static void put_trace(FILE *script, const hk_chart *chart, const hk_trace *trace) {
  static const char *const ways[] = {
      [HK_LINE] = "1:2 with lines lw 1.5",
      [HK_DASHED_LINE] = "1:2 with lines lw 1.5 dt 2",
      [HK_BAND] = "1:3:4 with filledcurves fs transparent solid 0.2 noborder",
      [HK_BARS] = "1:2 with filledcurves y1=0 fs transparent solid 0.35 noborder"};
  static const int marks[HK_STYLES + 1] = {7, 5, 9, 13, 11, 6, 4, 6};
  bool has_errors = false;
  for (size_t i = 0; i < trace->count; i++)
    has_errors |= hk_points_of(chart, trace)[i].high > hk_points_of(chart, trace)[i].low;
  if (trace->kind == HK_MARKS)
    fprintf(script, "%s pt %d ps %s", has_errors ? "1:2:3:4 with yerrorbars" : "1:2 with points",
            marks[trace->style], trace->count > 40 ? "0.4" : "0.6");
  else
    fputs(ways[trace->kind], script);
  fprintf(script, " lc rgb '%s'%s title ", hk_style_colours[trace->style],
          trace->on_right ? " axes x1y2" : "");
  (trace->is_plain ? put_text : put_label)(script, trace->label);
  fputs(trace->is_plain ? " noenhanced" : "", script);
}

static void put_panel(FILE *script, const hk_chart *chart, const hk_panel *panel) {
  put_data(script, chart, panel);
  fputs("set title ", script);
  put_text(script, panel->title);
  fprintf(script, " noenhanced offset 0,-0.5\nset key %s %s\n",
          panel->legend_top ? "top" : "bottom", panel->legend_left ? "left" : "right");
  put_axis(script, "x", &panel->x);
  put_axis(script, "y", &panel->y);
  if (panel->right.label[0])
    put_axis(script, "y2", &panel->right);
  fputs(panel->right.label[0] ? "set ytics nomirror\n"
                              : "unset y2tics; unset y2label; set ytics mirror\n",
        script);
  fputs("plot NaN notitle", script);
  for (size_t i = 0; i < panel->count; i++)
    if (hk_traces_of(chart, panel)[i].count > 0) {
      fprintf(script, ", \\\n  $trace%zu using ", i);
      put_trace(script, chart, hk_traces_of(chart, panel) + i);
    }
  fputc('\n', script);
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

static void put_start(FILE *script, const hk_chart *chart, const hk_figure_file *style) {
  const char *title = chart->options->title;
  const double width = chart->columns * PANEL_WIDTH,
               height = chart->rows * PANEL_HEIGHT + (title ? 0.3 : 0);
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
  fprintf(script, "set key reverse Left samplen 1.5; set bars 0.6\nset multiplot layout %d,%d",
          chart->rows, chart->columns);
  if (title) {
    fputs(" title ", script);
    put_text(script, title);
    fputs(" noenhanced", script);
  }
  fputc('\n', script);
}

void hk_gnuplot_write(FILE *script, const hk_chart *chart, const hk_figure_file *style) {
  const hk_panel *panel = chart->panels.data;
  put_start(script, chart, style);
  for (int place = 0; panel < (const hk_panel *)chart->panels.data + hk_panel_count(chart); place++)
    if (place == panel->row * chart->columns + panel->column)
      put_panel(script, chart, panel++);
    else
      fputs("set multiplot next\n", script);
  fputs("unset multiplot\n", script);
}
