/* Whatever nets the reader takes must print, and read back with the same edges. */
#include "fuzz.h"
#include "lattice/nets/files.h"

static int reads(const void *text, size_t size, hk_net_list *list) {
  FILE *file = fmemopen((void *)text, size, "r");
  const int taken = fuzz_accepted(hk_read_nets(file, "fuzz.cgd", NULL, list));
  fclose(file);
  return taken;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  hk_net_list once = {0}, twice = {0};
  if (size > 0 && reads(data, size, &once)) {
    char *text = NULL;
    FILE *file = open_memstream(&text, &size);
    for (size_t i = 0; i < hk_net_count(&once); i++)
      if (hk_print_net(file, hk_net_at(&once, i)) != HK_OK)
        abort();
    fclose(file);
    if (!reads(text, size, &twice) || hk_net_count(&twice) != hk_net_count(&once))
      abort();
    for (size_t i = 0; i < hk_net_count(&once); i++)
      if (hk_lattice_type_compare(&hk_net_at(&once, i)->type, &hk_net_at(&twice, i)->type) != 0)
        abort();
    free(text);
  }
  hk_net_list_free(&once);
  hk_net_list_free(&twice);
  return 0;
}
