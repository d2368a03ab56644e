#include "io/reading/series.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "io/formats/formats.h"
#include "io/reading/layer.h"
#include "io/reading/slices.h"

enum { MOST_WARNINGS = 16 };

/* Only one file is open at a time. */
typedef struct series series;
struct series {
  hk_volume volume;
  series *model; /* of a twin, which borrows its files and forms */
  const hk_reading *reading;
  hk_slice_files files;
  hk_buffer forms; /* hk_volume_form, as each file had it at first */
  size_t current;
  hk_volume *open;
  hk_buffer swapped;

  hk_logger outside;
  char *warnings[MOST_WARNINGS]; /* which every slice would repeat */
};

static void receive_once(void *context, hk_event kind, const char *line, double seconds_left) {
  series *self = context;
  size_t i = 0;
  while (i < MOST_WARNINGS && self->warnings[i] && strcmp(self->warnings[i], line) != 0)
    i++;
  if (i == MOST_WARNINGS || self->warnings[i])
    return;
  self->warnings[i] = strdup(line);
  if (self->outside.receive && !self->model)
    self->outside.receive(self->outside.context, kind, line, seconds_left);
}

/* Ends the hearing of a file's warnings, and names the file if it has failed. */
static hk_status conclude(series *self, hk_status status) {
  hk_set_logger(self->outside);
  if (status == HK_OK || status == HK_STOPPED)
    return status;
  const char *path = hk_slice_file(&self->files, self->current);
  return hk_fail(status, "cannot read %s: %s", strcmp(path, "-") == 0 ? "standard input" : path,
                 hk_last_error());
}

static void close_current(series *self) {
  if (self->open)
    self->open->close(self->open);
  self->open = NULL;
}

static hk_status open_file(series *self, size_t index) {
  uint64_t sites;
  close_current(self);
  self->current = index;
  HK_TRY(hk_format_open(hk_slice_file(&self->files, index), self->reading, self->files.count > 1,
                        &self->open));
  HK_TRY(hk_volume_sites(&self->open->contents.form, &sites));
  HK_TRY(hk_choose_channel(&self->open, self->reading->channel));
  HK_TRY(hk_choose_frame(&self->open, self->reading->frame));
  return hk_apply_scale(&self->open);
}

static bool sides_equal(const hk_volume_form *a, const hk_volume_form *b, int from) {
  return a->dim == b->dim &&
         memcmp(a->shape + from, b->shape + from, (size_t)(a->dim - from) * sizeof *a->shape) == 0;
}

/* Images are stacked, and stacks joined end to end. */
static hk_status add_file(series *self, const hk_contents *first) {
  const hk_contents *own = &self->open->contents;
  const hk_volume_form *form = &own->form, *model = &first->form;
  const char *other = hk_slice_file(&self->files, 0);
  const bool is_stack = model->dim > 2;
  if (!sides_equal(form, model, is_stack))
    return hk_fail(HK_BAD_INPUT, "its size is %s, but that of %s is %s",
                   hk_volume_shape_name(form).text, other, hk_volume_shape_name(model).text);
  if (form->dtype.kind != model->dtype.kind || form->dtype.bytes != model->dtype.bytes)
    return hk_fail(HK_BAD_INPUT, "its type is %s, but that of %s is %s",
                   hk_dtype_name(form->dtype).text, other, hk_dtype_name(model->dtype).text);
  if (own->first_channel != first->first_channel || own->first_frame != first->first_frame)
    return hk_fail(HK_BAD_INPUT,
                   "it is of another channel or time point than %s; give the files of one", other);
  if (form->fortran_order && form->dim > 1)
    return hk_fail(HK_BAD_INPUT,
                   "it is in Fortran order; save slices with numpy.ascontiguousarray");
  self->volume.contents.form.shape[0] += is_stack ? form->shape[0] : 1;
  return hk_buffer_append(&self->forms, form, sizeof *form);
}

/* Opens all files, so that a fault in any is found before the work starts. */
static hk_status inspect_files(series *self) {
  hk_volume_form *whole = &self->volume.contents.form;
  uint64_t sites;
  HK_TRY(open_file(self, 0));
  const hk_contents first = self->open->contents;
  self->volume.contents = first;
  if (self->files.count == 1 && !self->open->seek)
    self->volume.seek = NULL;
  if (self->files.count == 1)
    return HK_OK;
  if (whole->dim <= 2)
    memcpy(whole->shape + 1, first.form.shape, (size_t)whole->dim++ * sizeof *whole->shape);
  whole->shape[0] = 0;
  whole->fortran_order = false;
  for (size_t index = 0; index < self->files.count; index++) {
    HK_TRY(open_file(self, index));
    HK_TRY(add_file(self, &first));
  }
  if (first.form.dim > 2 && whole->shape[0] > self->files.count)
    hk_warn("the files are stacks, and are joined end to end along axis 0");
  hk_slice_files_check(&self->files);
  HK_TRY(hk_volume_sites(whole, &sites));
  return open_file(self, 0);
}

