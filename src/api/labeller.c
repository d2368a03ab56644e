/* The public functions that make a labeller and set it up. */
#include "api/labeller.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "solver/verify/gpus.h"

static hk_status create(int dim, const uint64_t *shape, hk_labeller **labeller) {
  *labeller = calloc(1, sizeof **labeller);
  if (!*labeller)
    return hk_out_of_memory();
  (*labeller)->form.dim = dim;
  for (int axis = 0; axis < dim; axis++)
    (*labeller)->form.shape[axis] = shape[axis];
  (*labeller)->request = hk_request_defaults();
  (*labeller)->request.threads = 1;
  return HK_OK;
}

hk_status hk_labeller_create(int dim, const uint64_t *shape, hk_labeller **labeller) {
  HK_TRY(hk_require(shape, "shape"));
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  hk_lattice lattice;
  HK_TRY(hk_lattice_box(hk_lattice_type_of(dim), shape, &lattice));
  return create(dim, shape, labeller);
}

hk_status hk_labeller_create_strided(int dim, const uint64_t *shape, const int64_t *strides,
                                     hk_labeller **labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  HK_TRY(hk_require(shape, "shape"));
  HK_TRY(hk_require(strides, "strides"));
  if (dim < 1 || dim > HK_MAX_DIM)
    return hk_fail(HK_BAD_INPUT, "an array may have 1 to 6 dimensions, not %d", dim);
  hk_volume_form form = {.dim = dim};
  uint64_t sites;
  memcpy(form.shape, shape, (size_t)dim * sizeof *shape);
  HK_TRY(hk_volume_sites(&form, &sites));
  HK_TRY(create(dim, shape, labeller));
  (*labeller)->strided = true;
  memcpy((*labeller)->strides, strides, (size_t)dim * sizeof *strides);
  return HK_OK;
}

hk_status hk_labeller_create_for_net(hk_net *net, const uint64_t *shape, hk_labeller **labeller) {
  hk_lattice lattice;
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  HK_TRY(hk_require(net, "net"));
  HK_TRY(hk_require(shape, "shape"));
  HK_TRY(hk_lattice_box(net->type, shape, &lattice));
  HK_TRY(create(net->type.dim, shape, labeller));
  (*labeller)->net = hk_net_hold(net);
  (*labeller)->request.type = net->type;
  return HK_OK;
}

hk_status hk_labeller_create_for_files(const char *const *paths, size_t count,
                                       hk_labeller **labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  for (size_t i = 0; i < HK_MAX(count, 1); i++)
    HK_TRY(hk_require(paths && count > 0 ? paths[i] : NULL, "a path"));
  HK_TRY(create(0, NULL, labeller));
  char **copies = (*labeller)->paths = calloc(count, sizeof *copies);
  hk_status status = copies ? HK_OK : hk_out_of_memory();
  for (size_t i = 0; i < count && status == HK_OK; (*labeller)->path_count = ++i)
    status = hk_keep_copy(paths[i], &copies[i]);
  if (status != HK_OK) {
    hk_labeller_free(*labeller);
    *labeller = NULL;
  }
  return status;
}

void hk_labeller_watch(hk_labeller *labeller, hk_callback *callback, void *context) {
  if (!labeller)
    return;
  labeller->call.callback = callback;
  labeller->call.context = context;
}

hk_status hk_labeller_require_idle(const hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  if (labeller->labelling)
    return hk_fail(HK_BAD_INPUT, "slices are being pushed; call hk_finish first");
  return HK_OK;
}

void hk_labeller_end(hk_labeller *labeller) {
  hk_labelling_free(labeller->labelling);
  hk_volume_close(&labeller->twin);
  hk_volume_close(&labeller->volume);
  hk_region_free(&labeller->region);
  for (int file = 0; file < HK_OUTPUT_FILES; file++) {
    hk_output_release(labeller->files[file]);
    labeller->files[file] = NULL;
    (void)hk_keep_copy(NULL, &labeller->numbered_paths[file]);
  }
  labeller->labelling = NULL;
  labeller->slices_pushed = 0;
}

void hk_labeller_free(hk_labeller *labeller) {
  if (!labeller)
    return;
  hk_labeller_end(labeller);
  hk_request_free(&labeller->request);
  hk_net_free(labeller->net);
  for (size_t i = 0; i < labeller->path_count; i++)
    free(labeller->paths[i]);
  free((void *)labeller->paths);
  free(labeller->json);
  free(labeller->summary);
  hk_solver_free(labeller->solver);
  hk_cluster_table_free(&labeller->table);
  hk_histogram_free(&labeller->histogram);
  hk_buffer_release(&labeller->sizes, NULL);
  hk_buffer_release(&labeller->phases, NULL);
  free(labeller);
}

hk_status hk_labeller_lattice_type(const hk_labeller *labeller, hk_lattice_type *type) {
  const hk_request *request = &labeller->request;
  *type = request->type;
  type->dim = HK_MAX(labeller->form.dim, HK_MIN_DIM);
  if (request->connectivity)
    HK_TRY(hk_connectivity_of(request->connectivity, labeller->form.dim, &type->neighbourhood));
  return hk_lattice_type_check(type);
}

