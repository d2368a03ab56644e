/* Stands in for the PNG reader in a build without libpng. */
#include "io/formats/formats.h"

bool hk_png_available(void) {
  return false;
}

hk_status hk_png_open(hk_source *source, hk_volume **volume) {
  (void)source;
  (void)volume;
  return hk_fail(HK_UNAVAILABLE,
                 "it is a PNG, and this build has no libpng; rebuild with it, or save it as .npy");
}
