#include "lattice/nets/rows.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/paths.h"
#include "lattice/names.h"

#define SEPARATORS " \t,;|()[]"

static void read_number(hk_word *word) {
  hk_decimal decimal;
  const char *rest = hk_scan_decimal(word->text.text, &decimal);
  word->is_number = rest && !*rest;
  if (!word->is_number)
    return;
  for (; decimal.exponent > 0 && decimal.digits <= INT64_MAX; decimal.exponent--)
    decimal.digits *= 10;
  word->is_whole = decimal.exponent == 0 && decimal.digits <= INT64_MAX;
  if (word->is_whole) {
    word->value = decimal.negative ? -(int64_t)decimal.digits : (int64_t)decimal.digits;
    word->hash = (uint64_t)word->value;
  }
}

static hk_word word_at(const char *start, size_t length) {
  hk_word word = {.hash = 0xcbf29ce484222325U};
  memcpy(word.text.text, start, HK_MIN(length, sizeof word.text.text - 1));
  for (size_t i = 0; i < length; i++)
    word.hash = (word.hash ^ (unsigned char)start[i]) * 0x100000001b3U;
  if (length < sizeof word.text.text)
    read_number(&word);
  return word;
}

hk_word hk_word_of(const char *text) {
  return word_at(text, strlen(text));
}

bool hk_next_word(const char **cursor, hk_word *word) {
  const char *start = *cursor + strspn(*cursor, SEPARATORS);
  const bool is_quoted = *start == '"';
  *word = (hk_word){0};
  if (!*start || *start == '#')
    return false;
  start += is_quoted;
  const size_t length = strcspn(start, is_quoted ? "\"" : SEPARATORS "#");
  *cursor = start + length + (start[length] == '"');
  *word = word_at(start, length);
  word->is_quoted = is_quoted;
  return true;
}

hk_text hk_name_after_file(const char *path) {
  hk_text stem;
  hk_copy_name(hk_base_name(path), stem.text, 48);
  char *dot = strrchr(stem.text, '.');
  if (dot && dot > stem.text)
    *dot = '\0';
  return stem;
}

size_t hk_count_words(const char *cursor) {
  size_t count = 0;
  for (hk_word word; hk_next_word(&cursor, &word);)
    count++;
  return count;
}

bool hk_looks_like_edge(const char *cursor) {
  size_t count = 0;
  for (hk_word word; hk_next_word(&cursor, &word); count++)
    if (count >= 2 && !word.is_number)
      return false;
  return count >= 2 + HK_MIN_DIM;
}

bool hk_looks_like_key(const char *cursor) {
  hk_word dim;
  if (!hk_next_word(&cursor, &dim) || dim.value < HK_MIN_DIM || dim.value > HK_MAX_NET_DIM)
    return false;
  const size_t words = hk_count_words(cursor), width = (size_t)dim.value + 2;
  return words > width && words % width == 0;
}

static hk_status read_vertex(hk_net_rows *rows, const char **cursor, uint32_t line,
                             uint16_t *vertex) {
  hk_word word;
  uint64_t *number;
  hk_next_word(cursor, &word);
  if (word.is_number && !word.is_whole)
    return hk_fail(HK_BAD_INPUT,
                   "the vertex %s is a fraction; a row is u v s1 ... sd, with two "
                   "vertices and a shift in whole cells, and not coordinates",
                   word.text.text);
  if (!word.is_number && rows->word_line == 0) {
    rows->word = word.text;
    rows->word_line = line;
  }
  HK_TRY(hk_map_enter(&rows->vertices, word.hash, &number));
  const bool is_new = *number == 0;
  *number = is_new ? ++rows->plan.vertices : *number;
  *vertex = (uint16_t)(*number - 1);
  if (rows->plan.vertices > HK_MAX_VERTICES)
    return hk_fail(HK_BAD_INPUT, "a cell may have at most %d vertices", HK_MAX_VERTICES);
  return is_new && word.is_whole ? hk_buffer_append(&rows->values, &word.value, sizeof word.value)
                                 : HK_OK;
}

