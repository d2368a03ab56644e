#include "cli/commands.h"
#include "jobs/jobs.h"

hk_status hk_run_to_output(const hk_options *options,
                           hk_status (*job)(const hk_request *, hk_results *)) {
  hk_request request = options->request;
  hk_results results = {0};
  request.output = request.output ? request.output : "-";
  const hk_status status = job(&request, &results);
  hk_results_clear(&results);
  return status;
}

static hk_status run(const hk_options *options) {
  HK_TRY(hk_options_require(options, OPT(SIDES) | OPT(P)));
  return hk_run_to_output(options, hk_run_sweep);
}

const hk_command hk_sweep_command = {
    .name = "sweep",
    .summary = "the spanning probability W(p; L) for sizes and a grid of p",
    .usage = "sweep -L SIZES -p GRID [-n N] [-o FILE] [OPTIONS]",
    .details =
        "Counts the samples that span at each p, 1000 unless -n says otherwise, and prints CSV.\n"
        "On a torus it counts those that wind along axis 0.\n"
        "With -o the file is also the checkpoint: the same command continues it, and a larger\n"
        "-n or more sizes extend it.",
    .example =
        "hkperc sweep -L 20,30,40 -p 0.030:0.034:0.0001 -n 1000 --neighbours 3NN+2NN+NN -o run.csv",
    .options = OPT(SIDES) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPT(OUTPUT) | OPTS_CREW |
               OPT(SPLIT) | OPT(MAX_TIME) | OPT(CHECKPOINT_EVERY),
    .takes_lists = true,
    .uses_ranks = true,
    .stops_in_good_order = true,
    .run = run,
};
