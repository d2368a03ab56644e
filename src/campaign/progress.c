#include "campaign/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/machine.h"

#define REDRAW_SECONDS 0.2
#define FIRST_LINE_SECONDS 10.0
#define LONGEST_SILENCE 600.0

void hk_say(const char *format, ...) {
  char line[2 * HK_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  hk_make_printable(line);
  fprintf(stderr, "hkperc: %s\n", line);
}

hk_progress hk_progress_start(void) {
  const char *type = getenv("TERM");
  const bool terminal = isatty(STDERR_FILENO) && !(type && strcmp(type, "dumb") == 0);
  const double now = hk_now();
  return (hk_progress){now, now + (terminal ? REDRAW_SECONDS : FIRST_LINE_SECONDS), terminal,
                       false};
}

static void draw_bar(double share, const char *text) {
  enum { WIDTH = 16 };
  struct winsize window = {0};
  const int columns =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
  char line[320];
  const int filled = (int)(share * WIDTH);
  snprintf(line, sizeof line, "[%.*s%*s] %2.0f%% %s", filled, "################", WIDTH - filled,
           "", floor(100 * share), text);
  fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
}

void hk_progress_show(hk_progress *progress, double now, const hk_samples *samples, uint64_t done,
                      double rate, double seconds_left) {
  if (now < progress->next)
    return;
  const hk_lattice *lattice = &samples->lattice;
  bool cube = true;
  for (int axis = 1; axis < lattice->family.dim; axis++)
    cube &= lattice->side[axis] == lattice->side[0];
  char text[256];
  int length =
      snprintf(text, sizeof text, "%s%s: %" PRIu64 "/%" PRIu64 " samples", cube ? "L = " : "",
               cube ? hk_format_u128(lattice->side[0]).text : hk_shape_name(lattice).text, done,
               samples->count);
  if (rate > 0)
    length += snprintf(text + length, sizeof text - (size_t)length,
                       rate < 100 ? ", %.2g/s" : ", %.0f/s", rate);
  if (seconds_left > 0)
    snprintf(text + length, sizeof text - (size_t)length, ", %s left",
             hk_format_seconds(seconds_left).text);
  const double elapsed = now - progress->start;
  if (progress->terminal)
    draw_bar(seconds_left > 0 ? elapsed / (elapsed + seconds_left) : 0, text);
  else
    hk_say("%s", text);
  progress->drawn = progress->terminal;
  progress->next = now + (progress->terminal ? REDRAW_SECONDS : fmin(elapsed, LONGEST_SILENCE));
}

void hk_progress_end(hk_progress *progress) {
  if (progress->drawn)
    fputs("\r\033[K", stderr);
  progress->drawn = false;
}
