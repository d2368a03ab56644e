/* Divides a node's cores, GPUs and memory among its ranks, and so decides each rank's workers.
 * Every rank works the division out alike from what all of them see, so no two take the same. */
#ifndef HK_PARALLEL_SHARE_H
#define HK_PARALLEL_SHARE_H

#include "base/machine.h"
#include "gpu.h"
#include "parallel/work.h"
#include "parallel/world.h"

/* A resource request: what a job asks of the ranks. */
typedef struct {
  const hk_work *work;
  hk_settings settings;
  bool can_lack_gpu; /* --backend cuda then takes the CPU if a rank has no usable GPU */
  int threads;       /* 0: all that the rank may use */
  /* The heaviest task to come, and the bytes that a CPU thread needs for it and is fastest with. */
  char heaviest[96];
  double least_memory, best_memory;
  /* The bytes that it needs for segments; and the samples, if so few may be split. */
  double split_memory;
  uint64_t few_samples;
} hk_resources;

/* One rank's share. Its first `gpus` workers drive GPUs. */
typedef struct {
  uint64_t worker_memory;
  int gpus, cpus;
  int gpu_sharers;                  /* the most ranks that work on one of its GPUs */
  int cores_bound, cores_reachable; /* of the node; 0 unless a launcher's binding wastes some */
  char engines[240];
} hk_share;

/* Finds this rank's share, and sets one of `devices` for each of its workers. All ranks call it
 * together. */
hk_status hk_share_take(const hk_world *world, const hk_resources *resources, hk_share *share,
                        int devices[HK_MAX_CORES]);

/* Writes one line on which ranks use which engine. */
void hk_shares_describe(const hk_share *shares, int ranks, char *line, size_t size);

/* What one rank sees of its node. */
typedef struct {
  hk_cores cores;
  hk_gpu gpus[HK_MAX_GPUS];
  int gpu_count; /* 0 if the rank may not use one */
} hk_view;

/* Returns the number of cores for rank `index` of the node's `ranks`, which is at least 1. */
int hk_share_cores(const hk_view *views, int ranks, int index);

/* Finds the GPUs of rank `index`, by its own numbers for them, and returns how many they are. Each
 * GPU goes to one rank; but with `must_have_one`, a rank that is left without shares one. */
int hk_share_gpus(const hk_view *views, int ranks, int index, bool must_have_one,
                  int devices[HK_MAX_GPUS]);
/* Returns the most ranks that hk_share_gpus puts on one GPU of rank `index`, with `must_have_one`.
 */
int hk_gpu_sharers(const hk_view *views, int ranks, int index);

#endif
