/* The public functions that set up a labeller and label one lattice with it. */
#include "api/labeller.h"

#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "jobs/teamwork.h"
#include "solver/devices.h"

hk_status hk_labeller_create(int dim, const uint64_t *shape, hk_labeller **labeller) {
  HK_TRY(hk_require(shape, "shape"));
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  hk_lattice lattice;
  HK_TRY(hk_lattice_box(hk_family_of(dim), shape, &lattice));
  *labeller = calloc(1, sizeof **labeller);
  if (!*labeller)
    return hk_out_of_memory();
  (*labeller)->lattice = lattice;
  (*labeller)->threads = 1;
  return HK_OK;
}

static void end_labelling(hk_labeller *labeller) {
  hk_labelling_free(labeller->labelling);
  hk_output_release(labeller->label_file);
  labeller->labelling = NULL;
  labeller->label_file = NULL;
  labeller->slices_pushed = 0;
}

void hk_labeller_free(hk_labeller *labeller) {
  if (!labeller)
    return;
  end_labelling(labeller);
  hk_cluster_table_free(&labeller->table);
  free(labeller->label_path);
  hk_solver_free(labeller->solver);
  hk_census_free(&labeller->census);
  hk_buffer_release(&labeller->sizes, NULL);
  free(labeller);
}

static hk_status require_idle(const hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  if (labeller->labelling)
    return hk_fail(HK_BAD_INPUT, "slices are being pushed; call hk_finish first");
  return HK_OK;
}

static hk_status set_switch(const char *name, const char *value, bool *on) {
  static const char *const states[] = {"off", "on", NULL};
  int choice;
  HK_TRY(hk_parse_choice(name, value, states, &choice));
  *on = choice;
  return HK_OK;
}

static hk_status set_path(const char *value, char **path) {
  char *copy = value ? strdup(value) : NULL;
  if (value && !copy)
    return hk_out_of_memory();
  free(*path);
  *path = copy;
  return HK_OK;
}

hk_status hk_labeller_set(hk_labeller *labeller, const char *name, const char *value) {
  HK_TRY(require_idle(labeller));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  if (strcmp(name, "threads") == 0)
    return hk_parse_threads(name, value, &labeller->threads);
  if (strcmp(name, "sizes") == 0)
    return set_switch(name, value, &labeller->with_sizes);
  if (strcmp(name, "table") == 0)
    return set_switch(name, value, &labeller->with_table);
  if (strcmp(name, "phases") == 0)
    return set_switch(name, value, &labeller->question.phases);
  const char *unless_off = strcmp(value, "off") == 0 ? NULL : value;
  if (strcmp(name, "output") == 0)
    return set_path(unless_off, &labeller->label_path);
  if (hk_question_has(name))
    return hk_question_set(&labeller->question, name, unless_off);
  hk_family family = labeller->lattice.family;
  HK_TRY(strcmp(name, "connectivity") == 0
             ? hk_connectivity_parse(name, value, family.dim, &family.neighbourhood)
             : hk_settings_set(&labeller->settings, &family, name, value));
  HK_TRY(hk_family_check(&family));
  labeller->lattice.family = family;
  hk_solver_free(labeller->solver);
  labeller->solver = NULL;
  return HK_OK;
}

static hk_status need_solver(hk_labeller *labeller) {
  hk_reason no_gpu;
  return labeller->solver
             ? HK_OK
             : hk_solver_create_alone(&labeller->settings, NULL, &labeller->solver, &no_gpu);
}

hk_status hk_labeller_samples(hk_labeller *labeller, uint64_t seed, uint64_t first, uint64_t count,
                              hk_samples *samples) {
  HK_TRY(require_idle(labeller));
  const hk_question *question = &labeller->question;
  if (hk_condition_given(&question->condition) || question->phases || question->wraps ||
      hk_mesh_drops(&question->mesh) || labeller->with_table || labeller->label_path)
    return hk_fail(
        HK_BAD_INPUT,
        "value, above, below, phases, wrap, min-size, keep, table and output are for sites "
        "that are handed in; set them to off for samples");
  *samples = (hk_samples){labeller->lattice, seed, first, count};
  HK_TRY(hk_samples_check(samples));
  return need_solver(labeller);
}

