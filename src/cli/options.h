/* The command line, parsed. Parsing touches nothing outside its arguments. */
#ifndef HK_OPTIONS_H
#define HK_OPTIONS_H

#include <stdio.h>

#include "options/request.h"
#include "solver/solver.h"

/* In the order of --help. */
typedef enum {
  OPT_SIDES,
  OPT_SHAPE,
  OPT_DTYPE,
  OPT_SKIP,
  OPT_CHANNEL,
  OPT_FRAME,
  OPT_VALUE,
  OPT_ABOVE,
  OPT_BELOW,
  OPT_PHASES,
  OPT_P,
  OPT_MASS,
  OPT_SAMPLES,
  OPT_BY,
  OPT_TIME,
  OPT_ERROR,
  OPT_DIM,
  OPT_CONNECTIVITY,
  OPT_NEIGHBOURS,
  OPT_OFFSETS,
  OPT_BOUNDARY,
  OPT_WRAP,
  OPT_MIN_SIZE,
  OPT_KEEP,
  OPT_MODEL,
  OPT_SEED,
  OPT_FIRST_SAMPLE,
  OPT_OUTPUT,
  OPT_LABELS,
  OPT_TABLE,
  OPT_SIZES,
  OPT_JSON,
  OPT_PANEL,
  OPT_TITLE,
  OPT_BACKEND,
  OPT_METHOD,
  OPT_SIMD,
  OPT_THREADS,
  OPT_SPLIT,
  OPT_MEMORY,
  OPT_SLAB_DEPTH,
  OPT_MAX_TIME,
  OPT_CHECKPOINT_EVERY,
  OPT_VERIFY_EVERY,
  OPT_NO_MPI,
  OPT_QUIET,
  OPT_HELP,
  OPT_COUNT
} hk_option;

#define OPT(name) (UINT64_C(1) << OPT_##name)
#define OPTS_ALWAYS (OPT(NO_MPI) | OPT(HELP))
#define OPTS_LINKS (OPT(NEIGHBOURS) | OPT(OFFSETS) | OPT(BOUNDARY))
#define OPTS_FIELD (OPT(DIM) | OPTS_LINKS | OPT(MODEL) | OPT(SEED) | OPT(FIRST_SAMPLE))
#define OPTS_ENGINE                                                                                \
  (OPT(BACKEND) | OPT(METHOD) | OPT(SIMD) | OPT(THREADS) | OPT(MEMORY) | OPT(SLAB_DEPTH) |         \
   OPT(QUIET))
#define OPTS_CREW (OPTS_ENGINE | OPT(VERIFY_EVERY))

typedef struct {
  const char *text[OPT_COUNT]; /* as typed; NULL if not given, "" for a flag */
  const char **operands;
  size_t operand_count;
  hk_option *follows; /* for each operand, the last option before it, or OPT_COUNT */
  hk_option latest;

  bool repeated; /* an earlier copy has the same command line, and prints the results */
  hk_request request;
} hk_options;

/* With its dashes. */
const char *hk_option_name(hk_option option);

/* Takes the arguments after the command's name, and borrows them. Free it even on failure. */
hk_status hk_options_parse(int count, const char *const *arguments, uint64_t allowed,
                           hk_options *options);
/* Reads the values that were typed. */
hk_status hk_options_convert(hk_options *options);
void hk_options_free(hk_options *options);

/* Equal for options that ask for the same samples. */
uint64_t hk_options_fingerprint(const hk_options *options);

/* Fails, naming the first of `required` that was not given. */
hk_status hk_options_require(const hk_options *options, uint64_t required);

void hk_options_print_help(FILE *file, uint64_t allowed, bool takes_lists);

#endif
