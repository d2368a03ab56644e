/* What the code has to tell while it works. It goes to the calling thread's listener, and nowhere
 * if there is none. */
#ifndef HK_NEWS_H
#define HK_NEWS_H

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

#endif
