/* The public functions that label a lattice: an array, files, a sample, or slices that are pushed.
 * Each prepares a request for the one driver, and concludes alike. */
#include "api/labeller.h"

#include "io/array.h"
#include "io/slabs.h"
#include "results/table.h"
#include "volume/copy.h"
#include "volume/critical.h"

static hk_status commit_files(hk_labeller *labeller) {
  hk_output *const *files = labeller->files;
  FILE *table;
  if (files[HK_TABLE_FILE]) {
    HK_TRY(hk_output_begin(files[HK_TABLE_FILE], &table));
    HK_TRY(hk_cluster_table_write(&labeller->table, table, &labeller->call.stop));
    HK_TRY(hk_output_commit(files[HK_TABLE_FILE], false));
  }
  if (files[HK_LABELS_FILE])
    HK_TRY(hk_output_commit(files[HK_LABELS_FILE], false));
  return files[HK_SIZES_FILE] ? hk_sizes_write(&labeller->histogram, files[HK_SIZES_FILE]) : HK_OK;
}

/* Commits the files of a lattice that was labelled with `status`, and keeps its statistics. */
static hk_status conclude(hk_labeller *labeller, hk_status status,
                          const hk_statistics *statistics) {
  hk_labelled *found = &labeller->found;
  uint64_t sites;
  if (status == HK_OK)
    status = commit_files(labeller);
  if (status == HK_OK && labeller->under_way.phases) {
    labeller->phases.size = 0;
    status = hk_cluster_table_phases(&labeller->table, &labeller->phases);
  }
  if (status != HK_OK || !labeller->request.with_table)
    hk_cluster_table_free(&labeller->table);
  HK_TRY(status);
  *found = labeller->under_way;
  found->statistics = *statistics;
  if (labeller->slices_pushed > 0)
    found->form.shape[0] = labeller->slices_pushed;
  sites = hk_vertices_of(&found->type);
  for (int axis = 0; axis < found->form.dim; axis++)
    sites *= found->form.shape[axis];
  found->sites = hk_region_sites(&labeller->region, sites);
  HK_TRY(hk_keep_copy(NULL, &labeller->json));
  HK_TRY(hk_keep_copy(NULL, &labeller->summary));
  labeller->sizes.size = 0;
  return labeller->request.with_sizes ? hk_histogram_list(&labeller->histogram, &labeller->sizes)
                                      : HK_OK;
}

/* Does the work that reads the values once more, and gives the outputs their twin for that. */
static hk_status read_again(hk_labeller *labeller, hk_labelling_request *request) {
  const bool writes_values = request->outputs.written == HK_WRITE_VALUES;
  if (!request->label_options.critical && !writes_values)
    return HK_OK;
  HK_TRY(hk_label_outputs_check(&request->outputs, &request->form));
  HK_TRY(hk_volume_copy(&labeller->volume, request->stop));
  request->form.fortran_order = false;
  if (writes_values)
    HK_TRY(labeller->volume->twin(labeller->volume, &labeller->twin));
  request->outputs.values = labeller->twin;
  return request->label_options.critical
             ? hk_find_critical_values(request, labeller->volume, &labeller->solver,
                                       &labeller->under_way.critical)
             : HK_OK;
}

/* Labels the labeller's volume, or the sample `draw` if it has none. */
static hk_status label(hk_labeller *labeller, const void *values, const hk_draw *draw, void *labels,
                       size_t label_bytes) {
  const hk_label_memory array = {labels, labels && labeller->request.zeroed};
  hk_labelling_request request;
  hk_statistics statistics;
  if (labeller->volume && !labeller->paths)
    HK_TRY(hk_crop_volume(&labeller->request.crop, &labeller->volume));
  HK_TRY(hk_labeller_prepare(labeller, values, array, label_bytes, &request));
  if (request.open_length)
    return hk_fail(HK_BAD_INPUT, "the length along axis 0 is 0");
  request.draw = draw;
  request.form.shape[request.form.dim - 1] *= hk_vertices_of(&request.type);
  HK_TRY(read_again(labeller, &request));
  return conclude(labeller,
                  hk_label_volume(&request, &labeller->volume, &labeller->solver, &statistics),
                  &statistics);
}

