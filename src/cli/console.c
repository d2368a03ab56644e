#include "cli/console.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/format.h"
#include "base/machine.h"
#include "base/pipe.h"

#define REDRAW_SECONDS 0.2
#define FIRST_LINE_SECONDS 10.0
#define LONGEST_SILENCE 600.0

/* A reader that has stalled through a stop is not waited for again. */
static HK_PRINTF(2, 3) void print(hk_console *console, const char *format, ...) {
  char text[HK_MESSAGE_SIZE + 16];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (!console->silent && !hk_pipe_write(STDERR_FILENO, text, strlen(text), console->stop))
    console->silent = errno == EINTR;
}

static void draw_bar(hk_console *console, double share, const char *text) {
  enum { WIDTH = 16 };
  struct winsize window = {0};
  const int columns =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
  char line[320];
  const int filled = (int)(share * WIDTH);
  snprintf(line, sizeof line, "[%.*s%*s] %2.0f%% %s", filled, "################", WIDTH - filled,
           "", floor(100 * share), text);
  print(console, "\r%.*s\033[K", columns - 1, line);
}

static void erase_bar(hk_console *console) {
  if (console->drawn)
    print(console, "\r\033[K");
  console->drawn = false;
}

void hk_console_say(hk_console *console, const char *line) {
  erase_bar(console);
  print(console, "hkperc: %s\n", line);
}

static void show_progress(hk_console *console, const char *state, double seconds_left) {
  const double now = hk_now(), elapsed = now - console->start;
  if (now < console->next)
    return;
  char text[256];
  snprintf(text, sizeof text, seconds_left > 0 ? "%.160s, %s left" : "%.160s", state,
           hk_format_seconds(seconds_left).text);
  if (console->terminal)
    draw_bar(console, seconds_left > 0 ? elapsed / (elapsed + seconds_left) : 0, text);
  else
    hk_console_say(console, text);
  console->drawn = console->terminal;
  console->next = now + (console->terminal ? REDRAW_SECONDS : fmin(elapsed, LONGEST_SILENCE));
}

static void receive(void *context, hk_event kind, const char *line, double seconds_left) {
  hk_console *console = context;
  if (console->silent || (console->quiet && kind != HK_WARNING))
    return;
  if (kind != HK_PROGRESS)
    hk_console_say(console, line);
  else if (*line)
    show_progress(console, line, seconds_left);
  else
    erase_bar(console);
}

void hk_console_open(hk_console *console) {
  const char *type = getenv("TERM");
  const bool terminal = isatty(STDERR_FILENO) && !(type && strcmp(type, "dumb") == 0);
  const double now = hk_now();
  *console = (hk_console){.terminal = terminal,
                          .start = now,
                          .next = now + (terminal ? REDRAW_SECONDS : FIRST_LINE_SECONDS)};
  hk_set_logger((hk_logger){receive, console});
}
