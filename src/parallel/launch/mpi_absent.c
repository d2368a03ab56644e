/* Stands in for MPI in a build without it. */
#include "parallel/launch/ranks.h"

hk_status hk_ranks_connect(const hk_launcher *launcher, hk_world *world) {
  (void)world;
  if (launcher->copies > 1)
    return hk_fail(HK_FAILED,
                   "started as several ranks, but built without MPI, so each would do the whole "
                   "job; rebuild with MPI, start one and use --threads, or add --no-mpi if each "
                   "copy is to work alone");
  return HK_OK;
}

void hk_ranks_disconnect(void) {}

const char *hk_mpi_library(void) {
  return NULL;
}
