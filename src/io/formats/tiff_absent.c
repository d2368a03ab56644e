/* Stands in for the TIFF reader in a build without libtiff. */
#include "io/formats/formats.h"

bool hk_tiff_available(void) {
  return false;
}

hk_status hk_tiff_open(hk_source *source, hk_volume **volume) {
  (void)source;
  (void)volume;
  return hk_fail(
      HK_UNAVAILABLE,
      "it is a TIFF, and this build has no libtiff; rebuild with it, or save it as .npy");
}
