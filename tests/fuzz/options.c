/* The input is a command line, an argument a line. */
#include "cli/arguments.h"

#include "fuzz.h"
#include "options/lattices.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = strndup((const char *)data, size), *rest = text;
  const char *arguments[32];
  int count = 0;
  while (rest && count < (int)HK_COUNT(arguments)) {
    arguments[count++] = rest;
    rest = strchr(rest, '\n');
    if (rest)
      *rest++ = '\0';
  }
  hk_arguments options;
  HK_SCOPED_LATTICES lattices = {0};
  hk_samples samples;
  double p;
  const bool parsed = fuzz_accepted(
      hk_arguments_parse(count, arguments, 1U << size % 10 | HK_CLUSTERS_COMMAND, &options));
  if (parsed && options.operand_count > 0)
    fuzz_accepted(hk_arguments_refuse_split_value(&options, 0));
  /* A lattice may name any file of this machine. */
  if (parsed && fuzz_accepted(hk_arguments_convert(&options)) && !options.request.lattice &&
      fuzz_accepted(hk_request_samples(&options.request, &lattices, &samples, &p)) &&
      (p > 1 || samples.lattice.sites == 0 || samples.lattice.sites > HK_MAX_SITES))
    abort();
  hk_arguments_free(&options);
  free(text);
  return 0;
}
