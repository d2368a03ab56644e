#include "results/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/lattice.h"
#include "lattice/names.h"
#include "lattice/nets/finite.h"
#include "results/cells.h"

/* Letter case and word separators do not matter. */
static bool same_name(const char *cell, const char *name) {
  for (;; cell++, name++) {
    cell += strspn(cell, " _-\n");
    name += *name == '_';
    if (tolower((unsigned char)*cell) != tolower((unsigned char)*name))
      return false;
    if (!*name)
      return true;
  }
}

/* Returns the schema's column_count for a cell that names none of its columns. */
static size_t column_called(const hk_schema *schema, const char *cell) {
  size_t column = 0;
  cell = same_name(cell, "neighbors") ? "neighbours" : cell;
  while (column < schema->column_count && !same_name(cell, schema->columns[column].name))
    column++;
  return column;
}

static bool is_of_net(const hk_column *column) {
  return column->role >= HK_LATTICE_COLUMN && column->role <= HK_ANISOTROPY_COLUMN;
}

/* A table of nets has all their columns. In any other, a column such as `lattice` is the user's
 * own.
 */
static hk_status settle_net_columns(hk_csv_layout *layout, const char **extra) {
  const hk_schema *schema = &hk_schemas[layout->kind];
  const char *missing = NULL;
  size_t present = 0;
  for (size_t i = 0; i < schema->column_count; i++)
    if (is_of_net(&schema->columns[i]) && layout->position[i] == SIZE_MAX)
      missing = schema->columns[i].name;
    else if (is_of_net(&schema->columns[i]))
      present++;
  if (missing && present >= 3)
    return hk_fail(HK_BAD_INPUT, "the header has no column %s, which a net needs", missing);
  layout->has_nets = present > 0 && !missing;
  *extra = missing && present > 0 ? "other columns" : *extra;
  for (size_t i = 0; i < schema->column_count; i++) {
    if (is_of_net(&schema->columns[i]) && missing)
      layout->position[i] = SIZE_MAX;
    layout->width = HK_MAX(layout->width, layout->position[i] + 1);
  }
  return HK_OK;
}

static hk_status locate_columns(const hk_cells *cells, hk_csv_layout *layout, const char **extra) {
  const hk_schema *schema = &hk_schemas[layout->kind];
  memset(layout->position, 0xff, sizeof layout->position);
  for (size_t i = 0; i < cells->count; i++) {
    const size_t column = column_called(schema, cells->cell[i]);
    if (column == schema->column_count) {
      *extra = cells->cell[i][0] ? "other columns" : *extra;
      continue;
    }
    if (layout->position[column] != SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "two columns are called %s", schema->columns[column].name);
    layout->position[column] = i;
  }
  for (size_t column = 0; column < schema->required; column++)
    if (layout->position[column] == SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "the header has no column %s", schema->columns[column].name);
  return settle_net_columns(layout, extra);
}

/* Rates the cells by the share of the required columns that they name, and then by their number.
 * The rating is 0 if they are no header of this schema: a title may well have a few of its words.
 */
static size_t rate_header(const hk_schema *schema, const hk_cells *cells, char separator) {
  size_t known = 0, required = 0;
  for (size_t i = 0; i < cells->count; i++) {
    const size_t column = column_called(schema, cells->cell[i]);
    known += column < schema->column_count && !is_of_net(&schema->columns[column]);
    required += column < schema->required;
  }
  const bool has_all = known == schema->column_count && (separator != ' ' || cells->count == known);
  const bool is_header = has_all || known >= (separator == ' ' ? 8 : 5);
  return is_header ? 100 * required / HK_MAX(schema->required, 1) * HK_MOST_COLUMNS + required : 0;
}

hk_status hk_csv_read_header(const char *line, hk_cells *cells, hk_csv_layout *layout,
                             bool *is_header, const char **extra) {
  size_t best = 0;
  /* Nearly all lines are rows, which are told quickly by the words that they lack. */
  const bool has_words = strcasestr(line, "sample") || strcasestr(line, "seed") ||
                         strcasestr(line, "count") || strcasestr(line, "direction");
  for (const char *separator = ",;\t| "; has_words && *separator && best == 0; separator++) {
    hk_split_cells(line, *separator, cells);
    for (hk_result_kind kind = 0; kind < HK_RESULT_KINDS; kind++) {
      const size_t rating = rate_header(&hk_schemas[kind], cells, *separator);
      if (rating > best)
        *layout = (hk_csv_layout){kind, .separator = *separator};
      best = HK_MAX(best, rating);
    }
  }
  *is_header = best > 0;
  return *is_header ? locate_columns(cells, layout, extra) : HK_OK;
}

