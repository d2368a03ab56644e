/* The command exponents. It first finds the threshold, and then samples a ladder of tori there.
 * Both parts keep their results in one file. */
#include <inttypes.h>
#include <math.h>

#include "analysis/estimates.h"
#include "jobs/jobs.h"
#include "lattice/sublattice.h"
#include "runs/computations.h"
#include "sampling/sampler.h"

#define DEFAULT_SECONDS 60.0
#define THRESHOLD_SHARE 0.25
/* A transfer matrix reaches this error long before its share of the time is over. */
#define SUFFICIENT_ERROR 1e-7
#define PILOT_SHARE 0.02
/* Each torus has this many times the sites of the one before, and gets time as this power of them.
 */
#define SITES_FACTOR 3.2
#define TIME_POWER 0.2
enum {
  SMALLEST_LENGTH = 4,
  PILOT_SITES = 10000,
  FEWEST_SIZES = 5,
  FEWEST_SAMPLES = 3000,
  MOST_SIZES = 40
};
enum { FIRST_SAMPLES = 200, THRESHOLD_KINDS = 1 << HK_GROWTH_SUMS | 1 << HK_TRANSFER_ROOTS };

typedef struct {
  uint32_t sides[MOST_SIZES];
  double sites[MOST_SIZES];
  size_t count;
} ladder;

/* Sides are multiples of the period of any sublattices, so that no torus joins those. */
static hk_status make_ladder(const hk_lattice_type *type, ladder *all) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  const double period = HK_MAX(sublattice.period, 1);
  double length = SMALLEST_LENGTH / hk_scaling_length(type, 1), side = 1;
  for (all->count = 0; all->count < MOST_SIZES; length *= pow(SITES_FACTOR, 1.0 / type->dim)) {
    side = period * fmax(round(length / period), floor(side / period) + 1);
    all->sites[all->count] = pow(side, type->dim) * hk_vertices_of(type);
    if (all->count >= FEWEST_SIZES && (side > HK_MAX_SIDE || all->sites[all->count] > 0x1p40))
      break;
    all->sides[all->count++] = (uint32_t)side;
  }
  return HK_OK;
}

/* Adds up to `most` samples of one torus until `deadline`, and finds the seconds of each. */
static hk_status sample_until(hk_checkpointed_run *run, uint32_t side, double p, uint64_t most,
                              double deadline, double *seconds) {
  const hk_request *request = run->request;
  const hk_results own = hk_own_results(run);
  hk_sample_request asked = {side, {&p, 1}, .samples = {request->first, most}};
  for (size_t i = 0; i < own.count; i++)
    asked.samples.count +=
        own.series[i].side == side && most > FIRST_SAMPLES ? own.series[i].samples : 0;
  hk_text state;
  snprintf(state.text, sizeof state.text, "tori of L = %" PRIu32, side);
  hk_dispatch timing = hk_until_max_time(request);
  timing.run_ends = fmin(request->start + request->time, timing.deadline);
  timing.deadline = fmin(timing.deadline, deadline);
  timing.run = state.text;
  const hk_status status = hk_compute_missing(run, &asked, 1, timing);
  *seconds = asked.done > 0 ? asked.seconds / (double)asked.done : 0;
  return status == HK_STOPPED && !hk_pool_signalled(run->pool) ? HK_OK : status;
}

/* Tori that are there already keep their p, and the fit corrects for that. */
static hk_status choose_p(const hk_checkpointed_run *run, double *p) {
  const hk_results own = hk_own_results(run);
  hk_lattice_estimate estimate;
  HK_TRY(hk_estimate_lattice(run->results, &run->request->type, &estimate));
  const hk_threshold *found = hk_threshold_to_quote(&estimate);
  if (own.count == 0 && found->missing)
    return hk_fail(HK_BAD_INPUT, "the time was too short to find the threshold; raise --time");
  *p = own.count > 0 ? own.series->grid.p[0] : round(found->p_c * 1e9) / 1e9;
  return HK_OK;
}

static double weight_of(const ladder *all, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; i++)
    sum += pow(all->sites[i], TIME_POWER);
  return sum;
}

