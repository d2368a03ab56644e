/* The public functions that label a lattice: an array, files, a sample, or slices that are pushed.
 * Each prepares a request for the one driver, and concludes alike. */
#include "api/labeller.h"

#include "io/array.h"
#include "io/reading/series.h"
#include "results/claim.h"
#include "results/table.h"

static hk_status check_paths(hk_labeller *labeller) {
  static const char *const names[] = {"the file of -o", "the file of --table"};
  const hk_request *asked = &labeller->request;
  const char **paths = labeller->reading.outputs;
  paths[HK_LABELS_FILE] = asked->label_path;
  paths[HK_TABLE_FILE] = asked->table_path;
  paths[HK_SIZES_FILE] = asked->sizes_path;
  for (int file = 0; file < HK_OUTPUT_FILES; file++) {
    for (int earlier = 0; earlier < file; earlier++)
      HK_TRY(hk_require_different_files(paths[file], paths[earlier], names[earlier]));
    if (paths[file] && strcmp(paths[file], "-") == 0 && labeller->paths)
      return hk_fail(HK_BAD_INPUT,
                     "standard output takes the summary; name a file for -o, --table and --sizes");
  }
  return HK_OK;
}

/* `values` is NULL, or the array to be labelled. */
static hk_status claim_files(hk_labeller *labeller, const void *values) {
  HK_TRY(check_paths(labeller));
  for (int file = 0; file < HK_OUTPUT_FILES; file++) {
    const char *path = labeller->reading.outputs[file];
    if (path && values && hk_is_mapped_at(path, values))
      return hk_fail(HK_BAD_INPUT,
                     "%s is also the file that the array is mapped from; choose another name",
                     path);
    if (path)
      HK_TRY(hk_claim_for(file == HK_LABELS_FILE ? HK_LABELS_OUTPUT : HK_TEXT_OUTPUT, path,
                          &labeller->call.stop, &labeller->files[file]));
  }
  return HK_OK;
}

static hk_status prepare(hk_labeller *labeller, const void *values, void *labels,
                         size_t label_bytes, hk_labelling_request *request) {
  const hk_request *asked = &labeller->request;
  if (!labeller->paths && (asked->box.dim || asked->box.dtype.bytes || asked->skip.given ||
                           asked->channel.given || asked->frame.given))
    return hk_fail(HK_BAD_INPUT,
                   "--shape, --dtype, --skip, --channel and --frame are only for files");
  if (labeller->net && values)
    return hk_fail(HK_BAD_INPUT, "a labeller for a net takes only samples of the field");
  HK_TRY(hk_labeller_lattice_type(labeller, &labeller->fitted));
  HK_TRY(hk_label_options_fit(&asked->label_options, labeller->form.dim, &labeller->fitted));
  HK_TRY(claim_files(labeller, values));
  *request =
      (hk_labelling_request){labeller->form,
                             labeller->form.shape[0] == 0 && !labeller->strided && !labeller->paths,
                             labeller->paths != NULL,
                             .label_options = asked->label_options,
                             labeller->fitted,
                             asked->settings,
                             asked->threads,
                             &labeller->call.stop,
                             asked->with_sizes || asked->sizes_path ? &labeller->histogram : NULL,
                             asked->count_only,
                             {asked->with_table || asked->table_path ? &labeller->table : NULL,
                              labeller->files[HK_LABELS_FILE],
                              {labels, labels && asked->zeroed},
                              .label_bytes = label_bytes}};
  request->label_options.condition.takes_nan &= !asked->label_options.phases;
  if (asked->label_options.phases)
    request->settings.backend = HK_BACKEND_CPU;
  if (request->histogram)
    hk_histogram_clear(request->histogram);
  if (request->outputs.table)
    labeller->table.budget.limit = hk_settings_host_memory(&asked->settings, 1) / HK_SPILL_SHARE;
  return HK_OK;
}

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
  if (status == HK_OK)
    status = commit_files(labeller);
  if (status != HK_OK || !labeller->request.with_table)
    hk_cluster_table_free(&labeller->table);
  HK_TRY(status);
  labeller->found = (hk_labelled){labeller->form, labeller->fitted, *statistics};
  if (labeller->slices_pushed > 0)
    labeller->found.form.shape[0] = labeller->slices_pushed;
  HK_TRY(hk_keep_copy(NULL, &labeller->json));
  HK_TRY(hk_keep_copy(NULL, &labeller->summary));
  labeller->sizes.size = 0;
  return labeller->request.with_sizes ? hk_histogram_list(&labeller->histogram, &labeller->sizes)
                                      : HK_OK;
}

