/* A round of the search by spanning or wrapping. First it climbs a ladder of sizes with a few
 * samples each, predicting each size's grid and cost from those below, as far as time and memory
 * allow. Then it shares out the remaining time. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "analysis/pilot_run.h"
#include "analysis/scaling.h"
#include "jobs/threshold/round.h"
#include "lattice/sublattice.h"
#include "runs/computations.h"
#include "solver/solver.h"

enum { MAX_LADDER_SIZES = 64, PILOT_SAMPLES = 32, ENOUGH_SIZES = 5 };

/* The largest size is one whose first samples take at most this share of all the work. */
#define TOP_SIZE_SHARE 0.12

typedef struct {
  hk_checkpointed_run *run;
  const hk_request *request;
  hk_round *this_round;
  double deadline, workers;
  hk_sample_request by_size[MAX_LADDER_SIZES]; /* each owns its grid */
  hk_size_profile profiles[MAX_LADDER_SIZES];
  size_t count;
} ladder;

/* Where every step along axis 0 is a multiple of g, only lengths of 1 modulo g can be spanned; and
 * where the lattice falls into sublattices, sizes must agree in how these meet the sides, or on a
 * torus leave them apart. */
static uint32_t ladder_size(const hk_lattice_type *type, const hk_sublattice *sublattice,
                            size_t step) {
  const int dim = type->dim;
  const bool torus = type->boundary == HK_TORUS;
  const uint32_t stride = HK_MAX(sublattice->stride, 1);
  const uint32_t first_units = (dim == 2   ? 8
                                : dim == 3 ? 4
                                           : 3) *
                               HK_MAX(1, sublattice->reach / stride);
  const double ratio = dim == 2 ? 1.6 : dim == 3 ? 1.4 : dim == 4 ? 1.3 : 1.2;
  double units = dim >= 5 ? (double)HK_MAX(3, first_units * 2 / 3) : first_units, unit = 2 * stride;
  if (torus) {
    unit = HK_MAX(sublattice->period, 1) * (1.0 + sublattice->period % 2);
    units = ceil(2 * stride * units / unit);
  }
  for (size_t i = 0; i < step; i++)
    units = fmax(units + 1, round(units * ratio));
  return (uint32_t)fmin(unit * units + (!torus && stride > 1), UINT32_MAX);
}

hk_status hk_least_size(const hk_lattice_type *type, uint32_t *side) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  *side = ladder_size(type, &sublattice, HK_MIN_SCALING_SIZES - 1);
  return HK_OK;
}

/* Sets `*covered` if the size's grid holds nearly the whole rise of W. */
static hk_status measure(ladder *self, size_t index, bool *covered) {
  const hk_sample_request *asked = &self->by_size[index];
  hk_series *series = hk_counted_series(self->run, asked->side);
  *covered = false;
  if (!series)
    return HK_OK;
  HK_TRY(hk_profile_series(series, &self->profiles[index], covered));
  self->profiles[index].cost = asked->done ? asked->seconds / (double)asked->done : 0;
  return HK_OK;
}

static hk_status count_until(ladder *self, hk_sample_request *sample_requests, size_t count) {
  hk_text state;
  snprintf(state.text, sizeof state.text, "sizes up to L = %" PRIu32, sample_requests[0].side);
  const double deadline = self->count > 0 ? self->deadline : self->this_round->first_deadline;
  return hk_compute_missing(
      self->run, sample_requests, count,
      hk_round_timing(self->this_round, deadline, state, &(hk_round_state){""}));
}

static void forget(ladder *self, hk_sample_request *dropped) {
  const hk_results own = hk_own_results(self->run);
  for (size_t i = own.count; i-- > 0;)
    if (own.series[i].side == dropped->side)
      hk_results_remove(self->run->results, &own.series[i]);
  hk_grid_free(&dropped->grid);
  self->run->unsaved = true;
}

