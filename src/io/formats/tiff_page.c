#include "io/formats/tiff_page.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "io/formats/tiff_tags.h"

/* No codec packs pixels more tightly than MAX_COMPRESSION, so a larger claim is damage. */
enum { BAND_BYTES = 1 << 17, MAX_COMPRESSION = 1 << 17 };

static _Thread_local char libtiff_error[256];

static HK_PRINTF(2, 0) void keep_error(const char *module, const char *format, va_list arguments) {
  (void)module;
  if (!libtiff_error[0])
    vsnprintf(libtiff_error, sizeof libtiff_error, format, arguments);
}

void hk_tiff_forget_errors(void) {
  TIFFSetErrorHandler(keep_error);
  TIFFSetWarningHandler(NULL);
  libtiff_error[0] = '\0';
}

const char *hk_tiff_error(void) {
  return libtiff_error;
}

hk_status hk_tiff_damaged(void) {
  return hk_fail(HK_BAD_INPUT, "the TIFF is damaged or cut short: %s",
                 libtiff_error[0] ? libtiff_error : "a page cannot be read");
}

uint32_t hk_tiff_short(TIFF *tiff, uint32_t tag, uint16_t otherwise) {
  uint16_t value = otherwise;
  TIFFGetField(tiff, tag, &value);
  return value;
}

uint32_t hk_tiff_long(TIFF *tiff, uint32_t tag, uint32_t otherwise) {
  TIFFGetField(tiff, tag, &otherwise);
  return otherwise;
}

