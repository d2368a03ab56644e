/* Reads TIFF stacks: it finds which directories are the volume's pages, and in which order. */
#include "io/formats/formats.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "io/formats/plain.h"
#include "io/formats/stack.h"
#include "io/formats/tiff_page.h"
#include "io/formats/tiff_tags.h"
#include "io/formats/tiff_twins.h"

typedef struct {
  uint64_t offset;
  uint64_t plain_start, plain_end; /* of its pixels, if they lie in one piece; else the end is 0 */
  hk_page_form form;
  bool reduced, mask, sound, is_page;
} directory;

typedef struct {
  hk_volume volume;
  TIFF *tiff;
  bool big;
  hk_stop *stop;
  hk_buffer directories;
  hk_stack stack; /* whose order is always given */
  size_t pages_begun;
  bool in_page;
  hk_page_reader page;
} tiff_volume;

bool hk_tiff_available(void) {
  return true;
}

static directory *directory_of(const tiff_volume *self, uint64_t number) {
  return (directory *)self->directories.data + number;
}

static uint64_t directory_of_page(const tiff_volume *self, uint64_t page) {
  return ((const uint64_t *)self->stack.order.data)[page];
}

static hk_status go_to(tiff_volume *self, uint64_t number) {
  const uint64_t offset = directory_of(self, number)->offset;
  const bool is_next =
      number > 0 && TIFFCurrentDirOffset(self->tiff) == directory_of(self, number - 1)->offset;
  hk_tiff_forget_errors();
  return (is_next ? TIFFReadDirectory(self->tiff) : TIFFSetSubDirectory(self->tiff, offset))
             ? HK_OK
             : hk_tiff_damaged();
}

/* Adds all directories after the current one, if they are its twins. */
static hk_status add_twins(tiff_volume *self, directory model, uint64_t file_bytes, bool *added) {
  const hk_tiff_file file = {TIFFFileno(self->tiff), self->big, TIFFIsBigEndian(self->tiff)};
  const uint64_t bytes = model.plain_end - model.plain_start;
  HK_SCOPED hk_buffer twins = {0};
  hk_status status = HK_OK;
  *added = model.plain_end > 0 && hk_tiff_list_twins(file, model.offset, &twins);
  for (size_t i = 0; *added && status == HK_OK && i < twins.size / sizeof(hk_tiff_twin); i++) {
    const hk_tiff_twin twin = ((const hk_tiff_twin *)twins.data)[i];
    model.offset = twin.directory;
    model.plain_start = twin.pixels;
    model.sound = (hk_u128)twin.pixels + bytes <= file_bytes;
    model.plain_end = model.sound ? twin.pixels + bytes : 0;
    status = hk_buffer_append(&self->directories, &model, sizeof model);
  }
  return status;
}

/* Walks all directories, so that a fault in any is found before the work starts. */
static hk_status list_directories(tiff_volume *self, uint64_t file_bytes) {
  bool ended = false;
  for (TIFF *tiff = self->tiff;;) {
    const uint32_t kind = hk_tiff_long(tiff, TIFFTAG_SUBFILETYPE, 0);
    directory own = {.offset = TIFFCurrentDirOffset(tiff),
                     .plain_start = TIFFGetStrileOffset(tiff, 0),
                     .form = hk_page_form_of(tiff),
                     .reduced = kind & FILETYPE_REDUCEDIMAGE,
                     .mask = kind & FILETYPE_MASK ||
                             hk_tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_MASK,
                     .sound = hk_page_check(tiff, file_bytes) == HK_OK};
    own.plain_end = own.sound ? hk_page_plain_end(tiff, own.plain_start) : 0;
    HK_TRY(hk_buffer_append(&self->directories, &own, sizeof own));
    if (self->directories.size == 2 * sizeof own) /* the first has more to say */
      HK_TRY(add_twins(self, own, file_bytes, &ended));
    if (ended || TIFFLastDirectory(tiff))
      break;
    HK_TRY(hk_stop_check(self->stop));
    hk_tiff_forget_errors();
    if (!TIFFReadDirectory(tiff))
      return hk_tiff_damaged();
  }
  self->stack.directories = self->directories.size / sizeof(directory);
  /* A link to a next directory that lies past the file's end is only reported, not refused. */
  return strstr(hk_tiff_error(), "directory") ? hk_tiff_damaged() : HK_OK;
}

static uint64_t area_of(const directory *own) {
  return (uint64_t)own->form.width * own->form.height;
}

static bool are_alike(const directory *a, const directory *b) {
  return memcmp(&a->form, &b->form, sizeof a->form) == 0;
}

/* Some scanners put a preview first without saying so. */
static bool starts_with_thumbnail(const tiff_volume *self) {
  const directory *all = self->directories.data;
  return self->stack.directories > 2 && !all[0].reduced && !all[1].reduced && !all[1].mask &&
         are_alike(&all[1], &all[2]) && all[0].form.width < all[1].form.width &&
         all[0].form.height < all[1].form.height;
}

