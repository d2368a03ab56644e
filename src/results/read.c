#include "results/read.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "results/csv.h"
#include "results/paper.h"

enum { MAX_TITLE_LINES = 1000, RECENT_SOURCES = 16 };

typedef struct {
  hk_text_reader text;
  hk_cells cells;
  enum { BEFORE_HEADER, IN_CSV, IN_PAPER } state;
  hk_csv_layout layout;
  hk_paper_block block;
  size_t first_source; /* of this table */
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
  self->first_source = self->rows->sources.size / sizeof(hk_series *);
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

static bool is_comment(const char *line, const hk_cells *cells) {
  return *line == '#' && !(cells->count > 0 && hk_is_error_value(cells->cell[0]));
}

/* A series is large, so the rows of a table share it. */
static hk_status keep_source(parser *self, const hk_series *series, const hk_series **kept) {
  hk_buffer *sources = &self->rows->sources;
  const size_t count = sources->size / sizeof(hk_series *);
  for (size_t i = count; i > self->first_source && count - i < RECENT_SOURCES; i--) {
    *kept = ((hk_series **)sources->data)[i - 1];
    if (hk_series_compare_range(*kept, series) == 0 && (*kept)->provenance == series->provenance)
      return HK_OK;
  }
  HK_TRY(hk_buffer_reserve(sources, sources->size + sizeof(hk_series *), NULL));
  hk_series *copy = malloc(sizeof *copy);
  if (!copy)
    return hk_out_of_memory();
  *copy = *series;
  *kept = ((hk_series **)sources->data)[count] = copy;
  sources->size += sizeof(hk_series *);
  return HK_OK;
}

static hk_status read_table_line(parser *self) {
  hk_rows_read *rows = self->rows;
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
  hk_series series;
  hk_i128 sums[HK_MOST_COLUMNS];
  const hk_series *source = self->state == IN_CSV ? &series : &self->block.series;
  rows->can_be_continued |= self->state == IN_CSV && hk_schemas[self->layout.kind].pools;
  if (self->state == IN_CSV)
    HK_TRY(hk_csv_read_row(&self->layout, &self->cells, &series, &row.point, sums, &rows->extra));
  else
    HK_TRY(hk_paper_read_line(&self->block, &self->cells, &row.point, sums, &is_row));
  if (!is_row)
    return HK_OK;
  HK_TRY(no_stray_text(self));
  HK_TRY(keep_source(self, source, &row.series));
  const hk_stored_row stored = {row, rows->sums.size / sizeof *sums};
  rows->kinds |= 1U << source->kind;
  HK_TRY(hk_buffer_append(&rows->sums, sums, hk_schemas[source->kind].sum_count * sizeof *sums));
  return hk_buffer_append(&rows->rows, &stored, sizeof stored);
}

static hk_status read_line(parser *self) {
  const char *line = self->text.line;
  /* Blank rows, and our own messages in a log that took both streams. */
  if (!line[strspn(line, " \t\n,;|\"")] || strncmp(line, "hkperc: ", 8) == 0)
    return HK_OK;
  bool is_header;
  HK_TRY(hk_csv_read_header(line, &self->cells, &self->layout, &is_header, &self->rows->extra));
  if (is_header) {
    end_table(self);
    self->state = IN_CSV;
    if (!hk_schemas[self->layout.kind].pools)
      self->rows->extra = hk_schemas[self->layout.kind].contents;
    return HK_OK;
  }
  hk_split_cells(line, ' ', &self->cells);
  if (!hk_paper_is_title(&self->cells))
    return read_table_line(self);
  end_table(self);
  self->state = IN_PAPER;
  self->rows->extra = "results in the layout of Kotwica et al.";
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
                 "seed, first_sample, samples, p and spanning, or with the columns of another "
                 "command");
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

hk_status hk_rows_load(const char *const *paths, size_t count, hk_rows_read *rows) {
  for (size_t i = 0; i < count; i++)
    HK_TRY(parse_path(paths[i], rows));
  return HK_OK;
}
