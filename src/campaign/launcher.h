/* What a launcher tells the processes it starts, read before MPI or without it. */
#ifndef HK_LAUNCHER_H
#define HK_LAUNCHER_H

#include <stdbool.h>

typedef struct {
  bool offers_mpi;
  int copies, index; /* as far as is known */
} hk_launcher;

hk_launcher hk_launcher_detect(void);

#endif
