/* One file a command. Each parses what is its own, calls the layers below, and prints. */
#ifndef HK_COMMANDS_H
#define HK_COMMANDS_H

#include "analysis/estimates.h"
#include "base/output.h"
#include "cli/options.h"
#include "results/results.h"

typedef struct {
  const char *name, *summary, *usage, *details, *example;
  uint64_t options;
  size_t fewest_operands, most_operands;
  bool takes_lists;         /* for -L and -p */
  bool uses_ranks;          /* else it never touches MPI */
  bool on_every_copy;       /* also where a launcher gave an earlier copy the same line */
  bool stops_in_good_order; /* on a signal */
  hk_status (*run)(const hk_options *options);
} hk_command;

extern const hk_command hk_sweep_command, hk_grow_command, hk_threshold_command,
    hk_estimate_command, hk_plot_command, hk_clusters_command, hk_label_command, hk_verify_command,
    hk_info_command, hk_paper_command;

/* With the results going to -o, or else to standard output. */
hk_status hk_run_to_output(const hk_options *options,
                           hk_status (*job)(const hk_request *, hk_results *));
/* Reads the files named as operands; and makes results of them, unless they hold no counts. */
hk_status hk_load_operands(const hk_options *options, hk_rows_read *rows);
hk_status hk_assemble_operands(const hk_options *options, hk_rows_read *rows, hk_results *results);
/* To `path` or standard output, with reasons and warnings on standard error. */
hk_status hk_print_estimates(const hk_options *options, const hk_estimates *estimates,
                             const char *path);

#endif
