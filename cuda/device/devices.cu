/* Lists the GPUs that this process sees, with the UUIDs that tell them apart across ranks. */
#include <cudaTypedefs.h>
#include <stdio.h>
#include <string.h>

#include "device/queue.cuh"

/* Only the driver promises to tell apart the MIG instances of one GPU. */
static hk_status identify(int number, hk_gpu *gpu) {
  void *get_device, *get_uuid;
  CUdevice device;
  CUuuid uuid;
  HK_TRY(hk_driver_function("cuDeviceGet", &get_device));
  HK_TRY(hk_driver_function("cuDeviceGetUuid", &get_uuid));
  if (((PFN_cuDeviceGet_v2000)get_device)(&device, number) != CUDA_SUCCESS ||
      ((PFN_cuDeviceGetUuid_v11040)get_uuid)(&uuid, device) != CUDA_SUCCESS)
    return hk_fail(HK_UNAVAILABLE, "CUDA device %d has no UUID", number);
  memcpy(gpu->uuid, &uuid, sizeof gpu->uuid);
  return HK_OK;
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
    HK_TRY(identify(device, &gpus[device]));
    snprintf(gpus[device].name, sizeof gpus[device].name, "%.47s", properties.name);
  }
  *count = found;
  return HK_OK;
}