/* Some writers add a thumbnail as a last image, at most half as wide and high as the others. */
static bool ends_with_thumbnail(const tiff_volume *self) {
  const directory *last = directory_of(self, self->stack.directories - 1);
  return self->stack.directories > 2 && !last->reduced && !last->mask && !last[-1].reduced &&
         are_alike(&last[-1], &last[-2]) && last->form.width <= last[-1].form.width / 2 &&
         last->form.height <= last[-1].form.height / 2;
}

/* The first full image; or, since some writers flag every page as reduced, the largest. */
static const directory *model_page(const tiff_volume *self) {
  const directory *model = directory_of(self, 0);
  for (const directory *own = model; own < directory_of(self, self->stack.directories); own++)
    if (own->mask != model->mask
            ? model->mask
            : model->reduced && (!own->reduced || area_of(own) > area_of(model)))
      model = own;
  return model;
}

static hk_status choose_pages(tiff_volume *self, uint64_t file_bytes) {
  if (starts_with_thumbnail(self)) {
    hk_warn("the first page is smaller than the others, and is skipped as a thumbnail");
    directory_of(self, 0)->reduced = true;
  }
  if (ends_with_thumbnail(self)) {
    hk_warn("the last page is smaller than the others, and is skipped as a thumbnail");
    directory_of(self, self->stack.directories - 1)->reduced = true;
  }
  const directory *model = model_page(self);
  for (uint64_t number = 0; number < self->stack.directories; number++) {
    directory *own = directory_of(self, number);
    if (own->mask != model->mask || (own->reduced && !are_alike(own, model)))
      continue;
    if (!own->sound) {
      HK_TRY(go_to(self, number));
      HK_TRY(hk_page_check(self->tiff, file_bytes));
    }
    if (!are_alike(own, model))
      return hk_fail(HK_BAD_INPUT, "page %" PRIu64 " differs from the first in size or type",
                     number + 1);
    own->is_page = true;
    self->stack.pages++;
  }
  return HK_OK;
}

typedef struct {
  uint16_t *parts[3];
} colour_map;

/* Old writers fill only the low byte. */
static void colour_of(const void *map, size_t index, unsigned colour[3]) {
  for (int part = 0; part < 3; part++) {
    const unsigned level = ((const colour_map *)map)->parts[part][index];
    colour[part] = level > UINT8_MAX ? level >> 8 : level;
  }
}

