/* On two ranks: prints the microseconds of a report on a grid of 41 points and the order that
 * answers it, there and back, through the program's own message layer. */
#include <stdio.h>

#include "base/machine.h"
#include "parallel/launch/ranks.h"
#include "parallel/message.h"

enum { ROUNDS = 200000, PLACES = 42 };

static hk_world world;

static hk_status send_to(int rank, size_t body_bytes, hk_buffer *message) {
  HK_TRY(hk_buffer_zero(message, sizeof(hk_header) + body_bytes, NULL));
  message->size = sizeof(hk_header) + body_bytes;
  world.send(rank, message);
  return HK_OK;
}

static hk_status exchange(void) {
  hk_buffer message = {0};
  for (int round = 0; round < ROUNDS; round++) {
    if (world.rank == 1)
      HK_TRY(send_to(0, PLACES * sizeof(uint64_t), &message));
    while (!world.receive(&message))
      continue;
    if (world.rank == 0)
      HK_TRY(send_to(1, 0, &message));
  }
  hk_buffer_release(&message, NULL);
  return HK_OK;
}

int main(void) {
  const hk_launcher launcher = hk_launcher_detect();
  if (hk_ranks_connect(&launcher, &world) != HK_OK || world.size != 2) {
    fputs("start this with mpirun -n 2\n", stderr);
    return 2;
  }
  const double start = hk_now();
  if (exchange() != HK_OK)
    return 1;
  if (world.rank == 0)
    printf("%g\n", (hk_now() - start) * 1e6 / ROUNDS);
  hk_ranks_disconnect();
  return 0;
}
