/* Stands in for the TIFF reader in a build without libtiff. */
#include <unistd.h>

#include "volume/formats/tiff.h"

bool hk_tiff_available(void) {
  return false;
}

hk_status hk_tiff_open(const hk_source *source, hk_volume **volume) {
  (void)volume;
  close(source->descriptor);
  return hk_fail(
      HK_UNAVAILABLE,
      "it is a TIFF, and this build has no libtiff; rebuild with it, or save the volume as .npy");
}
