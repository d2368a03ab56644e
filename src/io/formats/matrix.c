/* Reads numbers as text. Only the end of the file tells the shape, so they are parsed once, into a
 * spool. */
#include "io/formats/formats.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/spool.h"
#include "base/text.h"

enum { LONGEST_LINE = 1 << 28, MOST_TITLES = 100, PIECE = 1 << 13 };

typedef struct {
  hk_volume volume;
  hk_spool spool;
  uint64_t count, given;
  double piece[PIECE];
} number_volume;

typedef struct {
  hk_input *input;
  hk_status failure; /* of the input, which stdio would reduce to EOF */
  hk_text_reader text;
  hk_buffer line, row; /* char, double */
  size_t strays;       /* cells of the row that are no numbers */
  uint64_t line_number;
  bool more;

  bool is_matrix, has_index;
  char separator; /* a blank stands for any run of them; 0 until a row has shown it */
  uint64_t rows, columns, titles;
  bool after_gap;
  uint64_t first_gap; /* the line of the first row after one that is empty or a comment */
  bool doubtful_comma, decimal_comma;
  number_volume *numbers;
} parser;

/* A mask of zeros and ones has no digit, and grey values soon have a control character. */
bool hk_is_text(hk_peek start) {
  size_t digits = 0, zeros = 0, foreign = 0;
  for (size_t i = 0; i < start.size; i++) {
    const uint8_t byte = start.data[i];
    if (byte > 0 && byte < ' ' && !strchr("\t\n\r\x1a", byte))
      return false;
    digits += (byte >= '0' && byte <= '9') || byte == 'e';
    zeros += byte == 0;
    foreign += byte > 127;
  }
  return digits > 0 && foreign <= 4 + start.size / 2 && (zeros == 0 || 3 * zeros >= start.size);
}

static ssize_t fetch(void *context, char *data, size_t bytes) {
  parser *self = context;
  size_t got = 0;
  if (self->failure == HK_OK)
    self->failure = hk_input_read(self->input, data, bytes, &got);
  return self->failure == HK_OK ? (ssize_t)got : 0;
}

/* Brackets, as NumPy and MATLAB print them, count as blanks. */
static hk_status read_line(parser *self) {
  size_t length = 0;
  int c;
  self->line_number++;
  for (;; length++) {
    HK_TRY(hk_buffer_reserve(&self->line, length + 1, NULL));
    if ((c = hk_read_character(&self->text)) == EOF || c == '\n')
      break;
    if (c == '\0' || length == LONGEST_LINE)
      return hk_fail(HK_BAD_INPUT,
                     "line %" PRIu64 " is %s; for a raw file give --shape and --dtype",
                     self->line_number, c ? "longer than 256 MB" : "not text");
    ((char *)self->line.data)[length] = (char)(c == '[' || c == ']' ? ' ' : c);
  }
  ((char *)self->line.data)[length] = '\0';
  self->more = c != EOF;
  return self->failure;
}

/* Commas part the cells unless something else does, as blanks do in "0,5 1,5". */
static char separator_of(const char *line) {
  line += strspn(line, " ");
  const char *mark = strpbrk(line, ";|");
  if (mark && mark[1 + strspn(mark + 1, " \t")])
    return *mark;
  if (!strchr(line, ','))
    return strchr(line, '\t') && !strchr(line, ' ') ? '\t' : ' ';
  for (const char *comma = line; (comma = strchr(comma, ',')); comma++)
    if (comma[1 + strcspn(comma + 1, ", \t")] == ',')
      return ',';
  for (const char *blank = line; (blank = strpbrk(blank, " \t"));) {
    const char *next = blank + strspn(blank, " \t");
    if (*next && *next != ',' && (blank == line || blank[-1] != ','))
      return *blank;
    blank = next;
  }
  return ',';
}

