/* Connects the copies that a launcher started. CMake chooses mpi.c or mpi_absent.c. */
#ifndef HK_PARALLEL_LAUNCH_RANKS_H
#define HK_PARALLEL_LAUNCH_RANKS_H

#include "parallel/launch/launcher.h"
#include "parallel/world.h"

/* Replaces `world` if the launcher offers MPI and that finds several ranks. Fails if there are
 * several copies and they cannot talk to each other. */
hk_status hk_ranks_connect(const hk_launcher *launcher, hk_world *world);
/* Ends MPI, if it was started. */
void hk_ranks_disconnect(void);

/* Returns the name of the MPI library, or NULL in a build without one. It does not start MPI. */
const char *hk_mpi_library(void);

#endif
