#include "io/formats/header.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

enum { LONGEST_HEADER = 1 << 24 };

static const char blanks[] = " \t";

static void trim_end(char *text) {
  for (size_t length = strlen(text); length > 0 && strchr(blanks, text[length - 1]); length--)
    text[length - 1] = '\0';
}

/* A return ends a line too, and then takes the line feed after it along. */
static hk_status take_feed(hk_input *input) {
  hk_peek next;
  HK_TRY(hk_input_peek(input, &next));
  const size_t zeros = next.size > 1 && next.data[0] == '\0';
  if (next.size == 0 || next.data[zeros] != '\n')
    return HK_OK;
  uint8_t feed[2];
  return hk_input_take(input, feed, zeros + 1, "its header");
}

hk_status hk_header_read_line(hk_header *header) {
  hk_input *input = header->input;
  size_t length = 0, got;
  uint8_t byte = 0;
  header->cut = false;
  while (byte != '\n' && byte != '\r') {
    HK_TRY(hk_input_read(input, &byte, 1, &got));
    if (got == 0)
      break;
    if (input->taken > LONGEST_HEADER)
      return hk_fail(HK_BAD_INPUT, "its header has not ended after 16 MB");
    if (strchr("\r\n", byte) || (length == 0 && (strchr(blanks, byte) || byte > 127)))
      continue;
    header->cut = length == HK_LONGEST_FIELD;
    if (!header->cut)
      header->line[length++] = (char)byte;
  }
  header->line[length] = '\0';
  header->ended = got == 0 && length == 0;
  trim_end(header->line);
  return byte == '\r' ? take_feed(input) : HK_OK;
}

const char *hk_header_split(hk_header *header, char *mark) {
  *mark++ = '\0';
  trim_end(header->line);
  return mark + strspn(mark, blanks);
}

hk_status hk_header_count(const hk_header *header, const char *text, uint64_t *count) {
  return hk_parse_count(header->line, text, 0, INT64_MAX, count);
}

hk_status hk_header_sides(const hk_header *header, const char *text, uint64_t *sides, int *count) {
  *count = 0;
  for (const char *cursor = text; cursor;) {
    hk_text side;
    HK_TRY(hk_next_item(header->line, &cursor, blanks, &side));
    if (side.text[0] && *count == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT, "it has more than 6 dimensions");
    if (side.text[0])
      HK_TRY(hk_header_count(header, side.text, &sides[(*count)++]));
  }
  return HK_OK;
}

size_t hk_header_reals(const char *text, double *numbers, size_t most) {
  size_t count = 0;
  for (char *end; count < most; text = end, count++) {
    text += strspn(text, " \t,(");
    const double number = strtod(text, &end);
    if (end == text)
      break;
    numbers[count] = number;
  }
  return count;
}

hk_status hk_header_skip(const hk_header *header, const char *text, int64_t *bytes) {
  uint64_t count = 0;
  const bool from_end = strcmp(text, "-1") == 0;
  if (!from_end)
    HK_TRY(hk_header_count(header, text, &count));
  *bytes = from_end ? -1 : (int64_t)count;
  return HK_OK;
}

hk_status hk_header_unsupported(const hk_header *header, const char *text, const char *advice) {
  return hk_fail(HK_BAD_INPUT, "its header's '%.60s' is '%.60s', which cannot be read; %s",
                 header->line, text, advice);
}

/* A pattern has a conversion of printf for whole numbers, and ends in the range of those. */
static bool is_pattern(const char *name) {
  const char *percent = strchr(name, '%'), *last = strrchr(name, ' ');
  const char *conversion = percent ? percent + 1 + strspn(percent + 1, "0123456789.") : "";
  return *conversion && strchr("diu", *conversion) && last &&
         !last[1 + strspn(last + 1, "-0123456789")];
}

hk_status hk_header_one_file(const hk_header *header, const char *name) {
  const bool listed = strncasecmp(name, "LIST", 4) == 0 && strchr(blanks, name[4]);
  return listed || is_pattern(name)
             ? hk_header_unsupported(header, name,
                                     "give the slices' files themselves, with --shape")
             : HK_OK;
}

hk_status hk_header_type(const hk_header *header, const char *text, const hk_type_names *types,
                         size_t count, hk_dtype *dtype) {
  const bool big_endian = dtype->big_endian;
  for (size_t i = 0; i < count; i++)
    if (hk_is_among(text, types[i].names)) {
      HK_TRY(hk_dtype_parse(types[i].code, dtype));
      dtype->big_endian = big_endian;
      return HK_OK;
    }
  return hk_header_unsupported(header, text, "save the volume as plain numbers");
}
