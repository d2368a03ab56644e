/* Reads NumPy's .npy format. */
#include "io/formats/formats.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "io/formats/plain.h"

enum { MAX_HEADER = 1 << 16, VERSION_AT = 6, PREFIX = 12 };

static size_t dictionary_start(const uint8_t *start) {
  return HK_NPY_LENGTH_AT + (start[VERSION_AT] == 1 ? 2 : 4);
}

static hk_status cut_short(void) {
  return hk_fail(HK_BAD_INPUT, "it ends inside its .npy header; was it cut short?");
}

static hk_status damaged(void) {
  return hk_fail(HK_BAD_INPUT, "its .npy header is damaged");
}

static hk_status header_length(const uint8_t *start, size_t bytes, size_t *length) {
  if (bytes < PREFIX)
    return cut_short();
  if (start[VERSION_AT] < 1 || start[VERSION_AT] > 3)
    return hk_fail(HK_BAD_INPUT, "its .npy format is version %d; 1 to 3 can be read",
                   start[VERSION_AT]);
  uint32_t stated = 0;
  memcpy(&stated, start + HK_NPY_LENGTH_AT, dictionary_start(start) - HK_NPY_LENGTH_AT);
  if (stated < PREFIX || stated > MAX_HEADER)
    return hk_fail(HK_BAD_INPUT,
                   "its .npy header claims a length of %" PRIu32 " bytes, and is damaged", stated);
  *length = dictionary_start(start) + stated;
  return HK_OK;
}

/* Over the header's Python literal. */
typedef struct {
  const char *next, *end;
} scanner;

static bool take(scanner *text, const char *token) {
  while (text->next < text->end && *text->next && strchr(" \t\r\n", *text->next))
    text->next++;
  const size_t length = strlen(token);
  if ((size_t)(text->end - text->next) < length || memcmp(text->next, token, length) != 0)
    return false;
  text->next += length;
  return true;
}

static bool take_string(scanner *text, hk_text *string) {
  if (!take(text, "'") && !take(text, "\""))
    return false;
  const char *close = memchr(text->next, text->next[-1], (size_t)(text->end - text->next));
  if (!close || (size_t)(close - text->next) >= sizeof string->text)
    return false;
  *string = (hk_text){""};
  memcpy(string->text, text->next, (size_t)(close - text->next));
  text->next = close + 1;
  return true;
}

static hk_status take_shape(scanner *text, hk_volume_form *form) {
  if (!take(text, "("))
    return damaged();
  for (form->dim = 0; !take(text, ")"); form->dim++) {
    if (form->dim == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT, "it has more than 6 dimensions");
    const char *first = text->next;
    hk_u128 side = 0;
    for (; text->next < text->end && *text->next >= '0' && *text->next <= '9'; text->next++)
      side = HK_MIN(side * 10 + (unsigned)(*text->next - '0'), UINT64_MAX);
    if (text->next == first)
      return damaged();
    form->shape[form->dim] = (uint64_t)side;
    take(text, "L"); /* from Python 2 */
    scanner ahead = *text;
    if (!take(text, ",") && !take(&ahead, ")"))
      return damaged();
  }
  return form->dim > 0 ? HK_OK : hk_fail(HK_BAD_INPUT, "it holds a single number, not a volume");
}

static hk_status take_type(scanner *text, hk_dtype *dtype) {
  hk_text code;
  if (take(text, "["))
    return hk_fail(HK_BAD_INPUT,
                   "it holds records with named fields; save one field as a plain array");
  if (!take_string(text, &code))
    return damaged();
  if (strchr(code.text, 'O'))
    return hk_fail(HK_BAD_INPUT, "it holds Python objects; save it as an array of numbers");
  return hk_dtype_parse(code.text, dtype);
}

static hk_status parse_header(const uint8_t *start, size_t bytes, hk_volume_form *form) {
  size_t length;
  HK_TRY(header_length(start, bytes, &length));
  if (bytes < length)
    return cut_short();
  scanner text = {(const char *)start + dictionary_start(start), (const char *)start + length};
  bool has_order = false;
  *form = (hk_volume_form){0};
  if (!take(&text, "{"))
    return damaged();
  for (; !take(&text, "}"); take(&text, ",")) {
    hk_text key;
    if (!take_string(&text, &key) || !take(&text, ":"))
      return damaged();
    if (strcmp(key.text, "descr") == 0) {
      HK_TRY(take_type(&text, &form->dtype));
    } else if (strcmp(key.text, "shape") == 0) {
      HK_TRY(take_shape(&text, form));
    } else {
      form->fortran_order = take(&text, "True");
      has_order =
          strcmp(key.text, "fortran_order") == 0 && (form->fortran_order || take(&text, "False"));
      if (!has_order)
        return damaged();
    }
  }
  return has_order && form->dim > 0 && form->dtype.bytes > 0 ? HK_OK : damaged();
}

static bool looks_like_a_photograph(const hk_volume_form *form) {
  enum { SMALLEST_SIDE = 32 };
  const uint64_t *last = form->shape + form->dim - 1;
  return form->dim >= 3 && form->dtype.bytes == 1 && !form->fortran_order &&
         (*last == 3 || *last == 4) && HK_MIN(last[-1], last[-2]) >= SMALLEST_SIDE;
}

hk_status hk_npy_open(hk_source *source, hk_volume **volume) {
  hk_contents contents = {0};
  uint8_t header[PREFIX + MAX_HEADER];
  hk_peek start;
  size_t length, got;
  HK_TRY(hk_input_peek(source->input, &start));
  HK_TRY(header_length(start.data, start.size, &length));
  HK_TRY(hk_input_read(source->input, header, length, &got));
  HK_TRY(parse_header(header, got, &contents.form));
  if (looks_like_a_photograph(&contents.form))
    contents.roles[contents.form.dim - 1] = HK_MAYBE_CHANNELS;
  return hk_plain_open(source, &contents, HK_REFUSE_REST, volume);
}
