#include "solver/verify/growth.h"

#include <inttypes.h>
#include <string.h>

#include "growth/reference.h"

/* The spare bytes hold the shore, and the scatter of small clusters. */
enum { TRIAL_STAGE = 12, SHORT_TRIAL_STAGE = 8, SPARE_BYTES = 1 << 20 };

/* A small cluster is more surface than a large one, so this errs on the safe side. */
hk_status hk_foresee_growth(hk_family family, hk_growth_memory *memory) {
  const hk_simd_kernels *kernels;
  hk_grower *grower;
  uint64_t tested[HK_STAGES];
  int trial = TRIAL_STAGE;
  HK_TRY(hk_simd_choose(HK_SIMD_AUTO, &kernels));
  HK_TRY(hk_grower_create(family, kernels, UINT64_MAX, NULL, &grower));
  hk_status status = hk_grow(grower, 0, 0, trial, tested);
  if (status == HK_BAD_INPUT) { /* offsets along one line soon come round */
    trial = SHORT_TRIAL_STAGE;
    status = hk_grow(grower, 0, 0, trial, tested);
  }
  for (int stage = 0; status == HK_OK && stage < HK_STAGES; stage++) {
    const double factor = 1.1 * (double)hk_mass_at(stage) / (double)hk_mass_at(trial);
    memory->engine[stage] = hk_grower_memory(grower, 1 + factor) + SPARE_BYTES;
    memory->plain[stage] =
        HK_PLAIN_GROWTH_BYTES * (factor * (double)tested[trial] + 2 * (double)tested[4]);
  }
  hk_grower_free(grower);
  return status;
}

hk_status hk_check_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                          const uint64_t *tested, uint64_t memory, hk_stop *stop) {
  uint64_t expected[HK_STAGES];
  HK_TRY(hk_grow_plainly(cluster.family, hk_growth_draw(cluster.seed, cluster.sample), cluster.last,
                         memory, stop, expected));
  if (memcmp(tested, expected, ((size_t)cluster.last + 1) * sizeof *tested) == 0)
    return HK_OK;
  return hk_fail(HK_MISMATCH,
                 "the growth engine and the plain one disagree on a sample; to see it again: "
                 "hkperc grow --dim %d "
                 "--neighbours %s --model %s --mass %" PRIu64 " --seed %" PRIu64
                 " --first-sample %" PRIu64 " -n 1 --simd %s --verify-every 1",
                 cluster.family.dim, hk_neighbours_name(&cluster.family).text,
                 hk_model_names[cluster.family.model], hk_mass_at(cluster.last), cluster.seed,
                 cluster.sample, hk_simd_names[kernels->simd]);
}

hk_status hk_crosscheck_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                               uint64_t memory) {
  hk_grower *grower;
  uint64_t tested[HK_STAGES];
  HK_TRY(hk_grower_create(cluster.family, kernels, memory, NULL, &grower));
  const hk_status status = hk_grow(grower, cluster.seed, cluster.sample, cluster.last, tested);
  hk_grower_free(grower);
  return status == HK_OK ? hk_check_growth(cluster, kernels, tested, memory, NULL) : status;
}
