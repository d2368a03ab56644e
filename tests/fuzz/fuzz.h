#ifndef HK_FUZZ_H
#define HK_FUZZ_H

#include <stdlib.h>
#include <string.h>

#include "hkperc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Any input is either taken, or refused with one line. */
static inline int fuzz_accepted(hk_status status) {
  if (status != HK_OK && (!*hk_last_error() || strchr(hk_last_error(), '\n')))
    abort();
  return status == HK_OK;
}

#endif
