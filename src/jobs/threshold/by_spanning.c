/* First it climbs a ladder of sizes with a few samples each, predicting each size's grid and cost
 * from those below, as far as time and memory allow. Then it shares out the remaining time. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "analysis/pilot_run.h"
#include "analysis/scaling.h"
#include "jobs/threshold/round.h"
#include "lattice/sublattice.h"
#include "runs/computations.h"
#include "solver/solver.h"

enum { MAX_RUNGS = 64, SCOUT_SAMPLES = 32, ENOUGH_SIZES = 5 };

/* The largest size is one whose first samples take at most this share of all the work. */
#define TOP_RUNG_SHARE 0.12

typedef struct {
  hk_record *record;
  const hk_request *request;
  hk_stretch *stretch;
  double deadline, workers;
  hk_wish rungs[MAX_RUNGS]; /* each owns its grid */
  hk_size_profile profiles[MAX_RUNGS];
  size_t count;
} ladder;

/* Where every step along axis 0 is a multiple of g, only lengths of 1 modulo g can be spanned; and
 * where the lattice falls into sublattices, sizes must agree in how these meet the sides, or on a
 * torus leave them apart. */
static uint32_t ladder_size(const hk_family *family, const hk_sublattice *sublattice, size_t step) {
  const int dim = family->dim;
  const bool torus = family->boundary == HK_TORUS;
  const uint32_t stride = sublattice->stride;
  const uint32_t first_units = (dim == 2   ? 8
                                : dim == 3 ? 4
                                           : 3) *
                               HK_MAX(1, sublattice->reach / stride);
  const double ratio = dim == 2 ? 1.6 : dim == 3 ? 1.4 : dim == 4 ? 1.3 : 1.2;
  double units = dim >= 5 ? (double)HK_MAX(3, first_units * 2 / 3) : first_units, unit = 2 * stride;
  if (torus) {
    unit = sublattice->period * (1 + sublattice->period % 2);
    units = ceil(2 * stride * units / unit);
  }
  for (size_t i = 0; i < step; i++)
    units = fmax(units + 1, round(units * ratio));
  return (uint32_t)fmin(unit * units + (!torus && stride > 1), UINT32_MAX);
}

hk_status hk_least_size(const hk_family *family, uint32_t *side) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(family, &sublattice));
  *side = ladder_size(family, &sublattice, HK_MIN_SCALING_SIZES - 1);
  return HK_OK;
}

/* Sets `*covered` if the rung's grid holds nearly the whole rise of W. */
static hk_status measure(ladder *self, size_t index, bool *covered) {
  const hk_wish *wish = &self->rungs[index];
  hk_series *series = hk_counted_series(self->record, wish->side);
  *covered = false;
  if (!series)
    return HK_OK;
  HK_TRY(hk_profile_series(series, &self->profiles[index], covered));
  self->profiles[index].cost = wish->done ? wish->seconds / (double)wish->done : 0;
  return HK_OK;
}

static hk_status count_until(ladder *self, hk_wish *wishes, size_t count) {
  hk_text run;
  snprintf(run.text, sizeof run.text, "sizes up to L = %" PRIu32, wishes[0].side);
  const double deadline = self->count > 0 ? self->deadline : self->stretch->first_deadline;
  return hk_record_compute(self->record, wishes, count,
                           hk_stretch_timing(self->stretch, deadline, run.text));
}

static void forget(ladder *self, hk_wish *dropped) {
  hk_results *results = self->record->results;
  for (size_t i = results->count; i-- > 0;)
    if (results->series[i].side == dropped->side)
      hk_results_remove(results, &results->series[i]);
  hk_grid_free(&dropped->grid);
  self->record->unsaved = true;
}

static hk_status sample_on(void *context, const hk_grid *grid, hk_series **series) {
  ladder *self = context;
  hk_wish *top = &self->rungs[self->count];
  forget(self, top);
  HK_TRY(hk_grid_copy(grid->p, grid->points, &top->grid));
  top->samples.count = (uint64_t)fmax(SCOUT_SAMPLES, self->workers);
  HK_TRY(count_until(self, top, 1));
  *series = hk_counted_series(self->record, top->side);
  return HK_OK;
}

/* A size that the file already has keeps its grid, and gets a few samples to learn its cost. */
static hk_status take_up(ladder *self, const hk_series *series, bool *covered) {
  hk_wish *top = &self->rungs[self->count];
  const hk_series *joined = hk_counted_series(self->record, series->side);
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
  const double price = SCOUT_SAMPLES * next->cost;
  if (self->count <= HK_MIN_SCALING_SIZES)
    return price < left;
  return price < TOP_RUNG_SHARE * (left + invested(self)) && price < left / 3 &&
         next->cost < seconds_left / 30;
}

/* Sets `*fits` if a worker has the memory for a size up to `highest_p`. A size that the search
 * needs fails with HK_NO_MEMORY if fewer threads would have it, so that the crew is made smaller.
 */
