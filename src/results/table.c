#include "results/table.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/anisotropy.h"
#include "lattice/sublattice.h"

hk_text hk_fingerprint_name(const hk_lattice_type *type) {
  hk_text name = {HK_NO_FINGERPRINT};
  if (hk_is_net(type))
    snprintf(name.text, sizeof name.text, HK_FINGERPRINT_START "%016" PRIx64,
             type->net.fingerprint);
  return name;
}

/* Zeolites have names such as -CHI. Those can run nothing, and are left as they are. */
void hk_print_text_cell(FILE *file, const char *text) {
  const size_t word =
      strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");
  const bool is_formula = *text && (strchr("=+@'", *text) || (*text == '-' && text[word]));
  const bool is_quoted = is_formula || text[strcspn(text, ",;|\"# ")];
  fputs(is_formula ? "\"'" : is_quoted ? "\"" : "", file);
  for (; *text; text++)
    fputs(*text == '"' ? "\"\"" : (char[]){*text, '\0'}, file);
  fputs(is_quoted ? "\"" : "", file);
}

hk_table hk_table_for(const hk_series *series, size_t count) {
  const hk_schema *schema = &hk_schemas[series->kind];
  hk_table table = {.column_count = 0};
  for (const hk_column *column = schema->columns; column < schema->columns + schema->column_count;
       column++) {
    bool applies = !column->applies;
    for (size_t i = 0; i < count && !applies; i++)
      applies = column->applies(&series[i].type);
    if (applies)
      table.columns[table.column_count++] = column;
  }
  return table;
}

static int compare_by_point(const void *left, const void *right) {
  const hk_row *a = left, *b = right;
  int order =
      a->series == b->series ? 0 : hk_lattice_type_compare(&a->series->type, &b->series->type);
  if (order == 0)
    order = HK_COMPARE(a->series->side, b->series->side);
  if (order == 0)
    order = HK_COMPARE(a->point, b->point);
  return order ? order : HK_COMPARE(a->series, b->series);
}

hk_status hk_table_of(const hk_results *results, size_t index, hk_table *table) {
  const hk_series *all = results->count > 0 ? results->series : &results->blank;
  const hk_series *first = all, *end = all, *last = all + HK_MAX(results->count, 1);
  for (size_t i = 0; i <= index && first < last; i++)
    for (first = end; end < last && end->kind == first->kind;)
      end++;
  *table =
      first < last ? hk_table_for(first, (size_t)(end - first)) : (hk_table){.column_count = 0};
  for (const hk_series *series = first; series < end; series++)
    for (size_t i = 0; i < series->grid.points; i++) {
      const hk_row row = {series, series->grid.p[i],
                          .sums = series->sums + i * hk_schemas[series->kind].sum_count};
      HK_TRY(hk_buffer_append(&table->rows, &row, sizeof row));
    }
  if (table->rows.size > 0 && hk_schemas[first->kind].sorted_by_point)
    qsort(table->rows.data, table->rows.size / sizeof(hk_row), sizeof(hk_row), compare_by_point);
  return HK_OK;
}

static hk_i128 integer_of(const hk_column *column, const hk_row *row) {
  const hk_series *series = row->series;
  hk_sublattice sublattice = {0};
  if (column->role == HK_SUM_COLUMN)
    return row->sums[column->sum];
  if (column->role == HK_EDGES_COLUMN)
    return hk_is_net(&series->type) ? series->type.net.edges
                                    : hk_neighbourhood_size(&series->type) / 2;
  if (column->role == HK_PERIOD_COLUMN)
    (void)hk_sublattice_of(&series->type, &sublattice);
  const uint64_t members[] = {[HK_VERTICES_COLUMN] = hk_vertices_of(&series->type),
                              [HK_PERIOD_COLUMN] = sublattice.period,
                              [HK_DIM_COLUMN] = (uint64_t)series->type.dim,
                              [HK_SIDE_COLUMN] = series->side,
                              [HK_SEED_COLUMN] = series->seed,
                              [HK_FIRST_COLUMN] = series->first,
                              [HK_SAMPLES_COLUMN] = series->samples,
                              [HK_POINT_COLUMN] = (uint64_t)row->point};
  return column->derive ? (hk_i128)column->derive(row) : members[column->role];
}

