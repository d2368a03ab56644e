#include "campaign/placement.h"

#include <string.h>

enum { MAX_NODE_RANKS = 4096 };

/* Each core, then each GPU, goes to the rank that has the fewest so far among those that see it. */

int hk_place_cores(const hk_view *views, int ranks, int index) {
  int taken[MAX_NODE_RANKS] = {0};
  ranks = HK_MIN(ranks, MAX_NODE_RANKS);
  for (int core = 0; core < HK_MAX_CORES; core++) {
    int owner = -1;
    for (int rank = 0; rank < ranks; rank++)
      if (views[rank].cores.allowed[core] && (owner < 0 || taken[rank] < taken[owner]))
        owner = rank;
    if (owner >= 0)
      taken[owner]++;
  }
  return index < ranks ? HK_MAX(taken[index], 1) : 1;
}

/* -1 if the rank does not see it. */
static int number_of(const hk_view *view, const hk_gpu *gpu) {
  for (int device = 0; device < view->gpu_count; device++)
    if (memcmp(view->gpus[device].uuid, gpu->uuid, sizeof gpu->uuid) == 0)
      return device;
  return -1;
}

/* -1 unless `first` is the first rank to see the GPU, so that it is handed out once. */
static int owner_of(const hk_view *views, int ranks, const int *taken, int first,
                    const hk_gpu *gpu) {
  int owner = first;
  for (int rank = 0; rank < ranks; rank++) {
    if (number_of(&views[rank], gpu) < 0)
      continue;
    if (rank < first)
      return -1;
    if (taken[rank] < taken[owner])
      owner = rank;
  }
  return owner;
}

int hk_place_gpus(const hk_view *views, int ranks, int index, bool must_have_one,
                  int devices[HK_MAX_GPUS]) {
  int taken[MAX_NODE_RANKS] = {0}, count = 0;
  ranks = HK_MIN(ranks, MAX_NODE_RANKS);
  for (int first = 0; first < ranks; first++)
    for (int device = 0; device < views[first].gpu_count; device++) {
      const hk_gpu *gpu = &views[first].gpus[device];
      const int owner = owner_of(views, ranks, taken, first, gpu);
      if (owner >= 0)
        taken[owner]++;
      if (owner == index && count < HK_MAX_GPUS)
        devices[count++] = number_of(&views[index], gpu);
    }
  if (count == 0 && must_have_one && views[index].gpu_count > 0)
    devices[count++] = index % views[index].gpu_count;
  return count;
}