/* Cuts the ladder at the largest torus whose share of the time gives enough samples. */
static hk_status cut_ladder(const hk_checkpointed_run *run, double site_seconds, double seconds,
                            ladder *all) {
  size_t count = FEWEST_SIZES;
  for (; count < all->count; count++) {
    const double share = seconds * pow(all->sites[count], TIME_POWER) / weight_of(all, count + 1);
    hk_lattice torus;
    double least, best;
    HK_TRY(hk_lattice_cube(run->request->type, all->sides[count], &torus));
    if (share * hk_pool_size(run->pool) < FEWEST_SAMPLES * site_seconds * all->sites[count] ||
        hk_solver_memory(&run->request->settings, &torus, HK_GOAL_CLUSTERS, HK_FULL_CUTOFF, &least,
                         &best) != HK_OK ||
        least > (double)hk_pool_worker_memory(run->pool))
      break;
  }
  all->count = count;
  return HK_OK;
}

static hk_status extend(hk_checkpointed_run *run) {
  const hk_request *request = run->request;
  const double end = request->start + request->time;
  double p, seconds;
  ladder all;
  HK_TRY(choose_p(run, &p));
  HK_TRY(make_ladder(&request->type, &all));
  size_t pilot = 0;
  while (all.sites[pilot + 1] <= PILOT_SITES)
    pilot++;
  HK_TRY(sample_until(run, all.sides[pilot], p, HK_SAMPLE_BLOCK,
                      hk_now() + fmax(PILOT_SHARE * request->time, 0.01), &seconds));
  HK_TRY(
      cut_ladder(run, seconds > 0 ? seconds / all.sites[pilot] : INFINITY, end - hk_now(), &all));
  for (size_t i = all.count; i-- > 0;) {
    const double share = pow(all.sites[i], TIME_POWER) / weight_of(&all, i + 1);
    HK_TRY(sample_until(run, all.sides[i], p, HK_SAMPLE_BLOCK, hk_now() + share * (end - hk_now()),
                        &seconds));
    HK_TRY(sample_until(run, all.sides[i], p, FIRST_SAMPLES, end + 1, &seconds));
  }
  return request->max_time < request->time ? hk_fail(HK_STOPPED, "stopped at the time limit")
                                           : HK_OK;
}

static hk_status prepare(hk_request *request, hk_lattices *lattices, hk_resources *resources) {
  hk_lattice torus;
  ladder all;
  request->type.boundary = HK_TORUS;
  HK_TRY(hk_request_lattices(request, 0, lattices));
  HK_TRY(hk_require_threshold(lattices->list));
  const hk_lattice_type *type = &lattices->list->type;
  if (type->dim > HK_MOST_EXPONENT_DIM)
    return hk_fail(HK_BAD_INPUT,
                   "exponents takes 2 to 5 dimensions, not %d; from six on they are those of "
                   "mean-field theory, with 1/nu = 2 and d_f = 4",
                   type->dim);
  HK_TRY(make_ladder(type, &all));
  HK_TRY(hk_lattice_cube(*type, all.sides[FEWEST_SIZES - 1], &torus));
  return hk_sampler_resources(&request->settings, request->threads, &torus, HK_GOAL_CLUSTERS,
                              HK_FULL_CUTOFF, resources);
}

hk_status hk_run_exponents(const hk_request *request, hk_results *results) {
  hk_request filled = *request, first = *request;
  HK_SCOPED_LATTICES lattices = {0};
  hk_resources resources;
  HK_TRY(hk_lattices_agree(&request->world, prepare(&filled, &lattices, &resources), &lattices));
  filled.time = request->time > 0 ? request->time : DEFAULT_SECONDS;
  first.by = HK_BY_AUTO;
  first.time = THRESHOLD_SHARE * fmin(filled.time, request->max_time);
  first.sufficient_error = SUFFICIENT_ERROR;
  first.output = hk_is_stream(request->output) ? NULL : request->output;
  HK_TRY(hk_search_thresholds(&first, 1U << HK_CRITICAL_SUMS, results));
  if (first.output)
    hk_results_clear(results); /* the file has them */
  const hk_checkpointed_job job = {&hk_critical_computation, &lattices, extend,
                                   .other_kinds = THRESHOLD_KINDS, .is_sequel = true};
  return hk_run_with_checkpoints(&filled, &resources, job, results);
}
