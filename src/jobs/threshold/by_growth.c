/* A round of the search by growth. For a given number of sites taken, the larger the clusters, the
 * less is lost in extrapolating. So most of the time goes to the largest mass of which there can be
 * enough. Two smaller masses fix the corrections and the variances, and tell what a site costs. */
#include "analysis/growth_fit.h"
#include "jobs/threshold/round.h"
#include "runs/computations.h"
#include "solver/solver.h"

/* Past LARGEST_LOG2_MASS, cache misses cost more than the mass gains. Each mass has its own block
 * of sample numbers, so that a later search extends the same ranges. */
enum { LARGEST_LOG2_MASS = 24, FEWEST_CLUSTERS = 32 };
/* The hash set of a net slows down much more once it leaves the cache, so past this many sites
 * tested a mass must give more clusters. */
enum { CACHED_SITES = 1 << 21, FEWEST_UNCACHED_CLUSTERS = 512, LEAST_CACHED_LOG2_MASS = 16 };
#define SMALL_MASS_SHARE 0.06
/* The most of a round, and of the whole search, that one cluster may take. */
#define CLUSTER_SHARE_OF_ROUND 0.2
#define CLUSTER_SHARE_OF_ALL 0.1
/* A GPU grows thousands of clusters at once, each far more slowly than a core. It needs several
 * chunks to fill up, so there one cluster may take only this share of a round. */
#define GPU_CLUSTER_SHARE 0.025

typedef struct {
  hk_checkpointed_run *run;
  hk_round *this_round;
  double seconds, workers;
  int lowest, highest;     /* log2 of the largest mass */
  double site_seconds;     /* as last measured, over all workers */
  double gpu_site_seconds; /* the same for one cluster on a GPU, or 0 */
} search;

/* Up to `most` samples after those that the mass has, until `deadline`. */
static hk_status grow_until(search *self, int log2_mass, uint64_t most, double deadline) {
  const hk_results own = hk_own_results(self->run), *results = &own;
  const uint64_t start =
      self->run->request->first + (uint64_t)(log2_mass - HK_SMALLEST_LOG2_MASS) * HK_SAMPLE_BLOCK;
  hk_sample_request asked = {.grid = hk_mass_grid(log2_mass), .samples = {start, most}};
  for (size_t i = 0; i < results->count; i++)
    if (results->series[i].first >= start && results->series[i].first < start + HK_SAMPLE_BLOCK)
      asked.samples.count += results->series[i].samples;
  asked.samples.count = HK_MIN(asked.samples.count, HK_SAMPLE_BLOCK);
  hk_text state;
  snprintf(state.text, sizeof state.text, "clusters of mass 2^%d", log2_mass);
  const hk_status status =
      hk_compute_missing(self->run, &asked, 1,
                         hk_round_timing(self->this_round, deadline, state, &(hk_round_state){""}));
  if (asked.done > 0)
    self->site_seconds = ldexp(asked.seconds / (double)asked.done, -log2_mass);
  if (asked.gpu_seconds > 0)
    self->gpu_site_seconds = ldexp(asked.gpu_seconds, -log2_mass);
  return status == HK_STOPPED && !hk_pool_signalled(self->run->pool) ? HK_OK : status;
}

/* Returns how long this worker pool would take for all the clusters that the run holds. */
static double time_spent(const search *self) {
  const hk_results own = hk_own_results(self->run), *results = &own;
  double sites = 0;
  for (size_t i = 0; i < results->count; i++)
    sites += ldexp((double)results->series[i].samples, (int)results->series[i].grid.points - 1);
  return sites * self->site_seconds / self->workers;
}

static int top_log2_mass(const search *self) {
  const double whole = time_spent(self) + fmax(self->this_round->deadline - hk_now(), 0);
  const double longest = fmin(CLUSTER_SHARE_OF_ROUND * self->seconds,
                              whole * fmin(CLUSTER_SHARE_OF_ALL, self->workers / FEWEST_CLUSTERS));
  const hk_lattice_type *type = &self->run->request->type;
  const double keys = !hk_needs_graph(type)    ? 0
                      : type->model == HK_BOND ? 1
                                               : hk_coordination_number(type) * 0.6;
  int log2_mass = self->lowest;
  for (; log2_mass < self->highest; log2_mass++) {
    const double seconds = ldexp(self->site_seconds, log2_mass + 1);
    const bool is_cached =
        ldexp(keys, log2_mass + 1) <= CACHED_SITES || log2_mass < LEAST_CACHED_LOG2_MASS;
    if (seconds > longest ||
        ldexp(self->gpu_site_seconds, log2_mass + 1) > GPU_CLUSTER_SHARE * self->seconds ||
        (!is_cached && seconds * FEWEST_UNCACHED_CLUSTERS > whole * self->workers))
      break;
  }
  return log2_mass;
}

static hk_status spend(search *self) {
  const double deadline = self->this_round->deadline, start = deadline - self->seconds;
  const double share = SMALL_MASS_SHARE * self->seconds;
  HK_TRY(
      grow_until(self, HK_SMALLEST_LOG2_MASS, FEWEST_CLUSTERS, self->this_round->first_deadline));
  if (self->lowest > HK_SMALLEST_LOG2_MASS && time_spent(self) < 1)
    HK_TRY(grow_until(self, self->lowest, FEWEST_CLUSTERS, self->this_round->first_deadline));
  const hk_results own = hk_own_results(self->run);
  self->this_round->short_of_time = hk_results_samples(&own) < FEWEST_CLUSTERS / 2;
  HK_TRY(grow_until(self, HK_SMALLEST_LOG2_MASS, HK_SAMPLE_BLOCK, start + share));
  HK_TRY(grow_until(self, HK_MAX(top_log2_mass(self) - 4, HK_SMALLEST_LOG2_MASS), HK_SAMPLE_BLOCK,
                    start + 2 * share));
  /* The last clusters then end as often before the deadline as after. */
  const int top = top_log2_mass(self);
  self->this_round->short_of_memory = top == self->highest && top < LARGEST_LOG2_MASS;
  return grow_until(self, top, HK_SAMPLE_BLOCK, deadline - ldexp(self->site_seconds, top - 1));
}

hk_status hk_search_by_growth(hk_checkpointed_run *run, hk_round *this_round) {
  search self = {run, this_round, this_round->deadline - hk_now(), hk_pool_size(run->pool),
                 .lowest = HK_MAX(HK_SMALLEST_LOG2_MASS, hk_least_log2_mass(&run->request->type))};
  HK_TRY(hk_largest_log2_mass(run, &self.highest));
  self.highest = HK_MIN(self.highest, LARGEST_LOG2_MASS);
  self.lowest = HK_MAX(HK_MIN(self.lowest, self.highest), HK_SMALLEST_LOG2_MASS);
  HK_TRY(hk_check_sample_numbers(run->request->first,
                                 (uint64_t)(LARGEST_LOG2_MASS + 1 - HK_SMALLEST_LOG2_MASS) *
                                     HK_SAMPLE_BLOCK));
  const hk_status status = spend(&self);
  this_round->time_spent = time_spent(&self);
  return status;
}
