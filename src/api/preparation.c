/* Prepares a volume of a labeller: it opens the files and the mask, claims the outputs, and makes
 * the request for the one driver. */
#include "api/labeller.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/paths.h"
#include "io/reading/series.h"
#include "io/slabs.h"
#include "results/claim.h"

/* With all frames, labels.nii.gz becomes labels_3.nii.gz for frame 3. */
static hk_status number_path(hk_labeller *labeller, int file) {
  const char **path = &labeller->reading.outputs[file];
  char **numbered = &labeller->numbered_paths[file];
  if (!*path || !labeller->request.all_frames || *numbered || hk_is_stream(*path)) {
    *path = *numbered ? *numbered : *path;
    return HK_OK;
  }
  const char *name = hk_base_name(*path), *dot = strcasestr(name, ".nii.gz");
  dot = dot ? dot : strrchr(name, '.');
  dot = dot ? dot : name + strlen(name);
  if (asprintf(numbered, "%.*s_%" PRIu64 "%s", (int)(dot - *path), *path,
               labeller->request.frame.number, dot) < 0) {
    *numbered = NULL;
    return hk_out_of_memory();
  }
  *path = *numbered;
  return HK_OK;
}

static hk_status check_paths(hk_labeller *labeller) {
  static const char *const names[] = {"the file of -o", "the file of --table"};
  const hk_request *asked = &labeller->request;
  const char **paths = labeller->reading.outputs;
  paths[HK_LABELS_FILE] = asked->label_path;
  paths[HK_TABLE_FILE] = asked->table_path;
  paths[HK_SIZES_FILE] = asked->sizes_path;
  for (int file = 0; file < HK_OUTPUT_FILES; file++) {
    HK_TRY(number_path(labeller, file));
    for (int earlier = 0; earlier < file; earlier++)
      HK_TRY(hk_require_different_files(paths[file], paths[earlier], names[earlier]));
    if (paths[file] && strcmp(paths[file], "-") == 0 && labeller->paths)
      return hk_fail(HK_BAD_INPUT,
                     "standard output takes the summary; name a file for -o, --table and --sizes");
  }
  return HK_OK;
}

hk_status hk_labeller_open_files(hk_labeller *labeller) {
  const hk_request *asked = &labeller->request;
  if (!labeller->paths)
    return hk_fail(HK_BAD_INPUT, "this labeller has no files; see hk_labeller_create_for_files");
  if (labeller->volume)
    return HK_OK;
  if ((asked->box.dtype.bytes || asked->skip.given) && asked->box.dim == 0)
    return hk_fail(HK_BAD_INPUT, "--shape is missing; a raw file needs it");
  if (asked->all_frames && hk_is_stream(labeller->paths[0]) && !hk_is_folder(labeller->paths[0]))
    return hk_fail(HK_BAD_INPUT,
                   "--frame all reads the file once for each frame, so it takes no pipe");
  labeller->raw = asked->box;
  labeller->raw.dtype = asked->box.dtype.bytes ? asked->box.dtype : (hk_dtype){'u', 1, false};
  labeller->reading = (hk_reading){asked->box.dim ? &labeller->raw : NULL, asked->skip,
                                   asked->channel, asked->frame, .stop = &labeller->call.stop};
  HK_TRY(check_paths(labeller));
  HK_TRY(hk_volume_open((const char *const *)labeller->paths, labeller->path_count,
                        &labeller->reading, &labeller->volume));
  labeller->whole = labeller->volume->contents.form;
  const hk_status status = hk_crop_volume(&asked->crop, &labeller->volume);
  labeller->form = labeller->volume->contents.form;
  if (status != HK_OK)
    hk_volume_close(&labeller->volume);
  return status;
}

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

/* The mask is a file, or else what the caller's function gives. */
static hk_status apply_mask(hk_labeller *labeller, const char *path) {
  __attribute__((cleanup(hk_volume_close))) hk_volume *mask = NULL;
  hk_reading reading = {.stop = &labeller->call.stop};
  memcpy((void *)reading.outputs, (const void *)labeller->reading.outputs, sizeof reading.outputs);
  const hk_status status = path ? hk_volume_open(&path, 1, &reading, &mask)
                                : hk_slabs_open(&labeller->mask_form, labeller->mask_reader,
                                                labeller->mask_context, &mask);
  if (status != HK_OK)
    return hk_fail(status, "--mask: %s", hk_last_error());
  return hk_region_narrow(&labeller->region, &mask, &labeller->whole, &labeller->request.crop,
                          reading.stop);
}

