/* Reads what a launcher such as mpirun or srun tells the processes that it starts, without
 * starting MPI. */
#ifndef HK_PARALLEL_LAUNCH_LAUNCHER_H
#define HK_PARALLEL_LAUNCH_LAUNCHER_H

#include <stdbool.h>

typedef struct {
  int copies, index; /* there are at least so many copies, and this one has that index */
  bool offers_mpi;   /* MPI can connect several copies, or a number that only MPI can tell */
  const char *unbinding_flag;
} hk_launcher;

/* Returns what this process's environment says of its launcher. */
hk_launcher hk_launcher_detect(void);

/* Returns whether the launcher has certainly given an earlier copy this very command line. In a
 * task farm, where a shell makes each copy's own line, it returns false. */
bool hk_launcher_repeats(int argc, const char *const *argv);

#endif
