/* The command verify: it compares all engines of this machine, and lists them. */
#include "solver/verify/verify.h"

#include "cli/commands.h"
#include "options/lattices.h"
#include "parallel/launch/launcher.h"

static hk_status compare(const hk_arguments *arguments, hk_engines_compared *engines) {
  const hk_request *request = &arguments->request;
  hk_case chosen = {
      .samples = {.seed = request->seed, .first = request->first, .count = request->samples},
      .slab_depth = request->settings.slab_depth};
  HK_SCOPED_LATTICES lattices = {0};
  double p = 0;
  if (hk_arguments_have(arguments,
                        "-L|--shape|-p|--lattice|--dim|--neighbours|--offsets|--boundary|--model"))
    HK_TRY(hk_request_samples(request, &lattices, &chosen.samples, &p));
  hk_request_warn_of_dimension(request);
  chosen.cutoff = hk_cutoff(p);
  return hk_verify(&request->settings, &chosen, engines);
}

hk_status hk_verify_command(const hk_arguments *arguments) {
  hk_engines_compared engines = {0};
  HK_TRY(compare(arguments, &engines));
  if (arguments->repeated)
    return HK_OK;
  printf("%zu engines agree on %zu lattice%s:\n", engines.count - engines.only_growing,
         engines.lattices, engines.lattices > 1 ? "s" : "");
  for (size_t i = 0; i < engines.count - engines.only_growing; i++)
    printf("  %s\n", hk_engine_choice_name(&engines.list[i]).text);
  if (engines.grew)
    printf("Growth agrees with its reference implementation on each of those instruction sets%s.\n",
           engines.list[engines.count - 1].device == HK_CPU ? "" : ", and on each GPU");
  if (engines.only_growing > 0)
    puts("No GPU was compared in labelling: the CUDA labeller does not take this net.");
  if (engines.no_gpu.text[0])
    printf(engines.list[engines.count - 1].device == HK_CPU ? "No GPU was compared: %s.\n"
                                                            : "Not all GPUs were compared: %s.\n",
           engines.no_gpu.text);
  if (hk_launcher_detect().copies > 1 && !arguments->request.no_mpi)
    puts("That is this rank. Any other that was started checks its own engines, and fails if they "
         "disagree.");
  return HK_OK;
}