static hk_status find_region(hk_labeller *labeller, const hk_volume_form *form) {
  const char *mask = labeller->request.mask;
  if (mask)
    HK_TRY(strcmp(mask, "cylinder") == 0 ? hk_region_of_cylinder(&labeller->region, form)
                                         : apply_mask(labeller, mask));
  if (labeller->mask_reader)
    HK_TRY(apply_mask(labeller, NULL));
  return hk_region_warn_of_ends(&labeller->region, form);
}

/* The user's voxel size replaces the file's, whose place is then in doubt. */
static hk_calibration calibration_of(const hk_labeller *labeller, int dim) {
  hk_calibration own = labeller->request.voxel;
  if (!hk_is_calibrated(&own))
    return labeller->volume ? labeller->volume->contents.calibration : own;
  for (int index = dim; index < 3; index++)
    own.step[index] = 0;
  return own;
}

/* A comma may be a decimal mark, or part thousands. */
static void warn_of_values(const hk_request *asked, hk_dtype dtype) {
  const hk_bound *joined = &asked->joined_values;
  if (joined->given && (dtype.kind == 'f' || (dtype.bytes > 1 && !isnan(joined->whole))))
    hk_warn("--value has a list of two values, since a number takes no comma; did you mean %.12g?",
            dtype.kind == 'f' ? joined->real : (double)joined->whole);
}

static hk_status check_options(const hk_labeller *labeller, const void *values) {
  const hk_request *asked = &labeller->request;
  if (!labeller->paths && (asked->box.dim || asked->box.dtype.bytes || asked->skip.given ||
                           asked->channel.given || asked->frame.given))
    return hk_fail(HK_BAD_INPUT,
                   "--shape, --dtype, --skip, --channel and --frame are only for files");
  if (labeller->net && (values || labeller->volume))
    return hk_fail(HK_BAD_INPUT, "a labeller for a net takes only samples of the field");
  if (asked->written != HK_WRITE_LABELS && !asked->label_path && !labeller->writer)
    return hk_fail(HK_BAD_INPUT, "--write says what -o holds, but that is not given");
  return HK_OK;
}

hk_status hk_labeller_prepare(hk_labeller *labeller, const void *values, hk_label_memory labels,
                              size_t label_bytes, hk_labelling_request *request) {
  const hk_request *asked = &labeller->request;
  const hk_volume_form form = labeller->volume ? labeller->volume->contents.form : labeller->form;
  const bool has_table = asked->with_table || asked->table_path || asked->each_phase;
  hk_labelled *own = &labeller->under_way;
  HK_TRY(check_options(labeller, values));
  *own = (hk_labelled){form, .calibration = calibration_of(labeller, form.dim),
                       .critical.kind = asked->label_options.critical,
                       .frame = {asked->all_frames, asked->frame.number},
                       .phases = asked->each_phase ? &labeller->phases : NULL};
  HK_TRY(hk_labeller_lattice_type(labeller, &own->type));
  HK_TRY(hk_label_options_fit(&asked->label_options, form.dim, &own->type));
  HK_TRY(claim_files(labeller, values));
  labeller->whole = labeller->paths ? labeller->whole : labeller->form;
  HK_TRY(find_region(labeller, &form));
  warn_of_values(asked, form.dtype);
  *request = (hk_labelling_request){
      form,
      form.shape[0] == 0 && !labeller->strided && !labeller->paths,
      labeller->paths != NULL,
      .label_options = asked->label_options,
      labeller->region.period > 0 ? &labeller->region : NULL,
      own->type,
      asked->settings,
      asked->threads,
      &labeller->call.stop,
      asked->with_sizes || asked->sizes_path ? &labeller->histogram : NULL,
      asked->count_only,
      {has_table ? &labeller->table : NULL, labels, label_bytes, labeller->files[HK_LABELS_FILE],
       labeller->writer, labeller->writer_context, asked->written, asked->compression,
       .calibration = own->calibration}};
  request->label_options.phases |= asked->each_phase;
  request->label_options.condition.takes_nan &= !request->label_options.phases;
  if (request->label_options.phases)
    request->settings.backend = HK_BACKEND_CPU;
  if (request->histogram)
    hk_histogram_clear(request->histogram);
  if (has_table)
    labeller->table.budget.limit = hk_settings_host_memory(&asked->settings, 1) / HK_SPILL_SHARE;
  return HK_OK;
}
