/* For a given number of sites taken, the larger the clusters, the less is lost in extrapolating. So
 * most of the time goes to the largest mass of which there can be enough. Two smaller masses fix
 * the corrections and the variances, and tell what a site costs. */
#include "jobs/threshold/round.h"
#include "runs/computations.h"
#include "solver/solver.h"

/* Past LARGEST_STAGE, cache misses cost more than the mass gains. Each mass has its own block of
 * sample numbers, so that a later search extends the same ranges. */
enum { LARGEST_STAGE = 24, FEWEST_CLUSTERS = 32 };
#define SMALL_MASS_SHARE 0.06
/* The most of a stretch, and of the whole search, that one cluster may take. */
#define CLUSTER_SHARE_OF_STRETCH 0.2
#define CLUSTER_SHARE_OF_ALL 0.1

typedef struct {
  hk_record *record;
  hk_stretch *stretch;
  double seconds, workers;
  int highest;
  double site_seconds; /* as last measured */
} search;

/* Up to `most` samples after those that the mass has, until `deadline`. */
static hk_status grow_until(search *self, int stage, uint64_t most, double deadline) {
  const hk_results *results = self->record->results;
  const uint64_t start =
      self->record->request->first + (uint64_t)(stage - HK_SMALLEST_STAGE) * HK_SAMPLE_BLOCK;
  hk_wish wish = {.grid = hk_mass_grid(stage), .samples = {start, most}};
  for (size_t i = 0; i < results->count; i++)
    if (results->series[i].first >= start && results->series[i].first < start + HK_SAMPLE_BLOCK)
      wish.samples.count += results->series[i].samples;
  wish.samples.count = HK_MIN(wish.samples.count, HK_SAMPLE_BLOCK);
  hk_text state;
  snprintf(state.text, sizeof state.text, "clusters of mass 2^%d", stage);
  const hk_status status = hk_record_compute(
      self->record, &wish, 1, hk_stretch_timing(self->stretch, deadline, state.text));
  if (wish.done > 0)
    self->site_seconds = ldexp(wish.seconds / (double)wish.done, -stage);
  return status == HK_STOPPED && !hk_crew_signalled(self->record->crew) ? HK_OK : status;
}

static double worth_of(const search *self) {
  const hk_results *results = self->record->results;
  double sites = 0;
  for (size_t i = 0; i < results->count; i++)
    sites += ldexp((double)results->series[i].samples, (int)results->series[i].grid.points - 1);
  return sites * self->site_seconds / self->workers;
}

static int top_stage(const search *self) {
  const double whole = worth_of(self) + fmax(self->stretch->deadline - hk_now(), 0);
  const double longest = fmin(CLUSTER_SHARE_OF_STRETCH * self->seconds,
                              whole * fmin(CLUSTER_SHARE_OF_ALL, self->workers / FEWEST_CLUSTERS));
  int stage = HK_SMALLEST_STAGE;
  while (stage < self->highest && ldexp(self->site_seconds, stage + 1) <= longest)
    stage++;
  return stage;
}

static hk_status spend(search *self) {
  const double deadline = self->stretch->deadline, start = deadline - self->seconds;
  const double share = SMALL_MASS_SHARE * self->seconds;
  HK_TRY(grow_until(self, HK_SMALLEST_STAGE, FEWEST_CLUSTERS, self->stretch->first_deadline));
  self->stretch->short_of_time = hk_results_samples(self->record->results) < FEWEST_CLUSTERS / 2;
  HK_TRY(grow_until(self, HK_SMALLEST_STAGE, HK_SAMPLE_BLOCK, start + share));
  HK_TRY(grow_until(self, HK_MAX(top_stage(self) - 4, HK_SMALLEST_STAGE), HK_SAMPLE_BLOCK,
                    start + 2 * share));
  /* The last clusters then end as often before the deadline as after. */
  const int top = top_stage(self);
  self->stretch->short_of_memory = top == self->highest && top < LARGEST_STAGE;
  return grow_until(self, top, HK_SAMPLE_BLOCK, deadline - ldexp(self->site_seconds, top - 1));
}

hk_status hk_search_by_growth(hk_record *record, hk_stretch *stretch) {
  search self = {record, stretch, stretch->deadline - hk_now(), hk_crew_size(record->crew), 0, 0};
  HK_TRY(hk_highest_stage(record, &self.highest));
  self.highest = HK_MIN(self.highest, LARGEST_STAGE);
  HK_TRY(hk_check_sample_numbers(
      record->request->first, (uint64_t)(LARGEST_STAGE + 1 - HK_SMALLEST_STAGE) * HK_SAMPLE_BLOCK));
  const hk_status status = spend(&self);
  stretch->worth = worth_of(&self);
  return status;
}
