#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[HK_MESSAGE_SIZE];

void hk_make_printable(char *text) {
  for (; *text; text++)
    if ((unsigned char)*text < ' ' || *text == 0x7f)
      *text = '?';
}

void hk_set_error(const char *format, ...) {
  char line[HK_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  hk_make_printable(line);
  memcpy(message, line, strlen(line) + 1);
}

const char *hk_last_error(void) {
  return message;
}

const char *hk_version(void) {
  return HK_VERSION;
}
