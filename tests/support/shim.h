/* The C code's internals in plain types, for tests in C++. Statuses are hk_status. */
#ifndef HK_TEST_SHIM_H
#define HK_TEST_SHIM_H

#include <stdbool.h>

#include "hkperc.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  char text[64];
} shim_text;

typedef struct {
  uint64_t seed, sample, cut;
  uint32_t length;
} shim_draw;

uint32_t shim_field_value(shim_draw draw, uint64_t site);
/* 128 sites from `first`, a multiple of 128, times `groups`; and 32 blocks anywhere. */
hk_status shim_fill(const char *simd, shim_draw draw, uint64_t first, size_t groups,
                    uint64_t *bits);
hk_status shim_probe(const char *simd, shim_draw draw, const uint64_t *blocks, uint64_t *bits,
                     uint32_t *values);

hk_status shim_neighbourhood(const char *text, int dim, shim_text *name, uint32_t *z,
                             uint32_t *stride);
hk_status shim_sublattice(const char *offsets, int *rank, uint32_t *period);
/* Stores at most `*points` values, and sets it to the true number. */
hk_status shim_grid(const char *text, double *p, size_t *points);
hk_status shim_parse_count(const char *text, uint64_t *count);
hk_status shim_parse_bytes(const char *text, uint64_t *bytes);
hk_status shim_parse_seconds(const char *text, double *seconds);
shim_text shim_format_real(double value);
shim_text shim_format_u128(uint64_t high, uint64_t low);
shim_text shim_format_with_error(double value, double error);

/* Reads a results file and writes it again, into memory that the caller frees. */
hk_status shim_rewrite_results(const char *text, size_t bytes, char **written);

/* NAN where there is no estimate. */
typedef struct {
  double lambda, lambda_error, scaling, error, statistical, systematic;
  int warned;
} shim_estimates;
hk_status shim_estimate(const char *text, shim_estimates *estimates);

void shim_wilson(double spanning, double samples, double *low, double *high);
double shim_probit(double share);
double shim_chi2_tail(double chi2, int degrees);
double shim_binomial(uint64_t *random, double trials, double chance);

/* Makes a pilot run on made-up samples with these critical values, and gives the grid that it
 * settles on. */
typedef struct {
  double low, high;
  size_t points;
} shim_range;
hk_status shim_pilot_run(const double *values, size_t count, double pseudo_p_c, double width,
                         shim_range *grid);

/* Summed over samples; `sum_cubes` is from the counts of sizes. */
typedef struct {
  uint64_t occupied, clusters, largest, sum_squares, crossing, sum_cubes;
} shim_totals;
/* As the command clusters does, with seed 1. `options` are names and values by turns, then NULL. */
hk_status shim_count_clusters(int dim, const uint64_t *shape, const char *const *options, double p,
                              uint64_t samples, bool with_sizes, shim_totals *totals);

/* Checks GPU 0 against the reference implementation, with many equal values, bold guesses and too
 * little room. `options` are pairs of a name and a value, followed by NULL. */
hk_status shim_grow_narrowly(const char *const *options, uint64_t seed, uint32_t samples, int last);
/* Grows clusters on GPU 0 to mass 2^11, calls `between`, and grows as many to mass 2^last. */
hk_status shim_grow_on_gpu(const char *const *options, uint32_t samples, int last,
                           void (*between)(void));
/* Grows clusters with no more memory than is foreseen for them. */
hk_status shim_grow_as_foreseen(const char *neighbours, int dim, const char *model, int last,
                                uint64_t samples);

/* From the files under `root`. */
double shim_group_cores(const char *root);
double shim_group_memory(const char *root);

/* Each rank's cores, and its GPUs' identities, as bit masks. */
int shim_place_cores(const uint64_t *cores, int ranks, int index);
uint64_t shim_place_gpus(const uint64_t *seen, int ranks, int index, int must_have_one);

#ifdef __cplusplus
}
#endif
#endif
