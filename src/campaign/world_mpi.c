/* The world over MPI, whose own errors end the job. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "campaign/launcher.h"
#include "campaign/world.h"

typedef struct {
  MPI_Request request;
  void *data;
} sending;

static struct {
  bool started;
  int rank, size;
  hk_buffer sendings;
} world = {.size = 1};

hk_status hk_world_start(void) {
  const hk_launcher launcher = hk_launcher_detect();
  /* Starting MPI without a launcher takes a third of a second, and fails on some login nodes. */
  if (launcher.offers_mpi) {
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.size);
    world.started = true;
  }
  if (world.size > 1 || launcher.copies == 1)
    return HK_OK;
  world.rank = launcher.index;
  return hk_fail(HK_FAILED,
                 "started as several copies that MPI does not connect, so each would do the whole "
                 "job; use the mpirun of %s, or srun --mpi=pmix",
                 hk_world_library());
}

static void release_sent(bool wait) {
  sending *list = world.sendings.data;
  size_t kept = 0;
  for (size_t i = 0; i < world.sendings.size / sizeof *list; i++) {
    int done = 0;
    do {
      MPI_Test(&list[i].request, &done, MPI_STATUS_IGNORE);
    } while (wait && !done);
    if (done)
      free(list[i].data);
    else
      list[kept++] = list[i];
  }
  world.sendings.size = kept * sizeof *list;
}

void hk_world_finish(void) {
  if (!world.started)
    return;
  release_sent(true);
  hk_buffer_release(&world.sendings, NULL);
  MPI_Finalize();
}

int hk_world_rank(void) {
  return world.rank;
}

int hk_world_size(void) {
  return world.size;
}

const char *hk_world_library(void) {
  static char name[MPI_MAX_LIBRARY_VERSION_STRING];
  int length;
  MPI_Get_library_version(name, &length);
  name[strcspn(name, ",\n")] = '\0';
  for (char *tab = strchr(name, '\t'); tab; tab = strchr(tab, '\t'))
    *tab = ' ';
  return name;
}

hk_status hk_world_agree(hk_status status) {
  if (world.size == 1)
    return status;
  int failed = status == HK_OK ? world.size : world.rank;
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (failed == world.size)
    return status;
  struct {
    hk_status status;
    char message[HK_MESSAGE_SIZE];
  } failure = {status, ""};
  snprintf(failure.message, sizeof failure.message, "%s", hk_last_error());
  MPI_Bcast(&failure, sizeof failure, MPI_BYTE, failed, MPI_COMM_WORLD);
  if (failed == 0)
    return hk_fail(failure.status, "%s", failure.message);
  return hk_fail(failure.status, "rank %d: %s", failed, failure.message);
}

/* A rank that cannot take a message cannot tell the others so either. */
static void make_room(hk_buffer *buffer, size_t bytes) {
  if (hk_buffer_reserve(buffer, bytes, NULL) != HK_OK) {
    fprintf(stderr, "hkperc: rank %d: %s\n", world.rank, hk_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  buffer->size = bytes;
}

hk_status hk_world_gather(const void *mine, size_t bytes, hk_buffer *all) {
  if (world.size == 1)
    return hk_buffer_append(all, mine, bytes);
  make_room(all, world.rank == 0 ? bytes * (size_t)world.size : 0);
  MPI_Gather(mine, (int)bytes, MPI_BYTE, all->data, (int)bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
  return HK_OK;
}

hk_status hk_world_gather_node(const void *mine, size_t bytes, hk_buffer *all, int *index) {
  *index = 0;
  if (world.size == 1)
    return hk_buffer_append(all, mine, bytes);
  MPI_Comm node;
  int ranks;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, world.rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, index);
  MPI_Comm_size(node, &ranks);
  make_room(all, bytes * (size_t)ranks);
  MPI_Allgather(mine, (int)bytes, MPI_BYTE, all->data, (int)bytes, MPI_BYTE, node);
  MPI_Comm_free(&node);
  return HK_OK;
}

/* Not MPI_Send, with which two ranks that send each other long messages would both wait. */
void hk_world_send(int rank, hk_buffer *message) {
  const size_t at = world.sendings.size / sizeof(sending);
  make_room(&world.sendings, world.sendings.size + sizeof(sending));
  sending *sent = (sending *)world.sendings.data + at;
  sent->data = message->data;
  MPI_Isend(sent->data, (int)message->size, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &sent->request);
  *message = (hk_buffer){0};
}

bool hk_world_receive(hk_buffer *message) {
  if (world.size == 1)
    return false;
  release_sent(false);
  int arrived = 0, bytes;
  MPI_Status status;
  /* Open MPI looks at its queue before it reads the network, so one probe can miss a message. */
  for (int probe = 0; probe < 2 && !arrived; probe++)
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
  if (!arrived)
    return false;
  MPI_Get_count(&status, MPI_BYTE, &bytes);
  make_room(message, (size_t)bytes);
  MPI_Recv(message->data, bytes, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return true;
}
