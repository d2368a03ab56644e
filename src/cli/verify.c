
#include "campaign/world.h"
#include "cli/commands.h"
#include "gpu.h"
#include "solver/crosscheck.h"

typedef struct {
  hk_contender list[2 * HK_SIMD_AVX512 + HK_MAX_GPUS];
  size_t count;
  hk_text no_gpu;
} field_of_engines;

/* Portable labelling comes first, as the one that the others are held against. */
static hk_status find_engines(const hk_settings *given, field_of_engines *engines) {
  const hk_kernels *kernels;
  HK_TRY(hk_kernels_choose(given->simd, &kernels));
  for (hk_simd simd = HK_SIMD_PORTABLE; simd <= HK_SIMD_AVX512; simd++) {
    const bool wanted =
        simd == HK_SIMD_PORTABLE || given->simd == HK_SIMD_AUTO || given->simd == simd;
    if (!wanted || hk_kernels_choose(simd, &kernels) != HK_OK)
      continue;
    for (hk_method method = HK_METHOD_LABEL; method <= HK_METHOD_INVADE; method++)
      if (engines->count == 0 || given->method == HK_METHOD_AUTO || given->method == method)
        engines->list[engines->count++] = (hk_contender){{.method = method, .simd = simd}, HK_CPU};
  }
  hk_gpu gpus[HK_MAX_GPUS];
  int count;
  HK_TRY(hk_find_gpus(given, gpus, &count, &engines->no_gpu));
  for (int device = 0; device < count; device++)
    engines->list[engines->count++] =
        (hk_contender){{.method = HK_METHOD_LABEL, .memory = given->memory}, device};
  return HK_OK;
}

static hk_status compare(const hk_options *options, field_of_engines *engines, size_t *lattices) {
  const uint64_t memory = hk_settings_host_memory(&options->settings, 1);
  hk_case chosen = {.slab_depth = options->settings.slab_depth};
  HK_TRY(find_engines(&options->settings, engines));
  if (options->text[OPT_SIZES] || options->text[OPT_SHAPE] || options->text[OPT_P] ||
      options->text[OPT_DIM] || options->text[OPT_NEIGHBOURS] || options->text[OPT_BOUNDARY]) {
    HK_TRY(hk_options_samples(options, &chosen.samples, &chosen.cut));
    *lattices = 1;
    return hk_crosscheck(engines->list, engines->count, &chosen, memory, NULL);
  }
  for (; hk_builtin_case(*lattices, &chosen); ++*lattices) {
    chosen.samples.seed = options->seed;
    chosen.samples.first = options->first_sample;
    chosen.samples.count = options->samples ? options->samples : chosen.samples.count;
    chosen.slab_depth =
        options->settings.slab_depth ? options->settings.slab_depth : chosen.slab_depth;
    HK_TRY(hk_samples_check(&chosen.samples));
    HK_TRY(hk_crosscheck(engines->list, engines->count, &chosen, memory, NULL));
  }
  return HK_OK;
}

static hk_status run(const hk_options *options) {
  field_of_engines engines = {0};
  size_t lattices = 0;
  HK_TRY(hk_world_agree(compare(options, &engines, &lattices)));
  if (hk_world_rank() > 0)
    return HK_OK;
  printf("%zu engines agree on %zu lattice%s:\n", engines.count, lattices, lattices > 1 ? "s" : "");
  for (size_t i = 0; i < engines.count; i++)
    printf("  %s\n", hk_contender_name(&engines.list[i]).text);
  if (engines.no_gpu.text[0])
    printf("No GPU was compared: %s.\n", engines.no_gpu.text);
  if (hk_world_size() > 1)
    printf("That is rank 0; the engines of each of the other %d ranks agree too.\n",
           hk_world_size() - 1);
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
    .options = OPT(SIZES) | OPT(SHAPE) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPTS_ENGINE,
    .on_every_rank = true,
    .run = run,
};
