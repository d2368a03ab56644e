/* What the operating system lets this process use. */
#ifndef HK_MACHINE_H
#define HK_MACHINE_H

#include <stdint.h>

enum { HK_MAX_CORES = 4096 };

typedef struct {
  uint8_t allowed[HK_MAX_CORES];
} hk_cores;

/* Seconds on a clock that never steps back. */
double hk_now(void);

/* The affinity mask. */
void hk_allowed_cores(hk_cores *cores);
int hk_count_cores(const hk_cores *cores);
/* How many cores this thread could use if it were not bound to some. */
int hk_reachable_cores(void);
/* How many cores' worth of time the control group grants; HK_MAX_CORES if it sets no limit. */
int hk_core_quota(void);
/* Physical memory, or the control group's limit if that is lower. */
uint64_t hk_machine_memory(void);
/* The control group's limits, infinite where there is none, as the files under `root` give them.
 * `root` is "" outside tests. */
double hk_group_cores(const char *root);
double hk_group_memory(const char *root);
/* The limit of `ulimit -v`, or UINT64_MAX. */
uint64_t hk_address_space_limit(void);

/* The most bytes that this process has had in memory so far; 0 where the system does not say. */
double hk_peak_memory(void);

/* Raises the soft limit on open files to the hard one. */
void hk_allow_more_files(void);
/* Gives the system back what has been freed, where malloc would keep it for its thread. */
void hk_return_memory(void);

#endif
