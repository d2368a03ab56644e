/* TIFF stacks, through libtiff. Values are taken as stored, whatever colours display them. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <tiffio.h>
#include <unistd.h>

#include "volume/formats/plain.h"
#include "volume/formats/stack_description.h"
#include "volume/formats/tiff.h"

/* No codec packs pixels more tightly than MAX_COMPRESSION, so a larger claim is damage. */
enum { BAND_BYTES = 1 << 17, MAX_COMPRESSION = 1 << 17 };

typedef struct {
  uint32_t width, height, bits, format;
} page_form;

typedef struct {
  hk_volume volume;
  TIFF *tiff;
  hk_stop *stop;
  uint64_t file_bytes, pages_left;
  uint64_t plain_end; /* of the pixels so far, while they simply follow each other; else 0 */
  page_form page;
  uint32_t row; /* the next of this page */
  hk_buffer stored, band;
} tiff_volume;

/* libtiff reports through a handler that knows no file, and carries on after some errors. */
static char libtiff_error[256];

static HK_PRINTF(2, 0) void keep_error(const char *module, const char *format, va_list arguments) {
  (void)module;
  if (!libtiff_error[0])
    vsnprintf(libtiff_error, sizeof libtiff_error, format, arguments);
}

static hk_status damaged(void) {
  return hk_fail(HK_BAD_INPUT, "the TIFF is damaged or cut short: %s",
                 libtiff_error[0] ? libtiff_error : "a page cannot be read");
}

bool hk_tiff_available(void) {
  return true;
}

static uint32_t short_field(TIFF *tiff, uint32_t tag, uint16_t otherwise) {
  uint16_t value = otherwise;
  TIFFGetField(tiff, tag, &value);
  return value;
}

static uint32_t long_field(TIFF *tiff, uint32_t tag, uint32_t otherwise) {
  TIFFGetField(tiff, tag, &otherwise);
  return otherwise;
}

