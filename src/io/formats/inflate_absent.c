/* Stands in for unpacking in a build without zlib. */
#include <string.h>

#include "io/formats/inflate.h"

bool hk_zlib_available(void) {
  return false;
}

/* The fourth byte has three bits that are always 0. */
bool hk_is_gzip(hk_peek start) {
  return start.size >= 18 && memcmp(start.data, "\x1f\x8b\x08", 3) == 0 && start.data[3] < 32;
}

hk_status hk_inflate(hk_input **input) {
  (void)input;
  return hk_fail(HK_UNAVAILABLE,
                 "it is packed, and this build has no zlib; rebuild with it, or unpack the file");
}

hk_status hk_inflate_member(hk_input **input, hk_zip_member member) {
  (void)member;
  return hk_inflate(input);
}
