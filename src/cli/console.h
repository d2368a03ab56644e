/* The program's logger: it prints progress, notes, warnings and errors on standard error. */
#ifndef HK_CLI_CONSOLE_H
#define HK_CLI_CONSOLE_H

#include <stdbool.h>

#include "base/log.h"
#include "base/stop.h"

/* Progress is a bar on a terminal; in a log, a plain line ever more rarely. */
typedef struct {
  bool silent; /* another rank speaks for this one */
  bool quiet;  /* no notes or progress */
  bool terminal, drawn;
  double start, next;
  hk_stop *stop; /* NULL, or ends a wait for the reader */
} hk_console;

/* Sets up the console, and makes it this thread's logger. */
void hk_console_open(hk_console *console);

/* Prints one line after the program's name, unless the console is silent. */
void hk_console_say(hk_console *console, const char *line);

#endif
