#include "parallel/share.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "solver/verify/gpus.h"

enum { MAX_NODE_RANKS = 4096 };

/* Each core, then each GPU, goes to the rank that has the fewest so far among those that see it. */

int hk_share_cores(const hk_view *views, int ranks, int index) {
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

int hk_share_gpus(const hk_view *views, int ranks, int index, bool must_have_one,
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

int hk_gpu_sharers(const hk_view *views, int ranks, int index) {
  int devices[HK_MAX_GPUS], users[HK_MAX_GPUS] = {0}, most = 1;
  for (int rank = 0; rank < ranks; rank++)
    for (int i = hk_share_gpus(views, ranks, rank, true, devices); i-- > 0;) {
      const int device = number_of(&views[index], &views[rank].gpus[devices[i]]);
      if (device >= 0)
        users[device]++;
    }
  for (int i = hk_share_gpus(views, ranks, index, true, devices); i-- > 0;)
    most = HK_MAX(most, users[devices[i]]);
  return most;
}

static HK_PRINTF(3, 4) void append(char *line, size_t size, const char *format, ...) {
  const size_t length = strlen(line);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line + length, size - length, format, arguments);
  va_end(arguments);
}

/* Supposing that all ranks are alike. */
static bool will_split(const hk_resources *resources, uint64_t memory, int ranks,
                       const hk_share *share) {
  if (resources->few_samples == 0)
    return false;
  const double workers =
      fmin(share->cpus + share->gpus, floor((double)memory / resources->split_memory));
  return resources->settings.split == HK_SPLIT_LATTICE ||
         workers * ranks > (double)resources->few_samples;
}

/* Lowers the CPU threads until each has its memory. Fewer threads that invade are faster than more
 * that must label. A GPU's worker has a part too, in case it turns to the CPU. */
static hk_status fit_memory(const hk_resources *resources, uint64_t memory, int ranks,
                            hk_share *share) {
  const double least = resources->least_memory, best = resources->best_memory;
  const double copies = resources->settings.verify_every ? 2 : 1;
  const double each = will_split(resources, memory, ranks, share)
                          ? resources->split_memory
                          : copies * (copies * best <= (double)memory ? best : least);
  share->cpus = (int)fmax(0, fmin(share->cpus, floor((double)memory / each) - share->gpus));
  if (share->cpus + share->gpus > 0)
    return HK_OK;
  return hk_fail(
      HK_NO_MEMORY, "%s needs %s, but a process may use %s; make it smaller or raise --memory",
      resources->heaviest, hk_format_bytes(each).text, hk_format_bytes((double)memory).text);
}

static void count_idle_cores(const hk_view *views, int ranks, hk_share *share) {
  hk_cores bound = views[0].cores;
  for (int rank = 1; rank < ranks; rank++)
    for (int core = 0; core < HK_MAX_CORES; core++)
      bound.allowed[core] |= views[rank].cores.allowed[core];
  const int used = hk_count_cores(&bound), reachable = hk_reachable_cores();
  share->cores_bound = used < reachable ? used : 0;
  share->cores_reachable = used < reachable ? reachable : 0;
}

/* Returns the settings under which a GPU that cannot work is a failure or not. */
static hk_settings settings_for_gpus(const hk_resources *resources) {
  hk_settings settings = resources->settings;
  if (resources->can_lack_gpu && settings.backend == HK_BACKEND_CUDA)
    settings.backend = HK_BACKEND_AUTO;
  return settings;
}

static hk_status take(const hk_world *world, const hk_resources *resources, const hk_view *views,
                      int ranks, int index, hk_share *share, int devices[HK_MAX_CORES],
                      hk_reason *no_gpu) {
  const hk_settings *settings = &resources->settings, for_gpus = settings_for_gpus(resources);
  const hk_simd_kernels *kernels;
  HK_TRY(hk_simd_choose(settings->simd, &kernels));
  bool gpu_only = settings->backend == HK_BACKEND_CUDA;
  const int placed = hk_share_cores(views, ranks, index);
  /* Ranks may each have a control group, or share one; sharing is the safe guess. */
  const int quota = HK_MAX(hk_core_quota() / ranks, 1), cores = HK_MIN(placed, quota);
  int threads = resources->threads ? resources->threads : cores;
  if (world->size > 1)
    threads = HK_MIN(threads, placed);
  share->gpus = hk_share_gpus(views, ranks, index, gpu_only, devices);
  share->gpu_sharers = gpu_only ? hk_gpu_sharers(views, ranks, index) : 1;
  HK_TRY(hk_check_gpus(&for_gpus, devices, &share->gpus, no_gpu));
  if (gpu_only && share->gpus == 0)
    hk_warn("growth runs on the CPU, as there is no GPU for --backend cuda: %s", no_gpu->text);
  gpu_only &= share->gpus > 0;
  const int wanted = share->cpus = gpu_only ? 0 : HK_MAX(threads - share->gpus, 0);
  if (world->unbinding_flag && !gpu_only && (!resources->threads || resources->threads > placed))
    count_idle_cores(views, ranks, share);
  const uint64_t memory = hk_settings_host_memory(settings, ranks);
  HK_TRY(fit_memory(resources, memory, world->size, share));
  share->worker_memory = memory / (uint64_t)(share->cpus + share->gpus);
  for (int i = 0; i < share->cpus; i++)
    devices[share->gpus + i] = HK_CPU;

  char *line = share->engines;
  const size_t size = sizeof share->engines;
  if (share->gpus > 0)
    append(line, size, "CUDA on %d x %s%s", share->gpus, views[index].gpus[devices[0]].name,
           share->cpus > 0 ? " and " : "");
  if (share->cpus > 0)
    append(line, size, "%d CPU thread%s (%s%s)", share->cpus, share->cpus > 1 ? "s" : "",
           hk_simd_names[kernels->simd],
           share->cpus < wanted           ? ", no memory for more"
           : threads < resources->threads ? ", no cores for more"
                                          : "");
  return HK_OK;
}

hk_status hk_share_take(const hk_world *world, const hk_resources *resources, hk_share *share,
                        int devices[HK_MAX_CORES]) {
  hk_view view = {0};
  hk_reason no_gpu = {""};
  HK_SCOPED hk_buffer views = {0};
  int index;
  memset(share, 0, sizeof *share);
  hk_allowed_cores(&view.cores);
  const hk_settings for_gpus = settings_for_gpus(resources);
  HK_TRY(world->agree(hk_find_gpus(&for_gpus, view.gpus, &view.gpu_count, &no_gpu)));
  hk_status status = world->gather_node(&view, sizeof view, &views, &index);
  if (status == HK_OK)
    status = take(world, resources, views.data, (int)(views.size / sizeof view), index, share,
                  devices, &no_gpu);
  if (no_gpu.text[0])
    append(share->engines, sizeof share->engines,
           share->gpus > 0 ? ", not on all GPUs: %s" : ", no GPU: %s", no_gpu.text);
  return world->agree(status);
}

/* As 0,2-5, cut short where there are many. */
static void list_ranks(const hk_share *shares, int ranks, int first, char *line, size_t size) {
  int count = 0, ranges = 0;
  char list[96] = "";
  for (int rank = first; rank < ranks; rank++) {
    const int start = rank;
    while (rank < ranks && strcmp(shares[rank].engines, shares[first].engines) == 0)
      rank++;
    if (rank == start)
      continue;
    count += rank - start;
    if (++ranges <= 4)
      append(list, sizeof list, rank - start > 1 ? "%s%d-%d" : "%s%d", ranges > 1 ? "," : "", start,
             rank - 1);
  }
  append(line, size, "rank%s %s", count > 1 ? "s" : "", list);
  if (ranges > 4)
    append(line, size, ",... (%d in all)", count);
  append(line, size, ": ");
}

void hk_shares_describe(const hk_share *shares, int ranks, char *line, size_t size) {
  line[0] = '\0';
  for (int rank = 0; rank < ranks; rank++) {
    int earlier = 0;
    while (strcmp(shares[earlier].engines, shares[rank].engines) != 0)
      earlier++;
    if (earlier < rank)
      continue;
    if (rank > 0)
      append(line, size, "; ");
    if (ranks > 1)
      list_ranks(shares, ranks, rank, line, size);
    append(line, size, "%s", shares[rank].engines);
  }
}
