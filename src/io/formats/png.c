/* Reads PNG images through libpng. Values are taken as they are stored: no gamma is applied, and a
 * palette's numbers stand in place of its colours. */
#include "io/formats/formats.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "io/formats/inflate.h"

enum { BAND_BYTES = 1 << 17 };

typedef struct {
  hk_volume volume;
  hk_input *input;
  png_structp png;
  png_infop info;
  hk_status failure; /* why libpng jumped back */
  int passes;
  size_t rows_left, row_bytes;
  hk_buffer band;
} png_volume;

bool hk_png_available(void) {
  return true;
}

static void fail(png_structp png, const char *why) {
  png_volume *self = png_get_error_ptr(png);
  if (self->failure == HK_OK)
    self->failure = hk_fail(HK_BAD_INPUT, "the PNG is damaged: %s", why);
  png_longjmp(png, 1);
}

static void ignore(png_structp png, const char *warning) {
  (void)png;
  (void)warning;
}

static void fetch(png_structp png, png_bytep data, size_t bytes) {
  png_volume *self = png_get_io_ptr(png);
  self->failure = hk_input_take(self->input, data, bytes, "the PNG");
  if (self->failure != HK_OK)
    png_error(png, "");
}

/* libpng would give the first frame of an animation as if it were all. */
static int check_chunk(png_structp png, png_unknown_chunkp chunk) {
  png_volume *self = png_get_error_ptr(png);
  if (memcmp(chunk->name, "acTL", 4) == 0 && chunk->size >= 4 && png_get_uint_32(chunk->data) > 1)
    self->failure = hk_fail(HK_BAD_INPUT, "it is an animated PNG; save its frames as a TIFF stack");
  return self->failure == HK_OK ? 1 : -1;
}

static void colour_of(const void *palette, size_t index, unsigned colour[3]) {
  const png_color *own = (const png_color *)palette + index;
  colour[0] = own->red;
  colour[1] = own->green;
  colour[2] = own->blue;
}

static hk_status describe(png_volume *self) {
  png_structp png = self->png;
  png_infop info = self->info;
  hk_contents *contents = &self->volume.contents;
  const unsigned bits = png_get_bit_depth(png, info), samples = png_get_channels(png, info);
  png_colorp palette;
  int colours;
  self->rows_left = png_get_image_height(png, info);
  if ((double)png_get_rowbytes(png, info) * (double)self->rows_left >
      HK_MAX_DEFLATE_RATIO * (double)self->input->most)
    return hk_fail(HK_BAD_INPUT, "the PNG claims more pixels than it can hold; was it cut short?");
  if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE &&
      png_get_PLTE(png, info, &palette, &colours))
    hk_check_palette(colour_of, palette, (size_t)colours);
  *contents = (hk_contents){.form = {2,
                                     {self->rows_left, png_get_image_width(png, info)},
                                     .dtype = {'u', bits > 8 ? 2 : 1, true}},
                            .colours = samples > 2 ? 3 : 1};
  png_set_packing(png);
  self->passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  self->row_bytes = png_get_rowbytes(png, info);
  return samples > 1 ? hk_contents_add_axis(contents, samples, HK_COLOURS) : HK_OK;
}

static hk_status read_header(png_volume *self) {
  if (setjmp(png_jmpbuf(self->png)))
    return self->failure;
  png_set_read_fn(self->png, self, fetch);
  png_set_user_limits(self->png, HK_MAX_SIDE, HK_MAX_SIDE);
  png_set_read_user_chunk_fn(self->png, self, check_chunk);
  png_read_info(self->png, self->info);
  return describe(self);
}

static hk_status read_rows(png_volume *self, size_t rows) {
  if (setjmp(png_jmpbuf(self->png)))
    return self->failure;
  for (int pass = 0; pass < self->passes; pass++)
    for (size_t row = 0; row < rows; row++)
      png_read_row(self->png, (png_bytep)self->band.data + row * self->row_bytes, NULL);
  self->rows_left -= rows;
  return HK_OK;
}

/* An interlaced image has no row whole before its last pass. */
static hk_status read_band(hk_volume *volume, const void **elements, size_t *count) {
  png_volume *self = (png_volume *)volume;
  const size_t rows = self->passes > 1
                          ? self->rows_left
                          : HK_MIN(self->rows_left, hk_ceil_div(BAND_BYTES, self->row_bytes));
  HK_TRY(hk_buffer_reserve(&self->band, rows * self->row_bytes, NULL));
  HK_TRY(read_rows(self, rows));
  *elements = self->band.data;
  *count = rows * self->row_bytes / volume->contents.form.dtype.bytes;
  return HK_OK;
}

static void close_png(hk_volume *volume) {
  png_volume *self = (png_volume *)volume;
  png_destroy_read_struct(&self->png, &self->info, NULL);
  hk_input_close(self->input);
  hk_buffer_release(&self->band, NULL);
  free(self);
}

hk_status hk_png_open(hk_source *source, hk_volume **volume) {
  png_volume *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->volume = (hk_volume){.read = read_band, .close = close_png};
  self->input = source->input;
  source->input = NULL;
  self->png = png_create_read_struct(PNG_LIBPNG_VER_STRING, self, fail, ignore);
  self->info = self->png ? png_create_info_struct(self->png) : NULL;
  const hk_status status = self->info ? read_header(self) : hk_out_of_memory();
  if (status == HK_OK)
    *volume = &self->volume;
  else
    close_png(&self->volume);
  return status;
}