static hk_status end_call(hk_labeller *labeller, hk_status status) {
  hk_labeller_end(labeller);
  return hk_call_leave(&labeller->call, status);
}

static hk_status take_dtype(hk_labeller *labeller, const char *dtype) {
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_labeller_require_idle(labeller));
  if (labeller->paths)
    return hk_fail(HK_BAD_INPUT, "a labeller for files takes only hk_label_files");
  return hk_dtype_parse(dtype, &labeller->form.dtype);
}

hk_status hk_label_slabs(hk_labeller *labeller, const char *dtype, hk_slab_reader *reader,
                         void *context, void *labels, size_t label_bytes) {
  HK_TRY(hk_require(reader ? dtype : NULL, "dtype or reader"));
  HK_TRY(take_dtype(labeller, dtype));
  HK_TRY(hk_slabs_open(&labeller->form, reader, context, &labeller->volume));
  hk_call_enter(&labeller->call);
  return end_call(labeller, label(labeller, NULL, NULL, labels, label_bytes));
}

/* A segmentation is transposed much faster in a narrower type. Finding that type takes a pass on
 * one thread, and no result may show the type. */
static bool gains_from_narrowing(const hk_request *asked) {
  enum { MOST_THREADS = 4 };
  return asked->label_options.phases && !asked->with_table && asked->written != HK_WRITE_VALUES &&
         hk_threads_meant(asked->threads) <= MOST_THREADS;
}

hk_status hk_label_values(hk_labeller *labeller, const char *dtype, const void *values,
                          void *labels, size_t label_bytes) {
  HK_TRY(hk_require(values, "values"));
  HK_TRY(take_dtype(labeller, dtype));
  const int64_t *strides = labeller->strided ? labeller->strides : NULL;
  if (gains_from_narrowing(&labeller->request))
    labeller->form.dtype = hk_array_narrowest_type(&labeller->form, values, strides);
  HK_TRY(hk_array_open(&labeller->form, values, strides, &labeller->volume));
  hk_call_enter(&labeller->call);
  return end_call(labeller, label(labeller, values, NULL, labels, label_bytes));
}

hk_status hk_label_sample(hk_labeller *labeller, uint64_t seed, uint64_t sample, double p,
                          void *labels, size_t label_bytes) {
  hk_samples one;
  HK_TRY(hk_labeller_samples(labeller, seed, sample, 1, &one));
  if (!(p >= 0 && p <= 1))
    return hk_fail(HK_BAD_INPUT, "p is %g, outside 0 to 1", p);
  const hk_draw draw = hk_draw_of(seed, one.lattice.side[0], sample, hk_cutoff(p));
  hk_call_enter(&labeller->call);
  return end_call(labeller, label(labeller, NULL, &draw, labels, label_bytes));
}

hk_status hk_open_files(hk_labeller *labeller, int *dim, const uint64_t **shape,
                        const char **dtype) {
  HK_TRY(hk_require(labeller, "labeller"));
  HK_TRY(hk_require(dim && shape && dtype ? dim : NULL, "dim, shape or dtype"));
  hk_call_enter(&labeller->call);
  HK_TRY(hk_call_leave(&labeller->call, hk_labeller_open_files(labeller)));
  const hk_dtype type = labeller->form.dtype;
  snprintf(labeller->dtype_code, sizeof labeller->dtype_code, "%c%c%u", type.big_endian ? '>' : '<',
           type.kind, type.bytes % 16);
  *dim = labeller->form.dim;
  *shape = labeller->form.shape;
  *dtype = labeller->dtype_code;
  return HK_OK;
}

