/* The command line, parsed. Parsing touches nothing outside its arguments. */
#ifndef HK_OPTIONS_H
#define HK_OPTIONS_H

#include <stdio.h>

#include "lattice/grid.h"
#include "solver/solver.h"

/* In the order of --help. */
typedef enum {
  OPT_SIZES,
  OPT_SHAPE,
  OPT_DTYPE,
  OPT_VALUE,
  OPT_ABOVE,
  OPT_P,
  OPT_SAMPLES,
  OPT_TIME,
  OPT_DIM,
  OPT_NEIGHBOURS,
  OPT_BOUNDARY,
  OPT_SEED,
  OPT_FIRST_SAMPLE,
  OPT_OUTPUT,
  OPT_LABELS,
  OPT_TABLE,
  OPT_JSON,
  OPT_PANEL,
  OPT_TITLE,
  OPT_BACKEND,
  OPT_METHOD,
  OPT_SIMD,
  OPT_THREADS,
  OPT_MEMORY,
  OPT_SLAB_DEPTH,
  OPT_MAX_TIME,
  OPT_CHECKPOINT_EVERY,
  OPT_VERIFY_EVERY,
  OPT_QUIET,
  OPT_HELP,
  OPT_COUNT
} hk_option;

#define OPT(name) (UINT64_C(1) << OPT_##name)
#define OPTS_LINKS (OPT(NEIGHBOURS) | OPT(BOUNDARY))
#define OPTS_FIELD (OPT(DIM) | OPTS_LINKS | OPT(SEED) | OPT(FIRST_SAMPLE))
#define OPTS_ENGINE                                                                                \
  (OPT(BACKEND) | OPT(METHOD) | OPT(SIMD) | OPT(THREADS) | OPT(MEMORY) | OPT(SLAB_DEPTH) |         \
   OPT(QUIET))
#define OPTS_CREW (OPTS_ENGINE | OPT(VERIFY_EVERY))

typedef struct {
  const char *text[OPT_COUNT]; /* as typed; NULL if not given, "" for a flag */
  const char **operands;
  size_t operand_count;

  hk_family family;
  hk_settings settings;
  uint32_t *sizes; /* rising */
  size_t size_count;
  uint64_t shape[HK_MAX_DIM];
  int shape_dim;
  hk_grid grid;
  uint64_t samples, seed, first_sample, threads;
  double time, max_time, checkpoint_every;
} hk_options;

/* Takes the arguments after the command's name, and borrows them. Free it even on failure. */
hk_status hk_options_parse(int count, const char *const *arguments, uint64_t allowed,
                           hk_options *options);
void hk_options_free(hk_options *options);

/* Fails, naming the first of `required` that was not given. */
hk_status hk_options_require(const hk_options *options, uint64_t required);
/* The one lattice of -L or --shape, with the samples of --seed, --first-sample and -n (1 unless
 * given), and the cut of the one -p. */
hk_status hk_options_samples(const hk_options *options, hk_samples *samples, uint64_t *cut);

void hk_options_print_help(FILE *file, uint64_t allowed);

#endif
