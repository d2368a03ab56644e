/* The public functions of a labeller: they check arguments, then leave the work to a solver. */
#include "hkperc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "jobs/sampler.h"
#include "solver/devices.h"
#include "solver/stream.h"

struct hk_labeller {
  hk_lattice lattice;
  hk_settings settings;
  uint64_t threads;
  hk_solver *solver; /* made on first use */
  hk_stream *pushed; /* between hk_push_slices and hk_finish */
  uint64_t slices_pushed;
  hk_tally tally;
  bool with_sizes;
  hk_census census; /* of the lattice under way */
  hk_buffer sizes;  /* hk_size_count */
};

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

void hk_labeller_free(hk_labeller *labeller) {
  if (!labeller)
    return;
  hk_stream_free(labeller->pushed);
  hk_solver_free(labeller->solver);
  hk_census_free(&labeller->census);
  hk_buffer_release(&labeller->sizes, NULL);
  free(labeller);
}

static hk_status require_idle(const hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  if (labeller->pushed)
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
  HK_TRY(require_idle(labeller));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  if (strcmp(name, "threads") == 0)
    return hk_parse_threads(name, value, &labeller->threads);
  if (strcmp(name, "sizes") == 0)
    return set_switch(name, value, &labeller->with_sizes);
  hk_family family = labeller->lattice.family;
  HK_TRY(hk_settings_set(&labeller->settings, &family, name, value));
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

/* For calls that take a whole lattice. */
static hk_status prepare(hk_labeller *labeller, uint64_t seed, uint64_t first, uint64_t count,
                         hk_samples *samples) {
  HK_TRY(require_idle(labeller));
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
  return labeller->with_sizes ? hk_census_list(&labeller->census, &labeller->sizes) : HK_OK;
}

typedef struct {
  char *next;
  size_t label_bytes;
} label_array;

static hk_status copy_labels(void *context, const void *labels, size_t count) {
  label_array *array = context;
  memcpy(array->next, labels, count * array->label_bytes);
  array->next += count * array->label_bytes;
  return HK_OK;
}

static hk_status sink_into(label_array *array, uint64_t clusters, hk_label_sink *sink) {
  if (array->label_bytes != sizeof(uint32_t) && array->label_bytes != sizeof(uint64_t))
    return hk_fail(HK_BAD_INPUT, "label_bytes is %zu, not 4 or 8", array->label_bytes);
  if (array->label_bytes == sizeof(uint32_t) && clusters > UINT32_MAX)
    return hk_fail(HK_BAD_INPUT, "the clusters outnumber 32-bit labels; use 8 bytes a label");
  *sink = (hk_label_sink){copy_labels, array, array->label_bytes};
  return HK_OK;
}

static hk_status label_through(hk_labeller *labeller, hk_stream *stream, const uint8_t *sites,
                               label_array array) {
  hk_tally tally;
  HK_TRY(hk_stream_push(stream, sites, labeller->lattice.sites, HK_NON_ZERO));
  HK_TRY(hk_stream_finish(stream, &tally));
  if (array.next) {
    hk_label_sink sink;
    HK_TRY(sink_into(&array, tally.clusters, &sink));
    HK_TRY(hk_stream_write_labels(stream, sink));
  }
  return keep_figures(labeller, &tally);
}

hk_status hk_label_array(hk_labeller *labeller, const uint8_t *sites, void *labels,
                         size_t label_bytes) {
  hk_samples whole;
  hk_stream *stream;
  HK_TRY(hk_require(sites, "sites"));
  HK_TRY(prepare(labeller, 0, 0, 1, &whole));
  HK_TRY(hk_stream_create(labeller->solver, &whole.lattice, labels != NULL, fresh_census(labeller),
                          NULL, &stream));
  const hk_status status =
      label_through(labeller, stream, sites, (label_array){labels, label_bytes});
  hk_stream_free(stream);
  return status;
}

static hk_status label_twice(hk_labeller *labeller, const hk_samples *one, uint64_t cut,
                             label_array array, hk_tally *tally) {
  hk_ledger ledger = {0};
  hk_status status =
      hk_solver_label(labeller->solver, one, cut, &ledger, tally, fresh_census(labeller));
  if (status == HK_OK)
    status = sink_into(&array, tally->clusters, &ledger.sink);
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
  HK_TRY(prepare(labeller, seed, sample, 1, &one));
  hk_tally tally;
  uint32_t done;
  HK_TRY(labels ? label_twice(labeller, &one, hk_cut(p), (label_array){labels, label_bytes}, &tally)
                : hk_solver_tallies(labeller->solver, &one, HK_GOAL_AXES, hk_cut(p), &tally,
                                    fresh_census(labeller), &done));
  return keep_figures(labeller, &tally);
}

static void end_pushing(hk_labeller *labeller) {
  hk_stream_free(labeller->pushed);
  labeller->pushed = NULL;
  labeller->slices_pushed = 0;
}

static hk_status push(hk_labeller *labeller, const uint8_t *sites, uint64_t count) {
  const hk_lattice *lattice = &labeller->lattice;
  const uint64_t length = lattice->side[0] ? lattice->side[0] : HK_MAX_SITES / lattice->slice_sites;
  HK_TRY(hk_require(sites, "sites"));
  if (count > length - labeller->slices_pushed)
    return hk_fail(HK_BAD_INPUT, "more slices pushed than the lattice's %s",
                   hk_format_u128(length).text);
  HK_TRY(need_solver(labeller));
  if (!labeller->pushed)
    HK_TRY(hk_stream_create(labeller->solver, lattice, false, fresh_census(labeller), NULL,
                            &labeller->pushed));
  labeller->slices_pushed += count;
  return hk_stream_push(labeller->pushed, sites, count * lattice->slice_sites, HK_NON_ZERO);
}

hk_status hk_push_slices(hk_labeller *labeller, const uint8_t *sites, uint64_t count) {
  HK_TRY(hk_require(labeller, "labeller"));
  const hk_status status = push(labeller, sites, count);
  if (status != HK_OK)
    end_pushing(labeller);
  return status;
}

hk_status hk_finish(hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  hk_tally tally;
  const hk_status status =
      labeller->pushed && labeller->slices_pushed >= labeller->lattice.side[0]
          ? hk_stream_finish(labeller->pushed, &tally)
          : hk_fail(HK_BAD_INPUT, "the lattice is not whole: %s slices were pushed",
                    hk_format_u128(labeller->slices_pushed).text);
  end_pushing(labeller);
  return status == HK_OK ? keep_figures(labeller, &tally) : status;
}

uint64_t hk_get(const hk_labeller *labeller, hk_figure figure) {
  if (!labeller)
    return 0;
  const hk_tally *tally = &labeller->tally;
  const uint64_t figures[] = {tally->occupied,
                              tally->clusters,
                              tally->largest,
                              (uint64_t)tally->sum_squares,
                              (uint64_t)(tally->sum_squares >> 64),
                              tally->wrapping_any,
                              tally->wrapping_all};
  return (size_t)figure < HK_COUNT(figures) ? figures[figure] : 0;
}

uint64_t hk_get_spanning(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->tally.spanning[axis] : 0;
}

uint64_t hk_get_wrapping(const hk_labeller *labeller, int axis) {
  return labeller && axis >= 0 && axis < HK_MAX_DIM ? labeller->tally.wrapping[axis] : 0;
}

size_t hk_get_sizes(const hk_labeller *labeller, const uint64_t **pairs) {
  if (pairs)
    *pairs = labeller ? labeller->sizes.data : NULL;
  return labeller ? labeller->sizes.size / sizeof(hk_size_count) : 0;
}

static hk_status count_alone(hk_solver *solver, hk_samples rest, hk_cuts grid, uint64_t *spanning) {
  for (uint32_t done; rest.count > 0; rest.first += done, rest.count -= done) {
    uint32_t places[HK_MAX_BATCH];
    HK_TRY(hk_solver_places(solver, &rest, grid, places, &done));
    for (uint32_t i = 0; i < done; i++)
      if (places[i] < grid.count)
        spanning[places[i]]++;
  }
  for (uint32_t point = 1; point < grid.count; point++)
    spanning[point] += spanning[point - 1];
  return HK_OK;
}

typedef struct {
  hk_task task;
  uint64_t *spanning;
} shared_sweep;

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  (void)samples;
  hk_count_places(report, hk_sampler_cuts(task).count, ((shared_sweep *)context)->spanning);
  return HK_OK;
}

