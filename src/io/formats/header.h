/* Reads the text headers of MetaImage and NRRD, a field on each line. A message names the field of
 * the current line. */
#ifndef HK_IO_FORMATS_HEADER_H
#define HK_IO_FORMATS_HEADER_H

#include "base/input.h"
#include "base/spelling.h"
#include "io/form.h"

enum { HK_LONGEST_FIELD = 4095 };

/* Start it as {.input = input}. */
typedef struct {
  hk_input *input;
  char line[HK_LONGEST_FIELD + 1]; /* without blanks at its ends */
  bool cut;                        /* the line was longer */
  bool ended;                      /* there was none */
} hk_header;

/* Reads the next line. It takes any line ends, and drops the marks and zeros with which editors
 * save Unicode. */
hk_status hk_header_read_line(hk_header *header);
/* Ends the line at `mark`, and returns what follows the mark. Both parts lose the blanks at their
 * ends. */
const char *hk_header_split(hk_header *header, char *mark);

/* Parses a list of sides, and leaves them in the order given. */
hk_status hk_header_sides(const hk_header *header, const char *text, uint64_t *sides, int *count);
/* Parses a whole number that is not negative. */
hk_status hk_header_count(const hk_header *header, const char *text, uint64_t *count);
/* Reads up to `most` real numbers, also after a bracket and with commas, and returns their count.
 */
size_t hk_header_reals(const char *text, double *numbers, size_t most);
/* Parses a number of bytes to skip, which may also be -1. */
hk_status hk_header_skip(const hk_header *header, const char *text, int64_t *bytes);
/* Fails because the value `text` of the field is not supported, with `advice` on what to do. */
hk_status hk_header_unsupported(const hk_header *header, const char *text, const char *advice);

/* Fails if `name` is a list or a pattern of data files. */
hk_status hk_header_one_file(const hk_header *header, const char *name);

typedef struct {
  const char *code, *names;
} hk_type_names;

/* Sets the kind and the width of `dtype` from the format's name for a type, and keeps its byte
 * order. */
hk_status hk_header_type(const hk_header *header, const char *text, const hk_type_names *types,
                         size_t count, hk_dtype *dtype);

#endif
