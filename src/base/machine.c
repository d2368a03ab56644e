#include "base/machine.h"

#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/arith.h"

double hk_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void hk_allowed_cores(hk_cores *cores) {
#ifdef __linux__
  cpu_set_t sets[HK_MAX_CORES / CPU_SETSIZE];
  if (sched_getaffinity(0, sizeof sets, sets) == 0) {
    for (size_t core = 0; core < HK_MAX_CORES; core++)
      cores->allowed[core] = CPU_ISSET_S(core, sizeof sets, sets) != 0;
    return;
  }
#endif
  const long online = sysconf(_SC_NPROCESSORS_ONLN);
  for (long core = 0; core < HK_MAX_CORES; core++)
    cores->allowed[core] = core == 0 || core < online;
}

int hk_count_cores(const hk_cores *cores) {
  int count = 0;
  for (int core = 0; core < HK_MAX_CORES; core++)
    count += cores->allowed[core];
  return count;
}

/* The kernel trims a request for all cores to those of the control group. */
int hk_reachable_cores(void) {
  hk_cores cores;
  hk_allowed_cores(&cores);
#ifdef __linux__
  cpu_set_t bound[HK_MAX_CORES / CPU_SETSIZE], all[HK_MAX_CORES / CPU_SETSIZE];
  memset(all, 0xff, sizeof all);
  if (sched_getaffinity(0, sizeof bound, bound) == 0 &&
      sched_setaffinity(0, sizeof all, all) == 0) {
    hk_allowed_cores(&cores);
    sched_setaffinity(0, sizeof bound, bound);
  }
#endif
  const char *allocated = getenv("SLURM_CPUS_ON_NODE");
  const long granted = allocated ? strtol(allocated, NULL, 10) : HK_MAX_CORES;
  return (int)HK_MIN(HK_MIN(hk_count_cores(&cores), hk_core_quota()), granted);
}

/* A limit is in the file `amount`, over a period in that file or in `period`. */
typedef struct {
  const char *controller; /* "" for version 2 */
  const char *amount, *period;
} limit_files;

/* A file of "amount" or "amount period"; "max", -1 and a missing file mean no limit. */
static double read_limit(const char *folder, const char *name) {
  char path[3000], line[80];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");
  if (!file)
    return INFINITY;
  double limit = INFINITY;
  if (fgets(line, sizeof line, file)) {
    char *rest;
    const double amount = strtod(line, &rest), period = strtod(rest, NULL);
    if (amount > 0)
      limit = period > 0 ? amount / period : amount;
  }
  fclose(file);
  return limit;
}

static bool is_listed(const char *list, const char *name) {
  for (const size_t length = strlen(name);; list += strcspn(list, ",") + 1) {
    if (strcspn(list, ",") == length && strncmp(list, name, length) == 0)
      return true;
    if (!strchr(list, ','))
      return false;
  }
}

/* The tightest from `group` up to the root: Slurm sets it on the job, above the task's own group.
 */
static double limit_above(const char *root, const char *mount, char *group, limit_files files) {
  double limit = INFINITY;
  for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
    char folder[2800];
    *end = '\0';
    snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, mount, group);
    const double period = files.period ? read_limit(folder, files.period) : 1;
    if (isfinite(period))
      limit = fmin(limit, read_limit(folder, files.amount) / period);
  }
  return limit;
}

/* A line is "number:controllers:group". Version 1 may mount several controllers as one folder,
 * which has their joint name, or each one's, or both. */
static double group_limit(const char *root, limit_files files) {
  char line[1024];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *file = fopen(line, "r");
  if (!file)
    return INFINITY;
  double limit = INFINITY;
  while (fgets(line, sizeof line, file)) {
    char *controllers = strchr(line, ':'), *group = controllers ? strchr(++controllers, ':') : NULL;
    if (!group)
      continue;
    *group++ = '\0';
    if (!is_listed(controllers, files.controller))
      continue;
    char again[sizeof line];
    snprintf(again, sizeof again, "%s", group);
    limit = fmin(limit, fmin(limit_above(root, controllers, group, files),
                             limit_above(root, files.controller, again, files)));
  }
  fclose(file);
  return limit;
}

double hk_group_cores(const char *root) {
  return fmin(group_limit(root, (limit_files){"", "cpu.max", NULL}),
              group_limit(root, (limit_files){"cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"}));
}

double hk_group_memory(const char *root) {
  return fmin(group_limit(root, (limit_files){"", "memory.max", NULL}),
              group_limit(root, (limit_files){"memory", "memory.limit_in_bytes", NULL}));
}

int hk_core_quota(void) {
  return (int)fmin(ceil(hk_group_cores("")), HK_MAX_CORES);
}

/* Reading the limits takes longer than labelling a small array, so the answer is kept a second. */
uint64_t hk_machine_memory(void) {
  static _Thread_local double memory, read_at;
  const double now = hk_now();
  if (memory == 0 || now - read_at > 1) {
    memory =
        fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), hk_group_memory(""));
    read_at = now;
  }
  return (uint64_t)memory;
}

uint64_t hk_address_space_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return UINT64_MAX;
  return limit.rlim_cur;
}

/* getrusage would also count what the parent held when it forked. */
double hk_peak_memory(void) {
  FILE *file = fopen("/proc/self/status", "r");
  char line[256];
  double kilobytes = 0;
  while (file && fgets(line, sizeof line, file))
    if (strncmp(line, "VmHWM:", 6) == 0)
      kilobytes = strtod(line + 6, NULL);
  if (file)
    fclose(file);
  return 1024 * kilobytes;
}

void hk_allow_more_files(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max});
}

void hk_return_memory(void) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}
