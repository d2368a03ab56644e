#include "lattice/nets/files.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/spelling.h"
#include "base/text.h"
#include "lattice/names.h"
#include "lattice/nets/rows.h"

enum { MOST_TITLE_LINES = 100 };

/* In OTHER_ROWS a block has a keyword whose rows are no edges. */
typedef enum { OUTSIDE, IN_BLOCK, OTHER_ROWS, IN_ARCHIVE, IN_ROWS } parser_state;

typedef struct {
  hk_text_reader text;
  hk_buffer line;
  uint32_t line_number;
  const char *path, *wanted;
  hk_net_list *list;
  size_t nets_seen;
  hk_net *match; /* of `wanted`; one in another letter case gives way to an exact one */
  hk_near_miss miss;
  hk_text nearest;

  /* The net under way. */
  parser_state state;
  hk_buffer lone_row; /* the first bare row, while it may yet be a key */
  hk_net_rows rows;
  hk_text name;
  uint32_t first_line, title_lines;
  bool has_index; /* the rows start with their own number, as pandas and R save them */
} parser;

/* A name is the rest of its line, or what is quoted there. */
static void read_name(parser *self, const char *rest) {
  char *start = (char *)rest + strspn(rest, " \t");
  const bool quoted = *start == '"';
  size_t length = strcspn(start += quoted, quoted ? "\"" : "#");
  while (length > 0 && strchr(" \t", start[length - 1]))
    length--;
  start[length] = '\0';
  hk_copy_name(start, self->name.text, sizeof self->name.text);
}

static void name_after_file(parser *self) {
  const hk_text stem = hk_name_after_file(self->path);
  snprintf(self->name.text, sizeof self->name.text, self->nets_seen > 1 ? "%.47s-%u" : "%.47s",
           stem.text, (unsigned)self->nets_seen);
}

static hk_status keep_net(parser *self) {
  const char *name = self->name.text;
  const bool is_exact = self->wanted && strcmp(name, self->wanted) == 0;
  const bool has_exact =
      self->wanted && self->match && strcmp(self->match->type.net.name, self->wanted) == 0;
  hk_near_miss_offer(&self->miss, self->wanted ? name : NULL);
  if (self->miss.meant == name) {
    self->nearest = self->name;
    self->miss.meant = self->nearest.text;
  }
  if (self->wanted && (strcasecmp(name, self->wanted) != 0 || (has_exact && !is_exact)))
    return HK_OK;
  hk_net *net;
  uint32_t line = self->first_line;
  hk_status status = has_exact ? hk_fail(HK_BAD_INPUT, "a second net is called %s", name)
                               : hk_net_of_rows(&self->rows, name, &net, &line);
  self->line_number = status == HK_OK ? self->line_number : line;
  HK_TRY(status);
  if (self->rows.values.size > 0 && self->rows.word_line > 0)
    hk_warn("%s:%u: '%s' is taken for a vertex, though others are numbers", self->path,
            (unsigned)self->rows.word_line, self->rows.word.text);
  if (!self->wanted)
    return hk_net_list_add(self->list, net);
  hk_net_free(self->match);
  self->match = net;
  return HK_OK;
}

static hk_status end_lone_row(parser *self,
                              hk_status (*read)(hk_net_rows *, const char *, uint32_t)) {
  const hk_status status = read(&self->rows, self->lone_row.data, self->first_line);
  self->lone_row.size = 0;
  self->line_number = status == HK_OK ? self->line_number : self->first_line;
  return status;
}

/* Ends the net under way, if there is one, and starts the next. */
static hk_status turn_to(parser *self, parser_state state) {
  if (self->lone_row.size > 0)
    HK_TRY(end_lone_row(self, hk_read_key));
  if (self->state != OUTSIDE) {
    self->nets_seen++;
    if (!self->name.text[0])
      name_after_file(self);
    HK_TRY(keep_net(self));
  }
  hk_net_rows_free(&self->rows);
  self->name.text[0] = '\0';
  self->first_line = self->line_number;
  self->state = state;
  return HK_OK;
}

