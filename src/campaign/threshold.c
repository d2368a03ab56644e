/* First it climbs a ladder of sizes with a few samples each, predicting each size's grid and cost
 * from those below, as far as time and memory allow. Then it shares out the remaining time. */
#include "campaign/threshold.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "analysis/curves.h"
#include "analysis/design.h"
#include "analysis/estimate.h"
#include "campaign/progress.h"

enum { MAX_RUNGS = 64, SCOUT_SAMPLES = 32, MAX_WIDENINGS = 6 };

/* The largest size is one whose first samples take at most this share of all the work. */
#define TOP_RUNG_SHARE 0.12
#define GRID_WIDTHS 4.5

typedef struct {
  hk_grid grid;
  hk_wish wish;
} rung;

typedef struct {
  hk_campaign *campaign;
  const hk_settings *settings;
  double deadline, workers;
  rung rungs[MAX_RUNGS];
  hk_size_profile profiles[MAX_RUNGS];
  size_t count;
} ladder;

/* Where every step along axis 0 is a multiple of g, only lengths of 1 modulo g can be spanned; and
 * where the lattice falls into sublattices, sizes must agree in how these meet the sides. */
static uint32_t ladder_size(hk_family family, size_t step) {
  const uint32_t stride = hk_neighbourhood_stride(family.neighbourhood, family.dim);
  const uint32_t reach = hk_neighbourhood_reach(family.neighbourhood, family.dim);
  const uint32_t first_units = (family.dim == 2   ? 8
                                : family.dim == 3 ? 4
                                                  : 3) *
                               HK_MAX(1, reach / stride);
  const double ratio = family.dim == 2 ? 1.6 : family.dim == 3 ? 1.4 : family.dim == 4 ? 1.3 : 1.2;
  double units = family.dim >= 5 ? (double)HK_MAX(3, first_units * 2 / 3) : first_units;
  for (size_t i = 0; i < step; i++)
    units = fmax(units + 1, round(units * ratio));
  return (uint32_t)fmin(2 * stride * units + (stride > 1), UINT32_MAX);
}

uint32_t hk_threshold_smallest_size(hk_family family) {
  return ladder_size(family, 0);
}

/* Whole multiples of a step of 1, 2 or 5 times a power of ten, which print short. */
static hk_status decimal_grid(double low, double high, double widest_step, hk_grid *grid) {
  const double step = fmin(fmax(widest_step, 1e-9), 0.05);
  const int exponent = (int)floor(log10(step));
  const double lead = step / pow(10, exponent), digit = lead >= 5 ? 5 : lead >= 2 ? 2 : 1;
  const double one = round(pow(10, -exponent)), unit = digit / one;
  char range[128];
  snprintf(range, sizeof range, "%.0fe%d:%.0fe%d:%.0fe%d",
           fmin(fmax(floor(low / unit) * digit, 0), one - digit), exponent,
           fmax(fmin(ceil(high / unit) * digit, one), digit), exponent, digit, exponent);
  return hk_grid_parse("grid", range, grid);
}

/* Sets `*covered` if the rung's grid holds nearly the whole rise of W. */
static hk_status measure(ladder *self, size_t index, bool *covered) {
  const hk_wish *wish = &self->rungs[index].wish;
  hk_series *series = hk_campaign_series(self->campaign, wish->side);
  *covered = false;
  if (!series)
    return HK_OK;
  const hk_results alone = {.series = series, .count = 1};
  hk_curves curves;
  size_t next = 0;
  const hk_status status = hk_curves_create(&alone, &next, &curves);
  if (status == HK_OK) {
    const hk_curve *curve = &curves.curves[0];
    *covered = curve->w[0] <= 0.05 && curve->w[curve->points - 1] >= 0.95;
    self->profiles[index] = (hk_size_profile){
        .side = wish->side,
        .location = hk_curve_location(curve, 0.05, 0.95),
        .width = fmax(hk_curve_width(curve, 0.1, 0.9), 1e-9),
        .samples = (double)series->samples,
        .cost = wish->computed ? wish->seconds / (double)wish->computed : 0,
    };
  }
  hk_curves_free(&curves);
  return status;
}

