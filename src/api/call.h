/* What a public call that may take long is wrapped in: its news go to the caller's watcher, which
 * can stop it, and its numbers have a decimal point. */
#ifndef HK_WATCH_H
#define HK_WATCH_H

#include <locale.h>
#include <pthread.h>
#include <stdio.h>

#include "base/log.h"
#include "base/stop.h"

/* Zero-initialise it. */
typedef struct {
  hk_watcher *watcher;
  void *context;
  hk_stop stop;
  /* While a call is under way: the latest progress, and when the watcher was last called. */
  char progress[256];
  double seconds_left, heard_at;
  /* The calling thread, and its own locale and listener. */
  pthread_t thread;
  locale_t locale;
  hk_listener listener;
} hk_watch;

void hk_watch_enter(hk_watch *watch);
/* Returns `status`. */
hk_status hk_watch_leave(hk_watch *watch, hk_status status);

/* Fails, naming the argument, if a pointer is NULL. */
static inline hk_status hk_require(const void *pointer, const char *name) {
  return pointer ? HK_OK : hk_fail(HK_BAD_INPUT, "%s is NULL", name);
}

/* Prints `subject` into the string `*kept`, unless that has been done, and points `*text` at it. */
hk_status hk_keep_printed(hk_status (*print)(FILE *, const void *), const void *subject,
                          char **kept, const char **text);

#endif
