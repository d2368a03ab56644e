/* The input is a TIFF's description, and its length chooses the pages. An order of planes must name
 * one directory for each page. */
#include "fuzz.h"
#include "io/formats/stack.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *description = strndup((const char *)data, size);
  const hk_source source = {.path = "in.tif", .in_series = size % 5 == 0};
  for (uint64_t pages = 1; pages <= 6; pages++) {
    hk_stack stack = {.directories = pages + size % 2,
                      .pages = pages,
                      .depth = 1,
                      .height = 2,
                      .width = 3,
                      .samples = size % 3 ? 1 : 3,
                      .planar = size % 6 == 0,
                      .dtype = {size % 7 ? 'u' : 'i', 2, false},
                      .source = &source};
    const bool taken = fuzz_accepted(hk_stack_describe(description, &stack));
    const size_t ordered = taken ? stack.order.size / sizeof(uint64_t) : 0;
    for (size_t i = 0; i < ordered; i++)
      if (ordered != pages || ((const uint64_t *)stack.order.data)[i] >= stack.directories)
        abort();
    hk_buffer_release(&stack.order, NULL);
  }
  free(description);
  return 0;
}
