#include "io/reading/series.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/paths.h"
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

static hk_status open_file(series *self, size_t index) {
  uint64_t sites;
  hk_volume_close(&self->open);
  self->current = index;
  HK_TRY(hk_format_open(hk_slice_file(&self->files, index), self->reading, self->files.count > 1,
                        &self->open));
  HK_TRY(hk_volume_sites(&self->open->contents.form, &sites));
  HK_TRY(hk_choose_channel_and_frame(&self->open, self->reading->channel, self->reading->frame));
  return hk_apply_scale(&self->open);
}

static bool sides_equal(const hk_volume_form *a, const hk_volume_form *b, int from) {
  return a->dim == b->dim &&
         memcmp(a->shape + from, b->shape + from, (size_t)(a->dim - from) * sizeof *a->shape) == 0;
}

/* What inspection finds of one file. */
typedef struct {
  hk_volume_form form;
  char *path;
  uint64_t first_slice; /* within an OME image */
} part;

/* Images are stacked, and stacks joined end to end. */
static uint64_t slices_of(const hk_volume_form *form) {
  return form->dim > 2 ? form->shape[0] : 1;
}

/* Fails unless the open file can be stacked with `first`, which is in the file called `other`. */
static hk_status check_fit(const series *self, const hk_contents *first, const char *other) {
  const hk_contents *own = &self->open->contents;
  const hk_volume_form *form = &own->form, *model = &first->form;
  if (!sides_equal(form, model, model->dim > 2))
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
  return HK_OK;
}

/* Opens all files, so that a fault in any is found before the work starts. Among numbered slices,
 * a file that has another kind of name and does not fit is a scanner's preview, and is left out. */
static hk_status list_parts(series *self, size_t model, hk_buffer *parts) {
  const hk_contents first = self->open->contents;
  const char *model_path = hk_slice_file(&self->files, model);
  const bool is_numbered = hk_slice_files_are_numbered(&self->files);
  for (size_t index = 0; index < self->files.count; index++) {
    char *path = ((char **)self->files.paths.data)[index];
    hk_status status = open_file(self, index);
    if (status == HK_OK)
      status = check_fit(self, &first, model_path);
    if (status == HK_BAD_INPUT && is_numbered && !hk_differ_only_in_numbers(path, model_path)) {
      hk_warn("%s is skipped, as it is not among the numbered slices and %s", hk_base_name(path),
              hk_last_error());
      hk_slice_files_drop(&self->files, index--);
      continue;
    }
    HK_TRY(status);
    const part own = {self->open->contents.form, path, self->open->contents.first_slice};
    HK_TRY(hk_buffer_append(parts, &own, sizeof own));
  }
  return HK_OK;
}

static int compare_parts(const void *left, const void *right) {
  return HK_COMPARE(((const part *)left)->first_slice, ((const part *)right)->first_slice);
}

/* Puts the files of an OME image in the order that it gives, and checks that none is missing. */
static hk_status order_set(series *self, part *parts) {
  const uint64_t all = self->volume.contents.set_slices;
  uint64_t found = 0;
  bool follow = true;
  qsort(parts, self->files.count, sizeof *parts, compare_parts);
  for (size_t i = 0; i < self->files.count; i++) {
    ((char **)self->files.paths.data)[i] = parts[i].path;
    follow &= parts[i].first_slice == found;
    found += slices_of(&parts[i].form);
  }
  self->current = 0;
  return follow && found == all
             ? HK_OK
             : hk_fail(HK_BAD_INPUT,
                       "its OME image has %" PRIu64 " slices, but the files given have %" PRIu64
                       "%s; give each file of the image once, and --crop for a part of it",
                       all, found, found == all ? ", some of them twice" : "");
}

static hk_status join_files(series *self, size_t model) {
  hk_contents *contents = &self->volume.contents;
  hk_volume_form *whole = &contents->form;
  HK_SCOPED hk_buffer parts = {0};
  uint64_t sites;
  HK_TRY(list_parts(self, model, &parts));
  if (contents->set_slices > 0 && parts.data)
    HK_TRY(order_set(self, parts.data));
  if (whole->dim <= 2) {
    memmove(whole->shape + 1, whole->shape, (size_t)whole->dim++ * sizeof *whole->shape);
    memset(contents->roles, 0, sizeof contents->roles);
  }
  whole->shape[0] = 0;
  whole->fortran_order = false;
  for (const part *own = parts.data; own < (const part *)parts.data + self->files.count; own++) {
    whole->shape[0] += slices_of(&own->form);
    HK_TRY(hk_buffer_append(&self->forms, &own->form, sizeof own->form));
  }
  if (contents->set_slices == 0 && whole->shape[0] > self->files.count)
    hk_warn("the files are stacks, and are joined end to end along axis 0");
  if (contents->set_slices == 0)
    hk_slice_files_check(&self->files);
  HK_TRY(hk_volume_sites(whole, &sites));
  return open_file(self, 0);
}

static hk_status inspect_files(series *self) {
  hk_contents *contents = &self->volume.contents;
  const size_t model = hk_first_numbered_file(&self->files);
  int directions = 0;
  HK_TRY(open_file(self, model));
  *contents = self->open->contents;
  if (self->files.count > 1)
    HK_TRY(join_files(self, model));
  else if (!self->open->seek)
    self->volume.seek = NULL;
  while (directions < contents->form.dim &&
         contents->roles[contents->form.dim - 1 - directions] != HK_TIME)
    directions++;
  hk_calibration_settle(&contents->calibration, directions);
  return HK_OK;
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
  hk_volume_close(&self->open);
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
