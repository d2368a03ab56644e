/* The CUDA engine, as C sees it. A build without CUDA has the same functions and no devices. */
#ifndef HK_GPU_H
#define HK_GPU_H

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

/* The devices that this process sees, by number. HK_UNAVAILABLE says why there are none. */
hk_status hk_gpu_list(hk_gpu gpus[HK_MAX_GPUS], int *count);

/* The request's memory caps device memory, as does what is free. */
hk_status hk_gpu_engine_create(const hk_engine_request *request, int device, hk_engine **engine);

/* Asked between launches; anything but HK_OK ends the work. An hk_stop cannot be read from C++. */
typedef struct {
  hk_status (*check)(void *context);
  void *context;
} hk_gpu_stop;

/* Not for a torus. The placer fails with HK_NO_MEMORY where one flood does not fit. */
hk_status hk_gpu_invader_create(const hk_engine_request *request, int device, hk_gpu_stop stop,
                                hk_placer **placer);

#ifdef __cplusplus
}
#endif
#endif