/* Labels the labeller's volume, or the sample `draw` if it has none. */
static hk_status label(hk_labeller *labeller, const void *values, const hk_draw *draw, void *labels,
                       size_t label_bytes) {
  hk_labelling_request request;
  hk_statistics statistics;
  HK_TRY(prepare(labeller, values, labels, label_bytes, &request));
  if (request.open_length)
    return hk_fail(HK_BAD_INPUT, "the length along axis 0 is 0");
  request.draw = draw;
  request.form.shape[request.form.dim - 1] *= hk_vertices_of(&request.type);
  return conclude(labeller,
                  hk_label_volume(&request, &labeller->volume, &labeller->solver, &statistics),
                  &statistics);
}

static hk_status end_call(hk_labeller *labeller, hk_status status) {
  hk_labeller_end(labeller);
  return hk_call_leave(&labeller->call, status);
}

hk_status hk_label_values(hk_labeller *labeller, const char *dtype, const void *values,
                          void *labels, size_t label_bytes) {
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "values"));
  HK_TRY(hk_labeller_require_idle(labeller));
  if (labeller->paths)
    return hk_fail(HK_BAD_INPUT, "a labeller for files takes only hk_label_files");
  HK_TRY(hk_dtype_parse(dtype, &labeller->form.dtype));
  HK_TRY(hk_array_open(&labeller->form, values, labeller->strided ? labeller->strides : NULL,
                       &labeller->volume));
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

static hk_status open_files(hk_labeller *labeller) {
  const hk_request *asked = &labeller->request;
  if (!labeller->paths)
    return hk_fail(HK_BAD_INPUT, "this labeller has no files; see hk_labeller_create_for_files");
  if (labeller->volume)
    return HK_OK;
  if ((asked->box.dtype.bytes || asked->skip.given) && asked->box.dim == 0)
    return hk_fail(HK_BAD_INPUT, "--shape is missing; a raw file needs it");
  labeller->raw = asked->box;
  labeller->raw.dtype = asked->box.dtype.bytes ? asked->box.dtype : (hk_dtype){'u', 1, false};
  labeller->reading = (hk_reading){asked->box.dim ? &labeller->raw : NULL, asked->skip,
                                   asked->channel, asked->frame, .stop = &labeller->call.stop};
  HK_TRY(check_paths(labeller));
  HK_TRY(hk_volume_open((const char *const *)labeller->paths, labeller->path_count,
                        &labeller->reading, &labeller->volume));
  labeller->form = labeller->volume->contents.form;
  return HK_OK;
}

hk_status hk_open_files(hk_labeller *labeller, int *dim, const uint64_t **shape,
                        const char **dtype) {
  HK_TRY(hk_require(labeller, "labeller"));
  HK_TRY(hk_require(dim && shape && dtype ? dim : NULL, "dim, shape or dtype"));
  hk_call_enter(&labeller->call);
  HK_TRY(hk_call_leave(&labeller->call, open_files(labeller)));
  const hk_dtype type = labeller->form.dtype;
  snprintf(labeller->dtype_code, sizeof labeller->dtype_code, "%c%c%u", type.big_endian ? '>' : '<',
           type.kind, type.bytes % 16);
  *dim = labeller->form.dim;
  *shape = labeller->form.shape;
  *dtype = labeller->dtype_code;
  return HK_OK;
}

static hk_status label_files(hk_labeller *labeller, void *labels, size_t label_bytes) {
  const hk_request *asked = &labeller->request;
  const char shell = asked->lone_shell;
  HK_TRY(hk_require_labelling(&asked->settings));
  HK_TRY(open_files(labeller));
  HK_TRY(label(labeller, NULL, NULL, labels, label_bytes));
  if (asked->label_options.phases && asked->settings.backend == HK_BACKEND_CUDA)
    hk_warn("--phases runs on the CPU alone, whatever --backend says");
  else if (asked->label_options.phases && asked->settings.backend == HK_BACKEND_AUTO)
    hk_note("labelled on the CPU, as --phases always is");
  /* In imaging, such a number counts the neighbours. */
  if (shell && strchr("23468", shell) && !asked->connectivity)
    hk_warn("--neighbours %c means the shell %cNN alone, of %u sites; for those that touch, give "
            "--connectivity %c",
            shell, shell, (unsigned)hk_neighbourhood_size(&labeller->fitted), shell);
  return HK_OK;
}

hk_status hk_label_files(hk_labeller *labeller, void *labels, size_t label_bytes) {
  HK_TRY(hk_labeller_require_idle(labeller));
  hk_call_enter(&labeller->call);
  return end_call(labeller, label_files(labeller, labels, label_bytes));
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
    labeller->form.dtype = own;
    HK_TRY(prepare(labeller, values, NULL, 0, &request));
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
