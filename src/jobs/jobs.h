/* The jobs. All ranks call one together; its results are on rank 0, and with HK_STOPPED they are
 * true as far as they go. The caller clears `results`, also after a failure. */
#ifndef HK_JOBS_H
#define HK_JOBS_H

#include "options/request.h"

enum { HK_DEFAULT_SAMPLES = 1000 };

hk_status hk_run_sweep(const hk_request *request, hk_results *results);
hk_status hk_run_grow(const hk_request *request, hk_results *results);

/* Spends the request's time on the samples that fix a threshold best, or as much of it as its error
 * takes. */
hk_status hk_run_threshold(const hk_request *request, hk_results *results);

/* Returns the lattice on which hk_run_threshold works: the request's, on a torus for wrapping. */
hk_family hk_threshold_family(const hk_request *request);

/* Returns whether a job that failed with `status` has left samples that are its own and true. */
static inline bool hk_results_survive(const hk_results *results, hk_status status) {
  return status != HK_BAD_INPUT && status != HK_MISMATCH && hk_results_samples(results) > 0;
}

/* Any may be NULL. */
typedef struct {
  const char *rows, *labels, *sizes; /* paths, or "-" */
  hk_buffer *text;                   /* gets the rows too */
} hk_cluster_outputs;

/* Writes a row for each sample of one lattice at one p. */
hk_status hk_run_clusters(const hk_request *request, const hk_cluster_outputs *outputs);

#endif
