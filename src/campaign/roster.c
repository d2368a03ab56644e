#include "campaign/roster.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "campaign/placement.h"
#include "campaign/world.h"
#include "solver/crosscheck.h"

static HK_PRINTF(3, 4) void append(char *line, size_t size, const char *format, ...) {
  const size_t length = strlen(line);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line + length, size - length, format, arguments);
  va_end(arguments);
}

/* Lowers the CPU threads until each has its memory. Fewer threads that invade are faster than more
 * that must label. */
static hk_status fit_memory(const hk_crew_request *request, uint64_t memory, hk_roster *roster) {
  double least, best;
  HK_TRY(hk_solver_memory(&request->settings, &request->lattice, request->goal, request->max_cut,
                          &least, &best));
  const double copies = request->settings.verify_every ? 2 : 1;
  const double each = copies * (copies * best <= (double)memory ? best : least);
  roster->cpus = (int)fmin(roster->cpus, floor((double)memory / each));
  if (roster->cpus + roster->gpus > 0)
    return HK_OK;
  return hk_fail(
      HK_NO_MEMORY,
      "a lattice of %s needs %s, but a process may use %s; make it smaller or raise --memory",
      hk_shape_name(&request->lattice).text, hk_format_bytes(each).text,
      hk_format_bytes((double)memory).text);
}

static hk_status take_share(const hk_crew_request *request, const hk_view *views, int ranks,
                            int index, hk_roster *roster, int devices[HK_MAX_CORES]) {
  const hk_settings *settings = &request->settings;
  const hk_kernels *kernels;
  HK_TRY(hk_kernels_choose(settings->simd, &kernels));
  const bool gpu_only = settings->backend == HK_BACKEND_CUDA;
  const int placed = hk_place_cores(views, ranks, index);
  /* Ranks may each have a control group, or share one; sharing is the safe guess. */
  const int quota = HK_MAX(hk_core_quota() / ranks, 1), cores = HK_MIN(placed, quota);
  int threads = request->threads ? request->threads : cores;
  if (hk_world_size() > 1)
    threads = HK_MIN(threads, placed);
  roster->gpus = hk_place_gpus(views, ranks, index, gpu_only, devices);
  const int wanted = roster->cpus = gpu_only ? 0 : HK_MAX(threads - roster->gpus, 0);
  const uint64_t memory = hk_settings_host_memory(settings, ranks);
  HK_TRY(fit_memory(request, memory, roster));
  roster->worker_memory = memory / (uint64_t)HK_MAX(roster->cpus, 1);
  for (int i = 0; i < roster->cpus; i++)
    devices[roster->gpus + i] = HK_CPU;

  char *line = roster->engines;
  const size_t size = sizeof roster->engines;
  if (roster->gpus > 0)
    append(line, size, "CUDA on %d x %s%s", roster->gpus, views[index].gpus[devices[0]].name,
           roster->cpus > 0 ? " and " : "");
  if (roster->cpus > 0)
    append(line, size, "%d CPU thread%s (%s%s)", roster->cpus, roster->cpus > 1 ? "s" : "",
           hk_simd_names[kernels->simd],
           roster->cpus < wanted        ? ", no memory for more"
           : threads < request->threads ? ", no cores for more"
                                        : "");
  return HK_OK;
}

hk_status hk_roster_draw_up(const hk_crew_request *request, hk_roster *roster,
                            int devices[HK_MAX_CORES]) {
  hk_view view = {0};
  hk_text no_gpu = {""};
  hk_buffer views = {0};
  int index;
  memset(roster, 0, sizeof *roster);
  hk_allowed_cores(&view.cores);
  HK_TRY(hk_world_agree(hk_find_gpus(&request->settings, view.gpus, &view.gpu_count, &no_gpu)));
  hk_status status = hk_world_gather_node(&view, sizeof view, &views, &index);
  if (status == HK_OK)
    status =
        take_share(request, views.data, (int)(views.size / sizeof view), index, roster, devices);
  if (no_gpu.text[0])
    append(roster->engines, sizeof roster->engines, ", no GPU: %s", no_gpu.text);
  hk_buffer_release(&views, NULL);
  return hk_world_agree(status);
}

/* As 0,2-5, cut short where there are many. */
static void list_ranks(const hk_roster *rosters, int ranks, int first, char *line, size_t size) {
  int count = 0, ranges = 0;
  char list[96] = "";
  for (int rank = first; rank < ranks; rank++) {
    const int start = rank;
    while (rank < ranks && strcmp(rosters[rank].engines, rosters[first].engines) == 0)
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

void hk_roster_describe(const hk_roster *rosters, int ranks, char *line, size_t size) {
  line[0] = '\0';
  for (int rank = 0; rank < ranks; rank++) {
    int earlier = 0;
    while (strcmp(rosters[earlier].engines, rosters[rank].engines) != 0)
      earlier++;
    if (earlier < rank)
      continue;
    if (rank > 0)
      append(line, size, "; ");
    if (ranks > 1)
      list_ranks(rosters, ranks, rank, line, size);
    append(line, size, "%s", rosters[rank].engines);
  }
}