static hk_status set(hk_labeller *labeller, const char *name, const char *value) {
  hk_request *request = &labeller->request;
  const hk_lattice_type before = request->type;
  const uint32_t connectivity = request->connectivity;
  const hk_option *option;
  hk_lattice_type type;
  HK_TRY(hk_option_find(name, HK_LABEL | HK_SAMPLE, "labelling", &option));
  if (option->traits & HK_NEIGHBOURHOOD && labeller->net)
    return hk_fail(HK_BAD_INPUT, "%s: the net has chosen the neighbours", name);
  if (option->traits & HK_BEFORE_OPENING && labeller->volume)
    return hk_fail(HK_BAD_INPUT, "%s must be set before the files are opened", name);
  HK_TRY(hk_request_set(
      request, option, option->traits & HK_CAN_BE_OFF && strcmp(value, "off") == 0 ? NULL : value));
  if (option->traits & HK_NEIGHBOURHOOD && labeller->form.dim > 0 &&
      hk_labeller_lattice_type(labeller, &type) != HK_OK) {
    request->type = before;
    request->connectivity = connectivity;
    return HK_BAD_INPUT;
  }
  labeller->frames = option->kind == HK_FRAME_VALUE ? 0 : labeller->frames;
  /* A solver keeps the settings that it was made with, and phases need one on the CPU. */
  if (option->offset - offsetof(hk_request, settings) < sizeof(hk_settings) ||
      option->offset == offsetof(hk_request, label_options.phases) ||
      option->offset == offsetof(hk_request, each_phase)) {
    hk_solver_free(labeller->solver);
    labeller->solver = NULL;
  }
  return HK_OK;
}

hk_status hk_labeller_set(hk_labeller *labeller, const char *name, const char *value) {
  HK_TRY(hk_labeller_require_idle(labeller));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  hk_call_enter(&labeller->call);
  return hk_call_leave(&labeller->call, set(labeller, name, value));
}

hk_status hk_labeller_set_mask(hk_labeller *labeller, int dim, const uint64_t *shape,
                               hk_slab_reader *reader, void *context) {
  HK_TRY(hk_labeller_require_idle(labeller));
  if (reader && (!shape || dim < 1 || dim > HK_MAX_DIM))
    return hk_fail(HK_BAD_INPUT, "a mask needs a shape of 1 to 6 sides");
  labeller->mask_form = (hk_volume_form){reader ? dim : 0, .dtype = {'u', 1, false}};
  for (int axis = 0; axis < labeller->mask_form.dim; axis++)
    labeller->mask_form.shape[axis] = shape[axis];
  labeller->mask_reader = reader;
  labeller->mask_context = context;
  return HK_OK;
}

hk_status hk_labeller_set_writer(hk_labeller *labeller, hk_slab_writer *writer, void *context) {
  HK_TRY(hk_labeller_require_idle(labeller));
  labeller->writer = writer;
  labeller->writer_context = context;
  return HK_OK;
}

hk_status hk_get_cropped_shape(const hk_labeller *labeller, uint64_t *shape) {
  uint64_t corner[HK_MAX_DIM];
  HK_TRY(hk_require(labeller, "labeller"));
  HK_TRY(hk_require(shape, "shape"));
  if (labeller->paths)
    return hk_fail(HK_BAD_INPUT, "hk_open_files gives the shape of files");
  hk_volume_form form = labeller->form;
  HK_TRY(hk_crop_form(&labeller->request.crop, &form, corner));
  memcpy(shape, form.shape, (size_t)form.dim * sizeof *shape);
  return HK_OK;
}

hk_status hk_labeller_lattice(const hk_labeller *labeller, hk_lattice *lattice) {
  hk_lattice_type type;
  if (labeller->strided || labeller->paths)
    return hk_fail(HK_BAD_INPUT, labeller->paths
                                     ? "a labeller for files takes only hk_label_files"
                                     : "a labeller with strides takes only whole arrays");
  HK_TRY(hk_labeller_lattice_type(labeller, &type));
  return hk_lattice_box(type, labeller->form.shape, lattice);
}

hk_status hk_labeller_samples(const hk_labeller *labeller, uint64_t seed, uint64_t first,
                              uint64_t count, hk_samples *samples) {
  HK_TRY(hk_labeller_require_idle(labeller));
  const hk_request *request = &labeller->request;
  const hk_label_options *label_options = &request->label_options;
  if (hk_condition_given(&label_options->condition) || label_options->phases ||
      label_options->wraps || hk_criteria_drop_any(&label_options->criteria) ||
      request->with_table || request->table_path || request->label_path || request->crop.axes ||
      request->mask || labeller->mask_reader || request->each_phase || label_options->critical ||
      request->written)
    return hk_fail(HK_BAD_INPUT,
                   "value, above, below, phases, wrap, min-size, keep, crop, mask, critical, table "
                   "and output are for sites that are handed in; set them to off for samples");
  *samples = (hk_samples){.seed = seed, .first = first, .count = count};
  HK_TRY(hk_labeller_lattice(labeller, &samples->lattice));
  HK_TRY(hk_require_backend(&request->settings, &samples->lattice.type));
  return hk_samples_check(samples);
}
