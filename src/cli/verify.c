#include "solver/verify/verify.h"

#include "cli/commands.h"
#include "parallel/launch/launcher.h"

static hk_status compare(const hk_options *options, hk_engines_compared *engines) {
  const hk_request *request = &options->request;
  hk_case chosen = {
      .samples = {.seed = request->seed, .first = request->first, .count = request->samples},
      .slab_depth = request->settings.slab_depth};
  double p = 0;
  if (options->text[OPT_SIDES] || options->text[OPT_SHAPE] || options->text[OPT_P] ||
      options->text[OPT_DIM] || options->text[OPT_NEIGHBOURS] || options->text[OPT_OFFSETS] ||
      options->text[OPT_BOUNDARY] || options->text[OPT_MODEL])
    HK_TRY(hk_request_samples(request, &chosen.samples, &p));
  hk_request_warn_of_dimension(request);
  chosen.cut = hk_cut(p);
  return hk_verify(&request->settings, &chosen, engines);
}

static hk_status run(const hk_options *options) {
  hk_engines_compared engines = {0};
  HK_TRY(compare(options, &engines));
  if (options->repeated)
    return HK_OK;
  printf("%zu engines agree on %zu lattice%s:\n", engines.count, engines.lattices,
         engines.lattices > 1 ? "s" : "");
  for (size_t i = 0; i < engines.count; i++)
    printf("  %s\n", hk_contender_name(&engines.list[i]).text);
  if (engines.grew)
    puts("Growth agrees with its plain implementation on each of those instruction sets.");
  if (engines.no_gpu.text[0])
    printf(engines.list[engines.count - 1].device == HK_CPU ? "No GPU was compared: %s.\n"
                                                            : "Not all GPUs were compared: %s.\n",
           engines.no_gpu.text);
  if (hk_launcher_detect().copies > 1 && !options->text[OPT_NO_MPI])
    puts("That is this rank. Any other that was started checks its own engines, and fails if they "
         "disagree.");
  return HK_OK;
}

const hk_command hk_verify_command = {
    .name = "verify",
    .summary = "check that all engines on this machine agree",
    .usage = "verify [(-L L | --shape AxBx...) -p P] [OPTIONS]",
    .details = "Compares every instruction set, method and GPU present on spanning, statistics and "
               "labels,\n"
               "over a spread of lattices or the one given. On a mismatch it exits with status 3.\n"
               "With --backend cuda it fails if there is no GPU to compare.",
    .example = "hkperc verify",
    .options = OPT(SIDES) | OPT(SHAPE) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPTS_ENGINE,
    .on_every_copy = true,
    .run = run,
};
