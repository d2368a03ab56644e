/* Reads ITK's MetaImage format. */
#include "io/formats/formats.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "io/formats/header.h"
#include "io/formats/inflate.h"
#include "io/formats/plain.h"

/* MET_LONG has four bytes on every machine. */
static const hk_type_names types[] = {{"i1", "MET_CHAR|MET_CHAR_ARRAY"},
                                      {"u1", "MET_UCHAR|MET_UCHAR_ARRAY"},
                                      {"i2", "MET_SHORT|MET_SHORT_ARRAY"},
                                      {"u2", "MET_USHORT|MET_USHORT_ARRAY"},
                                      {"i4", "MET_INT|MET_INT_ARRAY|MET_LONG|MET_LONG_ARRAY"},
                                      {"u4", "MET_UINT|MET_UINT_ARRAY|MET_ULONG|MET_ULONG_ARRAY"},
                                      {"i8", "MET_LONG_LONG|MET_LONG_LONG_ARRAY"},
                                      {"u8", "MET_ULONG_LONG|MET_ULONG_LONG_ARRAY"},
                                      {"f4", "MET_FLOAT|MET_FLOAT_ARRAY"},
                                      {"f8", "MET_DOUBLE|MET_DOUBLE_ARRAY"}};

typedef struct {
  hk_contents contents;
  uint64_t dim, sides[HK_MAX_DIM], channels;
  int side_count;
  int64_t header_bytes;
  bool binary, compressed;
} fields;

/* It has no first bytes of its own, but this field comes early. */
bool hk_is_metaimage(hk_peek start) {
  char text[HK_PEEK_BYTES + 1];
  size_t length = 0;
  for (size_t i = 0; i < start.size && (start.data[i] == 0 || start.data[i] >= '\t'); i++)
    if (!strchr(" \t", start.data[i]))
      text[length++] = (char)start.data[i];
  text[length] = '\0';
  return strcasestr(text, "NDims=") || strcasestr(text, "NDims:");
}

static hk_status take_truth(const hk_header *header, const char *text, bool *truth) {
  *truth = hk_is_among(text, "True|T|1");
  return *truth || hk_is_among(text, "False|F|0")
             ? HK_OK
             : hk_header_unsupported(header, text, "it should be True or False");
}

/* ElementSize stands in for a spacing that is not given. */
static void take_geometry(const char *key, const char *text, hk_calibration *calibration) {
  double matrix[9 + 1];
  if (hk_is_among(key, "ElementSpacing") ||
      (hk_is_among(key, "ElementSize") && !hk_is_calibrated(calibration)))
    hk_header_reals(text, calibration->step, 3);
  if (hk_is_among(key, "Offset|Position|Origin"))
    hk_header_reals(text, calibration->origin, 3);
  if (hk_is_among(key, "TransformMatrix|Rotation|Orientation") &&
      hk_header_reals(text, matrix, HK_COUNT(matrix)) == 9) {
    memcpy(calibration->direction, matrix, sizeof calibration->direction);
    calibration->is_placed = true;
  }
}

/* Other fields are the user's own. */
static hk_status take_field(const hk_header *header, const char *text, fields *known) {
  hk_contents *contents = &known->contents;
  const char *key = header->line;
  if (hk_is_among(key, "ObjectType") && !hk_is_among(text, "Image"))
    return hk_header_unsupported(header, text, "only an Image is a volume");
  if (hk_is_among(key, "NDims"))
    return hk_header_count(header, text, &known->dim);
  if (hk_is_among(key, "DimSize"))
    return hk_header_sides(header, text, known->sides, &known->side_count);
  if (hk_is_among(key, "ElementType"))
    return hk_header_type(header, text, types, HK_COUNT(types), &contents->form.dtype);
  if (hk_is_among(key, "ElementNumberOfChannels"))
    return hk_header_count(header, text, &known->channels);
  if (hk_is_among(key, "BinaryDataByteOrderMSB|ElementByteOrderMSB"))
    return take_truth(header, text, &contents->form.dtype.big_endian);
  if (hk_is_among(key, "BinaryData"))
    return take_truth(header, text, &known->binary);
  if (hk_is_among(key, "CompressedData"))
    return take_truth(header, text, &known->compressed);
  if (hk_is_among(key, "HeaderSize"))
    return hk_header_skip(header, text, &known->header_bytes);
  if (hk_is_among(key, "ElementToIntensityFunctionSlope"))
    return hk_parse_real(key, text, &contents->slope);
  if (hk_is_among(key, "ElementToIntensityFunctionOffset"))
    return hk_parse_real(key, text, &contents->offset);
  take_geometry(key, text, &contents->calibration);
  return HK_OK;
}

/* The name of the data's file is the last field. */
static hk_status read_fields(hk_header *header, fields *known, const char **data) {
  for (;;) {
    HK_TRY(hk_header_read_line(header));
    if (header->ended)
      return hk_fail(HK_BAD_INPUT, "its MetaImage header has no ElementDataFile");
    char *mark = strpbrk(header->line, "=:");
    if (!mark)
      continue;
    *data = hk_header_split(header, mark);
    if (hk_is_among(header->line, "ElementDataFile"))
      return HK_OK;
    HK_TRY(take_field(header, *data, known));
  }
}

static hk_status complete(fields *known) {
  hk_contents *contents = &known->contents;
  if (contents->form.dtype.bytes == 0 || known->side_count == 0)
    return hk_fail(HK_BAD_INPUT, "its MetaImage header has no %s before ElementDataFile",
                   known->side_count ? "ElementType" : "DimSize");
  if (known->dim != (uint64_t)known->side_count)
    return hk_fail(HK_BAD_INPUT, "its header's DimSize has %d sides, but NDims is %s",
                   known->side_count, hk_format_u128(known->dim).text);
  for (int axis = known->side_count; axis-- > 0;)
    HK_TRY(hk_contents_add_axis(contents, known->sides[axis], HK_DIRECTION));
  contents->scaled = true;
  return known->channels > 1 ? hk_contents_add_axis(contents, known->channels, HK_CHANNELS) : HK_OK;
}

hk_status hk_metaimage_open(hk_source *source, hk_volume **volume) {
  hk_header header = {.input = source->input};
  fields known = {.contents.slope = 1, .binary = true};
  const char *name = "";
  hk_peek start;
  HK_TRY(read_fields(&header, &known, &name));
  HK_TRY(complete(&known));
  HK_TRY(hk_header_one_file(&header, name));
  if (!hk_is_among(name, "LOCAL"))
    HK_TRY(hk_source_switch(source, name));
  HK_TRY(hk_input_peek(source->input, &start));
  /* HeaderSize counts from the start of the file, also where that holds this header. */
  const int64_t before = known.header_bytes <= 0
                             ? known.header_bytes
                             : HK_MAX(known.header_bytes - (int64_t)source->input->taken, 0);
  if (known.binary && !known.compressed) {
    if (hk_is_gzip(start))
      HK_TRY(hk_inflate(&source->input));
    return hk_plain_open_behind(source, &known.contents, before, volume);
  }
  HK_TRY(hk_input_skip(source->input, (uint64_t)HK_MAX(before, 0), "what comes before its data"));
  if (!known.binary)
    return hk_numbers_open(source, &known.contents, volume);
  HK_TRY(hk_inflate(&source->input));
  return hk_plain_open(source, &known.contents, HK_WARN_OF_REST, volume);
}