/* Ends the cell at `*cursor`, without blanks and quotes, and moves on; to NULL after the last. */
static char *next_cell(char **cursor, char separator) {
  char *cell = *cursor + strspn(*cursor, separator == '\t' ? " " : " \t");
  char *closing = *cell == '"' ? strchr(cell + 1, '"') : NULL;
  const char ends[] = {separator, separator == ' ' ? '\t' : '\0', '\0'};
  char *end = closing ? closing : cell;
  end += strcspn(end, ends);
  *cursor = *end ? end + 1 : NULL;
  if (closing && closing + 1 + strspn(closing + 1, " ") >= end)
    cell++, end = closing;
  while (end > cell && strchr(" \t", end[-1]))
    end--;
  *end = '\0';
  return cell + strspn(cell, " ");
}

static bool parse_number(parser *self, char *cell, double *number) {
  char *comma = strchr(cell, ','), *end;
  if (cell[0] >= '0' && cell[0] <= '9' && !cell[1]) {
    *number = cell[0] - '0';
    return true;
  }
  if (strcasecmp(cell, "true") == 0 || strcasecmp(cell, "false") == 0) {
    *number = strcasecmp(cell, "true") == 0;
    return true;
  }
  if (comma)
    *comma = '.';
  *number = strtod(cell, &end);
  if (comma)
    *comma = ',';
  if (end == cell || *end)
    return false;
  const bool could_be_thousands = comma && strlen(comma) == 4 && *number * *number >= 1;
  self->doubtful_comma |= could_be_thousands;
  self->decimal_comma |= comma && !could_be_thousands;
  return true;
}

/* Fills the row. `*stray` is the first cell that is no number, if any. */
static hk_status parse_row(parser *self, char *line, char separator, const char **stray) {
  const char ends[] = {' ', '\t', ';', separator, '\0'};
  size_t length = strcspn(line, "#");
  while (hk_is_error_value(line + length))
    length += 1 + strcspn(line + length + 1, "#");
  while (length > 0 && strchr(ends, line[length - 1]))
    length--;
  line[length] = '\0';
  self->row.size = 0;
  self->strays = 0;
  for (char *cursor = length ? line : NULL; cursor;) {
    char *cell = next_cell(&cursor, separator);
    double number;
    if (!parse_number(self, cell, &number)) {
      *stray = self->strays++ == 0 ? cell : *stray;
      number = NAN;
    }
    HK_TRY(hk_buffer_append(&self->row, &number, sizeof number));
  }
  return HK_OK;
}

static bool counts_up(const double *row, size_t count, double from) {
  for (size_t i = 0; i < count; i++)
    if (row[i] != from + (double)i)
      return false;
  return true;
}

/* pandas and R number the rows in a column whose heading is empty. A first row with a flaw must not
 * pass for a title. */
static bool is_title(parser *self, const char *stray) {
  const double *row = self->row.data;
  const size_t count = self->row.size / sizeof *row;
  const bool numbered = count > 1 && row[1] <= 1 && counts_up(row + 1, count - 1, row[1]);
  if (self->rows > 0 || self->has_index)
    return false;
  self->has_index = !*stray && isnan(row[0]) && count > 1 && (numbered || self->strays == count);
  return self->has_index || 2 * self->strays >= count;
}

static hk_status take_row(parser *self) {
  const size_t skipped = self->has_index, count = self->row.size / sizeof(double) - skipped;
  const double *row = (const double *)self->row.data + skipped;
  if (self->rows == 0 && self->is_matrix && count > 3 && counts_up(row, count, 0))
    hk_warn("the first row, 0 to %zu, may be a heading, but is read as values", count - 1);
  if (self->rows > 0 && self->is_matrix && count != self->columns)
    return hk_fail(HK_BAD_INPUT,
                   "line %" PRIu64 " has %zu numbers, but the rows before it %" PRIu64,
                   self->line_number, count, self->columns);
  if (self->after_gap && !self->first_gap)
    self->first_gap = self->line_number;
  self->columns = count;
  self->rows++;
  self->numbers->count += count;
  return hk_spool_append(&self->numbers->spool, row, count * sizeof *row);
}

