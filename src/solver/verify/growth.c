#include "solver/verify/growth.h"

#include <inttypes.h>
#include <string.h>

#include "growth/reference.h"

/* The spare bytes hold the perimeter, and the scatter of small clusters. */
enum { TRIAL_LOG2_MASS = 12, SHORT_TRIAL_LOG2_MASS = 8, SPARE_BYTES = 1 << 20 };

/* A small cluster is more surface than a large one, so this errs on the safe side. */
hk_status hk_foresee_growth(hk_lattice_type type, hk_growth_memory *memory) {
  const hk_simd_kernels *kernels;
  hk_grower *grower;
  uint64_t tested[HK_MASSES];
  int trial = hk_coordination_number(&type) > 1000 && hk_is_net(&type) ? SHORT_TRIAL_LOG2_MASS
                                                                       : TRIAL_LOG2_MASS;
  HK_TRY(hk_simd_choose(HK_SIMD_AUTO, &kernels));
  HK_TRY(hk_grower_create(type, kernels, UINT64_MAX, NULL, &grower));
  hk_status status = hk_grow(grower, 0, 0, trial, tested);
  if (status == HK_BAD_INPUT) { /* offsets along one line soon come round */
    trial = SHORT_TRIAL_LOG2_MASS;
    status = hk_grow(grower, 0, 0, trial, tested);
  }
  for (int log2_mass = 0; status == HK_OK && log2_mass < HK_MASSES; log2_mass++) {
    const double factor = 1.1 * (double)hk_mass_at(log2_mass) / (double)hk_mass_at(trial);
    memory->engine[log2_mass] = hk_grower_memory(grower, 1 + factor) + SPARE_BYTES;
    memory->reference[log2_mass] =
        HK_REFERENCE_GROWTH_BYTES * (factor * (double)tested[trial] + 2 * (double)tested[4]);
  }
  hk_grower_free(grower);
  return status;
}

hk_status hk_check_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                          const uint64_t *tested, uint64_t memory, hk_stop *stop) {
  uint64_t expected[HK_MASSES];
  HK_TRY(hk_grow_by_reference(cluster.type, hk_growth_draw(cluster.seed, cluster.sample),
                              cluster.last, memory, stop, expected));
  if (memcmp(tested, expected, ((size_t)cluster.last + 1) * sizeof *tested) == 0)
    return HK_OK;
  return hk_fail(
      HK_MISMATCH,
      "the growth engine and its reference implementation disagree on a sample; to see it again: "
      "hkperc grow --dim %d "
      "%s --model %s --mass %" PRIu64 " --seed %" PRIu64 " --first-sample %" PRIu64
      " -n 1 --simd %s --verify-every 1",
      cluster.type.dim, hk_lattice_flags(&cluster.type).text, hk_model_names[cluster.type.model],
      hk_mass_at(cluster.last), cluster.seed, cluster.sample, hk_simd_names[kernels->simd]);
}

hk_status hk_crosscheck_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                               uint64_t memory) {
  hk_grower *grower;
  uint64_t tested[HK_MASSES];
  HK_TRY(hk_grower_create(cluster.type, kernels, memory, NULL, &grower));
  const hk_status status = hk_grow(grower, cluster.seed, cluster.sample, cluster.last, tested);
  hk_grower_free(grower);
  return status == HK_OK ? hk_check_growth(cluster, kernels, tested, memory, NULL) : status;
}
