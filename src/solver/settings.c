#include "solver/settings.h"

#include <string.h>
#include <strings.h>

#include "base/machine.h"
#include "base/number.h"

static const char *const backend_names[] = {"auto", "cpu", "cuda", NULL};
static const char *const split_names[] = {"auto", "samples", "lattice", NULL};
const char *const hk_method_names[] = {"auto", "label", "invade", NULL};

hk_status hk_settings_set(hk_settings *settings, hk_family *family, const char *name,
                          const char *value) {
  int choice;
  uint64_t depth;
  if (strcmp(name, "neighbours") == 0 || strcmp(name, "neighbors") == 0) {
    HK_TRY(hk_neighbourhood_parse(value, &family->neighbourhood));
  } else if (strcmp(name, "offsets") == 0) {
    HK_TRY(hk_offsets_parse(value, &family->neighbourhood));
  } else if (strcmp(name, "model") == 0) {
    HK_TRY(hk_model_parse(value, &family->model));
  } else if (strcmp(name, "boundary") == 0) {
    HK_TRY(hk_boundary_parse(value, &family->boundary));
  } else if (strcmp(name, "backend") == 0) {
    HK_TRY(hk_parse_choice(name, value, backend_names, &choice));
    settings->backend = (hk_backend)choice;
  } else if (strcmp(name, "method") == 0) {
    HK_TRY(hk_parse_choice(name, value, hk_method_names, &choice));
    settings->method = (hk_method)choice;
  } else if (strcmp(name, "split") == 0) {
    HK_TRY(hk_parse_choice(name, value, split_names, &choice));
    settings->split = (hk_sharing)choice;
  } else if (strcmp(name, "simd") == 0) {
    HK_TRY(hk_parse_choice(name, value, hk_simd_names, &choice));
    settings->simd = (hk_simd)choice;
  } else if (strcmp(name, "memory") == 0) {
    HK_TRY(hk_parse_bytes(name, value, &settings->memory));
  } else if (strcmp(name, "slab-depth") == 0) {
    HK_TRY(hk_parse_count(name, value, 1, HK_MAX_SIDE, &depth));
    settings->slab_depth = (uint32_t)depth;
  } else {
    return hk_fail(HK_BAD_INPUT, "there is no option '%.80s'", name);
  }
  return HK_OK;
}

hk_status hk_parse_threads(const char *what, const char *text, uint64_t *threads) {
  if (strcasecmp(text, "auto") != 0)
    return hk_parse_count(what, text, 1, HK_MAX_CORES, threads);
  *threads = 0;
  return HK_OK;
}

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
