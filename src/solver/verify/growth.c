#include "solver/verify/growth.h"

#include <inttypes.h>
#include <string.h>

#include "growth/reference.h"

enum { MOST_CHECKED = 16, TIED_BITS = 24 };

static hk_status compare(const hk_growth_choice *choice, hk_growth_samples sample,
                         const hk_tested_counts *tested, const hk_tested_counts *expected) {
  const hk_simd_kernels *kernels;
  if (memcmp(tested, expected, ((size_t)sample.last + 1) * sizeof *tested->at) == 0)
    return HK_OK;
  HK_TRY(hk_simd_choose(choice->settings.simd, &kernels));
  const bool on_cpu = choice->device == HK_CPU;
  return hk_fail(HK_MISMATCH,
                 "%s disagree on a sample; to see it again: hkperc grow --dim %d %s --model %s "
                 "--mass %" PRIu64 " --seed %" PRIu64 " --first-sample %" PRIu64
                 " -n 1 --backend %s --simd %s --verify-every 1",
                 on_cpu ? "the growth engine and its reference implementation"
                        : "growth on the GPU and on the CPU",
                 choice->type.dim, hk_lattice_flags(&choice->type).text,
                 hk_model_names[choice->type.model], hk_mass_at(sample.last), sample.seed,
                 sample.first, on_cpu ? "cpu" : "cuda", hk_simd_names[kernels->simd]);
}

static hk_status check_by_reference(const hk_growth_choice *choice, hk_growth_samples sample,
                                    const hk_tested_counts *tested) {
  const hk_reference_request request = {
      choice->type,        hk_growth_draw(sample.seed, sample.first),
      sample.last,         choice->dropped_bits,
      choice->host_memory, choice->stop};
  hk_tested_counts expected;
  HK_TRY(hk_grow_by_reference(&request, expected.at));
  return compare(choice, sample, tested, &expected);
}

static hk_status grow_once(const hk_growth_choice *choice, hk_growth_samples samples,
                           hk_tested_counts *tested, uint32_t *done) {
  hk_growth_engine *engine;
  HK_TRY(hk_growth_engine_create(choice, &engine));
  const hk_status status = engine->grow(engine, samples, tested, done);
  engine->free(engine);
  return status;
}

hk_status hk_check_cluster(const hk_growth_choice *choice, hk_growth_samples sample,
                           const hk_tested_counts *tested) {
  hk_growth_choice on_cpu = *choice;
  hk_tested_counts expected;
  on_cpu.device = HK_CPU;
  sample.count = 1;
  if (choice->device == HK_CPU)
    return check_by_reference(choice, sample, tested);
  HK_TRY(grow_once(&on_cpu, sample, &expected, &(uint32_t){0}));
  return compare(choice, sample, tested, &expected);
}

hk_status hk_crosscheck_growth(hk_growth_choice choice, hk_growth_samples samples) {
  hk_tested_counts tested[MOST_CHECKED];
  choice.dropped_bits = choice.device != HK_CPU && choice.settings.narrow ? TIED_BITS : 0;
  for (uint32_t left = samples.count, done; left > 0; left -= done) {
    samples.count = HK_MIN(left, (uint32_t)MOST_CHECKED);
    HK_TRY(grow_once(&choice, samples, tested, &done));
    for (uint32_t i = 0; i < done; i++, samples.first++)
      HK_TRY(check_by_reference(&choice, samples, &tested[i]));
  }
  return HK_OK;
}

hk_status hk_check_gpu_growth(hk_growth_choice choice) {
  choice.settings.narrow = false;
  HK_TRY(hk_crosscheck_growth(choice, (hk_growth_samples){.seed = 1, .count = 1, .last = 7}));
  choice.settings.narrow = true;
  return hk_crosscheck_growth(choice, (hk_growth_samples){.seed = 2, .count = 7, .last = 5});
}
