/* Whatever the reader takes must be writable, and read back as the same. */
#include "fuzz.h"
#include "shim.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *once = NULL, *twice = NULL;
  const int taken =
      size > 0 && fuzz_accepted(shim_rewrite_results((const char *)data, size, &once));
  /* The layout of Kotwica et al. may hold a W that falls, which a results file may not. */
  if (taken && !memchr(data, '#', size) &&
      (shim_rewrite_results(once, strlen(once), &twice) != HK_OK || strcmp(once, twice) != 0))
    abort();
  free(once);
  free(twice);
  return 0;
}
