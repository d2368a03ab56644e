/* The five numbers that the paper's program takes. */
#include <math.h>
#include <time.h>
#include <unistd.h>

#include "cli/commands.h"
#include "results/results.h"

/* At most 15 digits, which a spreadsheet keeps. */
static uint64_t fresh_seed(void) {
  uint64_t seed;
  if (getentropy(&seed, sizeof seed) != 0) {
    uint64_t state =
        (uint64_t)time(NULL) << 24 ^ (uint64_t)getpid() << 40 ^ (uint64_t)(hk_now() * 1e9);
    seed = hk_split_mix(&state);
  }
  return seed % 1000000000000000U;
}

static hk_status count_and_print(hk_campaign *campaign, const hk_options *options,
                                 hk_output *output) {
  hk_wish wish = {.side = options->sizes[0], .grid = &options->grid, .samples = options->samples};
  FILE *file;
  HK_TRY(hk_campaign_open(campaign, NULL));
  HK_TRY(hk_campaign_begin(campaign));
  const hk_status status = hk_campaign_count(campaign, &wish, 1, INFINITY, 0);
  if (status == HK_STOPPED)
    return hk_fail(HK_FAILED, "%s; this form saves nothing on the way, but sweep -o does",
                   hk_last_error());
  HK_TRY(status);
  HK_TRY(hk_output_begin(output, &file));
  hk_results_write_as_paper(file, hk_campaign_series(campaign, wish.side),
                            hk_now() - hk_start_time());
  return hk_output_commit(output, true);
}

static hk_status lead(hk_crew *crew, void *context) {
  const hk_options *options = context;
  hk_output *output;
  HK_TRY(hk_output_claim(options->text[OPT_OUTPUT], &output));
  hk_campaign campaign = hk_campaign_for(options, crew);
  const hk_status status = count_and_print(&campaign, options, output);
  hk_campaign_close(&campaign);
  hk_output_release(output);
  return status;
}

static hk_status run(const hk_options *given) {
  static const char *const names[] = {"L", "p_min", "p_max", "p_step", "N_run"};
  const char *const *numbers = given->operands;
  hk_options options = *given;
  uint64_t side;
  double unused;
  HK_TRY(hk_parse_count(names[0], numbers[0], 1, HK_MAX_SIDE, &side));
  for (int i = 1; i <= 3; i++)
    HK_TRY(hk_parse_probability(names[i], numbers[i], &unused));
  HK_TRY(hk_parse_count(names[4], numbers[4], 1, HK_MAX_SAMPLES, &options.samples));
  uint32_t size = (uint32_t)side;
  options.sizes = &size;
  options.size_count = 1;
  if (!options.text[OPT_NEIGHBOURS])
    HK_TRY(hk_neighbourhood_parse("3NN+2NN+NN", &options.family.neighbourhood));
  if (!options.text[OPT_SEED])
    options.seed = fresh_seed();
  char range[256];
  snprintf(range, sizeof range, "%.80s:%.80s:%.80s", numbers[1], numbers[2], numbers[3]);
  HK_TRY(hk_grid_parse("p", range, &options.grid));
  const hk_status status = hk_run_sweep(&options, lead);
  hk_grid_free(&options.grid);
  return status;
}

const hk_command hk_paper_command = {
    .summary = "the job and the layout of the program of Kotwica, Gronek and Malarz",
    .usage = "L p_min p_max p_step N_run [OPTIONS]",
    .details = "Prints p and W in the layout of the paper's Fortran program. Here --neighbours is\n"
               "3NN+2NN+NN unless given, and the seed is fresh each time and printed in a # line.",
    .example = "hkperc 40 0.030 0.034 0.0001 1000",
    .options = OPTS_FIELD | OPT(OUTPUT) | OPTS_CREW,
    .fewest_operands = 5,
    .most_operands = 5,
    .on_every_rank = true,
    .run = run,
};
