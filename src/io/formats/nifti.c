/* Reads the NIfTI-1 format. */
#include "io/formats/formats.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "io/elements.h"
#include "io/formats/inflate.h"
#include "io/formats/nifti.h"
#include "io/formats/plain.h"

enum { TIME_AXIS = 4 };

const hk_unit hk_nifti_units[4] = {HK_NO_UNIT, HK_METRE, HK_MILLIMETRE, HK_MICROMETRE};
const hk_nifti_type hk_nifti_types[] = {
    {2, 1, "u1"},    {4, 1, "i2"},    {8, 1, "i4"},   {16, 1, "f4"},  {64, 1, "f8"},
    {128, 3, "u1"},  {256, 1, "i1"},  {512, 1, "u2"}, {768, 1, "u4"}, {1024, 1, "i8"},
    {1280, 1, "u8"}, {2304, 4, "u1"}, {0, 0, NULL}};

typedef struct {
  uint8_t bytes[HK_NIFTI_HEADER_BYTES];
  bool big_endian;
} header;

bool hk_is_nifti(hk_peek start) {
  return start.size >= HK_NIFTI_HEADER_BYTES &&
         (memcmp(start.data, "\x5c\1\0\0", 4) == 0 || memcmp(start.data, "\0\0\1\x5c", 4) == 0);
}

/* A short with 'i', a float with 'f'. */
static double field(const header *own, int offset, char kind) {
  double number;
  hk_elements_to_doubles((hk_dtype){kind, kind == 'i' ? 2 : 4, own->big_endian},
                         own->bytes + offset, 1, &number);
  return number;
}

/* x, y and z come first, then time; the rest hold the parts of a vector. A volume that has those
 * may lack z or time, and gives them a side of 1. */
static hk_status take_axes(const header *own, hk_contents *contents) {
  const int count = (int)field(own, HK_NIFTI_DIM, 'i');
  if (count < 1 || count > HK_NIFTI_MOST_AXES)
    return hk_fail(HK_BAD_INPUT, "its NIfTI header claims %d dimensions, and is damaged", count);
  for (int axis = count; axis >= 1; axis--) {
    const int side = (int)field(own, HK_NIFTI_DIM + 2 * axis, 'i');
    if (side < 1)
      return hk_fail(HK_BAD_INPUT, "its NIfTI header has a side of %d", side);
    if (side > 1 || axis < (count > TIME_AXIS ? TIME_AXIS - 1 : TIME_AXIS))
      HK_TRY(hk_contents_add_axis(contents, (uint64_t)side,
                                  axis < TIME_AXIS    ? HK_DIRECTION
                                  : axis == TIME_AXIS ? HK_TIME
                                                      : HK_CHANNELS));
  }
  return HK_OK;
}

/* A slope of 0 means no scale, and colours have none. */
static hk_status take_type(const header *own, hk_contents *contents) {
  const hk_nifti_type *types = hk_nifti_types;
  const int number = (int)field(own, HK_NIFTI_DATATYPE, 'i');
  for (size_t i = 0; types[i].number; i++) {
    if (types[i].number != number)
      continue;
    HK_TRY(hk_dtype_parse(types[i].code, &contents->form.dtype));
    contents->form.dtype.big_endian = own->big_endian;
    contents->slope = field(own, HK_NIFTI_SLOPE, 'f');
    contents->offset =
        isfinite(field(own, HK_NIFTI_INTERCEPT, 'f')) ? field(own, HK_NIFTI_INTERCEPT, 'f') : 0;
    contents->scaled = types[i].samples == 1 && isfinite(contents->slope) && contents->slope != 0;
    contents->colours = 3;
    return types[i].samples > 1 ? hk_contents_add_axis(contents, types[i].samples, HK_COLOURS)
                                : HK_OK;
  }
  return hk_fail(HK_BAD_INPUT,
                 "its NIfTI datatype %d is not a plain number; save it as integers or floats",
                 number);
}

