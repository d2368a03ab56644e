#include "api/call.h"

#include <stdlib.h>

#include "base/machine.h"
#include "base/number.h"

/* Longer than the pause between the reports of a pass, so that those come first. */
#define LONGEST_SILENCE 0.25

static void receive(void *context, hk_event kind, const char *line, double seconds_left) {
  hk_call *call = context;
  if (!call->callback)
    return;
  call->called_at = hk_now();
  if (kind == HK_PROGRESS && line != call->progress) {
    snprintf(call->progress, sizeof call->progress, "%s", line);
    call->seconds_left = seconds_left;
  }
  const locale_t plain = uselocale(call->locale);
  const hk_logger own = hk_set_logger(call->logger);
  if (call->callback(call->context, kind, line, seconds_left))
    atomic_store(&call->stop.requested, 1);
  hk_set_logger(own);
  uselocale(plain);
}

/* A long step has no progress to tell, so the latest is repeated to let the callback stop it. */
static void break_silence(hk_stop *stop) {
  hk_call *call = (hk_call *)((char *)stop - offsetof(hk_call, stop));
  if (!pthread_equal(pthread_self(), call->thread) || !call->callback ||
      hk_now() < call->called_at + LONGEST_SILENCE)
    return;
  if (!call->progress[0])
    snprintf(call->progress, sizeof call->progress, "working");
  receive(call, HK_PROGRESS, call->progress, call->seconds_left);
}

void hk_call_enter(hk_call *call) {
  atomic_store(&call->stop.requested, 0);
  call->stop.poll = break_silence;
  call->thread = pthread_self();
  call->called_at = hk_now();
  call->progress[0] = '\0';
  call->seconds_left = 0;
  call->locale = hk_use_plain_locale();
  call->logger = hk_set_logger((hk_logger){receive, call});
}

hk_status hk_call_leave(hk_call *call, hk_status status) {
  if (call->progress[0])
    hk_end_progress();
  hk_set_logger(call->logger);
  hk_restore_locale(call->locale);
  return status;
}

hk_status hk_keep_printed(hk_status (*print)(FILE *, const void *), const void *subject,
                          char **kept, const char **text) {
  size_t length;
  HK_TRY(hk_require((const void *)text, "text"));
  *text = *kept;
  if (*kept)
    return HK_OK;
  FILE *file = open_memstream(kept, &length);
  if (!file)
    return hk_out_of_memory();
  const locale_t before = hk_use_plain_locale();
  const bool printed = print(file, subject) == HK_OK && !ferror(file);
  hk_restore_locale(before);
  if (fclose(file) != 0 || !printed) {
    free(*kept);
    *kept = NULL;
  }
  *text = *kept;
  return *kept ? HK_OK : hk_out_of_memory();
}
