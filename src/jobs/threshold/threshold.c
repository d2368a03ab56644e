/* The command threshold: one round for a given time, or several until an error is reached. */
#include "analysis/estimates.h"
#include "base/log.h"
#include "jobs/jobs.h"
#include "jobs/threshold/round.h"
#include "lattice/sublattice.h"
#include "runs/computations.h"

#define DEFAULT_SECONDS 60.0
#define FIRST_ROUND 1.0
/* A round lasts between these multiples of the time that the results are worth. */
#define SHORTEST_ROUND 0.1
#define LONGEST_ROUND 10.0
/* However short the time, the first few samples get this long. */
#define FIRST_SECONDS 2.0
/* Samples under way at the end get a second, or this share of the time; but past max_time, only
 * half a second. */
#define GRACE_SHARE 0.25
/* A search that lacks the memory for larger sizes gives up if so many times the work has not
 * brought the error below this share. Statistics alone would bring it to 0.35. It also gives up if
 * statistics alone would take more than a month. */
#define STALLED_WORK 8.0
#define STALLED_ERROR 0.7
#define HOPELESS_SECONDS (30 * 86400.0)

static hk_status search(hk_checkpointed_run *run, hk_round *this_round) {
  const bool by_growth = run->request->by == HK_BY_GROWTH;
  const hk_status status =
      (by_growth ? hk_search_by_growth : hk_search_by_spanning)(run, this_round);
  return status == HK_STOPPED && !hk_pool_signalled(run->pool) ? HK_OK : status;
}

/* Infinite while there is no estimate. */
static hk_status current_error(const hk_checkpointed_run *run, double *error) {
  hk_estimates estimates = {0};
  const hk_status status = hk_estimates_make(run->results, &estimates);
  const hk_threshold *found = status == HK_OK && estimates.lattices.size > 0
                                  ? hk_threshold_to_quote(estimates.lattices.data)
                                  : NULL;
  *error = found && !found->missing ? found->error : INFINITY;
  hk_estimates_clear(&estimates);
  return status;
}

/* The error after the latest round that made progress, and the time that the results were worth.
 */
typedef struct {
  double error, worth;
} milestone;

static bool has_stalled(milestone *last, const hk_round *this_round, double error, double worth) {
  if (!this_round->short_of_memory || last->worth == 0 || error < STALLED_ERROR * last->error)
    *last = (milestone){error, worth};
  return worth >= STALLED_WORK * last->worth;
}

/* The error falls as the square root of the time, or a little more slowly. */
static hk_status search_for_error(hk_checkpointed_run *run, hk_round *this_round, double *error) {
  const double wanted = run->request->error, start = hk_now(), deadline = this_round->deadline;
  milestone last = {0};
  HK_TRY(current_error(run, error));
  for (double now = start; *error > wanted && (now < deadline || now == start); now = hk_now()) {
    const double worth = fmax(this_round->worth, now - start),
                 needed = worth * (1.05 * pow(*error / wanted, 2) - 1);
    const bool foreseen = this_round->worth > 0 && isfinite(needed);
    const bool hopeless = foreseen && this_round->short_of_memory && needed > HOPELESS_SECONDS;
    if (now > start && (has_stalled(&last, this_round, *error, worth) || hopeless) &&
        run->request->time == 0)
      break;
    const double seconds =
        foreseen ? fmin(fmax(needed, SHORTEST_ROUND * worth), LONGEST_ROUND * worth) : worth;
    this_round->deadline = fmin(now + fmax(seconds, FIRST_ROUND), deadline);
    this_round->run_ends = foreseen ? fmin(fmax(now + needed, this_round->deadline), deadline) : 0;
    HK_TRY(search(run, this_round));
    HK_TRY(current_error(run, error));
    if (this_round->deadline == deadline)
      return HK_OK;
  }
  return HK_OK;
}

static hk_round whole_search(const hk_request *request, double time) {
  const hk_dispatch limit = hk_until_max_time(request);
  const double deadline = fmin(request->start + time, limit.deadline);
  const double grace = fmax(GRACE_SHARE * (deadline - request->start), 1);
  const double first = fmin(fmax(deadline, request->start + FIRST_SECONDS), limit.deadline);
  return (hk_round){.deadline = deadline,
                    .first_deadline = first,
                    .grace_ends = fmin(deadline + grace, limit.deadline + limit.grace),
                    .run_ends = deadline};
}

static hk_status extend(hk_checkpointed_run *run) {
  const hk_request *request = run->request;
  const double time = request->time > 0    ? request->time
                      : request->error > 0 ? INFINITY
                                           : DEFAULT_SECONDS;
  hk_round this_round = whole_search(request, time);
  const double deadline = this_round.deadline;
  double error = INFINITY;
  HK_TRY(request->error > 0 ? search_for_error(run, &this_round, &error)
                            : search(run, &this_round));
  if (error <= request->error)
    return HK_OK;
  if (request->error > 0 && this_round.deadline < deadline && hk_now() < deadline) {
    hk_warn("the error falls too slowly, because the memory allows no larger %s; raise --memory to "
            "bring it down to %g",
            request->by == HK_BY_GROWTH ? "mass" : "size", request->error);
    return HK_OK;
  }
  if (this_round.short_of_time)
    HK_TRY(current_error(run, &error));
  if (this_round.short_of_time && isinf(error))
    hk_warn("the time was too short for an estimate on this lattice; give it more");
  const bool past_limit = hk_now() >= request->start + request->max_time;
  if (request->max_time < time || (this_round.short_of_time && past_limit))
    return hk_fail(HK_STOPPED, "stopped at the time limit");
  if (request->error > 0)
    hk_warn("the time ran out before the error was down to %g", request->error);
  return HK_OK;
}

static hk_status prepare(hk_request *request, hk_resources *resources) {
  hk_lattice_type *type = &request->type;
  uint32_t side;
  HK_TRY(hk_require_full_rank(type));
  if (request->by == HK_BY_GROWTH)
    return hk_growth_resources(request, HK_SMALLEST_LOG2_MASS, resources);
  if (request->by == HK_BY_WRAPPING && request->boundary_given && type->boundary != HK_TORUS)
    return hk_fail(HK_BAD_INPUT,
                   "clusters wrap on the torus; drop --boundary %s, or use --by spanning",
                   hk_boundary_names[type->boundary]);
  if (request->by == HK_BY_WRAPPING)
    type->boundary = HK_TORUS;
  HK_TRY(hk_least_size(type, &side));
  return hk_counting_resources(request, side, HK_FULL_CUTOFF, resources);
}

hk_status hk_run_threshold(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_resources resources;
  HK_TRY(request->world.agree(prepare(&filled, &resources)));
  const hk_checkpointed_job job = {request->by == HK_BY_GROWTH ? &hk_growth_computation
                                                               : &hk_spanning_computation,
                                   extend, NULL};
  return hk_run_with_checkpoints(&filled, &resources, job, results);
}