static hk_status sample_on(void *context, const hk_grid *grid, hk_series **series) {
  ladder *self = context;
  hk_sample_request *top = &self->by_size[self->count];
  forget(self, top);
  HK_TRY(hk_grid_copy(grid->p, grid->points, &top->grid));
  top->samples.count = (uint64_t)fmax(PILOT_SAMPLES, self->workers);
  HK_TRY(count_until(self, top, 1));
  *series = hk_counted_series(self->run, top->side);
  return HK_OK;
}

/* A size that the file already has keeps its grid, and gets a few samples to learn its cost. */
static hk_status take_up(ladder *self, const hk_series *series, bool *covered) {
  hk_sample_request *top = &self->by_size[self->count];
  const hk_series *joined = hk_counted_series(self->run, series->side);
  HK_TRY(hk_grid_copy(series->grid.p, series->grid.points, &top->grid));
  top->samples.count = (joined ? joined->samples : 0) + (uint64_t)self->workers;
  HK_TRY(count_until(self, top, 1));
  return measure(self, self->count, covered);
}

/* In workers' seconds. */
static double invested(const ladder *self) {
  double seconds = 0;
  for (size_t i = 0; i < self->count; i++)
    seconds += self->profiles[i].cost * self->profiles[i].samples;
  return seconds;
}

static bool has_time_for(const ladder *self, const hk_size_profile *next) {
  const double seconds_left = self->deadline - hk_now(), left = seconds_left * self->workers;
  const double price = PILOT_SAMPLES * next->cost;
  if (self->count <= HK_MIN_SCALING_SIZES)
    return price < left;
  return price < TOP_SIZE_SHARE * (left + invested(self)) && price < left / 3 &&
         next->cost < seconds_left / 30;
}

/* Sets `*fits` if a worker has the memory for a size up to `highest_p`. A size that the search
 * needs fails with HK_NO_MEMORY if fewer threads would have it, so that the worker pool is made
 * smaller.
 */
static hk_status check_memory(const ladder *self, uint32_t side, double highest_p, bool needed,
                              bool *fits) {
  const hk_settings *settings = &self->request->settings;
  const hk_worker_pool *pool = self->run->pool;
  const uint64_t cutoff = hk_cutoff(fmin(fmax(highest_p, 0), 1));
  hk_lattice lattice;
  double least, best;
  *fits = false;
  if (hk_lattice_cube(self->request->type, side, &lattice) != HK_OK ||
      hk_solver_memory(settings, &lattice, HK_GOAL_SPANNING, cutoff, &least, &best) != HK_OK)
    return HK_OK;
  /* Floods vary in size, so a size that is not needed must leave room. */
  const double bytes = needed ? least * (settings->verify_every ? 2 : 1) : 2 * best;
  *fits = settings->backend == HK_BACKEND_CUDA || bytes <= (double)hk_pool_worker_memory(pool);
  if (!*fits && needed && bytes <= (double)hk_pool_most_memory(pool))
    return hk_fail(HK_NO_MEMORY, "L = %" PRIu32 " needs %s a thread; raise --memory", side,
                   hk_format_bytes(bytes).text);
  return HK_OK;
}

static const hk_series *saved_series(const hk_checkpointed_run *run, uint32_t side) {
  const hk_results own = hk_own_results(run);
  for (size_t i = 0; i < own.count; i++)
    if (own.series[i].side == side)
      return &own.series[i];
  return NULL;
}

static hk_status run_pilot(ladder *self, const hk_size_profile *guess, bool *covered) {
  const hk_status status = hk_pilot_run(guess->pseudo_p_c, guess->width, sample_on, self);
  if (status == HK_OK)
    return measure(self, self->count, covered);
  forget(self, &self->by_size[self->count]); /* its grid is not known to be good */
  return status;
}