/* The words are known to be there. */
static hk_status read_row(hk_net_rows *rows, const char **cursor, uint32_t line) {
  hk_edge edge = {.origin = line};
  HK_TRY(read_vertex(rows, cursor, line, &edge.from));
  HK_TRY(read_vertex(rows, cursor, line, &edge.to));
  for (int axis = 0; axis < rows->plan.dim; axis++) {
    hk_word step;
    hk_next_word(cursor, &step);
    if (!step.is_whole || step.value < -HK_MAX_SHIFT || step.value > HK_MAX_SHIFT)
      return hk_fail(HK_BAD_INPUT, "the shift '%s' is not a whole number from -%d to %d",
                     step.text.text, HK_MAX_SHIFT, HK_MAX_SHIFT);
    edge.shift[axis] = (int16_t)step.value;
  }
  return hk_buffer_append(&rows->plan.edges, &edge, sizeof edge);
}

hk_status hk_read_edge(hk_net_rows *rows, const char *cursor, uint32_t line) {
  const size_t words = hk_count_words(cursor);
  if (rows->plan.dim > 0 && words != (size_t)rows->plan.dim + 2)
    return hk_fail(HK_BAD_INPUT,
                   "this row has %zu entries, but the first has %d: two vertices, and "
                   "a shift along each axis",
                   words, rows->plan.dim + 2);
  if (words < 2 + HK_MIN_DIM || words > 2 + HK_MAX_NET_DIM)
    return hk_fail(HK_BAD_INPUT,
                   "this row has %zu entries; an edge is two vertices, and a shift "
                   "along each of 2 to 16 axes",
                   words);
  rows->plan.dim = (int)words - 2;
  return read_row(rows, &cursor, line);
}

hk_status hk_read_key(hk_net_rows *rows, const char *cursor, uint32_t line) {
  hk_word dim;
  if (!hk_next_word(&cursor, &dim) || dim.value < HK_MIN_DIM || dim.value > HK_MAX_NET_DIM)
    return hk_fail(HK_BAD_INPUT, "a key starts with its dimension, 2 to 16, and not with '%s'",
                   dim.text.text);
  const size_t words = hk_count_words(cursor), width = (size_t)dim.value + 2;
  if (words % width != 0)
    return hk_fail(HK_BAD_INPUT,
                   "the key has %zu numbers after its dimension, but each edge takes "
                   "%zu; was it cut short?",
                   words, width);
  rows->plan.dim = (int)dim.value;
  for (size_t edge = 0; edge < words / width; edge++)
    HK_TRY(read_row(rows, &cursor, line));
  return HK_OK;
}

static int compare_values(const void *left, const void *right) {
  return HK_COMPARE(*(const int64_t *)left, *(const int64_t *)right);
}

static hk_status order_by_numbers(hk_net_rows *rows) {
  const int64_t *values = rows->values.data;
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_append(&room, values, rows->values.size));
  int64_t *sorted = room.data;
  const size_t count = rows->plan.vertices;
  qsort(sorted, count, sizeof *sorted, compare_values);
  hk_edge *edges = rows->plan.edges.data;
  for (size_t end = 0; end < 2 * (rows->plan.edges.size / sizeof *edges); end++) {
    uint16_t *vertex = end % 2 ? &edges[end / 2].to : &edges[end / 2].from;
    const int64_t *found = bsearch(&values[*vertex], sorted, count, sizeof *sorted, compare_values);
    *vertex = (uint16_t)(found - sorted);
  }
  return HK_OK;
}

hk_status hk_net_of_rows(hk_net_rows *rows, const char *name, hk_net **net, uint32_t *line) {
  const bool numbered = rows->values.size / sizeof(int64_t) == rows->plan.vertices;
  rows->plan.name = name;
  const hk_status status = hk_net_make(numbered ? order_by_numbers(rows) : HK_OK, &rows->plan, net);
  *line = rows->plan.bad_origin ? rows->plan.bad_origin : *line;
  return status;
}

void hk_net_rows_free(hk_net_rows *rows) {
  hk_buffer_release(&rows->plan.edges, NULL);
  hk_buffer_release(&rows->values, NULL);
  hk_map_free(&rows->vertices);
  *rows = (hk_net_rows){0};
}
