#include "solver/settings.h"

#include <string.h>
#include <strings.h>

#include "base/machine.h"
#include "base/number.h"

const char *const hk_method_names[] = {"auto", "label", "invade", NULL};

uint64_t hk_threads_meant(uint64_t threads) {
  hk_cores cores;
  if (threads > 0)
    return threads;
  hk_allowed_cores(&cores);
  return (uint64_t)HK_MIN(hk_count_cores(&cores), hk_core_quota());
}

hk_status hk_require_labelling(const hk_settings *settings) {
  if (settings->method == HK_METHOD_INVADE)
    return hk_fail(
        HK_BAD_INPUT,
        "--method invade finds only whether a sample spans; clusters need --method label");
  return HK_OK;
}

uint64_t hk_settings_host_memory(const hk_settings *settings, int processes) {
  const uint64_t machine = hk_machine_memory(), address_space = hk_address_space_limit();
  /* By default a fifth is left for the system and the program itself. */
  const uint64_t share = HK_MIN(machine / (uint64_t)processes, address_space) / 5 * 4;
  return settings->memory ? HK_MIN(settings->memory, HK_MIN(machine, address_space)) : share;
}

hk_status hk_require_backend(const hk_settings *settings, const hk_lattice_type *type) {
  if (settings->backend == HK_BACKEND_CUDA && hk_needs_graph(type))
    return hk_fail(HK_BAD_INPUT,
                   "the CUDA labeller takes only nets with one site in a cell and up to "
                   "256 near neighbours; for %s use --backend cpu or auto",
                   hk_growth_name(type).text);
  return HK_OK;
}
