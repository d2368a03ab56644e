/* The world of a build without MPI. */
#include "campaign/launcher.h"
#include "campaign/world.h"

hk_status hk_world_start(void) {
  const hk_launcher launcher = hk_launcher_detect();
  if (launcher.copies > 1)
    return hk_fail(HK_FAILED,
                   "started as several ranks, but built without MPI, so each would do the whole "
                   "job; rebuild with MPI, or start one and use --threads");
  return HK_OK;
}

void hk_world_finish(void) {}

int hk_world_rank(void) {
  return hk_launcher_detect().index;
}

int hk_world_size(void) {
  return 1;
}

const char *hk_world_library(void) {
  return NULL;
}

hk_status hk_world_agree(hk_status status) {
  return status;
}

hk_status hk_world_gather(const void *mine, size_t bytes, hk_buffer *all) {
  return hk_buffer_append(all, mine, bytes);
}

hk_status hk_world_gather_node(const void *mine, size_t bytes, hk_buffer *all, int *index) {
  *index = 0;
  return hk_buffer_append(all, mine, bytes);
}

void hk_world_send(int rank, hk_buffer *message) {
  (void)rank;
  hk_buffer_release(message, NULL);
}

bool hk_world_receive(hk_buffer *message) {
  (void)message;
  return false;
}
