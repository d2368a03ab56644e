#include "campaign/launcher.h"

#include <stdlib.h>

#include "base/arith.h"

static int first_number(const char *const *names, int otherwise) {
  for (; *names; names++) {
    const char *value = getenv(*names);
    if (value)
      return (int)strtol(value, NULL, 10);
  }
  return otherwise;
}

hk_launcher hk_launcher_detect(void) {
  static const char *const ranks[] = {
      "OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK", "PALS_RANKID", NULL};
  static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                      "SLURM_STEP_NUM_TASKS", NULL};
  static const char *const tasks[] = {"SLURM_PROCID", NULL};
  const int rank = first_number(ranks, -1), copies = first_number(sizes, 1);
  if (rank >= 0)
    return (hk_launcher){true, HK_MAX(copies, rank + 1), rank};
  return (hk_launcher){false, copies, copies > 1 ? first_number(tasks, 0) : 0};
}
