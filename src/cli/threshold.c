#include "base/news.h"
#include "cli/commands.h"
#include "jobs/jobs.h"

static hk_status run(const hk_options *options) {
  hk_results results = {0};
  hk_status status = hk_run_threshold(&options->request, &results);
  if ((status == HK_OK || status == HK_STOPPED) && hk_results_samples(&results) > 0) {
    const hk_status printed = hk_print_estimates(&results, options->text[OPT_JSON], NULL);
    status = printed == HK_OK ? status : printed;
  }
  if (status == HK_OK && !options->text[OPT_BY])
    hk_note("--by growth gives a smaller error in the same time, by far from four dimensions on");
  hk_results_clear(&results);
  return status;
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
