/* The commands that sample the random field. All ranks call one together, and its results are on
 * rank 0. After HK_STOPPED they are true as far as they go. The caller clears `results`, also after
 * a failure. Results also go to the request's output, if it has one. */
#ifndef HK_JOBS_JOBS_H
#define HK_JOBS_JOBS_H

#include "options/request.h"
#include "results/results.h"

enum { HK_DEFAULT_SAMPLES = 1000 };

typedef hk_status hk_job_function(const hk_request *request, hk_results *results);

/* Counts the samples that span, for each size and each p of the request. */
hk_job_function hk_run_sweep;
/* Grows clusters to the request's mass, and sums the sites that they have tested. */
hk_job_function hk_run_grow;
/* Spends the request's time on the samples that fix a threshold best, or as much of that time as
 * the request's error takes. */
hk_job_function hk_run_threshold;
/* Does what hk_run_threshold does, and keeps the results of other kinds that its output holds.
 * `other_kinds` has a bit for each. */
hk_status hk_search_thresholds(const hk_request *request, uint32_t other_kinds,
                               hk_results *results);
/* Sums the cluster statistics of samples, for each size and each p of the request. */
hk_job_function hk_run_curves;
/* Spends the request's time on a threshold, and on the tori at that threshold which fix the
 * critical exponents best. */
hk_job_function hk_run_exponents;
/* Finds the cluster statistics of each sample of one lattice at one p. `results` may be NULL, so
 * that memory does not grow with the number of samples. */
hk_job_function hk_run_clusters;

/* Returns whether a job that failed with `status` has left samples that are its own and true. */
static inline bool hk_results_survive(const hk_results *results, hk_status status) {
  return status != HK_BAD_INPUT && status != HK_MISMATCH && hk_results_samples(results) > 0;
}

#endif
