#include "io/writing/tiff_stack.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* From TIFF 6.0 and the BigTIFF design. */
enum { ASCII = 2, SHORT = 3, LONG = 4, RATIONAL = 5, LONG8 = 16 };
enum {
  WIDTH = 256,
  LENGTH = 257,
  BITS = 258,
  COMPRESSION = 259,
  PHOTOMETRIC = 262,
  DESCRIPTION = 270,
  STRIP_OFFSETS = 273,
  SAMPLES = 277,
  STRIP_ROWS = 278,
  STRIP_BYTES = 279,
  X_RESOLUTION = 282,
  Y_RESOLUTION = 283,
  RESOLUTION_UNIT = 296,
  SAMPLE_FORMAT = 339
};
enum { NONE = 1, DEFLATE = 8, BLACK_IS_ZERO = 1 };

/* Every directory has TAGS. The first also has the description, and any resolution. */
enum { TAGS = 10, TEXT_ROOM = 256, PACKED_STRIP_BYTES = 1 << 20 };

static bool has_resolution(const hk_tiff_stack *tiff) {
  return tiff->form.calibration.step[0] > 0 && tiff->form.calibration.step[1] > 0;
}

/* The two resolutions lie just before the description. */
static uint64_t pixels_at(const hk_tiff_stack *tiff) {
  return has_resolution(tiff) ? 4 * TEXT_ROOM : 2 * TEXT_ROOM;
}

static uint64_t page_strips(const hk_tiff_stack *tiff) {
  return hk_ceil_div(tiff->height, tiff->strip_rows);
}

static uint64_t strip_at(const hk_tiff_stack *tiff, uint64_t strip) {
  const uint64_t known = HK_MIN(strip, tiff->strip_ends.size / sizeof(uint64_t));
  if (!tiff->packed)
    return pixels_at(tiff) + strip * tiff->height * tiff->width * tiff->form.dtype.bytes;
  return pixels_at(tiff) + (known > 0 ? ((const uint64_t *)tiff->strip_ends.data)[known - 1] : 0);
}

/* If a page has several strips, their offsets and then their sizes are listed after the pixels. */
static uint64_t list_at(const hk_tiff_stack *tiff, uint64_t page, size_t word) {
  const uint64_t end = strip_at(tiff, tiff->pages * page_strips(tiff)), strips = page_strips(tiff);
  return end + end % 2 + (strips > 1 ? 2 * page * strips * word : 0);
}

/* For a page after the first. */
static uint64_t directory_at(const hk_tiff_stack *tiff, uint64_t page, size_t word) {
  return list_at(tiff, tiff->pages, word) +
         (page - 1) * (word == 8 ? 16 + 20 * TAGS : 6 + 12 * TAGS);
}

/* Returns the bytes of an offset: 8 in a BigTIFF, for a file of 4 GB or more. */
static size_t word_of(const hk_tiff_stack *tiff) {
  return directory_at(tiff, tiff->pages, 4) > UINT32_MAX ? 8 : 4;
}

hk_status hk_tiff_stack_plan(hk_tiff_stack *tiff, const hk_file_form *form, bool packed) {
  const int dim = form->dim;
  *tiff = (hk_tiff_stack){*form, 1, dim > 1 ? form->shape[dim - 2] : 1, form->shape[dim - 1],
                          .packed = packed};
  for (int axis = 0; axis < dim - 2; axis++)
    tiff->pages *= form->shape[axis];
  if (hk_file_form_bytes(form) == 0)
    return hk_fail(HK_BAD_INPUT, "a TIFF cannot hold a volume with no sites; write .npy");
  const uint64_t rows = hk_ceil_div(PACKED_STRIP_BYTES, tiff->width * form->dtype.bytes);
  tiff->strip_rows = packed ? HK_MIN(rows, tiff->height) : tiff->height;
  return HK_OK;
}

size_t hk_tiff_next_strip(const hk_tiff_stack *tiff) {
  const uint64_t row =
      tiff->strip_ends.size / sizeof(uint64_t) % page_strips(tiff) * tiff->strip_rows;
  return HK_MIN(tiff->strip_rows, tiff->height - row) * tiff->width * tiff->form.dtype.bytes;
}

static void describe_for_imagej(const hk_tiff_stack *tiff, char text[TEXT_ROOM]) {
  const hk_file_form *form = &tiff->form;
  const hk_unit unit = form->calibration.unit;
  char *end = text + sprintf(text, "ImageJ=1.11a\nimages=%" PRIu64 "\n", tiff->pages);
  if (form->dim > 2)
    end += sprintf(end, "slices=%" PRIu64 "\n", form->shape[form->dim - 3]);
  if (form->dim > 3)
    end += sprintf(end, "frames=%" PRIu64 "\nhyperstack=true\n", form->shape[0]);
  if (has_resolution(tiff))
    end += sprintf(end, "unit=%s\n",
                   unit == HK_MICROMETRE ? "micron"
                   : unit == HK_NO_UNIT  ? "unit"
                                         : hk_unit_symbol(unit));
  if (has_resolution(tiff) && form->calibration.step[2] > 0)
    sprintf(end, "spacing=%.15g\n", form->calibration.step[2]);
}

/* ImageJ's words keep the voxel size, and the two axes of a hyperstack. tifffile's keep any shape,
 * and ImageJ then sees a plain stack. */