/* Sets the directions and the origin from the quaternion; pixdim[0] may turn z round. */
static void take_qform(const header *own, hk_calibration *calibration) {
  double v[3];
  for (int k = 0; k < 3; k++) {
    v[k] = field(own, HK_NIFTI_QUATERN + 4 * k, 'f');
    calibration->origin[k] = field(own, HK_NIFTI_QOFFSET + 4 * k, 'f');
  }
  const double square = fmax(1 - v[0] * v[0] - v[1] * v[1] - v[2] * v[2], 0), a = sqrt(square);
  for (int index = 0; index < 3; index++) {
    const int next = (index + 1) % 3, last = (index + 2) % 3;
    const double sign = index == 2 && field(own, HK_NIFTI_PIXDIM, 'f') < 0 ? -1 : 1;
    calibration->direction[index][index] = sign * (2 * (square + v[index] * v[index]) - 1);
    calibration->direction[index][next] = sign * 2 * (v[index] * v[next] + a * v[last]);
    calibration->direction[index][last] = sign * 2 * (v[index] * v[last] - a * v[next]);
  }
}

/* The matrix comes before the quaternion, as in nibabel. */
static void take_geometry(const header *own, hk_calibration *calibration) {
  const bool has_sform = field(own, HK_NIFTI_SFORM_CODE, 'i') > 0;
  const unsigned unit = own->bytes[HK_NIFTI_UNITS] % 8;
  calibration->unit = unit < HK_COUNT(hk_nifti_units) ? hk_nifti_units[unit] : HK_NO_UNIT;
  calibration->is_placed = has_sform || field(own, HK_NIFTI_QFORM_CODE, 'i') > 0;
  take_qform(own, calibration);
  for (int index = 0; index < 3; index++) {
    double column[3];
    for (int k = 0; k < 3; k++)
      column[k] = field(own, HK_NIFTI_SROW + 16 * k + 4 * index, 'f');
    calibration->step[index] = field(own, HK_NIFTI_PIXDIM + 4 * (index + 1), 'f');
    if (has_sform) {
      hk_calibration_set_vector(calibration, index, column);
      calibration->origin[index] = field(own, HK_NIFTI_SROW + 16 * index + 12, 'f');
    }
    calibration->step[index] = hk_shortest_decimal((float)calibration->step[index]);
  }
  hk_calibration_mirror(calibration, 2);
}

static hk_status switch_to_image(hk_source *source) {
  char path[PATH_MAX + 8];
  hk_peek start;
  snprintf(path, PATH_MAX, "%s", source->path);
  if (hk_has_extension(path, "gz"))
    *strrchr(path, '.') = '\0';
  if (!hk_has_extension(path, "hdr"))
    return hk_fail(HK_BAD_INPUT, "it is a NIfTI header without its data, and is not called .hdr");
  char *extension = strrchr(path, '.') + 1;
  char *end = stpcpy(extension, *extension == 'H' ? "IMG" : "img");
  memcpy(end, ".gz", 4);
  const bool has_packed = access(path, F_OK) == 0;
  *end = '\0';
  if (has_packed && (hk_has_extension(source->path, "gz") || access(path, F_OK) != 0))
    *end = '.';
  HK_TRY(hk_source_switch(source, hk_base_name(path)));
  HK_TRY(hk_input_peek(source->input, &start));
  return hk_is_gzip(start) ? hk_inflate(&source->input) : HK_OK;
}

hk_status hk_nifti_open(hk_source *source, hk_volume **volume) {
  header own;
  hk_contents contents = {0};
  HK_TRY(hk_input_take(source->input, own.bytes, sizeof own.bytes, "its NIfTI header"));
  own.big_endian = own.bytes[0] == 0;
  const bool attached = memcmp(own.bytes + HK_NIFTI_MAGIC, "n+1", 4) == 0;
  if (!attached && memcmp(own.bytes + HK_NIFTI_MAGIC, "ni1", 4) != 0)
    return hk_fail(HK_BAD_INPUT, "it is an Analyze 7.5 header; save the volume as NIfTI-1, or give "
                                 "its .img file with --shape and --dtype");
  HK_TRY(take_axes(&own, &contents));
  HK_TRY(take_type(&own, &contents));
  take_geometry(&own, &contents.calibration);
  const double offset = field(&own, HK_NIFTI_VOX_OFFSET, 'f');
  if (!(offset >= 0 && offset < 0x1p62))
    return hk_fail(HK_BAD_INPUT, "its NIfTI header's vox_offset is %g", offset);
  if (!attached)
    HK_TRY(switch_to_image(source));
  return hk_plain_open_behind(source, &contents,
                              attached ? HK_MAX((int64_t)offset, HK_NIFTI_FIRST_DATA) -
                                             HK_NIFTI_HEADER_BYTES
                                       : (int64_t)offset,
                              volume);
}
