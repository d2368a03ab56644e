/* One file a command. Each parses what is its own, calls the layers below, and prints. */
#ifndef HK_COMMANDS_H
#define HK_COMMANDS_H

#include "analysis/counts.h"
#include "campaign/campaign.h"
#include "cli/options.h"

typedef struct {
  const char *name, *summary, *usage, *details, *example;
  uint64_t options;
  size_t fewest_operands, most_operands;
  bool on_every_rank; /* else only rank 0 runs it */
  hk_status (*run)(const hk_options *options);
} hk_command;

extern const hk_command hk_sweep_command, hk_threshold_command, hk_estimate_command,
    hk_plot_command, hk_clusters_command, hk_label_command, hk_verify_command, hk_info_command,
    hk_paper_command;

/* When the program started, on hk_now's clock: time limits count from there. */
double hk_start_time(void);

/* For sweeps of cubes up to `side`, at cuts up to `max_cut`. */
hk_status hk_run_sweep_crew(const hk_options *options, uint32_t side, uint64_t max_cut,
                            hk_status (*lead)(hk_crew *, void *));
hk_campaign hk_campaign_for(const hk_options *options, hk_crew *crew);
/* Checks the sizes and samples against the limits, then runs a crew. */
hk_status hk_run_sweep(const hk_options *options, hk_status (*lead)(hk_crew *, void *));

/* Loads the files named as operands, and refuses them if they hold no counts. */
hk_status hk_load_operands(const hk_options *options, hk_results *results);
/* To `path` or standard output, with reasons and warnings on standard error. */
hk_status hk_print_estimates(const hk_results *results, bool json, const char *path);

#endif