static hk_status read_in_block(parser *self, const hk_word *first, const char *rest) {
  const char *keyword = first->is_quoted || first->is_number ? "" : first->text.text;
  if (hk_is_among(keyword, "END"))
    return turn_to(self, OUTSIDE);
  if (hk_is_among(keyword, "PERIODIC_GRAPH|CRYSTAL"))
    return hk_fail(HK_BAD_INPUT, "the block from line %u has no END", (unsigned)self->first_line);
  if (hk_is_among(keyword, "NAME|ID")) {
    read_name(self, rest);
    return HK_OK;
  }
  if (hk_is_among(keyword, "EDGE|EDGES|BOND|BONDS")) {
    self->state = IN_BLOCK;
    return hk_count_words(rest) > 0 ? hk_read_edge(&self->rows, rest, self->line_number) : HK_OK;
  }
  hk_word second;
  hk_next_word(&rest, &second);
  const bool goes_on_with_numbers = hk_next_word(&rest, &second) && second.is_whole;
  if (!keyword[0] || goes_on_with_numbers)
    return self->state == IN_BLOCK ? hk_read_edge(&self->rows, self->line.data, self->line_number)
                                   : HK_OK;
  hk_warn("%s:%u: the keyword %s is unknown, and is ignored with its rows", self->path,
          (unsigned)self->line_number, keyword);
  self->state = OTHER_ROWS;
  return HK_OK;
}

/* A file may be one key without the word before it. Up to 16D, that could also be a first row. */
static hk_status read_bare_row(parser *self, const char *rest) {
  const char *line = self->has_index ? rest : self->line.data;
  if (self->state == IN_ROWS && self->lone_row.size > 0)
    HK_TRY(end_lone_row(self, hk_read_edge));
  if (self->state == IN_ROWS)
    return hk_read_edge(&self->rows, line, self->line_number);
  HK_TRY(turn_to(self, IN_ROWS));
  return hk_looks_like_key(line) ? hk_buffer_append(&self->lone_row, line, strlen(line) + 1)
                                 : hk_read_edge(&self->rows, line, self->line_number);
}

/* Columns go by their places, so a header that suggests another order gets a warning. */
static void check_header(const parser *self) {
  const char *cursor = self->line.data;
  hk_word word;
  for (int column = 0; hk_next_word(&cursor, &word); column++)
    if (column >= 2 && strpbrk(self->line.data, ",;\t") &&
        hk_is_among(word.text.text, "u|v|from|to|source|target|src|dst|vertex1|vertex2")) {
      hk_warn("%s:%u: the header has '%s' in column %d, but a row is read as two vertices and then "
              "the shift",
              self->path, (unsigned)self->line_number, word.text.text, column + 1);
      return;
    }
}

static hk_status read_outside_blocks(parser *self, const hk_word *first, const char *rest) {
  const char *line = self->line.data, *keyword = first->text.text;
  if ((hk_is_among(keyword, "CRYSTAL|NET|TILING|loop_") && hk_count_words(rest) == 0) ||
      strncasecmp(keyword, "data_", 5) == 0 || strncasecmp(keyword, "_cell_", 6) == 0)
    return hk_fail(HK_BAD_INPUT,
                   "a CRYSTAL block or a CIF file needs space groups, which hkperc does not have; "
                   "give a PERIODIC_GRAPH block, or in Python use hkperc.Lattice.from_atoms with "
                   "ASE or pymatgen");
  if (hk_is_among(keyword, "PERIODIC_GRAPH"))
    return turn_to(self, IN_BLOCK);
  if (hk_is_among(keyword, "key")) {
    HK_TRY(turn_to(self, IN_ARCHIVE));
    return hk_read_key(&self->rows, rest, self->line_number);
  }
  if (self->state == IN_ARCHIVE && hk_is_among(keyword, "id"))
    read_name(self, rest);
  if (self->state == IN_ARCHIVE)
    return first->is_number ? hk_fail(HK_BAD_INPUT, "a key must be all on one line") : HK_OK;
  if (self->state == IN_ROWS || (first->is_number && self->nets_seen == 0) ||
      hk_looks_like_edge(line))
    return read_bare_row(self, rest);
  check_header(self);
  self->has_index = *line == ',' || *line == ';' || (first->is_quoted && !keyword[0]);
  return self->nets_seen == 0 && ++self->title_lines <= MOST_TITLE_LINES
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "this is neither a PERIODIC_GRAPH block, a key nor an edge");
}