/* A sample that is cut short is more likely a slow one, which would bias the counts; so those under
 * way at the deadline may finish. */
static hk_status count_until(ladder *self, hk_wish *wishes, size_t count) {
  return hk_campaign_count(self->campaign, wishes, count, self->deadline, INFINITY);
}

static void forget(ladder *self, rung *dropped) {
  hk_results *results = &self->campaign->results;
  for (size_t i = results->count; i-- > 0;)
    if (results->series[i].side == dropped->wish.side)
      hk_results_remove(results, &results->series[i]);
  hk_grid_free(&dropped->grid);
  self->campaign->unsaved = true;
}

static hk_status sample_on_grid(ladder *self, double location, double width, double reach,
                                bool *covered) {
  rung *top = &self->rungs[self->count];
  HK_TRY(decimal_grid(location - reach * width, location + reach * width, width / 3, &top->grid));
  top->wish.samples = (uint64_t)fmax(SCOUT_SAMPLES, self->workers);
  HK_TRY(count_until(self, &top->wish, 1));
  return measure(self, self->count, covered);
}

/* Tries grids until one fits the size's curve. The first rung starts from all of 0 to 1. Every try
 * has the same samples, so where a few lie far out in the tail, the grid must reach further: a
 * coarser one would only be narrowed again. */
static hk_status scout(ladder *self, double location, double width) {
  rung *top = &self->rungs[self->count];
  const hk_size_profile *found = &self->profiles[self->count];
  double reach = GRID_WIDTHS;
  bool measured = false;
  for (int tries = 0, widenings = 0; widenings < MAX_WIDENINGS; tries++) {
    bool covered;
    HK_TRY(sample_on_grid(self, location, width, reach, &covered));
    const bool centred = fabs(found->location - location) < 1.25 * width;
    const bool fits = centred && found->width > width / 2 && found->width < 1.6 * width;
    if (covered && (fits || tries >= 2 * MAX_WIDENINGS))
      return HK_OK;
    location = found->location;
    measured |= covered;
    if (covered)
      width = found->width;
    else if (measured || fits)
      reach *= 2;
    else
      width *= 3;
    widenings += !covered;
    forget(self, top);
  }
  return hk_fail(HK_FAILED, "W does not rise from 0 to 1 at L = %" PRIu32, top->wish.side);
}

/* A size that the file already has keeps its grid, and gets a few samples to learn its cost. */
static hk_status take_up(ladder *self, const hk_series *series, bool *covered) {
  rung *top = &self->rungs[self->count];
  const hk_series *joined = hk_campaign_series(self->campaign, series->side);
  HK_TRY(hk_grid_copy(series->grid.p, series->grid.points, &top->grid));
  top->wish.samples = (joined ? joined->samples : 0) + (uint64_t)self->workers;
  HK_TRY(count_until(self, &top->wish, 1));
  return measure(self, self->count, covered);
}

static bool worth_adding(const ladder *self, const hk_size_profile *next) {
  hk_lattice lattice;
  double least, best;
  const uint64_t cut = hk_cut(fmin(fmax(next->location + GRID_WIDTHS * next->width, 0), 1));
  if (hk_lattice_cube(self->campaign->family, (uint64_t)next->side, &lattice) != HK_OK ||
      hk_solver_memory(self->settings, &lattice, HK_GOAL_SPANNING, cut, &least, &best) != HK_OK)
    return false;
  /* Floods vary in size, so leave room. */
  const bool fits = self->settings->backend == HK_BACKEND_CUDA ||
                    2 * best <= (double)hk_crew_worker_memory(self->campaign->crew);
  const double seconds_left = self->deadline - hk_now(), left = seconds_left * self->workers;
  double invested = 0;
  for (size_t i = 0; i < self->count; i++)
    invested += self->profiles[i].cost * self->profiles[i].samples;
  const double price = SCOUT_SAMPLES * next->cost;
  if (self->count <= HK_MIN_SCALING_SIZES)
    return fits && price < left;
  return fits && price < TOP_RUNG_SHARE * (left + invested) && price < left / 3 &&
         next->cost < seconds_left / 30;
}

