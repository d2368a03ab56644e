/* Lays out a figure of results: it estimates each lattice, and chooses the panels that its data
 * support. */
#include "figure/panels.h"

#include <stdlib.h>

enum { MAX_ROWS = 12 };

typedef struct {
  hk_text name;
  hk_result_kind kind;
  hk_curves curves;
  hk_estimate by_spanning;
  hk_growth_estimate by_growth;
  hk_transfer_estimate by_transfer;
  hk_panel first; /* of those drawn, which follow each other */
  int panels;
} figure_row;

/* NULL, or why the panel cannot be drawn. */
static const char *obstacle(const figure_row *row, hk_panel panel) {
  const char *no_scaling = row->by_spanning.scaling.found.missing;
  const hk_transfer_estimate *transfer = &row->by_transfer;
  if (row->kind == HK_TRANSFER_ROOTS)
    return panel < HK_EXTRAPOLATION_PANEL
               ? "a transfer matrix has only the panels extrapolation and residuals"
           : panel == HK_EXTRAPOLATION_PANEL ? NULL
           : transfer->is_solved             ? "p(n) is the same at every width"
                                             : transfer->found.missing;
  if (row->kind == HK_GROWTH_SUMS)
    return panel < HK_EXTRAPOLATION_PANEL ? "growth has only the panels extrapolation and residuals"
                                          : row->by_growth.found.missing;
  if (panel == HK_RESIDUALS_PANEL)
    return "only growth and a transfer matrix have residuals";
  if (panel == HK_COLLAPSE_PANEL)
    return row->by_spanning.lambda.missing ? no_scaling : NULL;
  return panel == HK_EXTRAPOLATION_PANEL ? no_scaling : NULL;
}

static hk_status choose_panels(figure_row *row, hk_panel wanted) {
  row->first = wanted != HK_ALL_PANELS           ? wanted
               : row->kind != HK_SPANNING_COUNTS ? HK_EXTRAPOLATION_PANEL
                                                 : HK_CURVES_PANEL;
  row->panels = 1;
  if (obstacle(row, row->first))
    return hk_fail(HK_BAD_INPUT, "%s: that panel needs an estimate, and %s", row->name.text,
                   obstacle(row, row->first));
  for (hk_panel next = row->first + 1;
       wanted == HK_ALL_PANELS && next <= HK_RESIDUALS_PANEL && !obstacle(row, next); next++)
    row->panels++;
  return HK_OK;
}

static hk_status draw_rows(FILE *script, figure_row *rows, size_t count,
                           const hk_figure_style *style) {
  int columns = 1, letter = 0;
  for (figure_row *row = rows; row < rows + count; row++) {
    HK_TRY(choose_panels(row, style->panel));
    columns = HK_MAX(columns, row->panels);
  }
  hk_script_begin(script, style, count, columns);
  for (const figure_row *row = rows; row < rows + count; row++)
    for (int column = 0; column < columns; column++) {
      const hk_panel panel = (hk_panel)((int)row->first + column);
      if (column >= row->panels) {
        fputs("set multiplot next\n", script);
        continue;
      }
      fputs("set title '", script);
      if (count > 1 || columns > 1)
        fprintf(script, "(%c) ", 'a' + letter++ % 26);
      fputs("'.", script);
      hk_script_text(script, row->name.text);
      fputs(" noenhanced offset 0,-0.5\n", script);
      if (row->kind == HK_TRANSFER_ROOTS)
        hk_draw_transfer(script, &row->by_transfer, panel);
      else if (row->kind == HK_GROWTH_SUMS)
        hk_draw_growth(script, &row->by_growth, panel);
      else
        hk_draw_spanning(script, &row->curves, &row->by_spanning, panel);
    }
  fputs("unset multiplot\n", script);
  return HK_OK;
}

static hk_status estimate_rows(const hk_results *results, figure_row *rows, size_t *count) {
  size_t series = 0, first_growth = 0;
  while (first_growth < results->count && results->series[first_growth].kind == HK_SPANNING_COUNTS)
    first_growth++;
  for (size_t range = first_growth; series < first_growth || range < results->count;) {
    if (*count == MAX_ROWS)
      return hk_fail(HK_BAD_INPUT, "one figure takes at most %d lattices", MAX_ROWS);
    figure_row *row = &rows[(*count)++];
    row->kind = range < results->count ? results->series[range].kind : HK_SPANNING_COUNTS;
    if (row->kind == HK_TRANSFER_ROOTS) {
      hk_estimate_transfer(&results->series[range++], &row->by_transfer);
      row->name = hk_growth_name(&row->by_transfer.type);
    } else if (row->kind == HK_GROWTH_SUMS) {
      hk_estimate_growth(results, &range, &row->by_growth);
      row->name = hk_growth_name(&row->by_growth.type);
    } else {
      HK_TRY(hk_curves_create(results, &series, &row->curves));
      hk_estimate_threshold(&row->curves, &row->by_spanning);
      row->name = hk_lattice_type_name(&row->curves.type);
    }
  }
  return HK_OK;
}

hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style) {
  figure_row *rows = calloc(MAX_ROWS, sizeof *rows);
  if (!rows)
    return hk_out_of_memory();
  size_t count = 0;
  hk_status status = estimate_rows(results, rows, &count);
  if (status == HK_OK)
    status = draw_rows(script, rows, count, style);
  while (count > 0)
    hk_curves_free(&rows[--count].curves);
  free(rows);
  return status;
}