static hk_status swap_bytes(series *self, const void **elements, size_t count) {
  const size_t bytes = self->volume.contents.form.dtype.bytes;
  HK_TRY(hk_buffer_reserve(&self->swapped, count * bytes, NULL));
  for (size_t i = 0; i < count * bytes; i++)
    ((uint8_t *)self->swapped.data)[i] = ((const uint8_t *)*elements)[i ^ (bytes - 1)];
  *elements = self->swapped.data;
  return HK_OK;
}

static hk_status read_on(series *self, const void **elements, size_t *count) {
  for (;;) {
    const hk_volume_form *form = &self->open->contents.form;
    const hk_volume_form *before = self->forms.data
                                       ? (const hk_volume_form *)self->forms.data + self->current
                                       : &self->volume.contents.form;
    if (!sides_equal(form, before, 0) || !hk_dtypes_equal(form->dtype, before->dtype))
      return hk_fail(HK_FAILED, "it has changed since it was first opened");
    HK_TRY(self->open->read(self->open, elements, count));
    if (*count > 0)
      return hk_dtypes_equal(form->dtype, self->volume.contents.form.dtype)
                 ? HK_OK
                 : swap_bytes(self, elements, *count);
    if (self->current + 1 == self->files.count)
      return HK_OK;
    HK_TRY(open_file(self, self->current + 1));
  }
}

static hk_status read_series(hk_volume *volume, const void **elements, size_t *count) {
  series *self = (series *)volume;
  self->outside = hk_set_logger((hk_logger){receive_once, self});
  return conclude(self, read_on(self, elements, count));
}

static hk_status seek_on(series *self, uint64_t *element) {
  const hk_volume_form *forms = self->forms.data;
  uint64_t before = 0, sites;
  size_t index = 0;
  for (; index + 1 < self->files.count; index++, before += sites) {
    HK_TRY(hk_volume_sites(&forms[index], &sites));
    if (*element < before + sites)
      break;
  }
  if (!self->open || !self->open->seek || index != self->current)
    HK_TRY(open_file(self, index));
  uint64_t within = self->open->seek ? *element - before : 0;
  if (self->open->seek)
    HK_TRY(self->open->seek(self->open, &within));
  *element = before + within;
  return HK_OK;
}

static hk_status seek_series(hk_volume *volume, uint64_t *element) {
  series *self = (series *)volume;
  self->outside = hk_set_logger((hk_logger){receive_once, self});
  return conclude(self, seek_on(self, element));
}

static void pass_warnings_on(const series *twin) {
  twin->model->outside = hk_set_logger((hk_logger){receive_once, twin->model});
  for (size_t i = 0; i < MOST_WARNINGS && twin->warnings[i]; i++)
    hk_log(HK_WARNING, 0, "%s", twin->warnings[i]);
  hk_set_logger(twin->model->outside);
}

static void close_series(hk_volume *volume) {
  series *self = (series *)volume;
  close_current(self);
  if (self->model) {
    pass_warnings_on(self);
  } else {
    hk_slice_files_free(&self->files);
    hk_buffer_release(&self->forms, NULL);
  }
  hk_buffer_release(&self->swapped, NULL);
  for (size_t i = 0; i < MOST_WARNINGS; i++)
    free(self->warnings[i]);
  free(self);
}

static hk_status make_twin(hk_volume *volume, hk_volume **twin) {
  series *model = (series *)volume, *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  *self = (series){*volume, model, model->reading, model->files, .forms = model->forms};
  *twin = &self->volume;
  return HK_OK;
}

hk_status hk_volume_open(const char *const *paths, size_t count, const hk_reading *reading,
                         hk_volume **volume) {
  series *self = calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->volume = (hk_volume){
      .read = read_series, .close = close_series, .seek = seek_series, .twin = make_twin};
  self->reading = reading;
  hk_status status = hk_slice_files_list(paths, count, reading->raw, &self->files);
  if (status == HK_OK) {
    self->outside = hk_set_logger((hk_logger){receive_once, self});
    status = conclude(self, inspect_files(self));
  }
  if (status == HK_OK)
    *volume = &self->volume;
  else
    close_series(&self->volume);
  return status;
}