static hk_status read_lines(parser *self) {
  for (bool more = true; more;) {
    hk_word first;
    self->line_number++;
    HK_TRY(hk_read_long_line(&self->text, &self->line, &more));
    const char *rest = self->line.data;
    if (hk_next_word(&rest, &first))
      HK_TRY((self->state == IN_BLOCK || self->state == OTHER_ROWS
                  ? read_in_block
                  : read_outside_blocks)(self, &first, rest));
  }
  self->line_number = HK_MAX(self->first_line, 1);
  if (self->state == IN_BLOCK || self->state == OTHER_ROWS)
    return hk_fail(HK_BAD_INPUT, "this block has no END; was the file cut short?");
  HK_TRY(turn_to(self, OUTSIDE));
  return self->nets_seen > 0
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "there is no net: no PERIODIC_GRAPH block, no key, and no row "
                                     "u v s1 ... sd");
}

hk_status hk_read_nets(FILE *file, const char *path, const char *wanted, hk_net_list *list) {
  parser *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->text.file = file;
  self->path = path;
  self->miss.typed = self->wanted = wanted;
  self->list = list;
  hk_status status = read_lines(self);
  if (status != HK_OK)
    hk_set_error("%s:%u: %s", path, (unsigned)self->line_number, hk_last_error());
  else if (wanted && !self->match)
    status = hk_fail(HK_BAD_INPUT, "%s has no net called '%.80s'%s%s%s", path, wanted,
                     self->miss.meant ? "; did you mean " : "", self->nearest.text,
                     self->miss.meant ? "?" : "");
  else if (wanted)
    status = hk_net_list_add(list, hk_net_hold(self->match));
  hk_net_free(self->match);
  hk_net_rows_free(&self->rows);
  hk_buffer_release(&self->line, NULL);
  hk_buffer_release(&self->lone_row, NULL);
  free(self);
  return status;
}

hk_status hk_net_of_key(const char *key, hk_net **net) {
  hk_net_rows rows = {0};
  uint32_t line = 0;
  hk_status status = hk_read_key(&rows, key, 0);
  if (status == HK_OK)
    status = hk_net_of_rows(&rows, "net", net, &line);
  hk_net_rows_free(&rows);
  return status;
}

hk_status hk_print_net(FILE *file, const hk_net *net) {
  const hk_graph *graph = &net->graph;
  const hk_long_name neighbours = hk_neighbours_name(&net->type);
  const bool is_wider = strcmp(neighbours.text, "NN") != 0;
  char name[sizeof(hk_text) + 32];
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
    if (graph->first_arc[vertex] == graph->first_arc[vertex + 1])
      return hk_fail(HK_BAD_INPUT,
                     "vertex %u has no edge, so a PERIODIC_GRAPH block cannot hold it",
                     (unsigned)vertex);
  snprintf(name, sizeof name, is_wider ? "%.63s %.30s" : "%.63s", hk_lattice_name(&net->type),
           neighbours.text);
  for (char *quote = name; (quote = strchr(quote, '"'));)
    *quote = '\'';
  fprintf(file,
          name[strcspn(name, " #")] ? "PERIODIC_GRAPH\n  NAME \"%s\"\n  EDGES\n"
                                    : "PERIODIC_GRAPH\n  NAME %s\n  EDGES\n",
          name);
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    fprintf(file, "    %d %d ", edge->from + 1, edge->to + 1);
    for (int axis = 0; axis < graph->dim; axis++)
      fprintf(file, " %2d", edge->shift[axis]);
    fputc('\n', file);
  }
  fputs("END\n", file);
  return HK_OK;
}
