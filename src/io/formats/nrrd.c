/* Reads Teem's NRRD format. */
#include "io/formats/formats.h"

#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "io/formats/header.h"
#include "io/formats/inflate.h"
#include "io/formats/plain.h"

static const hk_type_names types[] = {
    {"i1", "signed char|int8|int8_t"},
    {"u1", "uchar|unsigned char|uint8|uint8_t"},
    {"i2", "short|short int|signed short|signed short int|int16|int16_t"},
    {"u2", "ushort|unsigned short|unsigned short int|uint16|uint16_t"},
    {"i4", "int|signed int|int32|int32_t"},
    {"u4", "uint|unsigned int|uint32|uint32_t"},
    {"i8", "longlong|long long|long long int|signed long long|signed long long int|int64|int64_t"},
    {"u8", "ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t"},
    {"f4", "float"},
    {"f8", "double"}};

/* These do not change what the data mean. */
static const char harmless[] =
    "content|number|min|max|old min|oldmin|old max|oldmax|sample units|sampleunits|"
    "thicknesses|axis mins|axismins|axis maxs|axismaxs|centers|centerings|labels|"
    "space dimension|measurement frame|block size|blocksize";

typedef enum { UNSTATED, RAW, GZIP, TEXT } encoding;

/* Axes are in the file's order, the fastest first. */
typedef struct {
  hk_contents contents;
  uint64_t dim, sides[HK_MAX_DIM], lines_before;
  hk_axis_role roles[HK_MAX_DIM];
  bool off_space[HK_MAX_DIM], has_endian;
  double spacings[HK_MAX_DIM];
  int side_count, vectors;
  int mirrored; /* the first coordinates, which run the other way than DICOM's */
  encoding coded;
  int64_t bytes_before;
  char data_file[HK_LONGEST_FIELD + 1];
} fields;

bool hk_is_nrrd(hk_peek start) {
  char text[16] = "";
  for (size_t i = 0, length = 0; i < HK_MIN(start.size, sizeof text - 1); i++)
    if (start.data[i] > 0 && start.data[i] < 128)
      text[length++] = (char)start.data[i];
  return strncmp(text, "NRRD00", 6) == 0;
}

static hk_axis_role role_of(const char *kind) {
  return hk_is_among(kind, "domain|space|???|none")  ? HK_DIRECTION
         : hk_is_among(kind, "time")                 ? HK_TIME
         : hk_is_among(kind, "RGB-color|RGBA-color") ? HK_COLOURS
                                                     : HK_CHANNELS;
}

static hk_status take_kinds(const hk_header *header, const char *text, fields *known) {
  for (int axis = 0; text && axis < HK_MAX_DIM;) {
    hk_text kind;
    HK_TRY(hk_next_item(header->line, &text, " \t", &kind));
    if (kind.text[0])
      known->roles[axis++] = role_of(kind.text);
  }
  return HK_OK;
}

/* Each axis has a vector in brackets, or the word none. */
static void take_directions(const char *text, fields *known) {
  for (int axis = 0; axis < HK_MAX_DIM && (text = strpbrk(text, "(n")); axis++) {
    double vector[3] = {0};
    known->off_space[axis] = *text == 'n';
    if (*text == '(' && known->vectors < 3 && hk_header_reals(text, vector, 3) > 0)
      hk_calibration_set_vector(&known->contents.calibration, known->vectors++, vector);
    text += strcspn(text, *text == 'n' ? " \t" : ")");
  }
}

/* Returns whether the field is one that gives the volume's size or place. */
static bool take_geometry(const char *key, const char *text, fields *known) {
  hk_calibration *calibration = &known->contents.calibration;
  if (hk_is_among(key, "space directions")) {
    take_directions(text, known);
  } else if (hk_is_among(key, "spacings")) {
    hk_header_reals(text, known->spacings, HK_MAX_DIM);
  } else if (hk_is_among(key, "space origin")) {
    hk_header_reals(text, calibration->origin, 3);
  } else if (hk_is_among(key, "space")) {
    calibration->is_placed = hk_is_among(text, "LPS|left-posterior-superior");
    known->mirrored = hk_is_among(text, "RAS|right-anterior-superior") ? 2 : 0;
  } else if (hk_is_among(key, "units|space units")) {
    text += strspn(text, "\" ");
    calibration->unit = hk_unit_called(text, strcspn(text, "\""));
  } else {
    return false;
  }
  return true;
}

static void complete_geometry(fields *known) {
  hk_calibration *calibration = &known->contents.calibration;
  calibration->is_placed = (calibration->is_placed || known->mirrored) && known->vectors == 3;
  hk_calibration_mirror(calibration, known->mirrored);
  for (int axis = 0, index = 0; known->vectors == 0 && axis < known->side_count && index < 3;
       axis++)
    if (known->roles[axis] == HK_DIRECTION)
      calibration->step[index++] = known->spacings[axis];
}

static hk_status take_encoding(const hk_header *header, const char *text, fields *known) {
  known->coded = hk_is_among(text, "raw")              ? RAW
                 : hk_is_among(text, "gzip|gz")        ? GZIP
                 : hk_is_among(text, "ascii|text|txt") ? TEXT
                                                       : UNSTATED;
  return known->coded ? HK_OK : hk_header_unsupported(header, text, "save it as raw or gzip");
}

