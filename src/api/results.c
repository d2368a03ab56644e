/* The public functions of results, their estimates and their figures. */
#include "results/read.h"
#include "results/table.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/estimates.h"
#include "api/call.h"
#include "base/number.h"
#include "figure/layout.h"
#include "options/table.h"

static hk_status load_text(const char *text, const char *name, hk_rows_read *rows) {
  /* Some systems open no stream on 0 bytes. */
  FILE *file = fmemopen(*text ? (char *)text : "\n", HK_MAX(strlen(text), 1), "r");
  if (!file)
    return hk_out_of_memory();
  const hk_status status = hk_results_parse(file, name, rows);
  fclose(file);
  return status;
}

static hk_status load(const char *const *names, const char *const *texts, size_t count,
                      hk_rows_read *rows) {
  for (size_t i = 0; i < count; i++) {
    HK_TRY(hk_require(names[i], "a path"));
    HK_TRY(texts && texts[i] ? load_text(texts[i], names[i], rows)
                             : hk_rows_load(&names[i], 1, rows));
  }
  return HK_OK;
}

hk_status hk_results_pool(const char *const *paths, const char *const *texts, size_t count,
                          hk_results **results) {
  HK_TRY(hk_require(results, "results"));
  *results = NULL;
  HK_TRY(hk_require((const void *)paths, "paths"));
  hk_results *read = calloc(1, sizeof *read);
  if (!read)
    return hk_out_of_memory();
  hk_rows_read rows = {0};
  const locale_t before = hk_use_plain_locale();
  hk_status status = load(paths, texts, count, &rows);
  if (status == HK_OK)
    status = hk_results_assemble(&rows, read);
  hk_restore_locale(before);
  hk_rows_free(&rows);
  if (status == HK_OK)
    *results = read;
  else
    hk_results_free(read);
  return status;
}

hk_status hk_results_read(const char *const *paths, size_t count, hk_results **results) {
  return hk_results_pool(paths, NULL, count, results);
}

static hk_status print_csv(FILE *file, const void *results) {
  return hk_results_print(file, results);
}

hk_status hk_results_csv(hk_results *results, const char **text) {
  HK_TRY(hk_require(results, "results"));
  return hk_keep_printed(print_csv, results, &results->csv, text);
}

static hk_status print_exponents(FILE *file, const void *results) {
  return hk_exponents_print(file, results, true);
}

hk_status hk_results_exponents(hk_results *results, hk_callback *callback, void *context,
                               const char **json) {
  hk_call call = {.callback = callback, .context = context};
  HK_TRY(hk_require(results, "results"));
  hk_call_enter(&call);
  return hk_call_leave(&call, hk_keep_printed(print_exponents, results, &results->exponents, json));
}

hk_status hk_results_size(const hk_results *results, size_t table, size_t *rows, size_t *columns) {
  hk_table whole;
  HK_TRY(hk_require(results, "results"));
  HK_TRY(hk_require(rows && columns ? rows : NULL, "rows or columns"));
  const hk_status status = hk_table_of(results, table, &whole);
  *rows = whole.rows.size / sizeof(hk_row);
  *columns = whole.column_count;
  hk_buffer_release(&whole.rows, NULL);
  return status;
}

/* A column of text is its pointers, followed by the strings that they point to. */
static hk_status list_cells(const hk_table *table, size_t index, hk_buffer *cells) {
  if (index >= table->column_count)
    return hk_fail(HK_BAD_INPUT, "there is no column %zu among %zu", index, table->column_count);
  const hk_column *column = table->columns[index];
  const size_t rows = table->rows.size / sizeof(hk_row);
  hk_table_cell cell;
  cells->size = column->type == HK_TEXT_CELLS ? rows * sizeof(char *) : 0;
  HK_TRY(hk_buffer_reserve(cells, cells->size, NULL));
  for (size_t i = 0; i < rows; i++) {
    hk_cell_of(column, (const hk_row *)table->rows.data + i, &cell);
    HK_TRY(column->type == HK_INTEGER_CELLS
               ? hk_buffer_append(cells, &cell.integer, sizeof cell.integer)
           : column->type == HK_REAL_CELLS
               ? hk_buffer_append(cells, &cell.real, sizeof cell.real)
               : hk_buffer_append(cells, cell.text.text, strlen(cell.text.text) + 1));
  }
  char **pointers = cells->data;
  for (size_t i = 0; column->type == HK_TEXT_CELLS && i < rows; i++)
    pointers[i] = i == 0 ? (char *)(pointers + rows) : strchr(pointers[i - 1], '\0') + 1;
  return HK_OK;
}