static hk_status lead(hk_crew *crew, void *context) {
  shared_sweep *sweep = context;
  const hk_dispatch dispatch = {.tasks = &sweep->task,
                                .task_count = 1,
                                .deadline = INFINITY,
                                .accept = accept,
                                .context = sweep};
  return hk_dispatch_run(crew, &dispatch);
}

static hk_status count_spanning(const hk_labeller *labeller, const hk_samples *samples,
                                shared_sweep *sweep) {
  const hk_cuts grid = hk_sampler_cuts(&sweep->task);
  const hk_world world = hk_world_alone();
  hk_demand demand;
  memset(sweep->spanning, 0, grid.count * sizeof *sweep->spanning);
  if (labeller->threads == 1)
    return count_alone(labeller->solver, *samples, grid, sweep->spanning);
  HK_TRY(hk_sampler_demand(&labeller->settings, labeller->threads, &samples->lattice,
                           HK_GOAL_SPANNING, grid.cuts[grid.count - 1], &demand));
  return hk_crew_run(&world, &demand, NULL, lead, sweep);
}

hk_status hk_sweep(hk_labeller *labeller, uint64_t seed, uint64_t first_sample, uint64_t samples,
                   const double *p, size_t points, uint64_t *spanning) {
  hk_samples all;
  hk_buffer description = {0};
  shared_sweep sweep = {.spanning = spanning};
  HK_TRY(hk_require(p, "p"));
  HK_TRY(hk_require(spanning, "spanning"));
  HK_TRY(prepare(labeller, seed, first_sample, samples, &all));
  HK_TRY(hk_sampler_task(&all, p, points, &description, &sweep.task));
  const hk_status status = count_spanning(labeller, &all, &sweep);
  hk_buffer_release(&description, NULL);
  return status;
}

hk_status hk_critical_value(hk_labeller *labeller, uint64_t seed, uint64_t sample,
                            uint32_t *value) {
  hk_samples one;
  uint64_t found;
  HK_TRY(hk_require(value, "value"));
  HK_TRY(prepare(labeller, seed, sample, 1, &one));
  HK_TRY(hk_solver_critical_value(labeller->solver, &one, &found));
  if (found == HK_FULL_CUT)
    return hk_fail(HK_BAD_INPUT, "no path of these neighbours leads %s",
                   one.lattice.family.boundary == HK_TORUS ? "round axis 0"
                                                           : "from the first slice to the last");
  *value = (uint32_t)found;
  return HK_OK;
}
