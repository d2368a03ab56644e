/* What the program says on standard error while it works. */
#ifndef HK_PROGRESS_H
#define HK_PROGRESS_H

#include "solver/solver.h"

/* One line, after the program's name. */
void hk_say(const char *format, ...) HK_PRINTF(1, 2);

/* A bar on a terminal; in a log, a plain line ever more rarely. */
typedef struct {
  double start, next;
  bool terminal, drawn;
} hk_progress;

hk_progress hk_progress_start(void);
/* `rate` in samples a second and `seconds_left` for the whole job are 0 while unknown. */
void hk_progress_show(hk_progress *progress, double now, const hk_samples *samples, uint64_t done,
                      double rate, double seconds_left);
void hk_progress_end(hk_progress *progress);

#endif
