/* Tells a file's format by its first bytes, unpacks gzip and zip, and opens the file with its
 * reader. */
#include "io/formats/formats.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "io/formats/inflate.h"
#include "io/formats/plain.h"

enum { MOST_WRAPPINGS = 2 };

/* Known by its first bytes or by a test, and either read or unwrapped. */
typedef struct {
  const char *magic;
  size_t magic_bytes;
  bool (*test)(hk_peek start);
  hk_status (*open)(hk_source *source, hk_volume **volume);
  hk_status (*unwrap)(hk_input **input);
} format;

#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const format formats[] = {
    {MAGIC(HK_NPY_MAGIC), .open = hk_npy_open},
    {MAGIC("II*\0"), .open = hk_tiff_open},
    {MAGIC("MM\0*"), .open = hk_tiff_open},
    {MAGIC("II+\0"), .open = hk_tiff_open},
    {MAGIC("MM\0+"), .open = hk_tiff_open},
    {MAGIC("\x89PNG"), .open = hk_png_open},
    {MAGIC("PK\3\4"), .unwrap = hk_unzip},
    {MAGIC("PK\5\6"), .unwrap = hk_unzip},
    {MAGIC("\x1f\x8b"), .unwrap = hk_inflate},
    {.test = hk_is_nrrd, .open = hk_nrrd_open},
    {.test = hk_is_nifti, .open = hk_nifti_open},
    {.test = hk_is_mrc, .open = hk_mrc_open},
    {.test = hk_is_metaimage, .open = hk_metaimage_open},
};

static bool starts_with(hk_peek start, const char *magic, size_t bytes) {
  return start.size >= bytes && memcmp(start.data, magic, bytes) == 0;
}

static const format *recognise(hk_peek start) {
  for (const format *known = formats; known < formats + HK_COUNT(formats); known++)
    if (known->test ? known->test(start) : starts_with(start, known->magic, known->magic_bytes))
      return known;
  return NULL;
}

/* Raw data may start like any format by chance, so the user's word counts unless the size refutes
 * it. */
static hk_status open_raw(hk_source *source, hk_volume **volume) {
  const hk_reading *reading = source->reading;
  const hk_contents contents = {.form = *reading->raw};
  uint64_t sites;
  hk_peek start;
  HK_TRY(hk_volume_sites(&contents.form, &sites));
  HK_TRY(hk_input_peek(source->input, &start));
  const hk_u128 bytes = (hk_u128)sites * contents.form.dtype.bytes + reading->skip.number;
  const bool fits = source->input->exact && source->input->most == bytes;
  if (hk_is_gzip(start) && (!fits || hk_has_extension(source->path, "gz")))
    HK_TRY(hk_inflate(&source->input));
  else if (!fits && source->input->exact && starts_with(start, MAGIC("PK\3\4")))
    HK_TRY(hk_unzip(&source->input));
  else if (!fits && !reading->skip.given && hk_has_extension(source->path, "txt|csv|tsv|dat|asc") &&
           hk_is_text(start))
    return hk_numbers_open(source, &contents, volume);
  HK_TRY(hk_input_peek(source->input, &start));
  if (!reading->skip.given && starts_with(start, MAGIC(HK_NPY_MAGIC)))
    return hk_fail(HK_BAD_INPUT,
                   "it is a .npy file, which states its own shape; drop --shape and --dtype");
  HK_TRY(hk_input_skip(source->input, reading->skip.number, "the bytes of --skip"));
  const uint64_t size = source->input->exact ? source->input->most : 0;
  const hk_status status = hk_plain_open(source, &contents, HK_REFUSE_REST, volume);
  return status == HK_BAD_INPUT && size > bytes
             ? hk_fail(status, "%s; check --dtype, or if a header comes first, give --skip %s",
                       hk_last_error(), hk_format_u128(size - bytes + reading->skip.number).text)
             : status;
}

static hk_status refuse_unknown(const hk_source *source) {
  char header[PATH_MAX];
  const char *name = hk_base_name(source->path);
  const int stem = (int)(name - source->path) + (int)strcspn(name, ".");
  static const char *const kinds[] = {"mhd", "nhdr", "hdr"};
  for (size_t i = 0; i < HK_COUNT(kinds); i++) {
    snprintf(header, sizeof header, "%.*s.%s", stem, source->path, kinds[i]);
    if (strcmp(header, source->path) != 0 && access(header, F_OK) == 0)
      return hk_fail(HK_BAD_INPUT, "it has no header; give %.300s, or --shape and --dtype", header);
  }
  return hk_fail(HK_BAD_INPUT, "its format is not known; for a raw file give --shape and --dtype, "
                               "with sizes x, y, z in reverse: ZxYxX");
}

static hk_status open_by_content(hk_source *source, hk_volume **volume) {
  for (int wrappings = 0; wrappings <= MOST_WRAPPINGS; wrappings++) {
    hk_peek start;
    HK_TRY(hk_input_peek(source->input, &start));
    const format *found = recognise(start);
    if (found && found->open)
      return found->open(source, volume);
    if (found) {
      HK_TRY(found->unwrap(&source->input));
      continue;
    }
    if (start.size == 0)
      return hk_fail(HK_BAD_INPUT, "it is empty");
    HK_TRY(hk_refuse_foreign(start));
    return hk_is_text(start) && !hk_has_extension(source->path, "raw|img|bin|vol")
               ? hk_matrix_open(source, volume)
               : refuse_unknown(source);
  }
  return hk_fail(HK_BAD_INPUT, "it is packed more than %d times over; unpack it", MOST_WRAPPINGS);
}

hk_status hk_format_open(const char *path, const hk_reading *reading, bool in_series,
                         hk_volume **volume) {
  hk_source source = {reading, path, in_series, NULL};
  HK_TRY(hk_source_open(&source));
  const bool shareable = source.input->shareable; /* also a header must be read again */
  const hk_status status = (reading->raw ? open_raw : open_by_content)(&source, volume);
  if (status == HK_OK && !shareable)
    (*volume)->seek = NULL;
  hk_input_close(source.input);
  return status;
}
