#include "base/machine.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "base/arith.h"

double hk_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void hk_sleep(double seconds) {
  const struct timespec pause = {(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
  nanosleep(&pause, NULL);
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

/* A file of "amount" or "amount period"; "max" and a missing file mean no limit. */
static double read_limit(const char *root, const char *group, const char *name) {
  char path[1200], line[80];
  snprintf(path, sizeof path, "%s%s/%s", root, group, name);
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

/* The tightest limit from this process's control group up to the root: Slurm sets it on the job,
 * above the task's own group. `controller` is "::" for version 2. */
static double group_limit(const char *controller, const char *root, const char *name) {
  FILE *file = fopen("/proc/self/cgroup", "r");
  if (!file)
    return INFINITY;
  double limit = INFINITY;
  char line[1024];
  while (fgets(line, sizeof line, file)) {
    char *group = strstr(line, controller);
    if (!group)
      continue;
    group += strlen(controller);
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
      *end = '\0';
      limit = fmin(limit, read_limit(root, group, name));
    }
  }
  fclose(file);
  return limit;
}

int hk_core_quota(void) {
  return (int)fmin(ceil(group_limit("::", "/sys/fs/cgroup", "cpu.max")), HK_MAX_CORES);
}

uint64_t hk_machine_memory(void) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double granted =
      fmin(group_limit("::", "/sys/fs/cgroup", "memory.max"),
           group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
  return (uint64_t)fmin(physical, granted);
}

uint64_t hk_address_space_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return UINT64_MAX;
  return limit.rlim_cur;
}
