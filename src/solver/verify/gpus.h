/* Which GPUs may do work. */
#ifndef HK_DEVICES_H
#define HK_DEVICES_H

#include "gpu.h"
#include "solver/verify/crosscheck.h"

typedef struct {
  char text[120];
} hk_reason;

/* The GPUs that the settings allow. Where some were looked for in vain, `no_gpu` gets the reason;
 * with --backend cuda that is a failure. */
hk_status hk_find_gpus(const hk_settings *settings, hk_gpu gpus[HK_MAX_GPUS], int *count,
                       hk_reason *no_gpu);

/* Keeps the devices that pass a short comparison with the CPU. One that cannot run it is dropped in
 * the same way; one that disagrees is always a failure. */
hk_status hk_check_gpus(const hk_settings *settings, int *devices, int *count, hk_reason *no_gpu);

/* The ways to compare one GPU under the settings' method, the narrow half first. Returns their
 * number. */
enum { HK_GPU_CONTENDERS = 4 };
size_t hk_gpu_contenders(const hk_settings *settings, int device,
                         hk_contender contenders[HK_GPU_CONTENDERS]);

/* For work that is not shared out: on the first usable GPU, if the settings allow. */
hk_status hk_solver_create_alone(const hk_settings *settings, hk_stop *stop, hk_solver **solver,
                                 hk_reason *no_gpu);

#endif
