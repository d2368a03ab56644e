#include "io/writing/headers.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "io/formats/formats.h"
#include "io/formats/nifti.h"

double hk_file_form_bytes(const hk_file_form *form) {
  double bytes = form->dtype.bytes;
  for (int axis = 0; axis < form->dim; axis++)
    bytes *= (double)form->shape[axis];
  return bytes;
}

typedef struct {
  char text[1024];
  size_t length;
} lines;

static HK_PRINTF(2, 3) void add(lines *all, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(all->text + all->length, sizeof all->text - all->length, format, arguments);
  va_end(arguments);
  all->length = strlen(all->text);
}

hk_status hk_npy_header(const hk_file_form *form, hk_buffer *header) {
  enum { ALIGNMENT = 64, BEFORE = HK_NPY_LENGTH_AT + 2 };
  lines all = {0};
  add(&all, "{'descr': '%c%c%u', 'fortran_order': False, 'shape': (",
      form->dtype.bytes > 1 ? '<' : '|', form->dtype.kind, form->dtype.bytes);
  for (int axis = 0; axis < form->dim; axis++)
    add(&all, "%s%" PRIu64, axis ? ", " : "", form->shape[axis]);
  add(&all, "%s), }", form->dim == 1 ? "," : "");
  add(&all, "%*s\n", (int)(ALIGNMENT - 1 - (BEFORE + all.length) % ALIGNMENT), "");
  HK_TRY(hk_buffer_append(header, HK_NPY_MAGIC "\1\0", HK_NPY_LENGTH_AT));
  HK_TRY(hk_buffer_append(header, &(uint16_t){(uint16_t)all.length}, sizeof(uint16_t)));
  return hk_buffer_append(header, all.text, all.length);
}

static hk_status check_form(const hk_file_form *form, const char *format) {
  if (hk_file_form_bytes(form) == 0)
    return hk_fail(HK_BAD_INPUT, "%s cannot hold a volume with no sites; write .npy", format);
  if (form->dtype.kind == 'f' && form->dtype.bytes == 2)
    return hk_fail(HK_BAD_INPUT, "%s cannot hold float16; write .npy or .tif", format);
  return HK_OK;
}

static void add_space(lines *all, const hk_calibration *own) {
  add(all, "\nspace: left-posterior-superior\nspace directions:");
  for (int index = 0; index < 3; index++)
    for (int k = 0; k < 3; k++)
      add(all, "%s%.15g%s", k ? "," : " (", own->step[index] * own->direction[index][k],
          k == 2 ? ")" : "");
  add(all, "\nspace origin: (%.15g,%.15g,%.15g)", own->origin[0], own->origin[1], own->origin[2]);
}

/* An axis has either a direction in space, or a spacing. */
static void add_geometry(lines *all, const hk_file_form *form) {
  const hk_calibration *own = &form->calibration;
  const bool in_space = own->is_placed && form->dim == 3;
  if (in_space)
    add_space(all, own);
  for (int index = 0; index < form->dim && !in_space; index++)
    add(all, "%s %.15g",
        index ? "" : "\nspacings:", index < 3 && own->step[index] > 0 ? own->step[index] : NAN);
  for (int index = 0; index < form->dim && own->unit != HK_NO_UNIT; index++)
    add(all, "%s \"%s\"",
        index      ? ""
        : in_space ? "\nspace units:"
                   : "\nunits:",
        index < 3 ? hk_unit_symbol(own->unit) : "");
}

hk_status hk_nrrd_header(const hk_file_form *form, bool packed, hk_buffer *header) {
  const hk_dtype dtype = form->dtype;
  lines all = {0};
  HK_TRY(check_form(form, "NRRD"));
  add(&all, "NRRD0004\ntype: %s\ndimension: %d\nsizes:",
      dtype.kind != 'f'  ? hk_dtype_name(dtype).text
      : dtype.bytes == 4 ? "float"
                         : "double",
      form->dim);
  for (int axis = form->dim; axis-- > 0;)
    add(&all, " %" PRIu64, form->shape[axis]);
  if (hk_is_calibrated(&form->calibration))
    add_geometry(&all, form);
  add(&all, "\nendian: little\nencoding: %s\n\n", packed ? "gzip" : "raw");
  return hk_buffer_append(header, all.text, all.length);
}

static void put_short(uint8_t *header, int offset, uint64_t value) {
  memcpy(header + offset, &value, sizeof(uint16_t));
}

static void put_float(uint8_t *header, int offset, double value) {
  memcpy(header + offset, &(float){(float)value}, sizeof(float));
}

/* NIfTI has three units of length, and the others become the nearest of those. */
static void put_geometry(uint8_t *header, hk_calibration own) {
  enum { SCANNER_COORDINATES = 1 };
  const hk_unit unit = own.unit == HK_NO_UNIT || own.unit == HK_METRE ? own.unit
                       : own.unit < HK_MILLIMETRE                     ? HK_MICROMETRE
                                                                      : HK_MILLIMETRE;
  while (hk_nifti_units[header[HK_NIFTI_UNITS]] != unit)
    header[HK_NIFTI_UNITS]++;
  hk_calibration_mirror(&own, 2);
  put_short(header, HK_NIFTI_SFORM_CODE, own.is_placed ? SCANNER_COORDINATES : 0);
  for (int index = 0; index < 3; index++) {
    const double step = hk_convert_length(own.step[index], own.unit, unit);
    if (step > 0)
      put_float(header, HK_NIFTI_PIXDIM + 4 * (index + 1), step);
    for (int k = 0; k < 3 && own.is_placed; k++)
      put_float(header, HK_NIFTI_SROW + 16 * k + 4 * index, step * own.direction[index][k]);
    if (own.is_placed)
      put_float(header, HK_NIFTI_SROW + 16 * index + 12,
                hk_convert_length(own.origin[index], own.unit, unit));
  }
}

hk_status hk_nifti_header(const hk_file_form *form, hk_buffer *header) {
  const char code[] = {form->dtype.kind, (char)('0' + form->dtype.bytes), '\0'};
  uint8_t bytes[HK_NIFTI_FIRST_DATA] = {0};
  const hk_nifti_type *type = hk_nifti_types;
  HK_TRY(check_form(form, "NIfTI"));
  while (strcmp(type->code, code) != 0)
    type++;
  put_short(bytes, 0, HK_NIFTI_HEADER_BYTES);
  for (int index = 0; index <= HK_NIFTI_MOST_AXES; index++) {
    const uint64_t side = index == 0           ? (uint64_t)form->dim
                          : index <= form->dim ? form->shape[form->dim - index]
                                               : 1;
    if (side > INT16_MAX || form->dim > HK_NIFTI_MOST_AXES)
      return hk_fail(HK_BAD_INPUT,
                     "NIfTI holds at most 7 axes, with sides up to 32767; write .npy or .nrrd");
    put_short(bytes, HK_NIFTI_DIM + 2 * index, side);
    put_float(bytes, HK_NIFTI_PIXDIM + 4 * index, 1);
  }
  put_short(bytes, HK_NIFTI_DATATYPE, (uint64_t)type->number);
  put_short(bytes, HK_NIFTI_BITPIX, 8 * (uint64_t)form->dtype.bytes);
  put_float(bytes, HK_NIFTI_VOX_OFFSET, HK_NIFTI_FIRST_DATA);
  put_float(bytes, HK_NIFTI_SLOPE, 1);
  put_geometry(bytes, form->calibration);
  memcpy(bytes + HK_NIFTI_MAGIC, "n+1", 4);
  return hk_buffer_append(header, bytes, sizeof bytes);
}
