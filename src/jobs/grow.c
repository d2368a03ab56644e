#include <inttypes.h>

#include "base/log.h"
#include "jobs/jobs.h"
#include "runs/growth_sums.h"

static hk_status check(const hk_record *record) {
  const hk_request *request = record->request;
  const hk_growths *growths = &record->results->growths;
  HK_TRY(hk_growth_check(record));
  for (size_t i = 0; i < growths->count; i++) {
    const hk_growth *range = &growths->ranges[i];
    if (range->last != request->last_stage)
      return hk_fail(HK_BAD_INPUT, "its mass is %" PRIu64, hk_mass_at(range->last));
    /* Samples past those asked for are a longer run of the same job only if it has their start. */
    if (range->first + range->samples > request->first + request->samples &&
        growths->ranges[0].first != request->first)
      return hk_fail(HK_BAD_INPUT, "its first sample is %" PRIu64, growths->ranges[0].first);
  }
  return HK_OK;
}

static hk_status extend(hk_record *record) {
  const hk_request *request = record->request;
  const hk_growths *growths = &record->results->growths;
  hk_growth_wish wish = {.last = request->last_stage,
                         .samples = {request->first, request->samples}};
  if (growths->count > 0 && growths->ranges[0].samples > request->samples)
    hk_note("it already has %" PRIu64 " samples, and keeps them all", growths->ranges[0].samples);
  return hk_grow_clusters(record, &wish, 1, hk_until_max_time(request));
}

hk_status hk_run_grow(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_demand demand;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  results->of_growth = true;
  HK_TRY(filled.world.agree(hk_growth_demand(&filled, filled.last_stage, &demand)));
  return hk_record_run(&filled, &demand, (hk_recorded_job){check, extend, NULL}, results);
}