static void describe(const hk_tiff_stack *tiff, char text[TEXT_ROOM]) {
  const hk_file_form *form = &tiff->form;
  bool suits_imagej = has_resolution(tiff) ? form->dim <= 4 : form->dim == 4 && word_of(tiff) == 4;
  for (int axis = 0; axis < form->dim; axis++)
    suits_imagej &= form->shape[axis] > 1;
  if (suits_imagej) {
    describe_for_imagej(tiff, text);
    return;
  }
  int length = snprintf(text, TEXT_ROOM, "{\"shape\": [");
  for (int axis = 0; axis < form->dim; axis++)
    length += snprintf(text + length, TEXT_ROOM - (size_t)length, "%" PRIu64 "%s",
                       form->shape[axis], axis + 1 < form->dim ? ", " : "]}");
}

/* Returns 1 / step as two halves, the numerator in the lower, from its continued fraction. */
static uint64_t resolution_of(double step) {
  double over[2] = {1, 0}, under[2] = {0, 1};
  for (double rest = 1 / step; under[0] == 0 || fabs(over[0] / under[0] * step - 1) > 1e-13;) {
    const double whole = floor(rest + 1e-9),
                 next[] = {whole * over[0] + over[1], whole * under[0] + under[1]};
    if (!(whole >= 0 && fmax(next[0], next[1]) <= UINT32_MAX))
      break;
    over[1] = over[0];
    under[1] = under[0];
    over[0] = next[0];
    under[0] = next[1];
    rest = 1 / (rest - whole);
  }
  return (uint64_t)over[0] | (uint64_t)under[0] << 32;
}

static char *put(char *out, uint64_t value, size_t bytes) {
  return (char *)memcpy(out, &value, bytes) + bytes;
}

/* `text_bytes` are those of the description, for the first page. */
static char *put_directory(char *out, const hk_tiff_stack *tiff, uint64_t page, size_t text_bytes) {
  const size_t word = word_of(tiff);
  const uint16_t offset = word == 8 ? LONG8 : LONG;
  const uint64_t strips = page_strips(tiff), list = list_at(tiff, page, word),
                 text_at = pixels_at(tiff) - TEXT_ROOM;
  const uint64_t resolutions = page == 0 && has_resolution(tiff);
  const double *step = tiff->form.calibration.step;
  const char kind = tiff->form.dtype.kind;
  const struct {
    uint16_t tag, type;
    uint64_t count, value;
  } entries[] = {
      {WIDTH, LONG, 1, tiff->width},
      {LENGTH, LONG, 1, tiff->height},
      {BITS, SHORT, 1, 8 * (uint64_t)tiff->form.dtype.bytes},
      {COMPRESSION, SHORT, 1, tiff->packed ? DEFLATE : NONE},
      {PHOTOMETRIC, SHORT, 1, BLACK_IS_ZERO},
      {DESCRIPTION, ASCII, text_bytes, text_at},
      {STRIP_OFFSETS, offset, strips, strips > 1 ? list : strip_at(tiff, page)},
      {SAMPLES, SHORT, 1, 1},
      {STRIP_ROWS, LONG, 1, tiff->strip_rows},
      {STRIP_BYTES, offset, strips,
       strips > 1 ? list + strips * word : strip_at(tiff, page + 1) - strip_at(tiff, page)},
      {X_RESOLUTION, RATIONAL, resolutions,
       word == 8 && resolutions ? resolution_of(step[0]) : text_at - 16},
      {Y_RESOLUTION, RATIONAL, resolutions,
       word == 8 && resolutions ? resolution_of(step[1]) : text_at - 8},
      {RESOLUTION_UNIT, SHORT, resolutions, NONE},
      {SAMPLE_FORMAT, SHORT, 1,
       kind == 'u'   ? 1
       : kind == 'i' ? 2
                     : 3}};
  out = put(out, (page == 0 ? TAGS + 1 : TAGS) + 3 * resolutions, word == 8 ? 8 : 2);
  for (size_t i = 0; i < HK_COUNT(entries); i++)
    if (entries[i].count > 0) {
      out = put(put(out, entries[i].tag, 2), entries[i].type, 2);
      out = put(put(out, entries[i].count, word), entries[i].value, word);
    }
  return put(out, page + 1 < tiff->pages ? directory_at(tiff, page + 1, word) : 0, word);
}

hk_status hk_tiff_stack_header(const hk_tiff_stack *tiff, hk_buffer *header) {
  const size_t word = word_of(tiff);
  char start[4 * TEXT_ROOM] = "II", *out = put(start + 2, word == 8 ? 43 : 42, 2);
  char *text = start + pixels_at(tiff) - TEXT_ROOM;
  describe(tiff, text);
  for (size_t index = 0; index < 2 && has_resolution(tiff); index++)
    put(text - 16 + 8 * index, resolution_of(tiff->form.calibration.step[index]), 8);
  if (word == 8)
    out = put(out, word, 4);
  put_directory(put(out, 2 * word, word), tiff, 0, strlen(text) + 1);
  return hk_buffer_append(header, start, pixels_at(tiff));
}

void hk_tiff_stack_end(const hk_tiff_stack *tiff, FILE *file) {
  const size_t word = word_of(tiff);
  const uint64_t strips = page_strips(tiff);
  char directory[TEXT_ROOM];
  if (strip_at(tiff, tiff->pages * strips) % 2)
    fputc(0, file);
  for (uint64_t i = 0; strips > 1 && i < 2 * tiff->pages * strips; i++) {
    const uint64_t strip = i / (2 * strips) * strips + i % strips, start = strip_at(tiff, strip);
    fwrite(&(uint64_t){i / strips % 2 ? strip_at(tiff, strip + 1) - start : start}, 1, word, file);
  }
  for (uint64_t page = 1; page < tiff->pages && !ferror(file); page++)
    fwrite(directory, 1, (size_t)(put_directory(directory, tiff, page, 0) - directory), file);
}
