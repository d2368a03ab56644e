#include "base/log.h"
#include "cli/commands.h"
#include "jobs/jobs.h"

static hk_status print_estimate(const hk_options *options, const hk_results *results) {
  hk_estimates estimates = {0};
  const hk_family family = hk_threshold_family(&options->request);
  hk_status status = hk_results_samples(results) > 0
                         ? hk_estimates_make(results, &estimates)
                         : hk_estimates_add_missing(&estimates, &family, results->of_growth);
  if (status == HK_OK)
    status = hk_print_estimates(options, &estimates, NULL);
  hk_estimates_clear(&estimates);
  if (!options->text[OPT_BY])
    hk_note("--by growth gives a smaller error in the same time, by far from four dimensions on");
  return status;
}

/* After a failure, such as a full disk, the estimate from the samples so far is still printed. */
static hk_status run(const hk_options *options) {
  hk_results results = {0};
  const hk_status status = hk_run_threshold(&options->request, &results);
  const bool ended_well = status == HK_OK || status == HK_STOPPED;
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  const bool prints =
      options->request.world.rank == 0 && (ended_well || hk_results_survive(&results, status));
  const hk_status printed = prints ? print_estimate(options, &results) : HK_OK;
  hk_results_clear(&results);
  if (status == HK_OK || (ended_well && printed != HK_OK))
    return printed;
  return hk_fail(status, "%s", reason);
}

const hk_command hk_threshold_command = {
    .name = "threshold",
    .summary = "find the percolation threshold, as well as a given time allows",
    .usage = "threshold [--by growth] [--neighbours SHELLS] [--time TIME] [--error E] [OPTIONS]",
    .details =
        "Chooses masses or sizes, and sample counts, by itself, and prints the estimate. With -o "
        "it\n"
        "keeps an ordinary results file, which estimate and plot read and a second call improves.",
    .example = "hkperc threshold --by growth --neighbours 3NN+2NN+NN --time 20s -o found.csv",
    .options = OPT(BY) | OPT(TIME) | OPT(ERROR) | OPTS_FIELD | OPT(OUTPUT) | OPT(JSON) | OPTS_CREW |
               OPT(MAX_TIME) | OPT(CHECKPOINT_EVERY),
    .uses_ranks = true,
    .stops_in_good_order = true,
    .run = run,
};
