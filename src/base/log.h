/* What the code has to tell while it works. It goes to the calling thread's listener, and nowhere
 * if there is none. */
#ifndef HK_NEWS_H
#define HK_NEWS_H

#include <stdbool.h>

#include "base/status.h"

/* `seconds_left` is 0 unless progress tells it. Progress with an empty line has ended. */
typedef struct {
  void (*hear)(void *context, hk_news kind, const char *line, double seconds_left);
  void *context;
} hk_listener;

/* Returns the one that it replaces. */
hk_listener hk_listen(hk_listener listener);

void hk_tell(hk_news kind, double seconds_left, const char *format, ...) HK_PRINTF(3, 4);
#define hk_note(...) hk_tell(HK_NOTE, 0, __VA_ARGS__)
#define hk_warn(...) hk_tell(HK_WARNING, 0, "warning: " __VA_ARGS__)
#define hk_end_progress() hk_tell(HK_PROGRESS, 0, "%s", "")

/* Tells the progress of a pass over slices, once that has taken a while. Start it with zeros but
 * for the first. */
typedef struct {
  double passes_after;
  double start, next;
  bool has_told;
} hk_meter;

void hk_meter_tell(hk_meter *meter, uint64_t done, uint64_t slices);
void hk_meter_end(const hk_meter *meter);

#endif
