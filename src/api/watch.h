/* What a public call that may take long is wrapped in: its news go to the caller's watcher, which
 * can stop it, and its numbers have a decimal point. */
#ifndef HK_WATCH_H
#define HK_WATCH_H

#include <locale.h>

#include "base/news.h"
#include "base/stop.h"

/* Zero-initialise it. */
typedef struct {
  hk_watcher *watcher;
  void *context;
  hk_stop stop;
  /* The calling thread's own, while a call is under way. */
  locale_t locale;
  hk_listener listener;
} hk_watch;

void hk_watch_enter(hk_watch *watch);
/* Returns `status`. */
hk_status hk_watch_leave(const hk_watch *watch, hk_status status);

#endif