/* A row while it is read. */
typedef struct {
  const hk_schema *schema;
  const char *cell[HK_MOST_COLUMNS]; /* empty for a column that the file lacks */
  char decimal_mark;                 /* 0 if no fraction shows it */
} row_cells;

static hk_status pick_cells(const hk_csv_layout *layout, const hk_cells *cells, row_cells *row,
                            const char **extra) {
  if (cells->count < layout->width)
    return hk_fail(HK_BAD_INPUT,
                   "the row has %zu of the header's %zu cells; was the file cut short?",
                   cells->count, layout->width);
  size_t filled = 0;
  for (size_t i = 0; i < cells->count; i++)
    filled += cells->cell[i][0] != '\0';
  for (size_t i = 0; i < HK_MOST_COLUMNS; i++)
    row->cell[i] = layout->position[i] == SIZE_MAX ? "" : cells->cell[layout->position[i]];
  for (size_t i = 0; i < row->schema->column_count; i++) {
    filled -= row->cell[i][0] != '\0';
    const char *mark = strpbrk(row->cell[i], ",.");
    if (mark && !row->decimal_mark && row->schema->columns[i].type == HK_REAL_CELLS)
      row->decimal_mark = *mark;
  }
  *extra = filled > 0 ? "other columns" : *extra;
  return HK_OK;
}

/* `checked` says that the row would show a number that was misread. */
static hk_status read_whole(const row_cells *row, size_t column, bool checked, uint64_t low,
                            uint64_t high, uint64_t *number) {
  const char *name = row->schema->columns[column].name;
  hk_i128 any;
  if (!checked || row->schema->has_fractions)
    return hk_cell_count(name, row->cell[column], row->decimal_mark, low, high, number);
  HK_TRY(hk_cell_integer(name, row->cell[column], &any));
  return hk_parse_count(name, hk_format_i128(any).text, low, high, number);
}

static hk_status read_fingerprint(const char *cell, hk_net_id *net) {
  const size_t start = strlen(HK_FINGERPRINT_START);
  if (strcasecmp(cell, HK_NO_FINGERPRINT) == 0)
    return HK_OK;
  if (strncasecmp(cell, HK_FINGERPRINT_START, start) == 0 && strlen(cell) == start + 16 &&
      strspn(cell + start, "0123456789abcdefABCDEF") == 16)
    net->fingerprint = strtoull(cell + start, NULL, 16);
  return net->fingerprint ? HK_OK : hk_fail(HK_BAD_INPUT, "fingerprint: '%.80s' is damaged", cell);
}

static hk_status read_net_cell(const row_cells *row, size_t index, hk_lattice_type *type) {
  const bool is_graph = hk_is_finite_graph(type);
  hk_net_id *net = &type->net;
  const hk_column *column = &row->schema->columns[index];
  const char *cell = row->cell[index];
  uint64_t whole = 0;
  hk_status status = HK_OK;
  if (column->role == HK_LATTICE_COLUMN) {
    hk_copy_name(cell + (*cell == '\''), net->name, sizeof net->name);
  } else if (column->role == HK_VERTICES_COLUMN) {
    status = read_whole(row, index, true, 1, is_graph ? HK_MOST_GRAPH_VERTICES : HK_MAX_VERTICES,
                        &whole);
    net->vertices = (uint32_t)whole;
  } else if (column->role == HK_EDGES_COLUMN) {
    status = read_whole(row, index, true, !is_graph, UINT32_MAX, &whole);
    net->edges = (uint32_t)whole;
  } else if (column->role == HK_PERIOD_COLUMN) {
    status = read_whole(row, index, true, 0, UINT32_MAX, &whole);
    net->sublattice.period = (uint32_t)whole;
  } else if (column->role == HK_ANISOTROPY_COLUMN) {
    status = hk_cell_real(column->name, cell, 1, 1e6, &net->anisotropy);
  }
  return status;
}

