#include "cli/commands.h"
#include "jobs/jobs.h"

static hk_status run(const hk_options *options) {
  return hk_run_to_output(options, hk_run_grow);
}

const hk_command hk_grow_command = {
    .name = "grow",
    .summary = "single clusters in a lattice without sides; mass / tested tends to p_c",
    .usage = "grow [--mass N] [-n N] [-o FILE] [OPTIONS]",
    .details =
        "Grows clusters, 1000 unless -n says otherwise, each through the lowest value on its "
        "shore,\n"
        "and prints as CSV the sites tested at each power of two up to the mass. estimate and "
        "plot\n"
        "read it. With -o the file is also the checkpoint: the same command continues it, and a\n"
        "larger -n extends it. Growth runs on the CPU.",
    .example = "hkperc grow --neighbours 3NN --mass 65536 -n 1000 -o growth.csv",
    .options = (OPT(MASS) | OPT(SAMPLES) | OPTS_FIELD | OPT(OUTPUT) | OPTS_CREW | OPT(MAX_TIME) |
                OPT(CHECKPOINT_EVERY)) &
               ~(OPT(BOUNDARY) | OPT(METHOD) | OPT(SLAB_DEPTH)),
    .uses_ranks = true,
    .stops_in_good_order = true,
    .run = run,
};
