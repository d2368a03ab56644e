/* Files and options have a decimal point, whatever the locale of the program that links the
 * library. */
#ifndef HK_PLAIN_LOCALE_H
#define HK_PLAIN_LOCALE_H

#include <locale.h>

/* For this thread, until hk_restore_locale is given the result. */
static inline locale_t hk_use_plain_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static inline void hk_restore_locale(locale_t before) {
  const locale_t plain = uselocale(before);
  if (plain != before)
    freelocale(plain);
}

#endif
