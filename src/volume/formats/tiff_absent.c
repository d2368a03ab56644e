/* Stands in for the TIFF reader in a build without libtiff. */
#include <unistd.h>

#include "volume/formats/reader.h"

bool hk_tiff_available(void) {
  return false;
}

hk_status hk_tiff_open(int descriptor, hk_stop *stop, hk_volume **volume) {
  (void)stop, (void)volume;
  close(descriptor);
  return hk_fail(
      HK_UNAVAILABLE,
      "it is a TIFF, and this build has no libtiff; rebuild with it, or save the volume as .npy");
}
