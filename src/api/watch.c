#include "api/watch.h"

#include "base/plain_locale.h"

static void hear(void *context, hk_news kind, const char *line, double seconds_left) {
  hk_watch *watch = context;
  if (!watch->watcher)
    return;
  const locale_t plain = uselocale(watch->locale);
  const hk_listener own = hk_listen(watch->listener);
  if (watch->watcher(watch->context, kind, line, seconds_left))
    atomic_store(&watch->stop.requested, 1);
  hk_listen(own);
  uselocale(plain);
}

void hk_watch_enter(hk_watch *watch) {
  atomic_store(&watch->stop.requested, 0);
  watch->locale = hk_use_plain_locale();
  watch->listener = hk_listen((hk_listener){hear, watch});
}

hk_status hk_watch_leave(const hk_watch *watch, hk_status status) {
  hk_listen(watch->listener);
  hk_restore_locale(watch->locale);
  return status;
}