hk_page_form hk_page_form_of(TIFF *tiff) {
  const uint32_t samples = hk_tiff_short(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
  return (hk_page_form){hk_tiff_long(tiff, TIFFTAG_IMAGEWIDTH, 0),
                        hk_tiff_long(tiff, TIFFTAG_IMAGELENGTH, 0),
                        hk_tiff_long(tiff, TIFFTAG_IMAGEDEPTH, 1),
                        samples,
                        samples > 1 &&
                            hk_tiff_short(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE,
                        hk_tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1),
                        hk_tiff_short(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT)};
}

hk_dtype hk_page_dtype(hk_page_form page) {
  hk_dtype dtype = {(char)(page.format == SAMPLEFORMAT_IEEEFP ? 'f'
                           : page.format == SAMPLEFORMAT_INT  ? 'i'
                                                              : 'u'),
                    1, false};
  while (8 * dtype.bytes < page.bits)
    dtype.bytes *= 2;
  return dtype;
}

static uint32_t compression_of(TIFF *tiff) {
  return hk_tiff_short(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
}

static uint32_t tile_depth(TIFF *tiff) {
  return HK_MAX(hk_tiff_long(tiff, TIFFTAG_TILEDEPTH, 1), 1);
}

/* The elements of a pixel that lie side by side. */
static size_t pixel_elements(hk_page_form page) {
  return page.planar ? 1 : page.samples;
}

/* A sparse file leaves out the strips or tiles that hold only zeros. */
static bool is_left_out(TIFF *tiff, uint32_t piece) {
  return TIFFGetStrileByteCount(tiff, piece) == 0 && TIFFGetStrileOffset(tiff, piece) == 0;
}

/* libtiff undoes a predictor itself under the other kinds of compression that can have one. */
static uint32_t predictor_left_to_undo(TIFF *tiff) {
  return compression_of(tiff) == COMPRESSION_PACKBITS
             ? hk_tiff_raw_short(tiff, TIFFTAG_PREDICTOR, PREDICTOR_NONE)
             : PREDICTOR_NONE;
}

static hk_status check_data_present(TIFF *tiff, hk_page_form page, uint64_t file_bytes) {
  const bool tiled = TIFFIsTiled(tiff);
  const uint32_t pieces = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  bool is_packed = compression_of(tiff) != COMPRESSION_NONE;
  for (uint32_t piece = 0; !is_packed && piece < pieces && pieces <= file_bytes; piece++)
    is_packed = is_left_out(tiff, piece);
  const double most = (double)file_bytes * (is_packed ? MAX_COMPRESSION : 1);
  bool present =
      (double)page.width * page.height * page.depth * page.samples * page.bits / 8 <= most &&
      pieces <= file_bytes && (!tiled || (double)TIFFTileSize64(tiff) * tile_depth(tiff) <= most);
  for (uint32_t piece = 0; present && piece < pieces; piece++) {
    const uint64_t offset = TIFFGetStrileOffset(tiff, piece),
                   bytes = TIFFGetStrileByteCount(tiff, piece);
    present = offset <= file_bytes && bytes <= file_bytes - offset;
  }
  return present ? HK_OK
                 : hk_fail(HK_BAD_INPUT,
                           "a page claims more data than the file holds; was it cut short?");
}

static bool is_luma_and_chroma(TIFF *tiff) {
  return hk_tiff_short(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) == PHOTOMETRIC_YCBCR;
}

hk_status hk_page_check(TIFF *tiff, uint64_t file_bytes) {
  const hk_page_form page = hk_page_form_of(tiff);
  const uint32_t compression = compression_of(tiff);
  const bool whole = page.format == SAMPLEFORMAT_UINT || page.format == SAMPLEFORMAT_INT;
  const bool real =
      page.format == SAMPLEFORMAT_IEEEFP && (page.bits == 16 || page.bits == 32 || page.bits == 64);
  if (!real && !(whole && page.bits >= 1 && (page.bits <= 32 || page.bits == 64)))
    return hk_fail(HK_BAD_INPUT,
                   "its pixels, of %" PRIu32 " bits in format %" PRIu32 ", are not plain numbers",
                   page.bits, page.format);
  if (is_luma_and_chroma(tiff) &&
      (compression != COMPRESSION_JPEG || page.planar || page.samples != 3))
    return hk_fail(HK_BAD_INPUT, "its colours are stored as YCbCr; save it as grey or RGB");
  if (page.depth != 1 && !TIFFIsTiled(tiff))
    return hk_fail(HK_BAD_INPUT,
                   "its pages have depth but no tiles; save it with one page a slice");
  const uint32_t predictor = predictor_left_to_undo(tiff);
  if (predictor > PREDICTOR_NONE &&
      (page.bits != 8 * hk_page_dtype(page).bytes || predictor > PREDICTOR_FLOATINGPOINT ||
       (predictor == PREDICTOR_FLOATINGPOINT && TIFFIsByteSwapped(tiff))))
    return hk_fail(HK_BAD_INPUT,
                   "its predictor, number %" PRIu32
                   ", cannot be undone under PackBits; save it with deflate",
                   predictor);
  if (!TIFFIsCODECConfigured((uint16_t)compression))
    return hk_fail(HK_BAD_INPUT, "this libtiff cannot undo its compression, number %" PRIu32,
                   compression);
  return check_data_present(tiff, page, file_bytes);
}

uint64_t hk_page_plain_end(TIFF *tiff, uint64_t start) {
  const hk_page_form page = hk_page_form_of(tiff);
  const uint64_t row_bytes = (uint64_t)page.width * page.samples * (page.bits / 8);
  const uint32_t strip_rows = hk_tiff_long(tiff, TIFFTAG_ROWSPERSTRIP, page.height);
  bool follows = start > 0 && strip_rows > 0 && compression_of(tiff) == COMPRESSION_NONE &&
                 hk_tiff_short(tiff, TIFFTAG_FILLORDER, FILLORDER_MSB2LSB) == FILLORDER_MSB2LSB &&
                 !TIFFIsTiled(tiff) && !page.planar && page.bits == 8 * hk_page_dtype(page).bytes;
  for (uint64_t row = 0; follows && row < page.height; row += strip_rows) {
    const uint32_t strip = (uint32_t)(row / strip_rows);
    const uint64_t bytes = row_bytes * HK_MIN(strip_rows, page.height - row);
    follows =
        TIFFGetStrileOffset(tiff, strip) == start && TIFFGetStrileByteCount(tiff, strip) >= bytes;
    start += bytes;
  }
  return follows ? start : 0;
}

/* Widths that are not whole bytes are packed from the high bit down; libtiff has already put the
 * others in this machine's order. */
static void widen(hk_page_form page, const uint8_t *stored, size_t count, uint8_t *out) {
  const uint32_t bits = page.bits, bytes = hk_page_dtype(page).bytes;
  if (bits == 8 * bytes) {
    memcpy(out, stored, count * bytes);
    return;
  }
  const uint64_t sign = page.format == SAMPLEFORMAT_INT ? UINT64_C(1) << (bits - 1) : 0;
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

/* Turns a stored row of `count` elements into values. The floating-point predictor has stored the
 * differences of bytes, and all the highest bytes first. */
static hk_status undo_predictor(hk_page_reader *self, uint8_t *row, size_t count) {
  const size_t bytes = self->form.bits / 8, apart = pixel_elements(self->form);
  if (self->predictor == PREDICTOR_HORIZONTAL) {
    for (size_t i = apart; i < count; i++) {
      uint64_t own = 0, before = 0;
      memcpy(&own, row + i * bytes, bytes);
      memcpy(&before, row + (i - apart) * bytes, bytes);
      own += before;
      memcpy(row + i * bytes, &own, bytes);
    }
  } else if (self->predictor == PREDICTOR_FLOATINGPOINT) {
    HK_TRY(hk_buffer_reserve(&self->packed, count * bytes, NULL));
    uint8_t *sums = self->packed.data;
    for (size_t i = 0; i < count * bytes; i++)
      sums[i] = (uint8_t)(row[i] + (i >= apart ? sums[i - apart] : 0));
    for (size_t i = 0; i < count * bytes; i++)
      row[i] = sums[(bytes - 1 - i % bytes) * count + i / bytes];
  }
  return HK_OK;
}

/* The rows, and slices, that are read together. */
typedef struct {
  uint32_t rows, slices;
  size_t pixel_bytes, row_bytes;
} band;

static hk_status read_rows(hk_page_reader *self, band next) {
  const size_t bytes = TIFFScanlineSize64(self->tiff),
               count = self->form.width * pixel_elements(self->form);
  const uint16_t plane = (uint16_t)self->plane;
  HK_TRY(hk_buffer_reserve(&self->stored, bytes, NULL));
  for (uint32_t row = 0; row < next.rows; row++) {
    if (is_left_out(self->tiff, TIFFComputeStrip(self->tiff, self->row + row, plane)))
      memset(self->stored.data, 0, bytes);
    else if (TIFFReadScanline(self->tiff, self->stored.data, self->row + row, plane) < 0)
      return hk_tiff_damaged();
    HK_TRY(undo_predictor(self, self->stored.data, count));
    widen(self->form, self->stored.data, count, (uint8_t *)self->band.data + row * next.row_bytes);
  }
  return HK_OK;
}

/* libtiff's own sizes leave out a tile's depth, so it must be told how much to unpack. */
static hk_status unpack_tile(hk_page_reader *self, uint32_t left, uint32_t top) {
  TIFF *tiff = self->tiff;
  const uint32_t tile = TIFFComputeTile(tiff, left, top, self->slice, (uint16_t)self->plane);
  const uint64_t bytes = TIFFTileSize64(tiff) * tile_depth(tiff);
  const uint64_t packed = TIFFGetStrileByteCount(tiff, tile);
  if (is_left_out(tiff, tile))
    return hk_buffer_zero(&self->stored, bytes, NULL);
  HK_TRY(hk_buffer_reserve(&self->stored, bytes, NULL));
  if (tile_depth(tiff) == 1)
    return TIFFReadEncodedTile(tiff, tile, self->stored.data, -1) < 0 ? hk_tiff_damaged() : HK_OK;
  HK_TRY(hk_buffer_reserve(&self->packed, packed, NULL));
  return TIFFReadRawTile(tiff, tile, self->packed.data, (tmsize_t)packed) == (tmsize_t)packed &&
                 TIFFReadFromUserBuffer(tiff, tile, self->packed.data, (tmsize_t)packed,
                                        self->stored.data, (tmsize_t)bytes)
             ? HK_OK
             : hk_tiff_damaged();
}

static hk_status read_tiles(hk_page_reader *self, band next) {
  const uint32_t width = hk_tiff_long(self->tiff, TIFFTAG_TILEWIDTH, 1),
                 length = hk_tiff_long(self->tiff, TIFFTAG_TILELENGTH, 1);
  const size_t stored_row = TIFFTileRowSize64(self->tiff);
  for (size_t top = 0; top < next.rows; top += length)
    for (size_t left = 0; left < self->form.width; left += width) {
      HK_TRY(unpack_tile(self, (uint32_t)left, self->row + (uint32_t)top));
      for (size_t row = 0; self->predictor > PREDICTOR_NONE && row < (size_t)next.slices * length;
           row++)
        HK_TRY(undo_predictor(self, (uint8_t *)self->stored.data + row * stored_row,
                              width * pixel_elements(self->form)));
      for (size_t slice = 0; slice < next.slices; slice++)
        for (size_t row = 0; row < HK_MIN(length, next.rows - top); row++)
          widen(self->form,
                (const uint8_t *)self->stored.data + (slice * length + row) * stored_row,
                HK_MIN(width, self->form.width - left) * pixel_elements(self->form),
                (uint8_t *)self->band.data + (slice * next.rows + top + row) * next.row_bytes +
                    left * next.pixel_bytes);
    }
  return HK_OK;
}

void hk_page_begin(hk_page_reader *reader, TIFF *tiff) {
  reader->tiff = tiff;
  reader->form = hk_page_form_of(tiff);
  reader->predictor = predictor_left_to_undo(tiff);
  reader->plane = reader->slice = reader->row = 0;
  if (is_luma_and_chroma(tiff))
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
}

/* Deep tiles give no slice whole before they give all theirs. */
static band next_band(const hk_page_reader *self) {
  const hk_page_form page = self->form;
  band next = {.slices = HK_MIN(tile_depth(self->tiff), page.depth - self->slice),
               .pixel_bytes = pixel_elements(page) * hk_page_dtype(page).bytes};
  next.row_bytes = page.width * next.pixel_bytes;
  const uint64_t rows = next.slices > 1           ? page.height
                        : TIFFIsTiled(self->tiff) ? hk_tiff_long(self->tiff, TIFFTAG_TILELENGTH, 1)
                                                  : hk_ceil_div(BAND_BYTES, next.row_bytes);
  next.rows = (uint32_t)HK_MIN(rows, page.height - self->row);
  return next;
}

hk_status hk_page_read(hk_page_reader *reader, const void **elements, size_t *count) {
  const hk_page_form page = reader->form;
  *count = 0;
  if (reader->plane == page.samples / pixel_elements(page))
    return HK_OK;
  const band next = next_band(reader);
  hk_tiff_forget_errors();
  HK_TRY(hk_buffer_reserve(&reader->band, next.slices * next.row_bytes * next.rows, NULL));
  HK_TRY((TIFFIsTiled(reader->tiff) ? read_tiles : read_rows)(reader, next));
  reader->row = (reader->row + next.rows) % page.height;
  reader->slice = (reader->slice + (reader->row == 0 ? next.slices : 0)) % page.depth;
  reader->plane += reader->row == 0 && reader->slice == 0;
  *elements = reader->band.data;
  *count = pixel_elements(page) * page.width * next.rows * next.slices;
  return HK_OK;
}

void hk_page_reader_free(hk_page_reader *reader) {
  hk_buffer_release(&reader->packed, NULL);
  hk_buffer_release(&reader->stored, NULL);
  hk_buffer_release(&reader->band, NULL);
}