static hk_status take_data_file(const hk_header *header, const char *text, fields *known) {
  HK_TRY(hk_header_one_file(header, text));
  snprintf(known->data_file, sizeof known->data_file, "%s", text);
  return HK_OK;
}

static hk_status take_field(const hk_header *header, const char *text, fields *known) {
  const char *key = header->line;
  hk_dtype *dtype = &known->contents.form.dtype;
  if (hk_is_among(key, "dimension"))
    return hk_header_count(header, text, &known->dim);
  if (hk_is_among(key, "sizes"))
    return hk_header_sides(header, text, known->sides, &known->side_count);
  if (hk_is_among(key, "type"))
    return hk_header_type(header, text, types, HK_COUNT(types), dtype);
  if (hk_is_among(key, "encoding"))
    return take_encoding(header, text, known);
  if (hk_is_among(key, "kinds"))
    return take_kinds(header, text, known);
  if (hk_is_among(key, "data file|datafile"))
    return take_data_file(header, text, known);
  if (hk_is_among(key, "line skip|lineskip"))
    return hk_header_count(header, text, &known->lines_before);
  if (hk_is_among(key, "byte skip|byteskip"))
    return hk_header_skip(header, text, &known->bytes_before);
  if (hk_is_among(key, "endian") && hk_is_among(text, "little|big")) {
    dtype->big_endian = hk_is_among(text, "big");
    known->has_endian = true;
  } else if (!take_geometry(key, text, known) && !hk_is_among(key, harmless)) {
    return hk_header_unsupported(header, text, "NRRD has no such field or value");
  }
  return HK_OK;
}

/* An empty line ends them. Pairs with := are the user's own. */
static hk_status read_fields(hk_header *header, fields *known) {
  HK_TRY(hk_header_read_line(header));
  if (strcmp(header->line, "NRRD0005") > 0)
    return hk_fail(HK_BAD_INPUT, "its format is %.20s; up to NRRD0005 can be read", header->line);
  for (;;) {
    HK_TRY(hk_header_read_line(header));
    char *colon = strchr(header->line, ':');
    const char *pair = strstr(header->line, ":="), *field = strstr(header->line, ": ");
    if (!header->line[0])
      return HK_OK;
    if (header->line[0] == '#' || (pair && (!field || pair < field)))
      continue;
    if (!colon)
      return hk_fail(HK_BAD_INPUT, "'%.60s' in its NRRD header is no field", header->line);
    HK_TRY(take_field(header, hk_header_split(header, colon), known));
  }
}

static hk_status complete(fields *known) {
  hk_contents *contents = &known->contents;
  const unsigned bytes = contents->form.dtype.bytes;
  const char *missing = bytes == 0                                                ? "type"
                        : known->side_count == 0                                  ? "sizes"
                        : known->coded == UNSTATED                                ? "encoding"
                        : bytes > 1 && known->coded != TEXT && !known->has_endian ? "endian"
                                                                                  : NULL;
  if (missing)
    return hk_fail(HK_BAD_INPUT, "its NRRD header has no '%s'", missing);
  if (known->dim != (uint64_t)known->side_count)
    return hk_fail(HK_BAD_INPUT, "its header has %d sizes, but the dimension is %s",
                   known->side_count, hk_format_u128(known->dim).text);
  contents->colours = 3;
  complete_geometry(known);
  for (int axis = known->side_count; axis-- > 0;) {
    const bool unnamed = known->roles[axis] == HK_DIRECTION && known->off_space[axis];
    const bool miscounted =
        known->roles[axis] == HK_COLOURS && known->sides[axis] != 3 && known->sides[axis] != 4;
    HK_TRY(hk_contents_add_axis(contents, known->sides[axis],
                                unnamed || miscounted ? HK_CHANNELS : known->roles[axis]));
  }
  return HK_OK;
}

static hk_status skip_lines(hk_input *input, uint64_t lines) {
  for (char byte; lines > 0; lines -= byte == '\n')
    HK_TRY(hk_input_take(input, &byte, 1, "the lines before its data"));
  return HK_OK;
}

/* Lines are skipped before unpacking, and bytes after it. */
hk_status hk_nrrd_open(hk_source *source, hk_volume **volume) {
  hk_header header = {.input = source->input};
  fields known = {0};
  HK_TRY(read_fields(&header, &known));
  HK_TRY(complete(&known));
  if (known.data_file[0])
    HK_TRY(hk_source_switch(source, known.data_file));
  HK_TRY(skip_lines(source->input, known.lines_before));
  if (known.coded == GZIP)
    HK_TRY(hk_inflate(&source->input));
  if (known.coded == GZIP && known.bytes_before < 0)
    HK_TRY(hk_input_make_file(&source->input));
  if (known.coded != TEXT)
    return hk_plain_open_behind(source, &known.contents, known.bytes_before, volume);
  HK_TRY(hk_input_skip(source->input, (uint64_t)known.bytes_before, "what comes before its data"));
  return hk_numbers_open(source, &known.contents, volume);
}
