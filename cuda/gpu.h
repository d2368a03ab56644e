/* The CUDA engines, as C sees them: one that labels with a block-wise union-find, one that
 * invades from a face, and one that grows clusters. A build without CUDA has the same functions and
 * no devices. */
#ifndef HK_CUDA_GPU_H
#define HK_CUDA_GPU_H

#ifdef __cplusplus
extern "C" {
#endif

#include "base/machine.h"
#include "decomposition/joining/segment.h"
#include "labelling/growth_engine.h"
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

/* What a growth engine is made for. */
typedef struct {
  hk_lattice_type type;
  uint64_t memory;      /* the cap on the device */
  uint32_t gpu_sharers; /* the processes that divide the GPU and the cap; 0 counts as 1 */
  /* For checks: a narrow engine has few clusters at a time and too little room, and guesses
   * boldly. The lowest bits of the field's values can be dropped, so that many are equal. */
  bool narrow;
  uint32_t dropped_bits;
} hk_gpu_growth_request;

/* Makes a growth engine on a device. Growing fails with HK_NO_MEMORY where one cluster does not
 * fit. */
hk_status hk_gpu_grower_create(const hk_gpu_growth_request *request, int device, hk_gpu_stop stop,
                               hk_growth_engine **engine);

#ifdef __cplusplus
}
#endif
#endif
