/* Reads the lines and cells of a table, however a spreadsheet or an editor has saved it. */
#ifndef HK_BASE_TEXT_H
#define HK_BASE_TEXT_H

#include <stdbool.h>
#include <stdio.h>

#include "base/buffer.h"
#include "base/format.h"

enum { HK_MAX_LINE = 1 << 16, HK_MAX_CELLS = 1024 };

/* Reads UTF-8, UTF-16, UTF-32 or any ASCII-based code page, with any line ends. Start it as
 * {.file = file}. */
typedef struct {
  FILE *file;
  bool keeps_letters; /* hk_read_long_line sets it */
  int unit_bytes;
  bool big_endian;
  unsigned char ahead[4];
  int ahead_count, ahead_used;
  bool after_return;
  size_t lines_read;

  /* The current line, in ASCII: marks of byte order are dropped, unbreakable spaces and minus signs
   * made plain and the rest replaced by '?'. A quoted cell may run over several lines of the file.
   */
  char line[HK_MAX_LINE];
  size_t line_number;
} hk_text_reader;

/* Returns the next character as a line would have it, or EOF. Any line end is one line feed. With
 * `keeps_letters` a character beyond ASCII is returned as its Unicode number. */
int hk_read_character(hk_text_reader *reader);
/* Reads the next line into the reader. Sets `*more` to false at the end of the file. */
hk_status hk_read_line(hk_text_reader *reader, bool *more);
/* Reads the next line into a buffer instead, at any length and as UTF-8. Quotes mean nothing. */
hk_status hk_read_long_line(hk_text_reader *reader, hk_buffer *line, bool *more);

typedef struct {
  char text[HK_MAX_LINE];
  char *cell[HK_MAX_CELLS];
  size_t count;
} hk_cells;

/* Splits a line into cells, which it unquotes and trims. It ignores those past HK_MAX_CELLS. A
 * space as `separator` stands for any run of blanks. */
void hk_split_cells(const char *line, char separator, hk_cells *cells);

/* Returns whether the text starts with a spreadsheet's #DIV/0!, #N/A or the like, which is not a
 * comment. */
bool hk_is_error_value(const char *text);

#endif
