#include "volume/formats/open.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "volume/formats/npy.h"
#include "volume/formats/plain.h"
#include "volume/formats/tiff.h"

/* One that cannot be read has advice in place of a reader. */
typedef struct {
  const char *magic;
  size_t magic_bytes;
  hk_status (*open)(const hk_source *source, hk_volume **volume);
  const char *advice;
} format;

#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const format formats[] = {
    {MAGIC(HK_NPY_MAGIC), .open = hk_npy_open},
    {MAGIC("II*\0"), .open = hk_tiff_open},
    {MAGIC("MM\0*"), .open = hk_tiff_open},
    {MAGIC("II+\0"), .open = hk_tiff_open},
    {MAGIC("MM\0+"), .open = hk_tiff_open},
    {MAGIC("PK\3\4"), .advice = "it is a zip or .npz archive; unpack it first"},
    {MAGIC("\x1f\x8b"), .advice = "it is compressed with gzip; unpack it, or pipe it through zcat"},
    {MAGIC("\x89PNG"), .advice = "it is a PNG image; save it as TIFF or .npy"},
    {MAGIC("\xff\xd8\xff"), .advice = "it is a JPEG image; save it as TIFF or .npy"},
    {MAGIC("\x89HDF"), .advice = "it is an HDF5 file; save the volume as TIFF or .npy"},
};

static const format *recognise(const hk_source *source) {
  static const format empty = {.advice = "it is empty"};
  static const format unknown = {
      .advice = "it is neither .npy nor TIFF; for a raw file give --shape and --dtype"};
  for (const format *known = formats; known < formats + HK_COUNT(formats); known++)
    if (source->start_bytes >= known->magic_bytes &&
        memcmp(source->start, known->magic, known->magic_bytes) == 0)
      return known;
  return source->start_bytes > 0 ? &unknown : &empty;
}

hk_status hk_volume_open(const char *path, const hk_volume_form *raw, hk_stop *stop,
                         hk_volume **volume) {
  hk_source source = {.stop = stop};
  source.descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
  if (source.descriptor < 0)
    return hk_fail(HK_BAD_INPUT, "%s", strerror(errno));
  hk_status status = hk_read_fully(source.descriptor, source.start, sizeof source.start, stop,
                                   &source.start_bytes);
  if (status == HK_OK) {
    const format *found = recognise(&source);
    /* Raw data may start like a TIFF by chance; a real one has the wrong size and is refused. */
    if (raw && found->open != hk_npy_open)
      return hk_plain_volume_open(source.descriptor, raw, source.start, source.start_bytes, true,
                                  stop, volume);
    if (!raw && found->open)
      return found->open(&source, volume);
    status = hk_fail(HK_BAD_INPUT, "%s",
                     raw ? "it is a .npy file, which states its own shape; drop --shape and --dtype"
                         : found->advice);
  }
  close(source.descriptor);
  return status;
}
