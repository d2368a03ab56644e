#include <stdio.h>
#include <string.h>

#include "driver.cuh"

hk_status hk_cuda_failure(cudaError_t error, const char *call) {
  (void)cudaGetLastError(); /* reported now, so that a later call is not blamed */
  const hk_status status = error == cudaErrorMemoryAllocation ? HK_NO_MEMORY : HK_FAILED;
  return hk_fail(status, "CUDA: %s in %.*s", cudaGetErrorString(error), (int)strcspn(call, "("),
                 call);
}

hk_status hk_gpu_list(hk_gpu gpus[HK_MAX_GPUS], int *count) {
  int found = 0;
  *count = 0;
  const cudaError_t error = cudaGetDeviceCount(&found);
  if (error == cudaErrorInsufficientDriver)
    return hk_fail(HK_UNAVAILABLE, "no driver for CUDA %d", CUDART_VERSION / 1000);
  if (error == cudaErrorNoDevice || (error == cudaSuccess && found == 0))
    return hk_fail(HK_UNAVAILABLE, "no CUDA device");
  if (error != cudaSuccess)
    return hk_fail(HK_UNAVAILABLE, "%s", cudaGetErrorString(error));
  found = HK_MIN(found, (int)HK_MAX_GPUS);
  for (int device = 0; device < found; device++) {
    cudaDeviceProp properties;
    HK_CUDA(cudaGetDeviceProperties(&properties, device));
    memcpy(gpus[device].uuid, &properties.uuid, sizeof gpus[device].uuid);
    snprintf(gpus[device].name, sizeof gpus[device].name, "%.47s", properties.name);
  }
  *count = found;
  return HK_OK;
}