static const hk_series *saved_series(const hk_campaign *campaign, uint32_t side) {
  for (size_t i = 0; i < campaign->results.count; i++)
    if (campaign->results.series[i].side == side)
      return &campaign->results.series[i];
  return NULL;
}

static hk_status climb(ladder *self) {
  const hk_family family = self->campaign->family;
  for (size_t step = 0; step < MAX_RUNGS; step++) {
    const uint32_t side = ladder_size(family, step);
    rung *top = &self->rungs[self->count];
    top->wish = (hk_wish){.side = side, .grid = &top->grid};
    const hk_series *saved = saved_series(self->campaign, side);
    bool covered = true;
    if (saved) {
      HK_TRY(take_up(self, saved, &covered));
    } else {
      const hk_size_profile next =
          self->count > 0 ? hk_predict_size(self->profiles, self->count, family.dim, side)
                          : (hk_size_profile){.location = 0.5, .width = 0.12};
      if (self->count > 0 && !worth_adding(self, &next))
        break;
      const hk_status status = scout(self, next.location, next.width);
      if (status != HK_OK)
        forget(self, top); /* its grid is not known to be good */
      if (status == HK_NO_MEMORY && self->count >= HK_MIN_SCALING_SIZES)
        break;
      HK_TRY(status);
    }
    if (covered)
      self->count++;
    else
      hk_grid_free(&top->grid);
  }
  return HK_OK;
}

/* Each round plans for part of the time left, with what the last one taught. */
static hk_status refine(ladder *self) {
  const double whole = self->deadline - hk_now();
  for (double left; (left = self->deadline - hk_now()) > 0.01 * whole;) {
    const double seconds = left > 0.1 * whole ? fmin(0.7 * left, 0.3 * whole) : left;
    double samples[MAX_RUNGS];
    hk_wish wishes[MAX_RUNGS];
    hk_plan_samples(self->profiles, self->count, self->campaign->family.dim,
                    seconds * self->workers, samples);
    bool any = false;
    /* The largest first, so that the round ends on short samples. */
    for (size_t i = 0; i < self->count; i++) {
      hk_wish *wish = &wishes[self->count - 1 - i];
      *wish = self->rungs[i].wish;
      wish->samples = (uint64_t)fmin(samples[i], (double)(HK_MAX_SAMPLES - self->campaign->first));
      any |= (double)wish->samples > self->profiles[i].samples;
    }
    if (!any)
      break;
    if (!self->campaign->quiet && whole > 30)
      hk_say("%zu sizes up to L = %" PRIu32 ", %s left", self->count, wishes[0].side,
             hk_format_seconds(left).text);
    HK_TRY(count_until(self, wishes, self->count));
    for (size_t i = 0; i < self->count; i++) {
      bool covered;
      self->rungs[i].wish = wishes[self->count - 1 - i];
      HK_TRY(measure(self, i, &covered));
    }
  }
  return HK_OK;
}

hk_status hk_threshold_search(hk_campaign *campaign, const hk_settings *settings, double deadline) {
  ladder self = {.campaign = campaign,
                 .settings = settings,
                 .deadline = deadline,
                 .workers = hk_crew_size(campaign->crew)};
  hk_status status = climb(&self);
  if (status == HK_OK)
    status = refine(&self);
  for (size_t i = 0; i < MAX_RUNGS; i++)
    hk_grid_free(&self.rungs[i].grid);
  return status == HK_STOPPED && !hk_crew_signalled(campaign->crew) ? HK_OK : status;
}