static hk_status take_line(parser *self) {
  char *line = self->line.data;
  const char *start = line + strspn(line, " \t,;\""), *stray = NULL;
  const char separator = (char)(self->separator ? self->separator : separator_of(line));
  if (strchr("#%", *start) && !hk_is_error_value(start)) {
    self->after_gap = self->rows > 0;
    return HK_OK;
  }
  HK_TRY(parse_row(self, line, separator, &stray));
  if (stray && is_title(self, stray))
    return ++self->titles <= MOST_TITLES
               ? HK_OK
               : hk_fail(HK_BAD_INPUT, "it is text, but its first %d lines are no rows of numbers",
                         MOST_TITLES);
  if (stray)
    return *stray ? hk_fail(HK_BAD_INPUT, "line %" PRIu64 ": '%.40s' is not a number",
                            self->line_number, stray)
                  : hk_fail(HK_BAD_INPUT, "line %" PRIu64 " has an empty cell", self->line_number);
  if (self->row.size > sizeof(double))
    self->separator = separator;
  return self->row.size > 0 ? take_row(self) : HK_OK;
}

static hk_status parse(parser *self) {
  do {
    HK_TRY(read_line(self));
    HK_TRY(take_line(self));
  } while (self->more);
  if (self->numbers->count == 0)
    return hk_fail(HK_BAD_INPUT,
                   "it has no row of numbers; for a raw file give --shape and --dtype");
  if (self->doubtful_comma && !self->decimal_comma)
    hk_warn("commas as in 1,000 are read as decimal points, not as marks of thousands");
  if (self->titles > 0)
    hk_warn("%" PRIu64 " line%s above the numbers %s skipped as a title%s", self->titles,
            self->titles > 1 ? "s" : "", self->titles > 1 ? "are" : "is",
            self->has_index ? ", and the first column as the rows' numbers" : "");
  return HK_OK;
}

static hk_status settle_shape(const parser *self, hk_volume_form *form) {
  uint64_t sites;
  if (self->is_matrix)
    *form = (hk_volume_form){self->columns > 1 ? 2 : 1, {self->rows, self->columns}, .dtype = {0}};
  form->dtype = (hk_dtype){'f', sizeof(double), false};
  HK_TRY(hk_volume_sites(form, &sites));
  if (sites != self->numbers->count)
    return hk_fail(HK_BAD_INPUT, "its shape %s needs %" PRIu64 " numbers, but it has %" PRIu64,
                   hk_volume_shape_name(form).text, sites, self->numbers->count);
  if (self->is_matrix && self->columns == 1)
    hk_warn("each line is one number, so the volume is a line; part the cells of a row with blanks "
            "or commas, or give --shape");
  else if (self->is_matrix && self->first_gap)
    hk_warn("the rows before and from line %" PRIu64 " are read as one matrix; if they are slices, "
            "give --shape",
            self->first_gap);
  return HK_OK;
}

static hk_status read_numbers(hk_volume *volume, const void **elements, size_t *count) {
  number_volume *self = (number_volume *)volume;
  const uint64_t first = self->given;
  *count = HK_MIN(self->count - first, PIECE);
  *elements = self->piece;
  self->given += *count;
  return hk_spool_read(&self->spool, first * sizeof(double), self->piece, *count * sizeof(double));
}

static void close_numbers(hk_volume *volume) {
  hk_spool_free(&((number_volume *)volume)->spool);
  free(volume);
}

hk_status hk_numbers_open(hk_source *source, const hk_contents *contents, hk_volume **volume) {
  parser self = {.input = source->input,
                 .is_matrix = contents->form.dim == 0,
                 .numbers = calloc(1, sizeof(number_volume))};
  if (!self.numbers)
    return hk_out_of_memory();
  hk_volume *made = &self.numbers->volume;
  *made = (hk_volume){read_numbers, close_numbers, *contents, NULL, NULL};
  self.text.file = fopencookie(&self, "r", (cookie_io_functions_t){.read = fetch});
  hk_status status = self.text.file ? parse(&self) : hk_out_of_memory();
  if (status == HK_OK)
    status = settle_shape(&self, &made->contents.form);
  if (self.text.file)
    fclose(self.text.file);
  hk_buffer_release(&self.line, NULL);
  hk_buffer_release(&self.row, NULL);
  if (status == HK_OK)
    *volume = made;
  else
    close_numbers(made);
  return status;
}

hk_status hk_matrix_open(hk_source *source, hk_volume **volume) {
  return hk_numbers_open(source, &(hk_contents){0}, volume);
}
