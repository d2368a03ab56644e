/* How failures are reported: a function returns an hk_status, and leaves one line for the user in
 * this thread's message. */
#ifndef HK_BASE_STATUS_H
#define HK_BASE_STATUS_H

#include "hkperc.h"

/* A command with the longest list of offsets fits. */
#define HK_MESSAGE_SIZE 3072
#define HK_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Replaces the control characters in a string. Messages quote users' text, which must not break
 * the line or steer a terminal. */
void hk_make_printable(char *text);

/* Records this thread's message, as one printable line. The arguments may hold hk_last_error(). */
void hk_set_error(const char *format, ...) HK_PRINTF(1, 2);

/* A macro, so that compilers and analysers see which status comes back. */
#define hk_fail(status, ...) (hk_set_error(__VA_ARGS__), (hk_status)(status))
#define hk_out_of_memory() hk_fail(HK_NO_MEMORY, "the system has no more memory to give")

#define HK_TRY(call)                                                                               \
  do {                                                                                             \
    const hk_status tried_ = (call);                                                               \
    if (tried_ != HK_OK)                                                                           \
      return tried_;                                                                               \
  } while (0)

#endif