hk_status hk_results_column(hk_results *results, size_t table, size_t column, const char **heading,
                            hk_cell_type *type, const void **cells) {
  hk_table whole;
  HK_TRY(hk_require(results, "results"));
  HK_TRY(hk_require(heading && type && cells ? type : NULL, "heading, type or cells"));
  hk_status status = hk_table_of(results, table, &whole);
  if (status == HK_OK)
    status = list_cells(&whole, column, &results->cells);
  hk_buffer_release(&whole.rows, NULL);
  HK_TRY(status);
  *heading = whole.columns[column]->name;
  *type = whole.columns[column]->type;
  *cells = results->cells.data;
  return HK_OK;
}

hk_status hk_estimates_create(const hk_results *results, hk_estimates **estimates) {
  HK_TRY(hk_require(estimates, "estimates"));
  *estimates = NULL;
  HK_TRY(hk_require(results, "results"));
  hk_estimates *made = calloc(1, sizeof *made);
  const hk_status status = made ? hk_estimates_make(results, made) : hk_out_of_memory();
  if (status == HK_OK)
    *estimates = made;
  else
    hk_estimates_free(made);
  return status;
}

void hk_estimates_free(hk_estimates *estimates) {
  if (estimates)
    hk_estimates_clear(estimates);
  free(estimates);
}

size_t hk_estimates_count(const hk_estimates *estimates) {
  return estimates ? estimates->lattices.size / sizeof(hk_lattice_estimate) : 0;
}

hk_status hk_estimates_get(const hk_estimates *estimates, size_t lattice, const char *key,
                           double *value) {
  HK_TRY(hk_require(estimates, "estimates"));
  HK_TRY(hk_require(key, "key"));
  HK_TRY(hk_require(value, "value"));
  if (lattice >= hk_estimates_count(estimates))
    return hk_fail(HK_BAD_INPUT, "there is no lattice %zu among %zu", lattice,
                   hk_estimates_count(estimates));
  return hk_estimate_value((const hk_lattice_estimate *)estimates->lattices.data + lattice, key,
                           value);
}

static hk_status print_json(FILE *file, const void *estimates) {
  hk_estimates_print(file, estimates, HK_AS_JSON);
  return HK_OK;
}

hk_status hk_estimates_json(hk_estimates *estimates, const char **text) {
  HK_TRY(hk_require(estimates, "estimates"));
  return hk_keep_printed(print_json, estimates, &estimates->json, text);
}

void hk_estimates_tell(const hk_estimates *estimates, hk_callback *callback, void *context) {
  hk_call call = {.callback = callback, .context = context};
  if (!estimates)
    return;
  hk_call_enter(&call);
  hk_estimates_explain(estimates);
  hk_call_leave(&call, HK_OK);
}

struct hk_plot {
  char *json;
};

static hk_status print_chart(FILE *file, const void *chart) {
  hk_chart_print(file, chart);
  return HK_OK;
}

static hk_status describe_figure(const char *const *paths, const char *const *texts, size_t count,
                                 const char *const *options, hk_plot *plot) {
  __attribute__((cleanup(hk_request_free))) hk_request request = hk_request_defaults();
  __attribute__((cleanup(hk_rows_free))) hk_rows_read rows = {0};
  __attribute__((cleanup(hk_chart_free))) hk_chart chart = {.options = &request.figure};
  const char *unused;
  for (const hk_option *option; options && *options; options += 2) {
    HK_TRY(hk_require(options[1], "an option's value"));
    HK_TRY(hk_option_find(options[0], HK_PLOT, "plot", &option));
    HK_TRY(hk_request_set(&request, option, options[1]));
  }
  HK_TRY(load(paths, texts, count, &rows));
  HK_TRY(hk_chart_of_rows(&rows, &chart));
  return hk_keep_printed(print_chart, &chart, &plot->json, &unused);
}

hk_status hk_plot_create(const char *const *paths, const char *const *texts, size_t count,
                         const char *const *options, hk_plot **plot) {
  hk_call call = {0};
  HK_TRY(hk_require(plot, "plot"));
  *plot = NULL;
  HK_TRY(hk_require((const void *)paths, "paths"));
  hk_plot *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  hk_call_enter(&call);
  const hk_status status =
      hk_call_leave(&call, describe_figure(paths, texts, count, options, made));
  if (status == HK_OK)
    *plot = made;
  else
    hk_plot_free(made);
  return status;
}

const char *hk_plot_json(const hk_plot *plot) {
  return plot ? plot->json : "";
}

void hk_plot_free(hk_plot *plot) {
  if (plot)
    free(plot->json);
  free(plot);
}