static void take_colours(tiff_volume *self, hk_page_form page) {
  const uint32_t kind = hk_tiff_short(self->tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  uint16_t extras = 0, *meanings = NULL;
  colour_map map;
  TIFFGetField(self->tiff, TIFFTAG_EXTRASAMPLES, &extras, &meanings);
  const bool has_alpha = extras == 1 && meanings[0] != EXTRASAMPLE_UNSPECIFIED;
  if ((kind == PHOTOMETRIC_RGB || kind == PHOTOMETRIC_YCBCR) &&
      (page.samples == 3 || page.samples == 4))
    self->stack.colours = 3;
  else if (page.samples == 2 && has_alpha)
    self->stack.colours = 1;
  if (kind == PHOTOMETRIC_MINISWHITE)
    hk_warn("the image shows zero as white, so what looks black is not zero; --value, --above and "
            "--below go by the stored values, and --value 0 selects what looks white");
  if (kind == PHOTOMETRIC_PALETTE && page.bits <= 16 &&
      TIFFGetField(self->tiff, TIFFTAG_COLORMAP, &map.parts[0], &map.parts[1], &map.parts[2]))
    hk_check_palette(colour_of, &map, (size_t)1 << page.bits);
}

static hk_status describe_by(tiff_volume *self, uint64_t number) {
  const char *description = "";
  HK_TRY(go_to(self, number));
  TIFFGetField(self->tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
  HK_TRY(hk_stack_describe(description, &self->stack));
  return self->stack.has_axes ? HK_OK : hk_read_makers_tags(self->tiff, &self->stack);
}

static hk_status describe(tiff_volume *self) {
  hk_stack *stack = &self->stack;
  uint64_t first = 0;
  while (!directory_of(self, first)->is_page)
    first++;
  const hk_page_form page = directory_of(self, first)->form;
  const char *own = "";
  uint16_t children;
  uint64_t *offsets;
  stack->depth = page.depth;
  stack->height = page.height;
  stack->width = page.width;
  stack->samples = page.samples;
  stack->planar = page.planar;
  stack->dtype = hk_page_dtype(page);
  HK_TRY(go_to(self, first));
  if (directory_of(self, first)->reduced &&
      TIFFGetField(self->tiff, TIFFTAG_SUBIFD, &children, &offsets))
    hk_warn("the pages that are read are flagged as previews, and have other images below them; to "
            "read those, save them as a plain stack");
  take_colours(self, page);
  hk_read_resolution(self->tiff, stack);
  if (hk_tiff_short(self->tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
      hk_tiff_raw_short(self->tiff, TIFFTAG_PREDICTOR, PREDICTOR_NONE) > PREDICTOR_NONE)
    hk_warn("the file names a predictor but is not compressed; as in libtiff, that is ignored");
  TIFFGetField(self->tiff, TIFFTAG_IMAGEDESCRIPTION, &own);
  HK_TRY(describe_by(self, *own ? first : 0));
  for (uint64_t number = 0, given = stack->order.size; !given && number < stack->directories;
       number++)
    if (directory_of(self, number)->is_page)
      HK_TRY(hk_buffer_append(&stack->order, &number, sizeof number));
  for (uint64_t i = 0; i < stack->pages; i++)
    if (!directory_of(self, directory_of_page(self, i))->is_page)
      return hk_fail(HK_BAD_INPUT, "its description takes a preview or a mask for a slice");
  return HK_OK;
}

static hk_status read_band(hk_volume *volume, const void **elements, size_t *count) {
  tiff_volume *self = (tiff_volume *)volume;
  *count = 0;
  HK_TRY(hk_stop_check(self->stop));
  if (self->in_page)
    HK_TRY(hk_page_read(&self->page, elements, count));
  if (*count > 0 || self->pages_begun == self->stack.pages)
    return HK_OK;
  HK_TRY(go_to(self, directory_of_page(self, self->pages_begun++)));
  hk_page_begin(&self->page, self->tiff);
  self->in_page = true;
  return hk_page_read(&self->page, elements, count);
}

static hk_status seek_page(hk_volume *volume, uint64_t *element) {
  tiff_volume *self = (tiff_volume *)volume;
  const hk_stack *stack = &self->stack;
  const uint64_t page_elements = stack->depth * stack->height * stack->width * stack->samples;
  self->pages_begun = *element / page_elements;
  self->in_page = false;
  *element = self->pages_begun * page_elements;
  return HK_OK;
}

static void close_tiff(hk_volume *volume) {
  tiff_volume *self = (tiff_volume *)volume;
  TIFFClose(self->tiff);
  hk_page_reader_free(&self->page);
  hk_buffer_release(&self->directories, NULL);
  hk_buffer_release(&self->stack.order, NULL);
  free(self);
}

static bool pixels_follow_each_other(const tiff_volume *self) {
  uint64_t end = directory_of(self, directory_of_page(self, 0))->plain_start;
  for (uint64_t page = 0; page < self->stack.pages && end > 0; page++) {
    const directory *own = directory_of(self, directory_of_page(self, page));
    end = own->plain_start == end ? own->plain_end : 0;
  }
  return end > 0;
}

/* Sets `*volume` to this reader, or to a plain one that does without libtiff. */
static hk_status inspect(tiff_volume *self, hk_source *source, hk_volume **volume) {
  hk_stack *stack = &self->stack;
  const uint64_t file_bytes = source->input->most;
  HK_TRY(list_directories(self, file_bytes));
  HK_TRY(choose_pages(self, file_bytes));
  HK_TRY(describe(self));
  const directory *first = directory_of(self, directory_of_page(self, 0));
  const bool plain = pixels_follow_each_other(self);
  /* Past 4 GB, ImageJ writes one directory, and all images after each other from its data on. */
  const bool whole = stack->images == stack->pages ||
                     (plain && (hk_u128)stack->images * (first->plain_end - first->plain_start) <=
                                   file_bytes - first->plain_start);
  if (!whole)
    HK_TRY(source->in_series ? hk_stack_plainly(stack) : hk_stack_lacks_images(stack->images, 1));
  self->volume.contents = stack->contents;
  if (!plain) {
    self->volume.seek = source->input->shareable && stack->pages > 1 ? seek_page : NULL;
    *volume = &self->volume;
    return HK_OK;
  }
  stack->contents.form.dtype.big_endian = TIFFIsBigEndian(self->tiff);
  HK_TRY(hk_input_seek(source->input, first->plain_start));
  return hk_plain_open(source, &stack->contents, HK_IGNORE_REST, volume);
}

hk_status hk_tiff_open(hk_source *source, hk_volume **volume) {
  hk_peek start;
  HK_TRY(hk_input_peek(source->input, &start));
  const bool big = memchr(start.data, '+', 4) != NULL;
  HK_TRY(hk_input_make_file(&source->input));
  HK_TRY(hk_input_seek(source->input, 0));
  const int descriptor = dup(source->input->descriptor);
  hk_tiff_forget_errors();
  /* Not mapped into memory, where a large stack would count as ours. */
  TIFF *tiff = TIFFFdOpen(descriptor, "the file", "rm");
  if (!tiff) {
    close(descriptor);
    return hk_tiff_damaged();
  }
  tiff_volume *self = calloc(1, sizeof *self);
  if (!self) {
    TIFFClose(tiff);
    return hk_out_of_memory();
  }
  *self = (tiff_volume){.volume = {.read = read_band, .close = close_tiff},
                        .tiff = tiff,
                        .big = big,
                        .stop = source->reading->stop,
                        .stack.source = source};
  const hk_status status = inspect(self, source, volume);
  if (status != HK_OK || *volume != &self->volume)
    close_tiff(&self->volume);
  return status;
}
