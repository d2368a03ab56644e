#include "parallel/world.h"

static hk_status agree(hk_status status) {
  return status;
}

static hk_status gather(const void *mine, size_t bytes, hk_buffer *all) {
  return hk_buffer_append(all, mine, bytes);
}

static hk_status gather_node(const void *mine, size_t bytes, hk_buffer *all, int *index) {
  *index = 0;
  return gather(mine, bytes, all);
}

hk_world hk_world_alone(void) {
  return (hk_world){.size = 1, .agree = agree, .gather = gather, .gather_node = gather_node};
}
