#include <inttypes.h>

#include "base/log.h"
#include "jobs/jobs.h"
#include "runs/spanning_counts.h"
#include "sampling/connectedness.h"
#include "sampling/split_samples.h"

/* Samples past those asked for are a longer run of the same job only if they join its start. */
static hk_status check(const hk_record *record) {
  const hk_request *request = record->request;
  HK_TRY(hk_counting_check(record));
  for (size_t i = 0; i < record->results->count; i++) {
    const hk_series *series = &record->results->series[i];
    if (!hk_grids_equal(&series->grid, &request->grid))
      return hk_fail(HK_BAD_INPUT, "its grid has %zu values of p from %s to %s",
                     series->grid.points, hk_format_real(series->grid.p[0]).text,
                     hk_format_real(series->grid.p[series->grid.points - 1]).text);
    if (series->first + series->samples > request->first + request->samples &&
        !hk_counted_series(record, series->side))
      return hk_fail(HK_BAD_INPUT, "its first sample is %" PRIu64, series->first);
  }
  return HK_OK;
}

static hk_status warn(const hk_request *request) {
  HK_TRY(hk_warn_of_sublattices(&request->family));
  return hk_warn_if_cubes_cannot_span(&request->family, request->sizes, request->size_count);
}

static hk_status extend(hk_record *record) {
  const hk_request *request = record->request;
  hk_wish wishes[HK_MAX_SIZES];
  for (size_t i = 0; i < request->size_count; i++) {
    const hk_series *saved = hk_counted_series(record, request->sizes[i]);
    wishes[i] =
        (hk_wish){.side = request->sizes[i], .grid = &request->grid, .samples = request->samples};
    if (saved && saved->samples > request->samples)
      hk_note("L = %" PRIu32 " already has %" PRIu64 " samples, and keeps them all", saved->side,
              saved->samples);
  }
  return hk_count_spanning(record, wishes, request->size_count, hk_until_max_time(request));
}

hk_status hk_run_sweep(const hk_request *request, hk_results *results) {
  if (request->size_count == 0 || request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "a sweep needs sizes (L) and a grid (p)");
  hk_request filled = *request;
  hk_demand demand;
  hk_lattice largest;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  const uint32_t side = filled.sizes[filled.size_count - 1];
  const uint64_t max_cut = hk_cut(filled.grid.p[filled.grid.points - 1]);
  HK_TRY(hk_counting_demand(&filled, side, max_cut, &demand));
  HK_TRY(hk_lattice_cube(filled.family, side, &largest));
  HK_TRY(hk_splitting_demand(&largest, HK_GOAL_SPANNING, max_cut,
                             filled.samples * filled.size_count, &demand));
  return hk_record_run(&filled, &demand, (hk_recorded_job){check, extend, warn}, results);
}
