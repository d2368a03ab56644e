/* A search for a threshold: one stretch for a given time, or several until an error is reached. */
#include "analysis/estimates.h"
#include "base/log.h"
#include "jobs/jobs.h"
#include "jobs/threshold/round.h"
#include "lattice/sublattice.h"
#include "runs/computations.h"

#define DEFAULT_SECONDS 60.0
#define FIRST_STRETCH 1.0
/* A stretch is between these multiples of the time that the results are worth. */
#define SHORTEST_STRETCH 0.1
#define LONGEST_STRETCH 10.0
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

static hk_status search(hk_record *record, hk_stretch *stretch) {
  const bool by_growth = record->request->by == HK_BY_GROWTH;
  const hk_status status =
      (by_growth ? hk_search_by_growth : hk_search_by_spanning)(record, stretch);
  return status == HK_STOPPED && !hk_crew_signalled(record->crew) ? HK_OK : status;
}

/* Infinite while there is no estimate. */
static hk_status current_error(const hk_record *record, double *error) {
  hk_estimates estimates = {0};
  const hk_status status = hk_estimates_make(record->results, &estimates);
  const hk_threshold *found = status == HK_OK && estimates.lattices.size > 0
                                  ? hk_threshold_to_quote(estimates.lattices.data)
                                  : NULL;
  *error = found && !found->missing ? found->error : INFINITY;
  hk_estimates_clear(&estimates);
  return status;
}

/* The error after the latest stretch that made progress, and the time that the results were worth.
 */
typedef struct {
  double error, worth;
} milestone;

static bool has_stalled(milestone *last, const hk_stretch *stretch, double error, double worth) {
  if (!stretch->short_of_memory || last->worth == 0 || error < STALLED_ERROR * last->error)
    *last = (milestone){error, worth};
  return worth >= STALLED_WORK * last->worth;
}

/* The error falls as the square root of the time, or a little more slowly. */
static hk_status search_for_error(hk_record *record, hk_stretch *stretch, double *error) {
  const double wanted = record->request->error, start = hk_now(), deadline = stretch->deadline;
  milestone last = {0};
  HK_TRY(current_error(record, error));
  for (double now = start; *error > wanted && (now < deadline || now == start); now = hk_now()) {
    const double worth = fmax(stretch->worth, now - start),
                 needed = worth * (1.05 * pow(*error / wanted, 2) - 1);
    const bool foreseen = stretch->worth > 0 && isfinite(needed);
    const bool hopeless = foreseen && stretch->short_of_memory && needed > HOPELESS_SECONDS;
    if (now > start && (has_stalled(&last, stretch, *error, worth) || hopeless) &&
        record->request->time == 0)
      break;
    const double seconds =
        foreseen ? fmin(fmax(needed, SHORTEST_STRETCH * worth), LONGEST_STRETCH * worth) : worth;
    stretch->deadline = fmin(now + fmax(seconds, FIRST_STRETCH), deadline);
    stretch->run_ends = foreseen ? fmin(fmax(now + needed, stretch->deadline), deadline) : 0;
    HK_TRY(search(record, stretch));
    HK_TRY(current_error(record, error));
    if (stretch->deadline == deadline)
      return HK_OK;
  }
  return HK_OK;
}

static hk_stretch whole_search(const hk_request *request, double time) {
  const hk_dispatch limit = hk_until_max_time(request);
  const double deadline = fmin(request->start + time, limit.deadline);
  const double grace = fmax(GRACE_SHARE * (deadline - request->start), 1);
  const double first = fmin(fmax(deadline, request->start + FIRST_SECONDS), limit.deadline);
  return (hk_stretch){.deadline = deadline,
                      .first_deadline = first,
                      .cutoff = fmin(deadline + grace, limit.deadline + limit.grace),
                      .run_ends = deadline};
}

static hk_status extend(hk_record *record) {
  const hk_request *request = record->request;
  const double time = request->time > 0    ? request->time
                      : request->error > 0 ? INFINITY
                                           : DEFAULT_SECONDS;
  hk_stretch stretch = whole_search(request, time);
  const double deadline = stretch.deadline;
  double error = INFINITY;
  HK_TRY(request->error > 0 ? search_for_error(record, &stretch, &error)
                            : search(record, &stretch));
  if (error <= request->error)
    return HK_OK;
  if (request->error > 0 && stretch.deadline < deadline && hk_now() < deadline) {
    hk_warn("the error falls too slowly, because the memory allows no larger %s; raise --memory to "
            "bring it down to %g",
            request->by == HK_BY_GROWTH ? "mass" : "size", request->error);
    return HK_OK;
  }
  if (stretch.short_of_time)
    HK_TRY(current_error(record, &error));
  if (stretch.short_of_time && isinf(error))
    hk_warn("the time was too short for an estimate on this lattice; give it more");
  const bool past_limit = hk_now() >= request->start + request->max_time;
  if (request->max_time < time || (stretch.short_of_time && past_limit))
    return hk_fail(HK_STOPPED, "stopped at the time limit");
  if (request->error > 0)
    hk_warn("the time ran out before the error was down to %g", request->error);
  return HK_OK;
}

static hk_status prepare(hk_request *request, hk_demand *demand) {
  hk_family *family = &request->family;
  uint32_t side;
  HK_TRY(hk_require_full_rank(family));
  if (request->by == HK_BY_GROWTH)
    return hk_growth_demand(request, HK_SMALLEST_STAGE, demand);
  if (request->by == HK_BY_WRAPPING && request->boundary_given && family->boundary != HK_TORUS)
    return hk_fail(HK_BAD_INPUT,
                   "clusters wrap on the torus; drop --boundary %s, or use --by spanning",
                   hk_boundary_names[family->boundary]);
  if (request->by == HK_BY_WRAPPING)
    family->boundary = HK_TORUS;
  HK_TRY(hk_least_size(family, &side));
  return hk_counting_demand(request, side, HK_FULL_CUT, demand);
}

hk_status hk_run_threshold(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_demand demand;
  HK_TRY(request->world.agree(prepare(&filled, &demand)));
  const hk_recorded_job job = {request->by == HK_BY_GROWTH ? &hk_growth_computation
                                                           : &hk_spanning_computation,
                               extend, NULL};
  return hk_record_run(&filled, &demand, job, results);
}
