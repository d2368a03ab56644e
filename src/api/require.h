/* The check that every public function starts with. */
#ifndef HK_REQUIRE_H
#define HK_REQUIRE_H

#include "base/status.h"

static inline hk_status hk_require(const void *pointer, const char *name) {
  return pointer ? HK_OK : hk_fail(HK_BAD_INPUT, "%s is NULL", name);
}

#endif
