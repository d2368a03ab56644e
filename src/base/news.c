#include "base/news.h"

#include <stdarg.h>
#include <stdio.h>

static _Thread_local hk_listener current;

hk_listener hk_listen(hk_listener listener) {
  const hk_listener before = current;
  current = listener;
  return before;
}

void hk_tell(hk_news kind, double seconds_left, const char *format, ...) {
  if (!current.hear)
    return;
  char line[HK_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  hk_make_printable(line);
  current.hear(current.context, kind, line, seconds_left);
}
