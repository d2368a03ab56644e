#include "solver/verify/verify.h"

#include <stdio.h>

#include "invasion/invader.h"
#include "lattice/sublattice.h"
#include "solver/verify/growth.h"

enum { GROWN_CLUSTERS = 3, GROWTH_LOG2_MASS = 10, GPU_GROWTH_LOG2_MASS = 8 };

/* Portable labelling comes first, as the one that the others are held against. */
static hk_status find_engines(const hk_settings *given, const hk_lattice_type *type,
                              hk_engines_compared *engines) {
  const hk_simd_kernels *kernels;
  const hk_method last = hk_can_invade(type) ? HK_METHOD_INVADE : HK_METHOD_LABEL;
  if (given->method == HK_METHOD_INVADE)
    HK_TRY(hk_require_invadable(type));
  HK_TRY(hk_simd_choose(given->simd, &kernels));
  for (hk_simd simd = HK_SIMD_PORTABLE; simd <= HK_SIMD_AVX512; simd++) {
    const bool wanted =
        simd == HK_SIMD_PORTABLE || given->simd == HK_SIMD_AUTO || given->simd == simd;
    if (!wanted || hk_simd_choose(simd, &kernels) != HK_OK)
      continue;
    for (hk_method method = HK_METHOD_LABEL; method <= last; method++)
      if (engines->count == 0 || given->method == HK_METHOD_AUTO || given->method == method)
        engines->list[engines->count++] =
            (hk_engine_choice){{.method = method, .simd = simd}, HK_CPU};
  }
  const size_t on_cpu = engines->count;
  hk_gpu gpus[HK_MAX_GPUS];
  int count;
  hk_settings on_gpu = *given;
  on_gpu.method = last == HK_METHOD_LABEL ? last : given->method;
  HK_TRY(hk_find_gpus(given, gpus, &count, &engines->no_gpu));
  for (int device = 0; device < count; device++) {
    int usable = 1;
    /* One that disagrees is to show it on the lattice asked for. */
    const hk_status status = hk_check_gpus(given, &device, &usable, &engines->no_gpu);
    if (status != HK_OK && status != HK_MISMATCH)
      return status;
    if (usable > 0)
      engines->count += hk_gpu_choices(&on_gpu, device, engines->list + engines->count);
  }
  engines->only_growing = hk_needs_graph(type) ? engines->count - on_cpu : 0;
  return HK_OK;
}

/* Growth too, on the same links, once with each instruction set and each way to run a GPU. */
static hk_status compare(hk_engines_compared *engines, const hk_case *chosen, uint64_t memory) {
  const hk_samples *samples = &chosen->samples;
  const hk_lattice_type *type = &samples->lattice.type;
  HK_TRY(
      hk_crosscheck(engines->list, engines->count - engines->only_growing, chosen, memory, NULL));
  engines->grew =
      hk_is_net(type) ? type->net.sublattice.period > 0 : hk_require_full_rank(type) == HK_OK;
  for (size_t i = 0; i < engines->count && engines->grew; i++) {
    const hk_engine_choice *own = &engines->list[i], *before = own - (i > 0);
    const bool on_cpu = own->device == HK_CPU;
    const hk_growth_samples clusters = {samples->seed, samples->first,
                                        (uint32_t)HK_MIN(samples->count, GROWN_CLUSTERS),
                                        on_cpu ? GROWTH_LOG2_MASS : GPU_GROWTH_LOG2_MASS};
    if (i == 0 || own->device != before->device || own->settings.simd != before->settings.simd ||
        own->settings.narrow != before->settings.narrow)
      HK_TRY(hk_crosscheck_growth(
          (hk_growth_choice){*type, own->settings, own->device, .host_memory = memory}, clusters));
  }
  return HK_OK;
}

hk_status hk_verify(const hk_settings *settings, const hk_case *chosen,
                    hk_engines_compared *engines) {
  const uint64_t memory = hk_settings_host_memory(settings, 1);
  *engines = (hk_engines_compared){0};
  HK_TRY(find_engines(settings, &chosen->samples.lattice.type, engines));
  if (chosen->samples.lattice.type.dim > 0) {
    engines->lattices = 1;
    return compare(engines, chosen, memory);
  }
  for (hk_case next; hk_builtin_case(engines->lattices, &next); engines->lattices++) {
    next.samples.seed = chosen->samples.seed;
    next.samples.first = chosen->samples.first;
    next.samples.count = chosen->samples.count ? chosen->samples.count : next.samples.count;
    next.slab_depth = chosen->slab_depth ? chosen->slab_depth : next.slab_depth;
    HK_TRY(hk_samples_check(&next.samples));
    HK_TRY(compare(engines, &next, memory));
  }
  return HK_OK;
}
