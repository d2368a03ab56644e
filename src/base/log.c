#include "base/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/machine.h"

static _Thread_local hk_logger current;

hk_logger hk_set_logger(hk_logger logger) {
  const hk_logger before = current;
  current = logger;
  return before;
}

void hk_log(hk_event kind, double seconds_left, const char *format, ...) {
  if (!current.receive)
    return;
  char line[HK_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  hk_make_printable(line);
  current.receive(current.context, kind, line, seconds_left);
}

void hk_meter_log(hk_meter *meter, uint64_t done, uint64_t slices) {
  const double now = hk_now(), pause = 0.2;
  if (meter->next == 0)
    *meter = (hk_meter){meter->passes_after, now, now + pause, false};
  if (now < meter->next || done == 0)
    return;
  const double left = (double)(slices - done) + meter->passes_after * (double)slices;
  hk_log(HK_PROGRESS, (now - meter->start) * left / (double)done, "%" PRIu64 "/%" PRIu64 " slices",
         done, slices);
  meter->next = now + pause;
  meter->has_logged = true;
}

void hk_meter_end(const hk_meter *meter) {
  if (meter->has_logged)
    hk_end_progress();
}
