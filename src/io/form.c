#include "io/form.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

hk_status hk_dtype_parse(const char *text, hk_dtype *dtype) {
  static const struct {
    const char *name, *code;
  } types[] = {{"bool", "b1"},  {"uint8", "u1"},   {"int8", "i1"},    {"uint16", "u2"},
               {"int16", "i2"}, {"uint32", "u4"},  {"int32", "i4"},   {"uint64", "u8"},
               {"int64", "i8"}, {"float16", "f2"}, {"float32", "f4"}, {"float64", "f8"},
               {"half", "f2"},  {"double", "f8"}};
  const char *name = text + (*text && strchr("<>=|", *text));
  for (size_t i = 0; i < HK_COUNT(types); i++)
    if (strcasecmp(name, types[i].name) == 0 || strcmp(name, types[i].code) == 0) {
      const char *code = types[i].code;
      *dtype = (hk_dtype){(char)(code[0] == 'b' ? 'u' : code[0]), (unsigned)(code[1] - '0'),
                          *text == '>'};
      return HK_OK;
    }
  return hk_fail(
      HK_BAD_INPUT,
      "the type '%.40s' is not bool, uint8 to uint64, int8 to int64 or float16 to float64", text);
}

hk_text hk_dtype_name(hk_dtype dtype) {
  hk_text name;
  snprintf(name.text, sizeof name.text, "%s%u",
           dtype.kind == 'f'   ? "float"
           : dtype.kind == 'i' ? "int"
                               : "uint",
           8 * dtype.bytes);
  return name;
}

hk_text hk_volume_shape_name(const hk_volume_form *form) {
  hk_lattice sides = {.type.dim = form->dim};
  for (int axis = 0; axis < form->dim; axis++)
    sides.side[axis] = (uint32_t)form->shape[axis];
  return hk_shape_name(&sides);
}

hk_status hk_volume_sites(const hk_volume_form *form, uint64_t *sites) {
  double about = 1;
  *sites = 1;
  for (int axis = 0; axis < form->dim; axis++) {
    if (form->shape[axis] > HK_MAX_SIDE)
      return hk_fail(HK_BAD_INPUT, "the side along axis %d is %" PRIu64 "; the limit is %" PRIu64,
                     axis, form->shape[axis], HK_MAX_SIDE);
    about *= (double)form->shape[axis];
    *sites *= form->shape[axis];
  }
  if (about > 0x1p63 || *sites > HK_MAX_SITES)
    return hk_fail(HK_BAD_INPUT, "it claims %.3g sites; the limit is 2^62", about);
  return HK_OK;
}
