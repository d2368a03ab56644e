#include "lattice/nets/finite.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/spelling.h"
#include "base/text.h"
#include "lattice/nets/rows.h"

#define COLUMN_NAMES                                                                               \
  "u|v|from|to|source|target|src|dst|head|tail|start|end|node1|node2|node_1|node_2|node_a|node_b|" \
  "vertex1|vertex2|id1|id2|id_1|id_2|FromNodeId|ToNodeId|source_id|target_id"

static hk_status drop_repeats(hk_finite_graph *graph, hk_map *seen, size_t *loops,
                              size_t *repeats) {
  uint32_t *ends = graph->ends.data;
  size_t kept = 0;
  for (size_t i = 0; i < graph->ends.size / sizeof *ends; i += 2) {
    const uint32_t low = HK_MIN(ends[i], ends[i + 1]), high = HK_MAX(ends[i], ends[i + 1]);
    uint64_t *times;
    HK_TRY(hk_map_enter(seen, (uint64_t)low << 32 | high, &times));
    if (++*times > 1 || low == high) {
      ++*(low == high ? loops : repeats);
      continue;
    }
    ends[kept++] = low;
    ends[kept++] = high;
  }
  graph->ends.size = kept * sizeof *ends;
  return HK_OK;
}

hk_status hk_finite_graph_finish(hk_finite_graph *graph, const char *name, uint64_t vertices) {
  hk_map seen = {0};
  size_t loops = 0, repeats = 0;
  if (vertices < 1 || vertices > HK_MOST_GRAPH_VERTICES ||
      graph->ends.size / (2 * sizeof(uint32_t)) > HK_MOST_GRAPH_EDGES)
    return hk_fail(HK_BAD_INPUT, "a graph has 1 to %d vertices, and at most %d edges",
                   HK_MOST_GRAPH_VERTICES, HK_MOST_GRAPH_EDGES);
  const hk_status status = drop_repeats(graph, &seen, &loops, &repeats);
  hk_map_free(&seen);
  HK_TRY(status);
  graph->lattice = (hk_lattice){.side = {1}, .slice_sites = vertices, .sites = vertices};
  hk_net_id *id = &graph->lattice.type.net;
  *id = (hk_net_id){vertices, (uint32_t)vertices,
                    (uint32_t)(graph->ends.size / (2 * sizeof(uint32_t))), .neighbours = "NN"};
  for (size_t i = 0; i < graph->ends.size / sizeof(uint32_t); i++)
    id->fingerprint = hk_split_mix(&id->fingerprint) ^ ((const uint32_t *)graph->ends.data)[i];
  id->fingerprint |= 1;
  hk_copy_name(name, id->name, sizeof id->name);
  if (loops > 0)
    hk_warn("%s: %zu edges from a vertex to itself are left out; their vertices stay", id->name,
            loops);
  if (repeats > 0)
    hk_warn("%s: %zu edges are given again, perhaps in reverse, and count once", id->name, repeats);
  return HK_OK;
}

void hk_finite_graph_free(hk_finite_graph *graph) {
  hk_buffer_release(&graph->ends, NULL);
  *graph = (hk_finite_graph){0};
}

typedef struct {
  hk_text_reader text;
  hk_cells cells;
  hk_buffer line;
  size_t line_number;
  const char *path;
  hk_finite_graph *graph;
  hk_map vertices; /* from a word's hash to its vertex, plus one */
  size_t rows, width, first_line;
  size_t skipped;             /* first columns, which number the rows */
  bool has_size_row;          /* as a file of Matrix Market has */
  size_t words, line_of_word; /* the ends that are no numbers, and the line of the first */
  bool starts_with_words;
  char separator;
} parser;

/* Splits a row as the first one was, and ends it at a comment or at NetworkX's dictionary. */
static hk_status split_row(parser *self, char *line) {
  bool quoted = false;
  if (self->line.size > HK_MAX_LINE)
    return hk_fail(HK_BAD_INPUT, "the line is too long for a row u v");
  for (char *c = line; *c; c++) {
    quoted ^= *c == '"';
    if (!quoted && (*c == '#' || *c == '{') && c > line && strchr(" \t,;|", c[-1]))
      *c-- = '\0';
  }
  const char *separator = ",;\t| ";
  while (*separator != ' ' && !strchr(line, *separator))
    separator++;
  if (!self->separator)
    self->separator = *separator;
  hk_split_cells(line, self->separator, &self->cells);
  if (self->cells.count < 2) /* blanks and tabs may be mixed */
    hk_split_cells(line, ' ', &self->cells);
  while (self->cells.count > 0 && !self->cells.cell[self->cells.count - 1][0])
    self->cells.count--;
  return HK_OK;
}

static hk_status add_end(parser *self, const hk_word *word) {
  uint64_t *number;
  if (!word->text.text[0] || hk_is_among(word->text.text, "nan|n/a") ||
      hk_is_error_value(word->text.text))
    return hk_fail(HK_BAD_INPUT, "a vertex of this edge is missing");
  if (word->is_number && !word->is_whole)
    return hk_fail(HK_BAD_INPUT, "the vertex %s is a fraction; a row is two vertices, u v",
                   word->text.text);
  if (!word->is_number && self->words++ == 0)
    self->line_of_word = self->line_number;
  HK_TRY(hk_map_enter(&self->vertices, word->hash, &number));
  *number = *number ? *number : self->vertices.count;
  return hk_buffer_append(&self->graph->ends, &(uint32_t){(uint32_t)(*number - 1)},
                          sizeof(uint32_t));
}