/* NULL unless sizes are wanted. */
static hk_census *fresh_census(hk_labeller *labeller) {
  if (!labeller->with_sizes)
    return NULL;
  hk_census_clear(&labeller->census);
  return &labeller->census;
}

static hk_status keep_figures(hk_labeller *labeller, const hk_tally *tally) {
  labeller->tally = *tally;
  labeller->sizes.size = 0;
  if (!labeller->with_table)
    hk_cluster_table_free(&labeller->table);
  return labeller->with_sizes ? hk_census_list(&labeller->census, &labeller->sizes) : HK_OK;
}

static hk_teamwork work_for(hk_labeller *labeller, void *labels, size_t label_bytes) {
  const hk_lattice *lattice = &labeller->lattice;
  hk_teamwork work = {labeller->settings, labeller->threads,
                      .request = {.form.dim = lattice->family.dim,
                                  .open_length = lattice->side[0] == 0,
                                  .question = labeller->question,
                                  .family = lattice->family,
                                  .census = fresh_census(labeller),
                                  .outputs = {labeller->with_table ? &labeller->table : NULL, NULL,
                                              labels, label_bytes}}};
  for (int axis = 0; axis < lattice->family.dim; axis++)
    work.request.form.shape[axis] = lattice->side[axis];
  return work;
}

typedef struct {
  hk_destination destination;
  uint64_t painted;
} label_array;

static hk_status copy_labels(void *context, const void *labels, size_t count) {
  label_array *array = context;
  array->painted += count;
  return hk_destination_take(&array->destination, array->painted - count, labels, NULL, count);
}

static hk_status label_twice(hk_labeller *labeller, const hk_samples *one, uint64_t cut,
                             const hk_labelling_request *request, hk_tally *tally) {
  label_array array = {0};
  hk_ledger ledger = {.sink = {copy_labels, &array, request->outputs.label_bytes}};
  HK_TRY(hk_label_outputs_check(&request->outputs, one->lattice.sites));
  hk_status status = hk_solver_label(labeller->solver, one, cut, &ledger, tally, request->census);
  if (status == HK_OK)
    status = hk_destination_begin(&array.destination, &request->outputs, &request->form,
                                  &request->family, false, tally->clusters, false);
  if (status == HK_OK)
    status = hk_solver_label(labeller->solver, one, cut, &ledger, tally, NULL);
  hk_ledger_free(&ledger);
  return status;
}

hk_status hk_label_sample(hk_labeller *labeller, uint64_t seed, uint64_t sample, double p,
                          void *labels, size_t label_bytes) {
  hk_samples one;
  if (!(p >= 0 && p <= 1))
    return hk_fail(HK_BAD_INPUT, "p is %g, outside 0 to 1", p);
  HK_TRY(hk_labeller_samples(labeller, seed, sample, 1, &one));
  const hk_draw draw = hk_draw_of(seed, one.lattice.side[0], sample, hk_cut(p));
  hk_teamwork work = work_for(labeller, labels, label_bytes);
  hk_tally tally;
  uint32_t done;
  bool shared, found_any;
  work.draw = &draw;
  HK_TRY(hk_teamwork_chosen(&work, &shared));
  HK_TRY(shared   ? hk_teamwork_run(&work, &tally, &found_any)
         : labels ? label_twice(labeller, &one, draw.cut, &work.request, &tally)
                  : hk_solver_tallies(labeller->solver, &one, HK_GOAL_AXES, draw.cut, &tally,
                                      work.request.census, &done));
  return keep_figures(labeller, &tally);
}

/* For sites that are handed in. */
static hk_status complete(hk_labeller *labeller, const char *dtype, hk_labelling_request *request) {
  HK_TRY(hk_dtype_parse(dtype, &request->form.dtype));
  HK_TRY(hk_question_fit(&request->question, request->form.dim, &request->family));
  HK_TRY(need_solver(labeller));
  if (labeller->label_path)
    HK_TRY(hk_output_claim(labeller->label_path, &labeller->label_file));
  request->outputs.label_file = labeller->label_file;
  labeller->dtype = request->form.dtype;
  return HK_OK;
}

static hk_status conclude(hk_labeller *labeller, hk_status status, const hk_tally *tally) {
  if (status == HK_OK && labeller->label_file)
    status = hk_output_commit(labeller->label_file, false);
  if (status != HK_OK) /* it would not be that of the figures */
    hk_cluster_table_free(&labeller->table);
  return status == HK_OK ? keep_figures(labeller, tally) : status;
}

