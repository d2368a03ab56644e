/* The words of a line in a file of nets, and the edges that rows of them give. Words are parted by
 * blanks, commas, semicolons, bars or brackets, and may be quoted. */
#ifndef HK_LATTICE_NETS_ROWS_H
#define HK_LATTICE_NETS_ROWS_H

#include "base/map.h"
#include "lattice/nets/net.h"

typedef struct {
  hk_text text;  /* its start, if it is long */
  uint64_t hash; /* equal for words that are the same text, or the same whole number */
  bool is_quoted, is_number, is_whole;
  int64_t value; /* of a whole number */
} hk_word;

/* Returns the name of a file without its folder and extension, for a net that has no other. */
hk_text hk_name_after_file(const char *path);
/* Returns a whole text as one word. */
hk_word hk_word_of(const char *text);
/* Reads the next word and moves `*cursor` past it. Returns false at the line's end or a comment. */
bool hk_next_word(const char **cursor, hk_word *word);
/* Returns the number of words in the rest of a line. */
size_t hk_count_words(const char *cursor);
/* Returns whether the rest of a line is two words and then at least two numbers. */
bool hk_looks_like_edge(const char *cursor);

/* A net while its rows are read. Zero-initialise it. */
typedef struct {
  hk_net_plan plan;
  hk_map vertices;    /* from a word's hash to its vertex, plus one */
  hk_buffer values;   /* int64_t: the number of each vertex, while all are numbers */
  hk_text word;       /* the first vertex that is no number, */
  uint32_t word_line; /* and its line, or 0 */
} hk_net_rows;

/* Adds the edge that is the whole rest of a line. */
hk_status hk_read_edge(hk_net_rows *rows, const char *cursor, uint32_t line);
/* Adds the edges of the key that is the whole rest of a line. */
hk_status hk_read_key(hk_net_rows *rows, const char *cursor, uint32_t line);
/* Returns whether the rest of a line has the form of a key with at least two edges. */
bool hk_looks_like_key(const char *cursor);

/* Makes the net of the rows. On a failure it sets `*line` to that of the edge at fault, if there is
 * one. */
hk_status hk_net_of_rows(hk_net_rows *rows, const char *name, hk_net **net, uint32_t *line);
/* Frees the rows, and leaves them empty. */
void hk_net_rows_free(hk_net_rows *rows);

#endif
