/* Which cores and GPUs of a node a rank takes. Every rank works it out alike from what all of them
 * see, so no two take the same. */
#ifndef HK_PLACEMENT_H
#define HK_PLACEMENT_H

#include "base/machine.h"
#include "gpu.h"

typedef struct {
  hk_cores cores;
  hk_gpu gpus[HK_MAX_GPUS];
  int gpu_count; /* 0 if the rank may not use one */
} hk_view;

/* The number of cores for rank `index` of the node's `ranks`; at least 1. */
int hk_place_cores(const hk_view *views, int ranks, int index);

/* Its GPUs, by its own numbers for them; returns how many. Each GPU goes to one rank, except that
 * with `must_have_one` a rank left without shares one. */
int hk_place_gpus(const hk_view *views, int ranks, int index, bool must_have_one,
                  int devices[HK_MAX_GPUS]);

#endif
