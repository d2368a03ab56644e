/* The public functions that make a labeller and set it up. */
#include "api/labeller.h"

#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "api/texts.h"
#include "base/number.h"
#include "solver/verify/gpus.h"

static hk_status create(int dim, const uint64_t *shape, hk_labeller **labeller) {
  *labeller = calloc(1, sizeof **labeller);
  if (!*labeller)
    return hk_out_of_memory();
  (*labeller)->form.dim = dim;
  memcpy((*labeller)->form.shape, shape, (size_t)dim * sizeof *shape);
  (*labeller)->family = hk_family_of(HK_MAX(dim, HK_MIN_DIM));
  (*labeller)->threads = 1;
  return HK_OK;
}

hk_status hk_labeller_create(int dim, const uint64_t *shape, hk_labeller **labeller) {
  HK_TRY(hk_require(shape, "shape"));
  HK_TRY(hk_require(labeller, "labeller"));
  *labeller = NULL;
  hk_lattice lattice;
  HK_TRY(hk_lattice_box(hk_family_of(dim), shape, &lattice));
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

void hk_labeller_watch(hk_labeller *labeller, hk_watcher *watcher, void *context) {
  if (!labeller)
    return;
  labeller->watch.watcher = watcher;
  labeller->watch.context = context;
}

void hk_labeller_end(hk_labeller *labeller) {
  hk_labelling_free(labeller->labelling);
  hk_output_release(labeller->label_file);
  labeller->labelling = NULL;
  labeller->label_file = NULL;
  labeller->slices_pushed = 0;
}

void hk_labeller_free(hk_labeller *labeller) {
  if (!labeller)
    return;
  hk_labeller_end(labeller);
  hk_cluster_table_free(&labeller->table);
  free(labeller->label_path);
  free(labeller->json);
  hk_solver_free(labeller->solver);
  hk_census_free(&labeller->census);
  hk_buffer_release(&labeller->sizes, NULL);
  free(labeller);
}

hk_status hk_labeller_require_idle(const hk_labeller *labeller) {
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

hk_status hk_labeller_set(hk_labeller *labeller, const char *name, const char *value) {
  HK_TRY(hk_labeller_require_idle(labeller));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  if (strcmp(name, "threads") == 0)
    return hk_parse_threads(name, value, &labeller->threads);
  const struct {
    const char *name;
    bool *on;
  } switches[] = {
      {"sizes", &labeller->with_sizes},       {"table", &labeller->with_table},
      {"count-only", &labeller->count_only},  {"zeroed", &labeller->zeroed},
      {"phases", &labeller->question.phases}, {"nan", &labeller->question.condition.takes_nan}};
  for (size_t i = 0; i < HK_COUNT(switches); i++)
    if (strcmp(name, switches[i].name) == 0)
      return set_switch(name, value, switches[i].on);
  const char *unless_off = strcmp(value, "off") == 0 ? NULL : value;
  if (strcmp(name, "output") == 0)
    return hk_keep_copy(unless_off, &labeller->label_path);
  if (hk_question_has(name))
    return hk_question_set(&labeller->question, name, unless_off);
  hk_family family = labeller->family;
  HK_TRY(strcmp(name, "connectivity") == 0
             ? hk_connectivity_parse(name, value, labeller->form.dim, &family.neighbourhood)
             : hk_settings_set(&labeller->settings, &family, name, value));
  HK_TRY(hk_family_check(&family));
  labeller->family = family;
  hk_solver_free(labeller->solver);
  labeller->solver = NULL;
  return HK_OK;
}

hk_status hk_labeller_lattice(const hk_labeller *labeller, hk_lattice *lattice) {
  if (labeller->strided)
    return hk_fail(HK_BAD_INPUT, "a labeller with strides takes only whole arrays");
  return hk_lattice_box(labeller->family, labeller->form.shape, lattice);
}

hk_status hk_labeller_need_solver(hk_labeller *labeller) {
  hk_reason no_gpu;
  return labeller->solver ? HK_OK
                          : hk_solver_create_alone(&labeller->settings, &labeller->watch.stop,
                                                   &labeller->solver, &no_gpu);
}

hk_teamwork hk_labeller_work(hk_labeller *labeller, void *labels, size_t label_bytes) {
  if (labeller->with_sizes)
    hk_census_clear(&labeller->census);
  if (labeller->with_table)
    labeller->table.budget.limit = hk_settings_host_memory(&labeller->settings, 1) / HK_SPILL_SHARE;
  labeller->fitted = labeller->family;
  return (hk_teamwork){
      labeller->settings, labeller->threads,
      .request = {.form = labeller->form,
                  .open_length = labeller->form.shape[0] == 0 && !labeller->strided,
                  .question = labeller->question,
                  .family = labeller->family,
                  .stop = &labeller->watch.stop,
                  .census = labeller->with_sizes ? &labeller->census : NULL,
                  .outputs = {labeller->with_table ? &labeller->table : NULL,
                              NULL,
                              {labels, labels && labeller->zeroed},
                              label_bytes},
                  .count_only = labeller->count_only}};
}

hk_status hk_labeller_keep(hk_labeller *labeller, const hk_tally *tally) {
  labeller->found = (hk_labelled){labeller->form, .family = labeller->fitted, .tally = *tally};
  if (labeller->slices_pushed > 0)
    labeller->found.form.shape[0] = labeller->slices_pushed;
  HK_TRY(hk_keep_copy(NULL, &labeller->json));
  labeller->sizes.size = 0;
  if (!labeller->with_table)
    hk_cluster_table_free(&labeller->table);
  return labeller->with_sizes ? hk_census_list(&labeller->census, &labeller->sizes) : HK_OK;
}
