/* Whatever graph the reader takes has no loop, and no vertex past its count. */
#include "fuzz.h"
#include "lattice/nets/finite.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  hk_finite_graph graph = {0};
  FILE *file = size > 0 ? fmemopen((void *)data, size, "r") : NULL;
  if (file && fuzz_accepted(hk_finite_graph_read(file, "fuzz.txt", &graph))) {
    const uint32_t *ends = graph.ends.data;
    for (size_t i = 0; i < graph.ends.size / sizeof *ends; i++)
      if (ends[i] >= graph.lattice.sites || ends[i] == ends[i ^ 1])
        abort();
  }
  if (file)
    fclose(file);
  hk_finite_graph_free(&graph);
  return 0;
}