static hk_status label_files(hk_labeller *labeller, void *labels, size_t label_bytes) {
  hk_request *asked = &labeller->request;
  const bool phases = asked->label_options.phases || asked->each_phase;
  const char shell = asked->lone_shell;
  HK_TRY(hk_require_labelling(&asked->settings));
  HK_TRY(hk_labeller_open_files(labeller));
  const uint64_t frames = labeller->volume->contents.frames;
  HK_TRY(label(labeller, NULL, NULL, labels, label_bytes));
  if (asked->all_frames) {
    labeller->frames = frames;
    asked->frame.number = (asked->frame.number + 1) % frames;
  }
  if (phases && asked->settings.backend == HK_BACKEND_CUDA)
    hk_warn("--phases runs on the CPU alone, whatever --backend says");
  else if (phases && asked->settings.backend == HK_BACKEND_AUTO)
    hk_note("labelled on the CPU, as --phases always is");
  /* In imaging, such a number counts the neighbours. */
  if (shell && strchr("23468", shell) && !asked->connectivity)
    hk_warn("--neighbours %c means the shell %cNN alone, of %u sites; for those that touch, give "
            "--connectivity %c",
            shell, shell, (unsigned)hk_neighbourhood_size(&labeller->found.type), shell);
  return HK_OK;
}

hk_status hk_label_files(hk_labeller *labeller, void *labels, size_t label_bytes) {
  HK_TRY(hk_labeller_require_idle(labeller));
  hk_call_enter(&labeller->call);
  return end_call(labeller, label_files(labeller, labels, label_bytes));
}

uint64_t hk_frames_left(const hk_labeller *labeller) {
  return labeller && labeller->frames > 0
             ? (labeller->frames - labeller->request.frame.number) % labeller->frames
             : 0;
}

static hk_status push(hk_labeller *labeller, const char *dtype, const void *values,
                      uint64_t count) {
  hk_labelling_request request;
  hk_lattice lattice;
  hk_dtype own;
  HK_TRY(hk_labeller_lattice(labeller, &lattice));
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "sites"));
  HK_TRY(hk_dtype_parse(dtype, &own));
  const uint64_t length = lattice.side[0] ? lattice.side[0] : HK_MAX_SITES / lattice.slice_sites;
  if (count > length - labeller->slices_pushed)
    return hk_fail(HK_BAD_INPUT, "more slices pushed than the lattice's %s",
                   hk_format_u128(length).text);
  if (!labeller->labelling) {
    const hk_request *asked = &labeller->request;
    if (asked->crop.axes || asked->label_options.critical || asked->written == HK_WRITE_VALUES)
      return hk_fail(HK_BAD_INPUT, "pushed slices take no crop or critical, and cannot be written "
                                   "as values; use hk_label_slabs");
    labeller->form.dtype = own;
    HK_TRY(hk_labeller_prepare(labeller, values, (hk_label_memory){0}, 0, &request));
    HK_TRY(hk_labelling_create(&labeller->solver, &request, &labeller->labelling));
  }
  if (!hk_dtypes_equal(own, labeller->form.dtype))
    return hk_fail(HK_BAD_INPUT, "these slices are of another type than the first");
  labeller->slices_pushed += count;
  return hk_labelling_push(labeller->labelling, values, count * lattice.slice_sites);
}

hk_status hk_label_array(hk_labeller *labeller, const uint8_t *sites, void *labels,
                         size_t label_bytes) {
  HK_TRY(hk_require(sites, "sites"));
  return hk_label_values(labeller, "uint8", sites, labels, label_bytes);
}

hk_status hk_push_values(hk_labeller *labeller, const char *dtype, const void *values,
                         uint64_t count) {
  HK_TRY(hk_require(labeller, "labeller"));
  hk_call_enter(&labeller->call);
  const hk_status status = push(labeller, dtype, values, count);
  if (status != HK_OK)
    hk_labeller_end(labeller);
  return hk_call_leave(&labeller->call, status);
}

hk_status hk_push_slices(hk_labeller *labeller, const uint8_t *sites, uint64_t count) {
  return hk_push_values(labeller, "uint8", sites, count);
}

hk_status hk_finish(hk_labeller *labeller) {
  hk_statistics statistics;
  HK_TRY(hk_require(labeller, "labeller"));
  hk_call_enter(&labeller->call);
  if (!labeller->labelling || labeller->slices_pushed < labeller->form.shape[0])
    return end_call(labeller,
                    hk_fail(HK_BAD_INPUT, "the lattice is not whole: %s slices were pushed",
                            hk_format_u128(labeller->slices_pushed).text));
  return end_call(
      labeller,
      conclude(labeller, hk_labelling_finish(labeller->labelling, &statistics), &statistics));
}