static hk_status read_cell(const row_cells *row, size_t index, hk_series *series, double *point,
                           hk_i128 *sums) {
  const hk_column *column = &row->schema->columns[index];
  const char *cell = row->cell[index];
  hk_status status = HK_OK;
  uint64_t whole = 0;
  double share = 0, unused;
  const bool is_net = hk_is_net(&series->type);
  if (is_of_net(column))
    return is_net ? read_net_cell(row, index, &series->type) : HK_OK;
  switch (column->role) {
  case HK_DIM_COLUMN:
    if (is_net && series->kind == HK_CURVE_SUMS && strtod(cell, NULL) == 0)
      return HK_OK; /* a finite graph */
    status =
        read_whole(row, index, false, HK_MIN_DIM, is_net ? HK_MAX_NET_DIM : HK_MAX_DIM, &whole);
    series->type.dim = (int)whole;
    return status;
  case HK_NEIGHBOURS_COLUMN:
    if (is_net)
      hk_copy_name(cell, series->type.net.neighbours, sizeof series->type.net.neighbours);
    return is_net ? HK_OK : hk_neighbourhood_parse(cell, &series->type.neighbourhood);
  case HK_BOUNDARY_COLUMN:
    return hk_boundary_parse(cell, &series->type.boundary);
  case HK_MODEL_COLUMN:
    return hk_model_parse(cell, &series->type.model);
  case HK_SIDE_COLUMN:
    status = read_whole(row, index, false, 1, HK_MAX_SIDE, &whole);
    series->side = (uint32_t)whole;
    return status;
  case HK_SEED_COLUMN:
    return read_whole(row, index, false, 0, UINT64_MAX, &series->seed);
  case HK_FIRST_COLUMN:
    return read_whole(row, index, false, 0, HK_MAX_SAMPLES - 1, &series->first);
  case HK_SAMPLES_COLUMN:
    return read_whole(row, index, true, 1, HK_MAX_SAMPLES - series->first, &series->samples);
  case HK_POINT_COLUMN:
    if (column->type == HK_REAL_CELLS)
      return hk_cell_share(column->name, cell, point, &unused);
    status = read_whole(row, index, true, series->kind != HK_SAMPLE_STATISTICS, UINT64_MAX, &whole);
    *point = (double)whole;
    return status;
  case HK_SUM_COLUMN:
    if (column->type == HK_REAL_CELLS) {
      status = hk_cell_share(column->name, cell, &share, &unused);
      sums[column->sum] = llround(share * HK_ROOT_UNITS);
      return status;
    }
    if (!row->schema->has_fractions)
      return hk_cell_integer(column->name, cell, &sums[column->sum]);
    status = read_whole(row, index, true, 0, UINT64_MAX, &whole);
    sums[column->sum] = whole;
    return status;
  default:
    return HK_OK;
  }
}

/* Derived cells are read only to notice damage. */
static hk_status check_derived(const hk_column *column, const char *cell, const hk_row *row) {
  hk_i128 whole = 0;
  double share = 0, last_place = 0;
  HK_TRY(column->type == HK_REAL_CELLS ? hk_cell_share(column->name, cell, &share, &last_place)
                                       : hk_cell_integer(column->name, cell, &whole));
  if (column->if_wrong &&
      fabs(share + (double)whole - column->derive(row)) > fmax(last_place, 1e-6))
    return hk_fail(HK_BAD_INPUT, "%s is %.40s, but %s", column->name, cell, column->if_wrong);
  return HK_OK;
}

hk_status hk_csv_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_series *series,
                          double *point, hk_i128 *sums, const char **extra) {
  const hk_schema *schema = &hk_schemas[layout->kind];
  row_cells own = {.schema = schema};
  hk_lattice cube;
  *series = (hk_series){.kind = layout->kind};
  memset(sums, 0, schema->sum_count * sizeof *sums);
  HK_TRY(pick_cells(layout, cells, &own, extra));
  for (size_t i = 0; layout->has_nets && i < schema->column_count; i++)
    if (schema->columns[i].role == HK_FINGERPRINT_COLUMN)
      HK_TRY(read_fingerprint(own.cell[i], &series->type.net));
  for (size_t i = 0; i < schema->column_count; i++)
    if (i < schema->required || own.cell[i][0] || is_of_net(&schema->columns[i]))
      HK_TRY(read_cell(&own, i, series, point, sums));
  if (schema->pools && !hk_is_finite_graph(&series->type) &&
      (series->side || !hk_is_net(&series->type)))
    HK_TRY(hk_lattice_cube(series->type, HK_MAX(series->side, 1), &cube));
  const hk_row row = {series, *point, .sums = sums};
  if (schema->check_row)
    HK_TRY(schema->check_row(&row));
  for (size_t i = 0; i < schema->column_count; i++)
    if (schema->columns[i].derive && !schema->columns[i].digits &&
        (i < schema->required || own.cell[i][0]))
      HK_TRY(check_derived(&schema->columns[i], own.cell[i], &row));
  return HK_OK;
}