static hk_status finish_labelling(hk_labeller *labeller) {
  hk_tally tally;
  return conclude(labeller, hk_labelling_finish(labeller->labelling, &tally), &tally);
}

typedef struct {
  const char *values;
  size_t bytes; /* of each */
} value_array;

static hk_status read_array(void *context, void **reader, uint64_t first, bool found_any,
                            const void **elements, size_t *count) {
  const value_array *array = context;
  (void)reader;
  (void)found_any;
  *elements = array->values + first * array->bytes;
  *count = HK_MIN(*count, SIZE_MAX / array->bytes);
  return HK_OK;
}

static hk_status label_values(hk_labeller *labeller, const char *dtype, const void *values,
                              hk_teamwork work) {
  hk_tally tally;
  bool shared, found_any;
  HK_TRY(complete(labeller, dtype, &work.request));
  value_array array = {values, labeller->dtype.bytes};
  work.source = (hk_element_source){read_array, NULL, &array};
  HK_TRY(hk_teamwork_chosen(&work, &shared));
  if (shared)
    return conclude(labeller, hk_teamwork_run(&work, &tally, &found_any), &tally);
  HK_TRY(hk_labelling_create(labeller->solver, &work.request, &labeller->labelling));
  HK_TRY(hk_labelling_push(labeller->labelling, values, labeller->lattice.sites));
  return finish_labelling(labeller);
}

hk_status hk_label_values(hk_labeller *labeller, const char *dtype, const void *values,
                          void *labels, size_t label_bytes) {
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "values"));
  HK_TRY(require_idle(labeller));
  HK_TRY(hk_samples_check(&(hk_samples){labeller->lattice, .count = 1}));
  const hk_status status =
      label_values(labeller, dtype, values, work_for(labeller, labels, label_bytes));
  end_labelling(labeller);
  return status;
}

hk_status hk_label_array(hk_labeller *labeller, const uint8_t *sites, void *labels,
                         size_t label_bytes) {
  HK_TRY(hk_require(sites, "sites"));
  return hk_label_values(labeller, "uint8", sites, labels, label_bytes);
}

static hk_status push(hk_labeller *labeller, const char *dtype, const void *values,
                      uint64_t count) {
  const hk_lattice *lattice = &labeller->lattice;
  const uint64_t length = lattice->side[0] ? lattice->side[0] : HK_MAX_SITES / lattice->slice_sites;
  hk_dtype own;
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "sites"));
  HK_TRY(hk_dtype_parse(dtype, &own));
  if (count > length - labeller->slices_pushed)
    return hk_fail(HK_BAD_INPUT, "more slices pushed than the lattice's %s",
                   hk_format_u128(length).text);
  if (!labeller->labelling) {
    hk_teamwork work = work_for(labeller, NULL, 0);
    HK_TRY(complete(labeller, dtype, &work.request));
    HK_TRY(hk_labelling_create(labeller->solver, &work.request, &labeller->labelling));
  }
  if (!hk_dtypes_equal(own, labeller->dtype))
    return hk_fail(HK_BAD_INPUT, "these slices are of another type than the first");
  labeller->slices_pushed += count;
  return hk_labelling_push(labeller->labelling, values, count * lattice->slice_sites);
}

hk_status hk_push_values(hk_labeller *labeller, const char *dtype, const void *values,
                         uint64_t count) {
  HK_TRY(hk_require(labeller, "labeller"));
  const hk_status status = push(labeller, dtype, values, count);
  if (status != HK_OK)
    end_labelling(labeller);
  return status;
}

hk_status hk_push_slices(hk_labeller *labeller, const uint8_t *sites, uint64_t count) {
  return hk_push_values(labeller, "uint8", sites, count);
}

hk_status hk_finish(hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  const hk_status status =
      labeller->labelling && labeller->slices_pushed >= labeller->lattice.side[0]
          ? finish_labelling(labeller)
          : hk_fail(HK_BAD_INPUT, "the lattice is not whole: %s slices were pushed",
                    hk_format_u128(labeller->slices_pushed).text);
  end_labelling(labeller);
  return status;
}
