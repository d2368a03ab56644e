/* What all public functions share. A call that may take long is wrapped so that its events go to
 * the caller's callback, which can stop it, and so that its numbers have a decimal point in any
 * locale. */
#ifndef HK_API_CALL_H
#define HK_API_CALL_H

#include <locale.h>
#include <pthread.h>
#include <stdio.h>

#include "base/log.h"
#include "base/stop.h"

/* Zero-initialise it. */
typedef struct {
  hk_callback *callback;
  void *context;
  hk_stop stop;
  /* While a call is under way: the latest progress, and when the callback was last called. */
  char progress[256];
  double seconds_left, called_at;
  /* The calling thread, and its own locale and logger. */
  pthread_t thread;
  locale_t locale;
  hk_logger logger;
} hk_call;

/* Starts a public call on this thread: it clears any earlier stop, and sets the locale and the
 * logger. */
void hk_call_enter(hk_call *call);
/* Ends the call, restores the thread's locale and logger, and returns `status`. */
hk_status hk_call_leave(hk_call *call, hk_status status);

/* Fails, naming the argument, if a pointer is NULL. */
static inline hk_status hk_require(const void *pointer, const char *name) {
  return pointer ? HK_OK : hk_fail(HK_BAD_INPUT, "%s is NULL", name);
}

/* Prints `subject` into the string `*kept`, unless that has been done, and points `*text` at it. */
hk_status hk_keep_printed(hk_status (*print)(FILE *, const void *), const void *subject,
                          char **kept, const char **text);

#endif
