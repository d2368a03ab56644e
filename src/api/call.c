#include "api/call.h"

#include <stdlib.h>

#include "base/machine.h"
#include "base/number.h"

/* Longer than the pause between the reports of a pass, so that those come first. */
#define LONGEST_SILENCE 0.25

static void hear(void *context, hk_news kind, const char *line, double seconds_left) {
  hk_watch *watch = context;
  if (!watch->watcher)
    return;
  watch->heard_at = hk_now();
  if (kind == HK_PROGRESS && line != watch->progress) {
    snprintf(watch->progress, sizeof watch->progress, "%s", line);
    watch->seconds_left = seconds_left;
  }
  const locale_t plain = uselocale(watch->locale);
  const hk_listener own = hk_listen(watch->listener);
  if (watch->watcher(watch->context, kind, line, seconds_left))
    atomic_store(&watch->stop.requested, 1);
  hk_listen(own);
  uselocale(plain);
}

/* A long step has no progress to tell, so the latest is repeated to let the watcher stop it. */
static void break_silence(hk_stop *stop) {
  hk_watch *watch = (hk_watch *)((char *)stop - offsetof(hk_watch, stop));
  if (!pthread_equal(pthread_self(), watch->thread) || !watch->watcher ||
      hk_now() < watch->heard_at + LONGEST_SILENCE)
    return;
  if (!watch->progress[0])
    snprintf(watch->progress, sizeof watch->progress, "working");
  hear(watch, HK_PROGRESS, watch->progress, watch->seconds_left);
}

void hk_watch_enter(hk_watch *watch) {
  atomic_store(&watch->stop.requested, 0);
  watch->stop.poll = break_silence;
  watch->thread = pthread_self();
  watch->heard_at = hk_now();
  watch->progress[0] = '\0';
  watch->seconds_left = 0;
  watch->locale = hk_use_plain_locale();
  watch->listener = hk_listen((hk_listener){hear, watch});
}

hk_status hk_watch_leave(hk_watch *watch, hk_status status) {
  if (watch->progress[0])
    hk_end_progress();
  hk_listen(watch->listener);
  hk_restore_locale(watch->locale);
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
