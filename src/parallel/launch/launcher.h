/* What a launcher tells the processes it starts, read without MPI. */
#ifndef HK_LAUNCHER_H
#define HK_LAUNCHER_H

#include <stdbool.h>

typedef struct {
  int copies, index; /* at least so many, of which this is one */
  bool offers_mpi;   /* to several copies, or to a number that only MPI can tell */
  const char *unbinding_flag;
} hk_launcher;

hk_launcher hk_launcher_detect(void);

/* Whether the launcher certainly gave an earlier copy this very command line. In a task farm, where
 * a shell makes each copy's own, it is false. */
bool hk_launcher_repeats(int argc, const char *const *argv);

#endif
