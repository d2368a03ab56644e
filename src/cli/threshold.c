#include "campaign/threshold.h"

#include <math.h>

#include "cli/commands.h"

static hk_status search(hk_campaign *campaign, const hk_options *options) {
  HK_TRY(hk_campaign_open(campaign, options->text[OPT_OUTPUT]));
  HK_TRY(hk_campaign_begin(campaign));
  const double deadline = hk_start_time() + fmin(options->time, options->max_time);
  const hk_status status =
      hk_campaign_end(campaign, hk_threshold_search(campaign, &options->settings, deadline));
  if (status != HK_OK && status != HK_STOPPED)
    return status;
  if (campaign->results.count == 0)
    return status != HK_OK
               ? status
               : hk_fail(HK_BAD_INPUT,
                         "the time was too short for even the smallest size; raise --time");
  if (options->text[OPT_OUTPUT] && !hk_output_file(campaign->output))
    HK_TRY(hk_campaign_write(campaign));
  HK_TRY(hk_print_estimates(&campaign->results, options->text[OPT_JSON], NULL));
  return status;
}

static hk_status lead(hk_crew *crew, void *options) {
  hk_campaign campaign = hk_campaign_for(options, crew);
  const hk_status status = search(&campaign, options);
  hk_campaign_close(&campaign);
  return status;
}

static hk_status run(const hk_options *options) {
  return hk_run_sweep_crew(options, hk_threshold_smallest_size(options->family), HK_FULL_CUT, lead);
}

const hk_command hk_threshold_command = {
    .name = "threshold",
    .summary = "find the percolation threshold, as well as a given time allows",
    .usage = "threshold [--neighbours SHELLS] [--time TIME] [-o FILE] [OPTIONS]",
    .details =
        "Chooses sizes, grids and sample counts by itself, and prints both estimates. With -o it\n"
        "keeps an ordinary results file, which estimate and plot read and a second call improves.",
    .example = "hkperc threshold --neighbours 3NN+2NN+NN --time 60s -o found.csv",
    .options = OPT(TIME) | OPTS_FIELD | OPT(OUTPUT) | OPT(JSON) | OPTS_CREW | OPT(MAX_TIME) |
               OPT(CHECKPOINT_EVERY),
    .on_every_rank = true,
    .run = run,
};
