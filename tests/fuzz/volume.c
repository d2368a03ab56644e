/* The input is a volume's file: of any format, or given straight to the reader FUZZ_OPEN. One that
 * reads to its end must have given exactly the sites of its shape. */
#include <stdio.h>
#include <unistd.h>

#include "fuzz.h"
#include "io/formats/formats.h"
#include "io/reading/crop.h"
#include "io/reading/layer.h"
#include "volume/value_range.h"

enum { MOST_SITES = 1 << 20 };

#ifndef FUZZ_OPEN
#define FUZZ_OPEN open_any
#endif

static inline __attribute__((unused)) hk_status open_any(hk_source *source, hk_volume **volume) {
  return hk_format_open(source->path, source->reading, source->in_series, volume);
}

static inline __attribute__((unused)) hk_status hk_zip_open(hk_source *source, hk_volume **volume) {
  HK_TRY(hk_unzip(&source->input));
  return hk_npy_open(source, volume);
}

static hk_status (*const open_format)(hk_source *, hk_volume **) = FUZZ_OPEN;

static char folder[] = "/tmp/hkperc-fuzz-XXXXXX";

static const char *path_of(const char *name) {
  static char path[64];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  return path;
}

static void put_file(const char *name, const uint8_t *data, size_t size) {
  unlink(path_of(name));
  FILE *file = fopen(path_of(name), "wb");
  if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
    abort();
}

static void remove_files(void) {
  unlink(path_of("in.hdr"));
  unlink(path_of("in.img"));
  rmdir(folder);
}

/* A header may name a file for its data, so it gets a folder of its own, and no way out of it. */
static void lay_out(const uint8_t *data, size_t size) {
  static const uint8_t detached[48] = {0, 1, '\n', 255};
  static bool made;
  if (!made && (!mkdtemp(folder) || atexit(remove_files) != 0))
    abort();
  if (!made)
    put_file("in.img", detached, sizeof detached);
  made = true;
  uint8_t *copy = memcpy(malloc(size + 1), data, size);
  const hk_peek start = {data, HK_MIN(size, HK_PEEK_BYTES)};
  const bool names_files = open_format == hk_nrrd_open || open_format == hk_metaimage_open ||
                           hk_is_nrrd(start) || hk_is_metaimage(start);
  for (size_t i = 0; names_files && i < size; i++)
    copy[i] = copy[i] == '/' ? '_' : copy[i];
  put_file("in.hdr", copy, size);
  free(copy);
}

static void read_whole(hk_volume *volume, uint64_t sites) {
  hk_value_range value_range = {volume->contents.form.dtype,
                                .label_options = &(hk_label_options){0}};
  uint64_t seen = 0;
  for (size_t count = 1; count > 0; seen += count) {
    const void *elements;
    if (!fuzz_accepted(volume->read(volume, &elements, &count)))
      return;
    hk_value_range_add(&value_range, elements, count);
  }
  hk_value_range_warn(&value_range);
  if (seen != sites)
    abort();
}

/* Takes the steps between a reader and the labelling, in the program's order. */
static hk_status choose_and_read(hk_volume **volume, size_t choices) {
  uint64_t sites;
  if (hk_volume_sites(&(*volume)->contents.form, &sites) != HK_OK)
    abort();
  if (sites > MOST_SITES)
    return HK_OK;
  HK_TRY(hk_choose_channel_and_frame(volume, (hk_choice){choices % 3 > 0, choices % 3 / 2},
                                     (hk_choice){choices % 5 == 0, choices % 2}));
  HK_TRY(hk_apply_scale(volume));
  hk_calibration_settle(&(*volume)->contents.calibration, (*volume)->contents.form.dim);
  HK_TRY(hk_crop_volume(&(hk_crop){choices % 7 == 0, {1}, {HK_TO_THE_END}}, volume));
  HK_TRY(hk_volume_sites(&(*volume)->contents.form, &sites));
  read_whole(*volume, sites);
  return HK_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const hk_reading reading;
  hk_volume *volume;
  lay_out(data, size);
  hk_source source = {&reading, path_of("in.hdr"), size % 7 == 0, NULL};
  if (hk_source_open(&source) != HK_OK)
    abort();
  if (fuzz_accepted(open_format(&source, &volume))) {
    fuzz_accepted(choose_and_read(&volume, size));
    volume->close(volume);
  }
  hk_input_close(source.input);
  return 0;
}
