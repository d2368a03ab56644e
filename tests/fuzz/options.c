/* The input is a command line, an argument a line. */
#include "cli/operands.h"

#include "fuzz.h"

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
  hk_options options;
  hk_samples samples;
  double p;
  const bool parsed = fuzz_accepted(hk_options_parse(count, arguments, UINT64_MAX, &options));
  if (parsed && options.operand_count > 0)
    fuzz_accepted(hk_operands_refuse_extra(&options, 0, "usage"));
  if (parsed && fuzz_accepted(hk_options_convert(&options)) &&
      fuzz_accepted(hk_request_samples(&options.request, &samples, &p)) &&
      (p > 1 || samples.lattice.sites == 0 || samples.lattice.sites > HK_MAX_SITES))
    abort();
  hk_options_free(&options);
  free(text);
  return 0;
}
