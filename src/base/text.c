#include "base/text.h"

#include <errno.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, DOS_END = 0x1a, MINUS_SIGN = 0x2212 };

static int next_byte(hk_text_reader *reader) {
  return reader->ahead_used < reader->ahead_count ? reader->ahead[reader->ahead_used++]
                                                  : getc(reader->file);
}

/* A table starts with a mark of byte order or with ASCII, so its zero bytes tell the encoding. */
static void detect_encoding(hk_text_reader *reader) {
  const unsigned char *b = reader->ahead;
  reader->ahead_count = (int)fread(reader->ahead, 1, sizeof reader->ahead, reader->file);
  reader->unit_bytes = 1;
  if (reader->ahead_count < 4)
    return;
  reader->big_endian = b[0] == 0 || (b[0] == 0xfe && b[1] == 0xff);
  if (reader->big_endian || b[1] == 0 || (b[0] == 0xff && b[1] == 0xfe))
    reader->unit_bytes = (b[0] | b[1]) == 0 || (b[2] | b[3]) == 0 ? 4 : 2;
}

/* A byte that starts no UTF-8 character is taken as Latin-1. */
static long next_in_utf8(hk_text_reader *reader) {
  const int first = next_byte(reader);
  if (first < 0xc2 || first > 0xef)
    return first;
  long character = first & (first < 0xe0 ? 0x1f : 0x0f);
  for (int left = first < 0xe0 ? 1 : 2; left > 0; left--) {
    const int next = next_byte(reader);
    if (next < 0x80 || next > 0xbf) {
      if (next != EOF) {
        reader->ahead_used = HK_MAX(reader->ahead_used, 1) - 1;
        reader->ahead[reader->ahead_used] = (unsigned char)next;
      }
      return first;
    }
    character = character << 6 | (next & 0x3f);
  }
  return character;
}

static long next_character(hk_text_reader *reader) {
  if (reader->unit_bytes == 1)
    return next_in_utf8(reader);
  long character = 0;
  for (int i = 0; i < reader->unit_bytes; i++) {
    const long byte = next_byte(reader);
    if (byte == EOF)
      return EOF;
    character |= byte << 8 * (reader->big_endian ? reader->unit_bytes - 1 - i : i);
  }
  return character;
}

int hk_read_character(hk_text_reader *reader) {
  if (reader->unit_bytes == 0)
    detect_encoding(reader);
  for (;;) {
    const long character = next_character(reader);
    const bool second_half = character == '\n' && reader->after_return;
    reader->after_return = character == '\r';
    if (second_half || character == BYTE_ORDER_MARK || character == DOS_END || character == 0x200b)
      continue;
    if (character == 0xa0 || character == 0x202f || character == 0x2009)
      return ' ';
    if (character == MINUS_SIGN)
      return '-';
    return character == '\r'                              ? '\n'
           : character < 0x80                             ? (int)character
           : reader->keeps_letters && character <= 0xffff ? (int)character
                                                          : '?';
  }
}

hk_status hk_read_line(hk_text_reader *reader, bool *more) {
  reader->line_number = reader->lines_read + 1;
  size_t length = 0;
  bool quoted = false, may_open = true;
  int c;
  while ((c = hk_read_character(reader)) != EOF) {
    reader->lines_read += c == '\n';
    if (c == '\n' && !quoted)
      break;
    if (c == '\0')
      return hk_fail(HK_BAD_INPUT, "this is not text; a spreadsheet must be saved as CSV");
    if (length + 1 == HK_MAX_LINE)
      return hk_fail(HK_BAD_INPUT, quoted ? "a quote is not closed" : "the line is too long");
    reader->line[length++] = (char)c;
    if (c == '"' && (quoted || may_open))
      quoted = !quoted, may_open = true;
    else if (c != ' ')
      may_open = strchr(",;\t|", c) != NULL;
  }
  reader->line[length] = '\0';
  if (ferror(reader->file))
    return hk_fail(HK_BAD_INPUT, "%s", strerror(errno));
  *more = c != EOF || length > 0;
  return quoted ? hk_fail(HK_BAD_INPUT, "a quote is not closed") : HK_OK;
}

hk_status hk_read_long_line(hk_text_reader *reader, hk_buffer *line, bool *more) {
  enum { LONGEST_LINE = 1 << 28 };
  int c;
  reader->keeps_letters = true;
  line->size = 0;
  while ((c = hk_read_character(reader)) != EOF && c != '\n') {
    const size_t count = 1U + (c >= 0x80) + (c >= 0x800);
    const uint8_t bytes[] = {(uint8_t)(0xe0 | c >> 12),
                             (uint8_t)((count == 2 ? 0xc0 : 0x80) | (c >> 6 & 0x3f)),
                             (uint8_t)(count == 1 ? c : 0x80 | (c & 0x3f))};
    if (c == '\0' || line->size > LONGEST_LINE)
      return hk_fail(HK_BAD_INPUT, "this is not a text file");
    HK_TRY(hk_buffer_append(line, bytes + sizeof bytes - count, count));
  }
  *more = c != EOF || line->size > 0;
  return ferror(reader->file) ? hk_fail(HK_BAD_INPUT, "%s", strerror(errno))
                              : hk_buffer_append(line, "", 1);
}

static bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\n';
}

/* Copies one cell to `out`, and returns where it ends in the line. */
static const char *copy_cell(const char *c, char separator, char **out) {
  char *const start = *out;
  bool quoted = *c == '"';
  for (c += quoted; *c && (quoted || (separator == ' ' ? !is_blank(*c) : *c != separator)); c++) {
    if (quoted && *c == '"' && c[1] != '"')
      quoted = false;
    else if (c += quoted && *c == '"', *out > start || !is_blank(*c))
      *(*out)++ = *c;
  }
  while (*out > start && is_blank((*out)[-1]))
    --*out;
  *(*out)++ = '\0';
  return c;
}

void hk_split_cells(const char *line, char separator, hk_cells *cells) {
  char *out = cells->text;
  cells->count = 0;
  for (const char *c = line; cells->count < HK_MAX_CELLS; c++) {
    while (is_blank(*c) && (separator == ' ' || *c != separator))
      c++;
    if (!*c && separator == ' ')
      break;
    cells->cell[cells->count++] = out;
    c = copy_cell(c, separator, &out);
    if (!*c)
      break;
  }
}

bool hk_is_error_value(const char *text) {
  const size_t length = *text == '#' ? 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0/!?") : 0;
  return strcspn(text, "/!?") < length && strchr(" \t,;|\"", text[length]);
}
