#include "io/label_tiff.h"

#include <inttypes.h>
#include <string.h>

#include "base/arith.h"

/* From TIFF 6.0 and the BigTIFF design. */
enum { ASCII = 2, SHORT = 3, LONG = 4, LONG8 = 16 };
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
  SAMPLE_FORMAT = 339
};

/* The first directory has one more, for the description. */
enum { TAGS = 10, DESCRIPTION_AT = 256, PIXELS_AT = 512 };

static size_t offset_bytes(const hk_label_tiff *tiff) {
  return tiff->big ? 8 : 4;
}

static uint64_t page_bytes(const hk_label_tiff *tiff) {
  return tiff->height * tiff->width * tiff->label_bytes;
}

/* For a page after the first. */
static uint64_t directory_at(const hk_label_tiff *tiff, uint64_t page) {
  const uint64_t bytes = tiff->big ? 8 + 20 * TAGS + 8 : 2 + 12 * TAGS + 4;
  return PIXELS_AT + tiff->pages * page_bytes(tiff) + (page - 1) * bytes;
}

uint64_t hk_label_tiff_bytes(const hk_label_tiff *tiff) {
  return directory_at(tiff, tiff->pages);
}

/* ImageJ's words keep the two axes of a hyperstack; tifffile's keep any shape, and ImageJ then sees
 * a plain stack. */
static void describe(hk_label_tiff *tiff, const uint64_t *shape, int dim) {
  char *text = tiff->description;
  const size_t room = sizeof tiff->description;
  if (dim == 4 && !tiff->big &&
      HK_MIN(HK_MIN(shape[0], shape[1]), HK_MIN(shape[2], shape[3])) > 1) {
    snprintf(text, room,
             "ImageJ=1.11a\nimages=%" PRIu64 "\nslices=%" PRIu64 "\nframes=%" PRIu64
             "\nhyperstack=true\n",
             tiff->pages, shape[1], shape[0]);
    return;
  }
  int length = snprintf(text, room, "{\"shape\": [");
  for (int axis = 0; axis < dim; axis++)
    length += snprintf(text + length, room - (size_t)length, "%" PRIu64 "%s", shape[axis],
                       axis + 1 < dim ? ", " : "]}");
}

hk_status hk_label_tiff_plan(hk_label_tiff *tiff, const uint64_t *shape, int dim,
                             size_t label_bytes) {
  *tiff = (hk_label_tiff){1, dim > 1 ? shape[dim - 2] : 1, shape[dim - 1], label_bytes, false, ""};
  for (int axis = 0; axis < dim - 2; axis++)
    tiff->pages *= shape[axis];
  if (tiff->pages == 0 || page_bytes(tiff) == 0)
    return hk_fail(HK_BAD_INPUT, "a TIFF cannot hold a volume with no sites; write .npy");
  tiff->big = hk_label_tiff_bytes(tiff) > UINT32_MAX;
  describe(tiff, shape, dim);
  return HK_OK;
}

static char *put(char *out, uint64_t value, size_t bytes) {
  return (char *)memcpy(out, &value, bytes) + bytes;
}

static char *put_directory(char *out, const hk_label_tiff *tiff, uint64_t page) {
  const uint16_t offset = tiff->big ? LONG8 : LONG;
  const struct {
    uint16_t tag, type;
    uint64_t value;
  } entries[TAGS + 1] = {{WIDTH, LONG, tiff->width},
                         {LENGTH, LONG, tiff->height},
                         {BITS, SHORT, 8 * tiff->label_bytes},
                         {COMPRESSION, SHORT, 1}, /* none */
                         {PHOTOMETRIC, SHORT, 1}, /* black is zero */
                         {DESCRIPTION, ASCII, DESCRIPTION_AT},
                         {STRIP_OFFSETS, offset, PIXELS_AT + page * page_bytes(tiff)},
                         {SAMPLES, SHORT, 1},
                         {STRIP_ROWS, LONG, tiff->height},
                         {STRIP_BYTES, offset, page_bytes(tiff)},
                         {SAMPLE_FORMAT, SHORT, 1}}; /* unsigned */
  out = put(out, TAGS + (page == 0), tiff->big ? 8 : 2);
  for (size_t i = 0; i < HK_COUNT(entries); i++) {
    const bool text = entries[i].type == ASCII;
    if (text && page > 0)
      continue;
    out = put(put(out, entries[i].tag, 2), entries[i].type, 2);
    out = put(out, text ? strlen(tiff->description) + 1 : 1, offset_bytes(tiff));
    out = put(out, entries[i].value, offset_bytes(tiff));
  }
  return put(out, page + 1 < tiff->pages ? directory_at(tiff, page + 1) : 0, offset_bytes(tiff));
}

void hk_label_tiff_begin(const hk_label_tiff *tiff, FILE *file) {
  char start[PIXELS_AT] = "II", *out = put(start + 2, tiff->big ? 43 : 42, 2);
  if (tiff->big)
    out = put(out, offset_bytes(tiff), 4);
  put_directory(put(out, 2 * offset_bytes(tiff), offset_bytes(tiff)), tiff, 0);
  memcpy(start + DESCRIPTION_AT, tiff->description, sizeof tiff->description);
  fwrite(start, 1, sizeof start, file);
}

void hk_label_tiff_end(const hk_label_tiff *tiff, FILE *file) {
  char directory[DESCRIPTION_AT];
  for (uint64_t page = 1; page < tiff->pages && !ferror(file); page++)
    fwrite(directory, 1, (size_t)(put_directory(directory, tiff, page) - directory), file);
}
