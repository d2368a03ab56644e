#include "cli/commands.h"
#include "jobs/jobs.h"

static hk_status run(const hk_options *options) {
  return hk_run_clusters(
      &options->request,
      &(hk_cluster_outputs){.rows = options->request.output ? options->request.output : "-",
                            .labels = options->text[OPT_LABELS],
                            .sizes = options->text[OPT_SIZES]});
}

const hk_command hk_clusters_command = {
    .name = "clusters",
    .summary = "cluster statistics and labels of random lattices",
    .usage = "clusters (-L L | --shape AxBx...) -p P [-n N] [--labels FILE] [OPTIONS]",
    .details =
        "Prints a CSV row for each sample, one unless -n says otherwise: occupied sites or open\n"
        "bonds, clusters, the largest, the sum of squared sizes, and the number of spanning\n"
        "clusters. On a torus those are the ones that wind along axis 0, and two more columns\n"
        "count those that wind along some axis, and along every axis.",
    .example = "hkperc clusters -L 20 -p 0.032 -n 5 --neighbours 3NN+2NN+NN",
    .options = OPT(SIDES) | OPT(SHAPE) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPT(OUTPUT) |
               OPT(LABELS) | OPT(SIZES) | OPTS_CREW | OPT(SPLIT) | OPT(MAX_TIME),
    .uses_ranks = true,
    .stops_in_good_order = true,
    .run = run,
};
