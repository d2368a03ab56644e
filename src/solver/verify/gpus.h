/* Decides which GPUs may do work. Each must first agree with the CPU on some small lattices. */
#ifndef HK_SOLVER_VERIFY_GPUS_H
#define HK_SOLVER_VERIFY_GPUS_H

#include "gpu.h"
#include "solver/verify/crosscheck.h"

typedef struct {
  char text[120];
} hk_reason;

/* Lists the GPUs that the settings allow. If it looked for some in vain, `no_gpu` gets the reason;
 * with --backend cuda that is a failure. */
hk_status hk_find_gpus(const hk_settings *settings, hk_gpu gpus[HK_MAX_GPUS], int *count,
                       hk_reason *no_gpu);

/* Keeps the devices that pass a short comparison with the CPU. A device that cannot run it is
 * dropped, with the reason in `no_gpu`. One that disagrees is always a failure. */
hk_status hk_check_gpus(const hk_settings *settings, int *devices, int *count, hk_reason *no_gpu);

enum { HK_GPU_CHOICES = 4 };
/* Lists the ways to run one GPU under the settings' method, and returns their number. The first
 * half run narrowly, with few threads and little room. */
size_t hk_gpu_choices(const hk_settings *settings, int device,
                      hk_engine_choice choices[HK_GPU_CHOICES]);

/* Makes a solver for work that is not shared out. It is on the first usable GPU if the settings
 * allow one, and otherwise on the CPU. */
hk_status hk_solver_create_alone(const hk_settings *settings, hk_stop *stop, hk_solver **solver,
                                 hk_reason *no_gpu);

#endif
