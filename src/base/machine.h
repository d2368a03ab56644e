/* What the operating system lets this process use: time, cores and memory. */
#ifndef HK_BASE_MACHINE_H
#define HK_BASE_MACHINE_H

#include <stdint.h>

enum { HK_MAX_CORES = 4096 };

typedef struct {
  uint8_t allowed[HK_MAX_CORES];
} hk_cores;

/* Returns the seconds on a clock that never steps back. */
double hk_now(void);

/* Finds the cores in this thread's affinity mask. */
void hk_allowed_cores(hk_cores *cores);
/* Returns the number of cores in a set. */
int hk_count_cores(const hk_cores *cores);
/* Returns how many cores this thread could use if it were not bound to some. */
int hk_reachable_cores(void);
/* Returns how many cores' worth of time the control group grants, or HK_MAX_CORES if it sets no
 * limit. */
int hk_core_quota(void);
/* Returns the bytes of physical memory, or the control group's limit if that is lower. */
uint64_t hk_machine_memory(void);
/* Returns the control group's limit on cores, or infinity, as the files under `root` give it.
 * `root` is "" outside tests. */
double hk_group_cores(const char *root);
/* Returns the control group's limit on memory, or infinity, as the files under `root` give it. */
double hk_group_memory(const char *root);
/* Returns the limit of `ulimit -v` in bytes, or UINT64_MAX. */
uint64_t hk_address_space_limit(void);

/* Returns the most bytes that this process has had in memory so far, or 0 where the system does
 * not say. */
double hk_peak_memory(void);

/* Raises the soft limit on open files to the hard one. */
void hk_allow_more_files(void);
/* Gives the system back what has been freed, where malloc would keep it for its thread. */
void hk_return_memory(void);

#endif
