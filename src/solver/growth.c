#include "solver/growth.h"

#include "gpu.h"
#include "growth/reference.h"

/* The spare bytes hold the perimeter, and the scatter of small clusters. */
enum { TRIAL_LOG2_MASS = 12, SHORT_TRIAL_LOG2_MASS = 8, SPARE_BYTES = 1 << 20 };

hk_status hk_growth_engine_create(const hk_growth_choice *choice, hk_growth_engine **engine) {
  const hk_settings *settings = &choice->settings;
  const hk_simd_kernels *kernels;
  HK_TRY(hk_simd_choose(settings->simd, &kernels));
  if (choice->device == HK_CPU)
    return hk_grower_create(choice->type, kernels, choice->host_memory, choice->stop, engine);
  const hk_gpu_growth_request request = {
      choice->type, settings->memory ? settings->memory : UINT64_MAX, settings->gpu_sharers,
      settings->narrow, choice->dropped_bits};
  return hk_gpu_grower_create(&request, choice->device, hk_gpu_stop_of(choice->stop), engine);
}

void hk_growth_engine_drop(hk_growth_engine **engine) {
  if (*engine)
    (*engine)->free(*engine);
  *engine = NULL;
}

/* A small cluster is more surface than a large one, so this errs on the safe side. */
hk_status hk_foresee_growth(hk_lattice_type type, hk_growth_needs *memory) {
  hk_growth_engine *grower;
  hk_tested_counts tested;
  uint32_t done;
  const bool is_wide = hk_coordination_number(&type) > 1000 && hk_is_net(&type);
  hk_growth_samples trial = {.count = 1, .last = is_wide ? SHORT_TRIAL_LOG2_MASS : TRIAL_LOG2_MASS};
  HK_TRY(hk_growth_engine_create(&(hk_growth_choice){type, .device = HK_CPU, UINT64_MAX}, &grower));
  hk_status status = grower->grow(grower, trial, &tested, &done);
  if (status == HK_BAD_INPUT) { /* offsets along one line soon come round */
    trial.last = SHORT_TRIAL_LOG2_MASS;
    status = grower->grow(grower, trial, &tested, &done);
  }
  for (int log2_mass = 0; status == HK_OK && log2_mass < HK_MASSES; log2_mass++) {
    const double factor = ldexp(1.1, log2_mass - trial.last);
    memory->engine[log2_mass] = hk_grower_memory(grower, 1 + factor) + SPARE_BYTES;
    memory->reference[log2_mass] =
        HK_REFERENCE_GROWTH_BYTES *
        (factor * (double)tested.at[trial.last] + 2 * (double)tested.at[4]);
  }
  grower->free(grower);
  return status;
}
