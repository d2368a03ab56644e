/* Calls every function of the header beside it, which is that of the release. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "hkperc.h"

enum { ROWS = 6, COLUMNS = 7, SITES = ROWS * COLUMNS };

static void show(const char *call, hk_status status, const hk_labeller *labeller) {
  printf("%s: status %d, figures", call, (int)status);
  for (hk_figure figure = HK_OCCUPIED; figure <= HK_SUM_SQUARES_HIGH; figure++)
    printf(" %" PRIu64, hk_get(labeller, figure));
  printf(", spanning %" PRIu64 " %" PRIu64 "\n", hk_get_spanning(labeller, 0),
         hk_get_spanning(labeller, 1));
}

static void label_sites(hk_labeller *labeller) {
  uint8_t sites[SITES];
  uint32_t narrow[SITES] = {0};
  uint64_t wide[SITES] = {0};
  for (int site = 0; site < SITES; site++)
    sites[site] = (uint8_t)(site * site % 11 < 4 ? site : 0);
  show("array", hk_label_array(labeller, sites, narrow, sizeof *narrow), labeller);
  show("sample", hk_label_sample(labeller, 7, 3, 0.55, wide, sizeof *wide), labeller);
  for (int site = 0; site < SITES; site++)
    printf("%" PRIu32 "/%" PRIu64 "%c", narrow[site], wide[site],
           (site + 1) % COLUMNS ? ' ' : '\n');
  show("push", hk_push_slices(labeller, sites, 2), labeller);
  show("push", hk_push_slices(labeller, sites + 2 * COLUMNS, ROWS - 2), labeller);
  show("finish", hk_finish(labeller), labeller);
}

static void sweep(hk_labeller *labeller) {
  const double p[] = {0.3, 0.5, 0.7};
  uint64_t spanning[3] = {0};
  uint32_t value = 0;
  show("sweep", hk_sweep(labeller, 7, 10, 200, p, 3, spanning), labeller);
  show("critical value", hk_critical_value(labeller, 7, 3, &value), labeller);
  printf("%" PRIu64 " %" PRIu64 " %" PRIu64 ", %" PRIu32 "\n", spanning[0], spanning[1],
         spanning[2], value);
}

int main(void) {
  static const char *const options[][2] = {
      {"neighbours", "moore"}, {"neighbors", "2NN"}, {"boundary", "cylinder"},
      {"backend", "cpu"},      {"method", "label"},  {"simd", "portable"},
      {"memory", "64M"},       {"slab-depth", "2"},  {"colour", "red"}};
  const uint64_t shape[] = {ROWS, COLUMNS};
  hk_labeller *labeller = NULL;
  if (!*hk_version() || hk_labeller_create(2, shape, &labeller) != HK_OK)
    return 1;
  label_sites(labeller);
  sweep(labeller);
  for (size_t i = 0; i < sizeof options / sizeof *options; i++)
    show(options[i][0], hk_labeller_set(labeller, options[i][0], options[i][1]), labeller);
  printf("the message names the option: %d\n", strstr(hk_last_error(), "colour") != NULL);
  label_sites(labeller);
  sweep(labeller);
  hk_labeller_free(labeller);
  hk_labeller_free(NULL);
  return 0;
}
