#include <inttypes.h>

#include "analysis/curves.h"
#include "campaign/progress.h"
#include "cli/commands.h"

enum { DEFAULT_SAMPLES = 1000 };
/* Chunks under way at --max-time normally end within this, and then leave no gaps. */
#define GRACE_SECONDS 0.5

hk_status hk_run_sweep_crew(const hk_options *options, uint32_t side, uint64_t max_cut,
                            hk_status (*lead)(hk_crew *, void *)) {
  hk_crew_request request = {options->settings, (int)options->threads, .goal = HK_GOAL_SPANNING,
                             .max_cut = max_cut};
  HK_TRY(hk_lattice_cube(options->family, side, &request.lattice));
  HK_TRY(hk_samples_check(
      &(hk_samples){request.lattice, options->seed, options->first_sample, options->samples}));
  return hk_crew_run(&request, lead, (void *)options);
}

hk_status hk_run_sweep(const hk_options *options, hk_status (*lead)(hk_crew *, void *)) {
  return hk_run_sweep_crew(options, options->sizes[options->size_count - 1],
                           hk_cut(options->grid.p[options->grid.points - 1]), lead);
}

hk_campaign hk_campaign_for(const hk_options *options, hk_crew *crew) {
  return (hk_campaign){.crew = crew,
                       .family = options->family,
                       .seed = options->seed,
                       .first = options->first_sample,
                       .checkpoint_every = options->checkpoint_every,
                       .quiet = options->text[OPT_QUIET] != NULL};
}

/* Samples past those asked for are a longer run of the same job only if they join its start. */
static hk_status check_same_job(const hk_campaign *campaign, const hk_options *options) {
  for (size_t i = 0; i < campaign->results.count; i++) {
    const hk_series *series = &campaign->results.series[i];
    if (!hk_grids_equal(&series->grid, &options->grid))
      hk_set_error("its grid has %zu values of p from %s to %s", series->grid.points,
                   hk_format_real(series->grid.p[0]).text,
                   hk_format_real(series->grid.p[series->grid.points - 1]).text);
    else if (series->first + series->samples > campaign->first + options->samples &&
             !hk_campaign_series(campaign, series->side))
      hk_set_error("its first sample is %" PRIu64, series->first);
    else
      continue;
    return hk_campaign_refuse(campaign);
  }
  return HK_OK;
}

static hk_status sweep(hk_campaign *campaign, const hk_options *options) {
  HK_TRY(hk_campaign_open(campaign, options->text[OPT_OUTPUT]));
  HK_TRY(check_same_job(campaign, options));
  HK_TRY(hk_campaign_begin(campaign));
  hk_wish wishes[HK_MAX_SIZES];
  for (size_t i = 0; i < options->size_count; i++) {
    const hk_series *saved = hk_campaign_series(campaign, options->sizes[i]);
    wishes[i] =
        (hk_wish){.side = options->sizes[i], .grid = &options->grid, .samples = options->samples};
    if (saved && saved->samples > options->samples && !campaign->quiet)
      hk_say("L = %" PRIu32 " already has %" PRIu64 " samples, and keeps them all", saved->side,
             saved->samples);
  }
  const hk_status status = hk_campaign_count(campaign, wishes, options->size_count,
                                             hk_start_time() + options->max_time, GRACE_SECONDS);
  if (hk_output_file(campaign->output) || (status != HK_OK && status != HK_STOPPED))
    return hk_campaign_end(campaign, status);
  HK_TRY(hk_campaign_write(campaign));
  if (status == HK_STOPPED)
    hk_set_error("%s; the rows name the samples done; save them to a file and continue it with -o",
                 hk_last_error());
  return status;
}

static hk_status lead(hk_crew *crew, void *options) {
  hk_campaign campaign = hk_campaign_for(options, crew);
  const hk_status status = sweep(&campaign, options);
  hk_campaign_close(&campaign);
  return status;
}

static hk_status run(const hk_options *given) {
  HK_TRY(hk_options_require(given, OPT(SIZES) | OPT(P)));
  hk_options options = *given;
  if (!options.text[OPT_SAMPLES])
    options.samples = DEFAULT_SAMPLES;
  return hk_run_sweep(&options, lead);
}

const hk_command hk_sweep_command = {
    .name = "sweep",
    .summary = "the spanning probability W(p; L) for sizes and a grid of p",
    .usage = "sweep -L SIZES -p GRID [-n N] [-o FILE] [OPTIONS]",
    .details =
        "Counts the samples that span at each p, 1000 unless -n says otherwise, and prints CSV.\n"
        "With -o the file is also the checkpoint: the same command continues it, and a larger\n"
        "-n or more sizes extend it.",
    .example =
        "hkperc sweep -L 20,30,40 -p 0.030:0.034:0.0001 -n 1000 --neighbours 3NN+2NN+NN -o run.csv",
    .options = OPT(SIZES) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPT(OUTPUT) | OPTS_CREW |
               OPT(MAX_TIME) | OPT(CHECKPOINT_EVERY),
    .on_every_rank = true,
    .run = run,
};
