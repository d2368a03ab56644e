/* Strings that a handle keeps. */
#ifndef HK_TEXTS_H
#define HK_TEXTS_H

#include <stdio.h>

#include "base/status.h"

/* Replaces `*kept` by a copy of `text`, or by NULL. */
hk_status hk_keep_copy(const char *text, char **kept);
/* Prints `subject` into `*kept`, unless that has been done, and points `*text` at it. */
hk_status hk_keep_printed(hk_status (*print)(FILE *, const void *), const void *subject,
                          char **kept, const char **text);

#endif
