/* Adds up, over samples of a torus at one p, what the fits of critical exponents need. */
#include "runs/computations.h"
#include "sampling/sampler.h"

static void decode(hk_checkpointed_run *run, hk_bytes report, const hk_series *series) {
  (void)run;
  hk_critical_sums *sums = (hk_critical_sums *)series->sums;
  const uint64_t sites = (uint64_t)hk_sites_of(series);
  const hk_statistics *sample = report.data;
  for (size_t left = series->samples; left > 0; left--, sample++) {
    hk_i128 values[] = {0, sample->largest, hk_scaled_size(sample->sum_squares, sites)};
    for (int axis = 0; axis < series->type.dim; axis++)
      values[HK_WOUND_AXES] += sample->wrapping[axis] > 0;
    sums->occupied += sample->occupied;
    for (size_t i = 0; i < HK_OBSERVABLES; i++) {
      sums->of[i].sum += values[i];
      sums->of[i].squares += values[i] * values[i];
      sums->of[i].products += values[i] * sample->occupied;
    }
  }
}

const hk_computation hk_critical_computation = {HK_CRITICAL_SUMS, hk_describe_cubes, decode,
                                                hk_dispatch_run};
