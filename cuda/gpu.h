/* The CUDA engines, as C sees them: one that labels with a block-wise union-find, and one that
 * invades. A build without CUDA has the same functions and no devices. */
#ifndef HK_CUDA_GPU_H
#define HK_CUDA_GPU_H

#ifdef __cplusplus
extern "C" {
#endif

#include "base/machine.h"
#include "decomposition/joining/segment.h"
#include "labelling/onset_finder.h"

enum { HK_MAX_GPUS = 32 };

typedef struct {
  uint8_t uuid[16]; /* the same in every process, unlike the device's number */
  char name[48];
} hk_gpu;

/* Lists the devices that this process sees, by their numbers. If there are none, it fails with
 * HK_UNAVAILABLE and the reason. */
hk_status hk_gpu_list(hk_gpu gpus[HK_MAX_GPUS], int *count);

/* Makes a labelling engine on a device. It takes no more device memory than the request's cap, or
 * than is free. */
hk_status hk_gpu_engine_create(const hk_engine_request *request, int device, hk_engine **engine);

/* A function that is asked between launches; any status but HK_OK ends the work. It stands in for
 * hk_stop, which C++ cannot read. */
typedef struct {
  hk_status (*check)(void *context);
  void *context;
} hk_gpu_stop;

/* Makes an onset finder that invades on a device. It is not for a torus, and fails with
 * HK_NO_MEMORY where one flood does not fit. */
hk_status hk_gpu_invader_create(const hk_engine_request *request, int device, hk_gpu_stop stop,
                                hk_onset_finder **onset_finder);

#ifdef __cplusplus
}
#endif
#endif
