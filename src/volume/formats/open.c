/* Opening a volume of any format. */
#include "volume/formats/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "volume/formats/npy.h"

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

static hk_status open_npy(int descriptor, const uint8_t *start, size_t got, hk_stop *stop,
                          hk_volume **volume) {
  hk_volume_form form;
  size_t length = 0, rest = 0;
  hk_status status = hk_npy_header_length(start, got, &length);
  uint8_t *header = status == HK_OK ? malloc(length) : NULL;
  if (header) {
    memcpy(header, start, got);
    status = hk_read_fully(descriptor, header + got, length - got, stop, &rest);
    if (status == HK_OK)
      status = hk_npy_parse_header(header, got + rest, &form);
    free(header);
    if (status == HK_OK)
      return hk_plain_volume_open(descriptor, &form, NULL, 0, true, stop, volume);
  }
  close(descriptor);
  return status == HK_OK ? hk_out_of_memory() : status;
}

static bool starts_with(const uint8_t *start, size_t got, const char *magic, size_t length) {
  return got >= length && memcmp(start, magic, length) == 0;
}

static hk_status unknown_format(const uint8_t *start, size_t got) {
  static const struct {
    const char *magic, *advice;
  } others[] = {{"PK\3\4", "it is a zip or .npz archive; unpack it first"},
                {"\x1f\x8b", "it is compressed with gzip; unpack it, or pipe it through zcat"},
                {"\x89PNG", "it is a PNG image; save it as TIFF or .npy"},
                {"\xff\xd8\xff", "it is a JPEG image; save it as TIFF or .npy"},
                {"\x89HDF", "it is an HDF5 file; save the volume as TIFF or .npy"}};
  for (size_t i = 0; i < HK_COUNT(others); i++)
    if (starts_with(start, got, others[i].magic, strlen(others[i].magic)))
      return hk_fail(HK_BAD_INPUT, "%s", others[i].advice);
  return hk_fail(HK_BAD_INPUT,
                 got ? "it is neither .npy nor TIFF; for a raw file give --shape and --dtype"
                     : "it is empty");
}

hk_status hk_volume_open(const char *path, const hk_volume_form *raw, hk_stop *stop,
                         hk_volume **volume) {
  const int descriptor =
      strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return hk_fail(HK_BAD_INPUT, "%s", strerror(errno));
  uint8_t start[HK_NPY_PREFIX];
  size_t got = 0;
  hk_status status = hk_read_fully(descriptor, start, sizeof start, stop, &got);
  const bool npy = starts_with(start, got, HK_NPY_MAGIC, strlen(HK_NPY_MAGIC));
  const bool tiff = starts_with(start, got, "II*\0", 4) || starts_with(start, got, "MM\0*", 4) ||
                    starts_with(start, got, "II+\0", 4) || starts_with(start, got, "MM\0+", 4);
  if (status == HK_OK) {
    /* Raw data may start like a TIFF by chance; a real one has the wrong size and is refused. */
    if (raw && !npy)
      return hk_plain_volume_open(descriptor, raw, start, got, true, stop, volume);
    if (npy && !raw)
      return open_npy(descriptor, start, got, stop, volume);
    if (tiff && lseek(descriptor, 0, SEEK_SET) == 0)
      return hk_tiff_open(descriptor, stop, volume);
    status =
        raw    ? hk_fail(HK_BAD_INPUT,
                         "it is a .npy file, which states its own shape; drop --shape and --dtype")
        : tiff ? hk_fail(HK_BAD_INPUT, "a TIFF cannot be read from a pipe; give its path")
               : unknown_format(start, got);
  }
  close(descriptor);
  return status;
}
