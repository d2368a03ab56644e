/* Stands in for the CUDA engine in a build without the toolkit. */
#include "gpu.h"

static hk_status absent(void) {
  return hk_fail(HK_UNAVAILABLE, "built without CUDA");
}

hk_status hk_gpu_list(hk_gpu gpus[HK_MAX_GPUS], int *count) {
  (void)gpus;
  *count = 0;
  return absent();
}

hk_status hk_gpu_engine_create(const hk_engine_request *request, int device, hk_engine **engine) {
  (void)request, (void)device, (void)engine;
  return absent();
}

hk_status hk_gpu_invader_create(const hk_engine_request *request, int device, hk_gpu_stop stop,
                                hk_onset_finder **onset_finder) {
  (void)request, (void)device, (void)stop, (void)onset_finder;
  return absent();
}

hk_status hk_gpu_grower_create(const hk_gpu_growth_request *request, int device, hk_gpu_stop stop,
                               hk_growth_engine **engine) {
  (void)request, (void)device, (void)stop, (void)engine;
  return absent();
}