static void forget_rows(parser *self) {
  hk_map_clear(&self->vertices);
  self->rows = self->words = self->graph->ends.size = 0;
}

/* A first row is a header if it has the usual names of columns, or words above numbers. pandas and
 * R start it with an empty cell, above the numbers of the rows. */
static bool is_header(parser *self) {
  char *const *cell = self->cells.cell;
  const bool has_index = self->cells.count > 2 && !cell[0][0];
  if (self->rows > 0 || self->first_line > 0)
    return false;
  self->skipped = has_index;
  return has_index || self->has_size_row ||
         (hk_is_among(cell[0], COLUMN_NAMES) && hk_is_among(cell[1], COLUMN_NAMES));
}

static hk_status read_row(parser *self) {
  const hk_cells *cells = &self->cells;
  if (cells->count < 2 + self->skipped)
    return hk_fail(HK_BAD_INPUT, "this row has one entry; an edge is two vertices, u v");
  const bool header = is_header(self);
  self->first_line = self->first_line ? self->first_line : self->line_number;
  if (header)
    return HK_OK;
  const hk_word from = hk_word_of(cells->cell[self->skipped]),
                to = hk_word_of(cells->cell[self->skipped + 1]);
  if (self->rows == 1 && self->starts_with_words && from.is_number && to.is_number)
    forget_rows(self);
  if (self->rows++ == 0) {
    self->starts_with_words = !from.is_number && !to.is_number;
    self->width = cells->count;
  }
  if (cells->count != self->width)
    return hk_fail(HK_BAD_INPUT, "this row has %zu entries, but the first has %zu", cells->count,
                   self->width);
  HK_TRY(add_end(self, &from));
  return add_end(self, &to);
}

/* Returns whether a line is a header with the usual names, and then starts the file anew there. */
static bool starts_table(parser *self, char *line) {
  const char separator = self->separator;
  self->separator = '\0';
  if (split_row(self, line) != HK_OK || self->cells.count < 2 ||
      !hk_is_among(self->cells.cell[0], COLUMN_NAMES) ||
      !hk_is_among(self->cells.cell[1], COLUMN_NAMES)) {
    self->separator = separator;
    return false;
  }
  forget_rows(self);
  self->first_line = self->line_number;
  return true;
}

/* A bad row near the start is a title if a header follows soon. `line` is what splitting has left
 * of the row, which may itself be that header. */
static hk_status skip_titles(parser *self, char *line, bool *more) {
  enum { MOST_TITLE_LINES = 6 };
  const size_t bad_line = self->line_number;
  for (; self->rows < MOST_TITLE_LINES && self->line_number < bad_line + MOST_TITLE_LINES;
       line = self->line.data) {
    if (starts_table(self, line))
      return HK_OK;
    self->line_number++;
    if (!*more || hk_read_long_line(&self->text, &self->line, more) != HK_OK)
      break;
  }
  self->line_number = bad_line;
  return HK_BAD_INPUT;
}

static hk_status read_rows(parser *self) {
  for (bool more = true; more;) {
    self->line_number++;
    HK_TRY(hk_read_long_line(&self->text, &self->line, &more));
    char *line = self->line.data;
    const char *start = line + strspn(line, " \t");
    self->has_size_row |= strncmp(start, "%%MatrixMarket", 14) == 0;
    if ((strchr("#%`", *start) && !hk_is_error_value(start)) || !start[strspn(start, " \t,;|\"")])
      continue;
    HK_TRY(split_row(self, line));
    const hk_status status = read_row(self);
    HK_TRY(status == HK_BAD_INPUT ? skip_titles(self, line, &more) : status);
  }
  self->line_number = 1;
  if (self->rows == 0)
    return hk_fail(HK_BAD_INPUT, "there is no edge; a graph is rows of two vertices, u v");
  if (self->words > 0 && 10 * self->words < 2 * self->rows)
    hk_warn("%s:%zu: this row has a word where nearly all vertices are numbers; it counts as a "
            "vertex of its own",
            self->path, self->line_of_word);
  if (self->width > 2 + self->skipped)
    hk_warn("%s: the rows have more than two vertices; what follows those, such as a weight, is "
            "ignored",
            self->path);
  return HK_OK;
}

hk_status hk_finite_graph_read(FILE *file, const char *path, hk_finite_graph *graph) {
  parser *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->text.file = file;
  self->path = path;
  self->graph = graph;
  const hk_status status = read_rows(self);
  const uint64_t vertices = self->vertices.count;
  if (status != HK_OK)
    hk_set_error("%s:%zu: %s", path, self->line_number, hk_last_error());
  hk_map_free(&self->vertices);
  hk_buffer_release(&self->line, NULL);
  free(self);
  HK_TRY(status);
  return hk_finite_graph_finish(graph, hk_name_after_file(path).text, vertices);
}
