/* From files to rows, and from rows to series. A file may be several joined end to end. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "results/growth_file.h"
#include "results/table.h"

enum { MAX_TITLE_LINES = 1000 };

typedef struct {
  hk_text_reader text;
  hk_cells cells;
  enum { BEFORE_HEADER, IN_CSV, IN_PAPER } state;
  hk_csv_layout layout;
  hk_paper_block block;
  /* Text among the rows is the next file's title if a header follows, and otherwise damage. */
  size_t stray_line;
  const char *name;
  hk_rows_read *rows;
} parser;

static hk_status no_stray_text(parser *self) {
  if (self->stray_line == 0)
    return HK_OK;
  self->text.line_number = self->stray_line;
  return hk_fail(HK_BAD_INPUT, "this is neither a row of results nor a title above a header");
}

static void end_table(parser *self) {
  if (self->state == IN_PAPER)
    hk_paper_end(&self->block, self->rows);
  self->stray_line = 0;
}

static bool has_number(const hk_cells *cells) {
  for (size_t i = 0; i < cells->count; i++) {
    hk_decimal decimal;
    const char *rest = hk_scan_decimal(cells->cell[i], &decimal);
    if (rest && !*rest)
      return true;
  }
  return false;
}

/* A row may start with a spreadsheet's #DIV/0! or #N/A, and is then damaged. */
static bool is_comment(const char *line, const hk_cells *cells) {
  const char *first = cells->count > 0 ? cells->cell[0] : "";
  const bool error_value = *first == '#' && strpbrk(first, "/!?") &&
                           !first[1 + strspn(first + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0/!?")];
  return *line == '#' && !error_value;
}

static hk_status read_growth_line(parser *self) {
  hk_growth_row row = {.file = self->name, .line = self->text.line_number};
  HK_TRY(hk_growth_read_row(&self->layout, &self->cells, &row, &self->rows->extra));
  HK_TRY(no_stray_text(self));
  return hk_buffer_append(&self->rows->growth_rows, &row, sizeof row);
}

static hk_status read_table_line(parser *self) {
  hk_row row = {.file = self->name, .line = self->text.line_number};
  const char *line = self->text.line + strspn(self->text.line, " \t");
  bool is_row = true;
  hk_split_cells(self->text.line, (char)(self->state == IN_CSV ? self->layout.separator : ' '),
                 &self->cells);
  const bool is_text = self->state == IN_CSV
                           ? is_comment(line, &self->cells) || !has_number(&self->cells)
                           : !strchr("#.0123456789", *line);
  if (self->state == BEFORE_HEADER || is_text) {
    self->rows->extra = "other text";
    if (self->state != BEFORE_HEADER && *line != '#' && self->stray_line == 0)
      self->stray_line = row.line;
    return HK_OK;
  }
  if (self->state == IN_CSV && self->layout.columns == &hk_growth_columns)
    return read_growth_line(self);
  if (self->state == IN_CSV)
    HK_TRY(hk_csv_read_row(&self->layout, &self->cells, &row, &self->rows->extra));
  else
    HK_TRY(hk_paper_read_line(&self->block, &self->cells, &row, &is_row));
  if (!is_row)
    return HK_OK;
  HK_TRY(no_stray_text(self));
  return hk_buffer_append(&self->rows->rows, &row, sizeof row);
}

static hk_status read_line(parser *self) {
  const char *line = self->text.line;
  /* Blank rows, and our own messages in a log that took both streams. */
  if (!line[strspn(line, " \t\n,;|\"")] || strncmp(line, "hkperc: ", 8) == 0)
    return HK_OK;
  static const hk_columns *const kinds[] = {&hk_sweep_columns, &hk_growth_columns};
  bool is_header;
  HK_TRY(hk_csv_read_header(line, kinds, HK_COUNT(kinds), &self->cells, &self->layout, &is_header,
                            &self->rows->extra));
  if (is_header) {
    end_table(self);
    self->state = IN_CSV;
    return HK_OK;
  }
  hk_split_cells(line, ' ', &self->cells);
  if (!hk_paper_is_title(&self->cells))
    return read_table_line(self);
  end_table(self);
  self->state = IN_PAPER;
  self->rows->extra = "results in the paper's layout";
  return hk_paper_begin(&self->cells, self->rows, &self->block);
}

static hk_status read_lines(parser *self) {
  for (bool more = true; self->state != BEFORE_HEADER || self->text.lines_read < MAX_TITLE_LINES;) {
    HK_TRY(hk_read_line(&self->text, &more));
    if (!more)
      break;
    HK_TRY(read_line(self));
  }
  HK_TRY(no_stray_text(self));
  end_table(self);
  if (self->state != BEFORE_HEADER)
    return HK_OK;
  self->text.line_number = 1;
  return hk_fail(HK_BAD_INPUT,
                 "not a results file: it has no header with dim, neighbours, boundary, L, "
                 "seed, first_sample, samples, p and spanning, or with the columns of grow");
}

hk_status hk_results_parse(FILE *file, const char *name, hk_rows_read *rows) {
  parser *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->text.file = file;
  self->name = name;
  self->rows = rows;
  const hk_status status = read_lines(self);
  if (status != HK_OK)
    hk_set_error("%s:%zu: %s", name, self->text.line_number, hk_last_error());
  free(self);
  return status;
}

static int compare_ranges(const hk_series *a, const hk_series *b) {
  int order = hk_series_compare_source(a, b);
  if (order == 0)
    order = HK_COMPARE(a->first, b->first);
  return order ? order : HK_COMPARE(a->samples, b->samples);
}

static int compare_rows(const void *left, const void *right) {
  const hk_row *a = left, *b = right;
  int order = compare_ranges(&a->series, &b->series);
  if (order == 0)
    order = HK_COMPARE(a->p, b->p);
  return order ? order : HK_COMPARE(a->line, b->line);
}

/* Each row is held against the one before it in sorted order. */
static hk_status check_pair(const hk_row *before, const hk_row *row) {
  const hk_series *a = &before->series, *b = &row->series;
  if (hk_series_compare_source(a, b) != 0)
    return HK_OK;
  const bool same_range = compare_ranges(a, b) == 0;
  if (same_range ? before->p == row->p : b->first < a->first + a->samples)
    return hk_fail(HK_BAD_INPUT,
                   "%s:%zu: its samples of L = %" PRIu32 " overlap those of %s:%zu and would count "
                   "twice; pool only other seeds, sample ranges or sizes",
                   row->file, row->line, b->side, before->file, before->line);
  const double rounding = a->provenance == b->provenance ? 0 : (double)b->samples / 1000;
  if (same_range && b->provenance != HK_FOREIGN_COUNTS &&
      (double)row->spanning + rounding < (double)before->spanning)
    return hk_fail(
        HK_BAD_INPUT,
        "%s:%zu: fewer samples span than at the lower p of %s:%zu, which cannot be; one of "
        "the rows is damaged",
        row->file, row->line, before->file, before->line);
  return HK_OK;
}

static hk_status add_series(const hk_row *rows, size_t count, hk_buffer *p, hk_results *results) {
  hk_series like = rows->series, *series;
  p->size = 0;
  for (size_t i = 0; i < count; i++) {
    HK_TRY(hk_buffer_append(p, &rows[i].p, sizeof rows[i].p));
    like.provenance = HK_MAX(like.provenance, rows[i].series.provenance);
  }
  like.grid = (hk_grid){p->data, count};
  HK_TRY(hk_results_add(results, &like, &series));
  for (size_t i = 0; i < count; i++)
    series->spanning[i] = rows[i].spanning;
  if (like.provenance == HK_EXACT_COUNTS &&
      (series == results->series || series[-1].provenance == HK_EXACT_COUNTS))
    hk_results_join(results, series);
  return HK_OK;
}

hk_status hk_results_assemble(hk_rows_read *rows, hk_results *results) {
  HK_TRY(hk_growth_assemble(rows->growth_rows.data, rows->growth_rows.size / sizeof(hk_growth_row),
                            &results->growths));
  hk_row *all = rows->rows.data;
  const size_t count = rows->rows.size / sizeof *all;
  if (count > 0)
    qsort(all, count, sizeof *all, compare_rows);
  for (size_t i = 1; i < count; i++)
    HK_TRY(check_pair(&all[i - 1], &all[i]));
  hk_buffer p = {0};
  hk_status status = HK_OK;
  for (size_t first = 0, end = 0; first < count && status == HK_OK; first = end) {
    while (end < count && compare_ranges(&all[first].series, &all[end].series) == 0)
      end++;
    status = add_series(all + first, end - first, &p, results);
  }
  hk_buffer_release(&p, NULL);
  return status;
}

void hk_rows_free(hk_rows_read *rows) {
  hk_buffer_release(&rows->rows, NULL);
  hk_buffer_release(&rows->growth_rows, NULL);
}

static hk_status parse_path(const char *path, hk_rows_read *rows) {
  if (strcmp(path, "-") == 0)
    return hk_results_parse(stdin, "standard input", rows);
  FILE *file = fopen(path, "rb");
  if (!file)
    return hk_fail(HK_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
  const hk_status status = hk_results_parse(file, path, rows);
  fclose(file);
  return status;
}

hk_status hk_results_load(const char *const *paths, size_t count, hk_results *results,
                          const char **extra) {
  hk_rows_read rows = {0};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++)
    status = parse_path(paths[i], &rows);
  if (status == HK_OK)
    status = hk_results_assemble(&rows, results);
  if (extra)
    *extra = rows.extra;
  hk_rows_free(&rows);
  return status;
}