static bool is_preview(TIFF *tiff) {
  return TIFFCurrentDirectory(tiff) > 0 &&
         long_field(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE;
}

static hk_status check_data_present(const tiff_volume *self, page_form page) {
  TIFF *tiff = self->tiff;
  const uint32_t pieces = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  const bool plain = short_field(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE;
  const double most = (double)self->file_bytes * (plain ? 1 : MAX_COMPRESSION);
  bool present = (double)page.width * page.height * page.bits / 8 <= most &&
                 pieces <= self->file_bytes &&
                 (!TIFFIsTiled(tiff) || (double)TIFFTileSize64(tiff) <= most);
  for (uint32_t piece = 0; present && piece < pieces; piece++) {
    const uint64_t offset = TIFFGetStrileOffset(tiff, piece),
                   bytes = TIFFGetStrileByteCount(tiff, piece);
    present = offset <= self->file_bytes && bytes <= self->file_bytes - offset;
  }
  return present ? HK_OK
                 : hk_fail(HK_BAD_INPUT,
                           "a page claims more data than the file holds; was it cut short?");
}

static hk_status read_page_form(const tiff_volume *self, page_form *page) {
  TIFF *tiff = self->tiff;
  *page =
      (page_form){long_field(tiff, TIFFTAG_IMAGEWIDTH, 0), long_field(tiff, TIFFTAG_IMAGELENGTH, 0),
                  short_field(tiff, TIFFTAG_BITSPERSAMPLE, 1),
                  short_field(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT)};
  const uint32_t channels = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
  const uint32_t compression = short_field(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  const bool whole = page->format == SAMPLEFORMAT_UINT || page->format == SAMPLEFORMAT_INT;
  const bool real = page->format == SAMPLEFORMAT_IEEEFP &&
                    (page->bits == 16 || page->bits == 32 || page->bits == 64);
  if (channels != 1)
    return hk_fail(HK_BAD_INPUT,
                   "it is a colour image, with %" PRIu32 " values a pixel; save it as grey",
                   channels);
  if (!real && !(whole && page->bits >= 1 && (page->bits <= 32 || page->bits == 64)))
    return hk_fail(HK_BAD_INPUT,
                   "its pixels, of %" PRIu32 " bits in format %" PRIu32 ", are not plain numbers",
                   page->bits, page->format);
  if (long_field(tiff, TIFFTAG_IMAGEDEPTH, 1) != 1)
    return hk_fail(HK_BAD_INPUT, "its pages have depth; save it with one page a slice");
  if (!TIFFIsCODECConfigured((uint16_t)compression))
    return hk_fail(HK_BAD_INPUT, "this libtiff cannot undo its compression, number %" PRIu32,
                   compression);
  return check_data_present(self, *page);
}

static bool is_stored_plainly(TIFF *tiff, page_form page) {
  return short_field(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
         short_field(tiff, TIFFTAG_FILLORDER, FILLORDER_MSB2LSB) == FILLORDER_MSB2LSB &&
         !TIFFIsTiled(tiff) && page.bits >= 8 && (page.bits & (page.bits - 1)) == 0;
}

static void follow_plain_pixels(tiff_volume *self) {
  const page_form page = self->page;
  const uint64_t row_bytes = (uint64_t)page.width * (page.bits / 8);
  const uint32_t strip_rows = long_field(self->tiff, TIFFTAG_ROWSPERSTRIP, page.height);
  bool follows = self->plain_end > 0 && strip_rows > 0 && is_stored_plainly(self->tiff, page);
  for (uint64_t row = 0; follows && row < page.height; row += strip_rows) {
    const uint32_t strip = (uint32_t)(row / strip_rows);
    const uint64_t bytes = row_bytes * HK_MIN(strip_rows, page.height - row);
    follows = TIFFGetStrileOffset(self->tiff, strip) == self->plain_end &&
              TIFFGetStrileByteCount(self->tiff, strip) >= bytes;
    self->plain_end += bytes;
  }
  if (!follows)
    self->plain_end = 0;
}

/* Walks all directories, so that a fault in any is found before the work starts. */
static hk_status count_pages(tiff_volume *self) {
  HK_TRY(read_page_form(self, &self->page));
  self->plain_end = TIFFGetStrileOffset(self->tiff, 0);
  follow_plain_pixels(self);
  for (self->pages_left = 1; !TIFFLastDirectory(self->tiff);) {
    page_form page;
    libtiff_error[0] = '\0';
    if (!TIFFReadDirectory(self->tiff))
      return damaged();
    if (is_preview(self->tiff))
      continue;
    HK_TRY(read_page_form(self, &page));
    if (memcmp(&page, &self->page, sizeof page) != 0)
      return hk_fail(HK_BAD_INPUT, "page %" PRIu64 " differs from the first in size or type",
                     self->pages_left + 1);
    follow_plain_pixels(self);
    self->pages_left++;
  }
  /* A link to a next directory that lies past the file's end is only reported, not refused. */
  if (strstr(libtiff_error, "directory") || !TIFFSetDirectory(self->tiff, 0))
    return damaged();
  return HK_OK;
}

/* Widths that are not whole bytes are packed from the high bit down; libtiff has already put the
 * others in this machine's order. */
static void widen(const tiff_volume *self, const uint8_t *stored, size_t count, uint8_t *out) {
  const uint32_t bits = self->page.bits, bytes = self->volume.form.dtype.bytes;
  if (bits == 8 * bytes) {
    memcpy(out, stored, count * bytes);
    return;
  }
  const uint64_t sign = self->page.format == SAMPLEFORMAT_INT ? UINT64_C(1) << (bits - 1) : 0;
  uint64_t pool = 0;
  for (size_t i = 0, held = 0; i < count; i++, out += bytes) {
    for (; held < bits; held += 8)
      pool = pool << 8 | *stored++;
    held -= bits;
    uint64_t value = pool >> held & ((UINT64_C(1) << bits) - 1);
    if (bits == 24)
      value = __builtin_bswap32((uint32_t)value) >> 8;
    value = (value ^ sign) - sign;
    for (uint32_t byte = 0; byte < bytes; byte++)
      out[byte] = (uint8_t)(value >> 8 * byte);
  }
}

static hk_status read_rows(tiff_volume *self, uint32_t rows, size_t row_bytes) {
  HK_TRY(hk_buffer_reserve(&self->stored, TIFFScanlineSize64(self->tiff), NULL));
  for (uint32_t row = 0; row < rows; row++) {
    if (TIFFReadScanline(self->tiff, self->stored.data, self->row + row, 0) < 0)
      return damaged();
    widen(self, self->stored.data, self->page.width, (uint8_t *)self->band.data + row * row_bytes);
  }
  return HK_OK;
}

static hk_status read_tiles(tiff_volume *self, uint32_t rows, size_t row_bytes) {
  const uint32_t tile_width = long_field(self->tiff, TIFFTAG_TILEWIDTH, 1);
  const size_t stored_row = TIFFTileRowSize64(self->tiff), bytes = self->volume.form.dtype.bytes;
  HK_TRY(hk_buffer_reserve(&self->stored, TIFFTileSize64(self->tiff), NULL));
  for (uint64_t left = 0; left < self->page.width; left += tile_width) {
    if (TIFFReadTile(self->tiff, self->stored.data, (uint32_t)left, self->row, 0, 0) < 0)
      return damaged();
    for (uint32_t row = 0; row < rows; row++)
      widen(self, (const uint8_t *)self->stored.data + row * stored_row,
            HK_MIN(tile_width, self->page.width - left),
            (uint8_t *)self->band.data + row * row_bytes + left * bytes);
  }
  return HK_OK;
}

static hk_status read_band(hk_volume *volume, void **elements, size_t *count) {
  tiff_volume *self = (tiff_volume *)volume;
  *count = 0;
  libtiff_error[0] = '\0';
  HK_TRY(hk_stop_check(self->stop));
  if (self->row == self->page.height) {
    if (self->pages_left == 1)
      return HK_OK;
    do {
      if (!TIFFReadDirectory(self->tiff))
        return damaged();
    } while (is_preview(self->tiff));
    self->pages_left--;
    self->row = 0;
  }
  const bool tiled = TIFFIsTiled(self->tiff);
  const size_t row_bytes = (size_t)self->page.width * volume->form.dtype.bytes;
  const size_t band =
      tiled ? long_field(self->tiff, TIFFTAG_TILELENGTH, 1) : hk_ceil_div(BAND_BYTES, row_bytes);
  const uint32_t rows = (uint32_t)HK_MIN(band, self->page.height - self->row);
  HK_TRY(hk_buffer_reserve(&self->band, rows * row_bytes, NULL));
  HK_TRY((tiled ? read_tiles : read_rows)(self, rows, row_bytes));
  self->row += rows;
  *elements = self->band.data;
  *count = (size_t)rows * self->page.width;
  return HK_OK;
}

static void close_tiff(hk_volume *volume) {
  tiff_volume *self = (tiff_volume *)volume;
  TIFFClose(self->tiff);
  hk_buffer_release(&self->stored, NULL);
  hk_buffer_release(&self->band, NULL);
  free(self);
}

/* Reads on from the first page's pixels, without libtiff. */
static hk_status open_plain(const tiff_volume *self, hk_volume **volume) {
  hk_volume_form form = self->volume.form;
  form.dtype.big_endian = TIFFIsBigEndian(self->tiff);
  const int descriptor = dup(TIFFFileno(self->tiff));
  lseek(descriptor, (off_t)TIFFGetStrileOffset(self->tiff, 0), SEEK_SET);
  return hk_plain_volume_open(descriptor, &form, NULL, 0, false, self->stop, volume);
}

/* Sets `*volume` to this reader, or to a plain one. */
static hk_status survey(tiff_volume *self, hk_volume **volume) {
  const char *description = "";
  uint64_t images;
  HK_TRY(count_pages(self));
  const page_form page = self->page;
  hk_dtype *dtype = &self->volume.form.dtype;
  dtype->kind = (char)(page.format == SAMPLEFORMAT_IEEEFP ? 'f'
                       : page.format == SAMPLEFORMAT_INT  ? 'i'
                                                          : 'u');
  for (dtype->bytes = 1; 8 * dtype->bytes < page.bits;)
    dtype->bytes *= 2;
  TIFFGetField(self->tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
  HK_TRY(hk_stack_shape(description, self->pages_left, page.height, page.width, &self->volume.form,
                        &images));
  if (images == self->pages_left && self->plain_end > 0)
    return open_plain(self, volume);
  if (images == self->pages_left) {
    *volume = &self->volume;
    return HK_OK;
  }
  if (strstr(description, "<OME"))
    return hk_fail(HK_BAD_INPUT,
                   "it is one of %" PRIu64 " images in several files; save them as one stack",
                   images);
  /* Past 4 GB, ImageJ writes one directory, and all images after each other from its data on. */
  if (self->plain_end == 0)
    return hk_fail(HK_BAD_INPUT, "its description speaks of %" PRIu64 " images, but it holds 1",
                   images);
  return open_plain(self, volume);
}

hk_status hk_tiff_open(const hk_source *source, hk_volume **volume) {
  const int descriptor = source->descriptor;
  if (lseek(descriptor, 0, SEEK_SET) != 0) {
    close(descriptor);
    return hk_fail(HK_BAD_INPUT, "a TIFF cannot be read from a pipe; give its path");
  }
  struct stat file;
  TIFFSetErrorHandler(keep_error);
  TIFFSetWarningHandler(NULL);
  libtiff_error[0] = '\0';
  /* Not mapped into memory, where a large stack would count as ours. */
  TIFF *tiff = fstat(descriptor, &file) == 0 ? TIFFFdOpen(descriptor, "the file", "rm") : NULL;
  if (!tiff) {
    close(descriptor);
    return damaged();
  }
  tiff_volume *self = calloc(1, sizeof *self);
  if (!self) {
    TIFFClose(tiff);
    return hk_out_of_memory();
  }
  *self = (tiff_volume){.volume = {.read = read_band, .close = close_tiff},
                        .tiff = tiff,
                        .stop = source->stop,
                        .file_bytes = (uint64_t)file.st_size};
  const hk_status status = survey(self, volume);
  if (status != HK_OK || *volume != &self->volume)
    close_tiff(&self->volume);
  return status;
}