static const char *cell_text(const hk_column *column, const hk_row *row, hk_long_name *room) {
  const hk_lattice_type *type = &row->series->type;
  if (column->role == HK_BOUNDARY_COLUMN)
    return hk_boundary_names[type->boundary];
  if (column->role == HK_MODEL_COLUMN)
    return hk_model_names[type->model];
  if (column->role == HK_LATTICE_COLUMN)
    return hk_lattice_name(type);
  if (column->role == HK_FINGERPRINT_COLUMN)
    memcpy(room->text, hk_fingerprint_name(type).text, sizeof(hk_text));
  else if (column->role == HK_ANISOTROPY_COLUMN)
    snprintf(room->text, sizeof room->text, "%.6f", fmin(hk_anisotropy(type), 1e6));
  else if (column->role == HK_NEIGHBOURS_COLUMN)
    *room = hk_neighbours_name(type);
  else if (column->type == HK_INTEGER_CELLS)
    memcpy(room->text, hk_format_i128(integer_of(column, row)).text, sizeof(hk_text));
  else if (column->role == HK_SUM_COLUMN)
    snprintf(room->text, sizeof room->text, "%.15f",
             (double)row->sums[column->sum] / HK_ROOT_UNITS);
  else if (column->digits)
    snprintf(room->text, sizeof room->text, "%.*g", column->digits, column->derive(row));
  else if (column->derive)
    snprintf(room->text, sizeof room->text, "%.6f", column->derive(row));
  else
    snprintf(room->text, sizeof room->text, "%s", hk_format_real(row->point).text);
  return room->text;
}

void hk_cell_of(const hk_column *column, const hk_row *row, hk_table_cell *cell) {
  hk_long_name room;
  if (column->type == HK_INTEGER_CELLS)
    cell->integer = integer_of(column, row);
  else if (column->type == HK_TEXT_CELLS)
    snprintf(cell->text.text, sizeof cell->text.text, "%s", cell_text(column, row, &room));
  else
    cell->real =
        column->role == HK_POINT_COLUMN ? row->point : strtod(cell_text(column, row, &room), NULL);
}

void hk_table_print_line(FILE *file, const hk_table *table, const hk_row *row) {
  hk_long_name room;
  for (size_t i = 0; i < table->column_count; i++) {
    const hk_column *column = table->columns[i];
    if (row && column->type == HK_TEXT_CELLS)
      hk_print_text_cell(file, cell_text(column, row, &room));
    else
      fputs_unlocked(row ? cell_text(column, row, &room) : column->name, file);
    fputc_unlocked(i + 1 < table->column_count ? ',' : '\n', file);
  }
}

hk_status hk_results_print(FILE *file, const hk_results *results) {
  hk_status status = HK_OK;
  for (size_t index = 0; index < HK_RESULT_KINDS && status == HK_OK; index++) {
    hk_table table;
    status = hk_table_of(results, index, &table);
    hk_table_print_line(file, &table, NULL);
    for (size_t i = 0; status == HK_OK && i < table.rows.size / sizeof(hk_row); i++)
      hk_table_print_line(file, &table, (const hk_row *)table.rows.data + i);
    hk_buffer_release(&table.rows, NULL);
  }
  return status;
}

hk_status hk_sizes_write(const hk_histogram *histogram, hk_output *output) {
  const hk_series series = {.kind = HK_CLUSTER_SIZES};
  const hk_table table = hk_table_for(&series, 1);
  FILE *file;
  HK_SCOPED hk_buffer list = {0};
  HK_TRY(hk_output_begin(output, &file));
  HK_TRY(hk_histogram_list(histogram, &list));
  const hk_size_count *sizes = list.data;
  hk_table_print_line(file, &table, NULL);
  for (size_t i = 0; i < list.size / sizeof *sizes; i++)
    hk_table_print_line(
        file, &table,
        &(hk_row){&series, (double)sizes[i].size, .sums = &(hk_i128){sizes[i].count}});
  return hk_output_commit(output, false);
}