static hk_status check_memory(const ladder *self, uint32_t side, double highest_p, bool needed,
                              bool *fits) {
  const hk_settings *settings = &self->request->settings;
  const hk_crew *crew = self->record->crew;
  const uint64_t cut = hk_cut(fmin(fmax(highest_p, 0), 1));
  hk_lattice lattice;
  double least, best;
  *fits = false;
  if (hk_lattice_cube(self->request->family, side, &lattice) != HK_OK ||
      hk_solver_memory(settings, &lattice, HK_GOAL_SPANNING, cut, &least, &best) != HK_OK)
    return HK_OK;
  /* Floods vary in size, so a size that is not needed must leave room. */
  const double bytes = needed ? least * (settings->verify_every ? 2 : 1) : 2 * best;
  *fits = settings->backend == HK_BACKEND_CUDA || bytes <= (double)hk_crew_worker_memory(crew);
  if (!*fits && needed && bytes <= (double)hk_crew_most_memory(crew))
    return hk_fail(HK_NO_MEMORY, "L = %" PRIu32 " needs %s a thread; raise --memory", side,
                   hk_format_bytes(bytes).text);
  return HK_OK;
}

static const hk_series *saved_series(const hk_record *record, uint32_t side) {
  for (size_t i = 0; i < record->results->count; i++)
    if (record->results->series[i].side == side)
      return &record->results->series[i];
  return NULL;
}

static hk_status scout(ladder *self, const hk_size_profile *guess, bool *covered) {
  const hk_status status = hk_scout(guess->location, guess->width, sample_on, self);
  if (status == HK_OK)
    return measure(self, self->count, covered);
  forget(self, &self->rungs[self->count]); /* its grid is not known to be good */
  return status;
}

/* Clears `*goes_on` if time or memory ends the ladder before this size. */
static hk_status add_rung(ladder *self, uint32_t side, bool *goes_on) {
  hk_wish *top = &self->rungs[self->count];
  const hk_series *saved = saved_series(self->record, side);
  const bool predicted = !saved && self->count > 0;
  const hk_size_profile next =
      predicted ? hk_predict_size(self->profiles, self->count, &self->request->family, side)
                : (hk_size_profile){.location = 0.5, .width = 0.12};
  *goes_on = !predicted || has_time_for(self, &next);
  if (!*goes_on)
    return HK_OK;
  const double highest_p =
      saved ? saved->grid.p[saved->grid.points - 1] : next.location + HK_GRID_WIDTHS * next.width;
  HK_TRY(check_memory(self, side, highest_p, saved || self->count < ENOUGH_SIZES, goes_on));
  bool covered = false;
  *top = (hk_wish){side, .samples = {self->request->first, 0}};
  const hk_status status = !*goes_on ? HK_OK
                           : saved   ? take_up(self, saved, &covered)
                                     : scout(self, &next, &covered);
  if (status == HK_NO_MEMORY && self->count >= HK_MIN_SCALING_SIZES) {
    hk_crew_recall(self->record->crew); /* other workers may be about to fail alike */
    *goes_on = false;
  } else {
    HK_TRY(status);
  }
  self->stretch->short_of_memory = !*goes_on;
  if (covered)
    self->count++;
  else
    hk_grid_free(&top->grid);
  return HK_OK;
}

static hk_status climb(ladder *self) {
  const hk_family *family = &self->request->family;
  hk_sublattice sublattice;
  bool goes_on = true;
  HK_TRY(hk_sublattice_of(family, &sublattice));
  self->stretch->short_of_memory = false;
  for (size_t step = 0; goes_on && step < MAX_RUNGS; step++)
    HK_TRY(add_rung(self, ladder_size(family, &sublattice, step), &goes_on));
  return HK_OK;
}

/* Each round plans for part of the time left, with what the last one taught. */
static hk_status refine(ladder *self) {
  const double whole = self->deadline - hk_now();
  for (double left; (left = self->deadline - hk_now()) > 0.01 * whole;) {
    const double seconds = left > 0.1 * whole ? fmin(0.7 * left, 0.3 * whole) : left;
    double samples[MAX_RUNGS];
    hk_wish wishes[MAX_RUNGS];
    hk_plan_samples(self->profiles, self->count, &self->request->family, seconds * self->workers,
                    samples);
    bool any = false;
    /* The largest first, so that the round ends on short samples. */
    for (size_t i = 0; i < self->count; i++) {
      hk_wish *wish = &wishes[self->count - 1 - i];
      *wish = self->rungs[i];
      wish->samples.count =
          (uint64_t)fmin(samples[i], (double)(HK_MAX_SAMPLES - self->request->first));
      any |= (double)wish->samples.count > self->profiles[i].samples;
    }
    if (!any)
      break;
    HK_TRY(count_until(self, wishes, self->count));
    for (size_t i = 0; i < self->count; i++) {
      bool covered;
      self->rungs[i] = wishes[self->count - 1 - i];
      HK_TRY(measure(self, i, &covered));
    }
  }
  return HK_OK;
}

hk_status hk_search_by_spanning(hk_record *record, hk_stretch *stretch) {
  ladder self = {.record = record,
                 .request = record->request,
                 .stretch = stretch,
                 .deadline = stretch->deadline,
                 .workers = hk_crew_size(record->crew)};
  hk_status status = climb(&self);
  if (status == HK_OK && self.count > 0)
    status = refine(&self);
  stretch->short_of_time = self.count < HK_MIN_SCALING_SIZES && !stretch->short_of_memory;
  stretch->worth = invested(&self) / self.workers;
  for (size_t i = 0; i < MAX_RUNGS; i++)
    hk_grid_free(&self.rungs[i].grid);
  return status;
}
