#include "api/texts.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "base/number.h"

hk_status hk_keep_copy(const char *text, char **kept) {
  char *copy = text ? strdup(text) : NULL;
  if (text && !copy)
    return hk_out_of_memory();
  free(*kept);
  *kept = copy;
  return HK_OK;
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
