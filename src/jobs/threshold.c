#include <math.h>

#include "jobs/jobs.h"
#include "jobs/ladder.h"

static hk_status extend(hk_record *record) {
  const hk_request *request = record->request;
  const hk_status status =
      hk_ladder_search(record, request->start + fmin(request->time, request->max_time));
  if (status != HK_OK && (status != HK_STOPPED || hk_crew_signalled(record->crew)))
    return status;
  if (request->max_time < request->time)
    return hk_fail(HK_STOPPED, "stopped at the time limit");
  if (hk_results_samples(record->results) == 0)
    return hk_fail(HK_BAD_INPUT, "the time was too short for even the smallest size; raise --time");
  return HK_OK;
}

hk_status hk_run_threshold(const hk_request *request, hk_results *results) {
  hk_demand demand;
  HK_TRY(
      hk_counting_demand(request, hk_ladder_smallest_size(request->family), HK_FULL_CUT, &demand));
  return hk_record_run(request, &demand, (hk_recorded_job){hk_counting_check, extend}, results);
}
