#include "io/reading/crop.h"

#include <inttypes.h>
#include <string.h>

#include "base/number.h"
#include "io/cursor.h"
#include "io/reading/layer.h"

enum { PIECE = 1 << 15 };

static hk_status parse_end(const char *what, const char *text, int32_t *end) {
  uint64_t distance;
  if (!*text)
    return HK_OK;
  HK_TRY(hk_parse_count(what, text + (*text == '-'), 0, HK_MAX_SIDE, &distance));
  *end = *text == '-' ? -(int32_t)distance : (int32_t)distance;
  return HK_OK;
}

hk_status hk_crop_parse(const char *what, const char *text, hk_crop *crop) {
  *crop = (hk_crop){0};
  for (const char *cursor = text; cursor; crop->axes++) {
    hk_text range;
    HK_TRY(hk_next_item(what, &cursor, ",", &range));
    char *colon = strchr(range.text, ':');
    if (!colon || strchr(colon + 1, ':') || crop->axes == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT,
                     "%s: '%.80s' is not start:stop for each axis, as in 10:90,:,:", what, text);
    *colon = '\0';
    crop->stop[crop->axes] = HK_TO_THE_END;
    HK_TRY(parse_end(what, range.text, &crop->start[crop->axes]));
    HK_TRY(parse_end(what, colon + 1, &crop->stop[crop->axes]));
  }
  return HK_OK;
}

hk_status hk_crop_form(const hk_crop *crop, hk_volume_form *form, uint64_t corner[HK_MAX_DIM]) {
  const hk_volume_form whole = *form;
  memset(corner, 0, HK_MAX_DIM * sizeof *corner);
  if (crop->axes > form->dim)
    return hk_fail(HK_BAD_INPUT, "--crop has %d ranges, but the volume's shape is %s", crop->axes,
                   hk_volume_shape_name(form).text);
  for (int axis = 0; axis < crop->axes; axis++) {
    const int64_t side = (int64_t)form->shape[axis], last = crop->stop[axis];
    const int64_t start = crop->start[axis] + (crop->start[axis] < 0 ? side : 0),
                  stop = last == HK_TO_THE_END ? side : last + (last < 0 ? side : 0);
    if (start < 0 || start >= stop || stop > side)
      return hk_fail(HK_BAD_INPUT,
                     "--crop: %" PRId64 ":%" PRId64 " is no part of axis %d, as the volume's shape "
                     "is %s; in a stack the axes are z, y, x",
                     start, stop, axis, hk_volume_shape_name(&whole).text);
    corner[axis] = (uint64_t)start;
    form->shape[axis] = (uint64_t)(stop - start);
  }
  return HK_OK;
}

/* The axes are in the file's order, the fastest first. */
typedef struct {
  hk_layer layer;
  hk_crop crop;
  hk_cursor cursor;
  uint64_t sides[HK_MAX_DIM], strides[HK_MAX_DIM];
  uint64_t corner; /* the element below at which the box starts */
  uint64_t run;    /* of elements that follow each other there too */
  uint64_t next, sites;
} cropper;

static hk_status read_run(cropper *self, const void **elements, size_t *count) {
  uint64_t below = self->corner;
  for (uint64_t rest = self->next, axis = 0; rest > 0; rest /= self->sides[axis++])
    below += rest % self->sides[axis] * self->strides[axis];
  *count = self->run - self->next % self->run;
  HK_TRY(hk_cursor_read(&self->cursor, below, elements, count));
  self->next += *count;
  return HK_OK;
}

static hk_status read_cropped(hk_volume *volume, const void **elements, size_t *count) {
  cropper *self = (cropper *)volume;
  const size_t bytes = volume->contents.form.dtype.bytes;
  hk_buffer *out = &self->layer.out;
  if (self->run >= PIECE && self->next < self->sites)
    return read_run(self, elements, count);
  for (out->size = 0; out->size < PIECE * bytes && self->next < self->sites;) {
    HK_TRY(read_run(self, elements, count));
    HK_TRY(hk_buffer_append(out, *elements, *count * bytes));
  }
  *elements = out->data;
  *count = out->size / bytes;
  return HK_OK;
}

static hk_status seek_cropped(hk_volume *volume, uint64_t *element) {
  ((cropper *)volume)->next = *element;
  return HK_OK;
}

static hk_status make_twin(hk_volume *volume, hk_volume **twin) {
  const cropper *self = (const cropper *)volume;
  HK_TRY(self->layer.below->twin(self->layer.below, twin));
  const hk_status status = hk_crop_volume(&self->crop, twin);
  if (status != HK_OK)
    hk_volume_close(twin);
  return status;
}

static void move_origin(const uint64_t *corner, hk_contents *contents) {
  hk_calibration *own = &contents->calibration;
  for (int index = 0; index < 3 && own->is_placed; index++)
    for (int k = 0; k < 3; k++)
      own->origin[k] += (double)corner[contents->form.dim - 1 - index] * own->step[index] *
                        own->direction[index][k];
}

hk_status hk_crop_volume(const hk_crop *crop, hk_volume **volume) {
  const hk_volume_form whole = (*volume)->contents.form;
  hk_volume_form box = whole;
  uint64_t corner[HK_MAX_DIM], stride = 1;
  if (crop->axes == 0)
    return HK_OK;
  HK_TRY(hk_crop_form(crop, &box, corner));
  HK_TRY(hk_layer_add(volume, sizeof(cropper), read_cropped));
  cropper *self = (cropper *)*volume;
  (*volume)->contents.form = box;
  (*volume)->seek = (*volume)->seek ? seek_cropped : NULL;
  (*volume)->twin = self->layer.below->twin ? make_twin : NULL;
  move_origin(corner, &(*volume)->contents);
  self->crop = *crop;
  self->cursor.volume = self->layer.below;
  self->sites = 1;
  for (int i = 0; i < box.dim; i++) {
    const int axis = box.fortran_order ? i : box.dim - 1 - i;
    self->run = self->sites == stride ? self->sites * box.shape[axis] : self->run;
    self->sites *= self->sides[i] = box.shape[axis];
    self->corner += corner[axis] * (self->strides[i] = stride);
    stride *= whole.shape[axis];
  }
  return HK_OK;
}
