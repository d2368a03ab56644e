/* A search for a threshold: one stretch for a given time, or several until an error is reached. */
#include "base/news.h"
#include "jobs/counting.h"
#include "jobs/jobs.h"
#include "jobs/search.h"
#include "jobs/summing.h"
#include "lattice/sublattice.h"
#include "results/estimates.h"

#define DEFAULT_SECONDS 60.0
#define FIRST_STRETCH 1.0
/* A stretch is between these multiples of the time that the results are worth. */
#define SHORTEST_STRETCH 0.1
#define LONGEST_STRETCH 10.0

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

/* The error falls as the square root of the time, or a little more slowly. */
static hk_status search_for_error(hk_record *record, double deadline, double *error) {
  const double wanted = record->request->error, start = hk_now();
  hk_stretch stretch = {0};
  HK_TRY(current_error(record, error));
  for (double now = start; *error > wanted && now < deadline; now = hk_now()) {
    const double worth = fmax(stretch.worth, now - start),
                 needed = worth * (1.05 * pow(*error / wanted, 2) - 1);
    const bool foreseen = stretch.worth > 0 && isfinite(needed);
    const double seconds =
        foreseen ? fmin(fmax(needed, SHORTEST_STRETCH * worth), LONGEST_STRETCH * worth) : worth;
    stretch.deadline = fmin(now + fmax(seconds, FIRST_STRETCH), deadline);
    stretch.run_ends = foreseen ? fmin(fmax(now + needed, stretch.deadline), deadline) : 0;
    const bool is_last = stretch.deadline == deadline;
    HK_TRY(search(record, &stretch));
    HK_TRY(current_error(record, error));
    if (is_last)
      break;
  }
  return HK_OK;
}

static hk_status extend(hk_record *record) {
  const hk_request *request = record->request;
  const double time = request->time > 0    ? request->time
                      : request->error > 0 ? INFINITY
                                           : DEFAULT_SECONDS;
  const double deadline = request->start + fmin(time, request->max_time);
  double error = INFINITY;
  HK_TRY(request->error > 0 ? search_for_error(record, deadline, &error)
                            : search(record, &(hk_stretch){deadline, deadline, 0}));
  if (error <= request->error)
    return HK_OK;
  if (request->max_time < time)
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
  HK_TRY(hk_smallest_size(family, &side));
  return hk_counting_demand(request, side, HK_FULL_CUT, demand);
}

hk_status hk_run_threshold(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_demand demand;
  results->of_growth = request->by == HK_BY_GROWTH;
  HK_TRY(request->world.agree(prepare(&filled, &demand)));
  const hk_recorded_job job = {results->of_growth ? hk_growth_check : hk_counting_check, extend};
  return hk_record_run(&filled, &demand, job, results);
}
