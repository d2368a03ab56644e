/* Progress, notes and warnings. They go to the calling thread's logger, and nowhere if it has
 * none, so that the library never prints. */
#ifndef HK_BASE_LOG_H
#define HK_BASE_LOG_H

#include <stdbool.h>

#include "base/status.h"

/* Receives events. `seconds_left` is 0 unless progress knows it. Progress with an empty line has
 * ended. */
typedef struct {
  void (*receive)(void *context, hk_event kind, const char *line, double seconds_left);
  void *context;
} hk_logger;

/* Sets the calling thread's logger, and returns the one that it replaces. */
hk_logger hk_set_logger(hk_logger logger);

/* Formats one printable line, and gives it to the calling thread's logger. */
void hk_log(hk_event kind, double seconds_left, const char *format, ...) HK_PRINTF(3, 4);
#define hk_note(...) hk_log(HK_NOTE, 0, __VA_ARGS__)
#define hk_warn(...) hk_log(HK_WARNING, 0, "warning: " __VA_ARGS__)
#define hk_end_progress() hk_log(HK_PROGRESS, 0, "%s", "")

/* Logs the progress of a pass over slices, once the pass has taken a fifth of a second. Start it
 * with zeros, but for `passes_after`: a guess of the passes to follow, for the time left. */
typedef struct {
  double passes_after;
  double start, next;
  bool has_logged;
} hk_meter;

/* Logs that `done` of `slices` are done, unless the meter has logged only just before. */
void hk_meter_log(hk_meter *meter, uint64_t done, uint64_t slices);
/* Logs the end of the progress, if the meter has logged any. */
void hk_meter_end(const hk_meter *meter);

#endif