/* Clears `*goes_on` if time or memory ends the ladder before this size. */
static hk_status add_size(ladder *self, uint32_t side, bool *goes_on) {
  hk_sample_request *top = &self->by_size[self->count];
  const hk_series *saved = saved_series(self->run, side);
  const bool predicted = !saved && self->count > 0;
  const hk_size_profile next =
      predicted ? hk_predict_size(self->profiles, self->count, &self->request->type, side)
                : (hk_size_profile){.pseudo_p_c = 0.5, .width = 0.12};
  *goes_on = !predicted || has_time_for(self, &next);
  if (!*goes_on)
    return HK_OK;
  const double highest_p =
      saved ? saved->grid.p[saved->grid.points - 1] : next.pseudo_p_c + HK_GRID_WIDTHS * next.width;
  HK_TRY(check_memory(self, side, highest_p, saved || self->count < ENOUGH_SIZES, goes_on));
  bool covered = false;
  *top = (hk_sample_request){side, .samples = {self->request->first, 0}};
  const hk_status status = !*goes_on ? HK_OK
                           : saved   ? take_up(self, saved, &covered)
                                     : run_pilot(self, &next, &covered);
  if (status == HK_NO_MEMORY && self->count >= HK_MIN_SCALING_SIZES) {
    hk_pool_recall(self->run->pool); /* other workers may be about to fail alike */
    *goes_on = false;
  } else {
    HK_TRY(status);
  }
  self->this_round->short_of_memory = !*goes_on;
  if (covered)
    self->count++;
  else
    hk_grid_free(&top->grid);
  return HK_OK;
}

static hk_status climb(ladder *self) {
  const hk_lattice_type *type = &self->request->type;
  hk_sublattice sublattice;
  bool goes_on = true;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  self->this_round->short_of_memory = false;
  for (size_t step = 0; goes_on && step < MAX_LADDER_SIZES; step++)
    HK_TRY(add_size(self, ladder_size(type, &sublattice, step), &goes_on));
  return HK_OK;
}

/* Each round plans for part of the time left, with what the last one taught. */
static hk_status refine(ladder *self) {
  const double whole = self->deadline - hk_now();
  for (double left; (left = self->deadline - hk_now()) > 0.01 * whole;) {
    const double seconds = left > 0.1 * whole ? fmin(0.7 * left, 0.3 * whole) : left;
    double samples[MAX_LADDER_SIZES];
    hk_sample_request sample_requests[MAX_LADDER_SIZES];
    hk_plan_samples(self->profiles, self->count, &self->request->type, seconds * self->workers,
                    samples);
    bool any = false;
    /* The largest first, so that the round ends on short samples. */
    for (size_t i = 0; i < self->count; i++) {
      hk_sample_request *asked = &sample_requests[self->count - 1 - i];
      *asked = self->by_size[i];
      asked->samples.count =
          (uint64_t)fmin(samples[i], (double)(HK_MAX_SAMPLES - self->request->first));
      any |= (double)asked->samples.count > self->profiles[i].samples;
    }
    if (!any)
      break;
    HK_TRY(count_until(self, sample_requests, self->count));
    for (size_t i = 0; i < self->count; i++) {
      bool covered;
      self->by_size[i] = sample_requests[self->count - 1 - i];
      HK_TRY(measure(self, i, &covered));
    }
  }
  return HK_OK;
}

hk_status hk_search_by_spanning(hk_checkpointed_run *run, hk_round *this_round) {
  ladder self = {.run = run,
                 .request = run->request,
                 .this_round = this_round,
                 .deadline = this_round->deadline,
                 .workers = hk_pool_size(run->pool)};
  hk_status status = climb(&self);
  if (status == HK_OK && self.count > 0)
    status = refine(&self);
  this_round->short_of_time = self.count < HK_MIN_SCALING_SIZES && !this_round->short_of_memory;
  this_round->time_spent = invested(&self) / self.workers;
  for (size_t i = 0; i < MAX_LADDER_SIZES; i++)
    hk_grid_free(&self.by_size[i].grid);
  return status;
}
