/* The input is a .npy or TIFF file, and also a TIFF's description. A volume that reads to its end
 * must have given exactly the sites of its shape. */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "volume/formats/open.h"
#include "volume/formats/stack_description.h"
#include "volume/occupancy.h"

enum { MOST_SITES = 1 << 20 };

static void read_whole(hk_volume *volume) {
  const hk_occupancy rule = hk_occupancy_rule(volume->form.dtype, HK_IF_ABOVE, 0.5);
  uint64_t sites, seen = 0;
  if (hk_volume_sites(&volume->form, &sites) != HK_OK)
    abort();
  for (size_t count = sites <= MOST_SITES; count > 0; seen += count) {
    void *elements;
    if (!fuzz_accepted(volume->read(volume, &elements, &count)))
      return;
    if (count > 0)
      hk_occupancy_apply(&rule, elements, count);
  }
  if (sites <= MOST_SITES && seen != sites)
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char path[64], *description = strndup((const char *)data, size);
  hk_volume_form form;
  uint64_t images;
  fuzz_accepted(hk_stack_shape(description, 1 + size % 6, 2, 3, &form, &images));
  free(description);

  const int file = memfd_create("volume", 0);
  if (write(file, data, size) != (ssize_t)size)
    abort();
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  hk_volume *volume;
  if (fuzz_accepted(hk_volume_open(path, NULL, NULL, &volume))) {
    read_whole(volume);
    volume->close(volume);
  }
  close(file);
  return 0;
}
