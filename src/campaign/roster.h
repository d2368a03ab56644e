/* Decides a rank's workers from its settings, its node and its memory, and says what was decided.
 */
#ifndef HK_ROSTER_H
#define HK_ROSTER_H

#include "base/machine.h"
#include "solver/solver.h"

typedef struct {
  hk_settings settings;
  int threads; /* 0: all that the rank may use */
  /* The heaviest work to come, which each CPU thread must have memory for. */
  hk_lattice lattice;
  hk_goal goal;
  uint64_t max_cut;
} hk_crew_request;

/* A rank's first `gpus` workers drive GPUs. Unused bytes are 0, so that equal rosters compare so.
 */
typedef struct {
  uint64_t worker_memory;
  int gpus, cpus;
  char engines[240];
} hk_roster;

/* All ranks call it together. Sets one of `devices` for each worker. */
hk_status hk_roster_draw_up(const hk_crew_request *request, hk_roster *roster,
                            int devices[HK_MAX_CORES]);

/* One line on which ranks use which engine. */
void hk_roster_describe(const hk_roster *rosters, int ranks, char *line, size_t size);

#endif
