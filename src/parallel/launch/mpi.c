/* The world over MPI, whose own errors end the job. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/arith.h"
#include "base/log.h"
#include "parallel/launch/ranks.h"

/* MPI counts in ints, so a message goes in pieces, told apart by their tags. */
enum { PIECE_BYTES = 1 << 26, LONG_BYTES = 1 << 16 };
enum { LAST_PIECE, MORE_PIECES };
/* Over some networks a long message moves only while its sender is inside MPI. */
#define PUSH_SECONDS 5e-3

/* The pieces of a message follow each other, and share its `data`. */
typedef struct {
  MPI_Request request;
  void *data;
  bool long_one;
} sending;

static struct {
  bool started;
  int rank, size;
  hk_buffer sendings;
} mpi;

static void release_sent(bool wait) {
  sending *list = mpi.sendings.data;
  const size_t count = mpi.sendings.size / sizeof *list;
  const double until = MPI_Wtime() + PUSH_SECONDS;
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    int done = 0;
    do {
      MPI_Test(&list[i].request, &done, MPI_STATUS_IGNORE);
    } while (!done && (wait || (list[i].long_one && MPI_Wtime() < until)));
    const bool shared = (kept > 0 && list[kept - 1].data == list[i].data) ||
                        (i + 1 < count && list[i + 1].data == list[i].data);
    if (!done)
      list[kept++] = list[i];
    else if (!shared)
      free(list[i].data);
  }
  mpi.sendings.size = kept * sizeof *list;
}

void hk_ranks_disconnect(void) {
  if (!mpi.started)
    return;
  release_sent(true);
  hk_buffer_release(&mpi.sendings, NULL);
  MPI_Finalize();
}

const char *hk_mpi_library(void) {
  static char name[MPI_MAX_LIBRARY_VERSION_STRING];
  int length;
  MPI_Get_library_version(name, &length);
  name[strcspn(name, ",\n")] = '\0';
  for (char *tab = strchr(name, '\t'); tab; tab = strchr(tab, '\t'))
    *tab = ' ';
  return name;
}

static hk_status agree(hk_status status) {
  int failed = status == HK_OK ? mpi.size : mpi.rank;
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (failed == mpi.size)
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
    fprintf(stderr, "hkperc: rank %d: %s\n", mpi.rank, hk_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  buffer->size = bytes;
}

static hk_status gather(const void *mine, size_t bytes, hk_buffer *all) {
  make_room(all, mpi.rank == 0 ? bytes * (size_t)mpi.size : 0);
  MPI_Gather(mine, (int)bytes, MPI_BYTE, all->data, (int)bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
  return HK_OK;
}

static hk_status gather_node(const void *mine, size_t bytes, hk_buffer *all, int *index) {
  MPI_Comm node;
  int ranks;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, mpi.rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, index);
  MPI_Comm_size(node, &ranks);
  make_room(all, bytes * (size_t)ranks);
  MPI_Allgather(mine, (int)bytes, MPI_BYTE, all->data, (int)bytes, MPI_BYTE, node);
  MPI_Comm_free(&node);
  return HK_OK;
}

/* Not MPI_Send, with which two ranks that send each other long messages would both wait. */
static void send_to(int rank, hk_buffer *message) {
  const size_t at = mpi.sendings.size / sizeof(sending),
               pieces = hk_ceil_div(message->size, PIECE_BYTES);
  make_room(&mpi.sendings, (at + pieces) * sizeof(sending));
  for (size_t piece = 0; piece < pieces; piece++) {
    sending *sent = (sending *)mpi.sendings.data + at + piece;
    const size_t before = piece * PIECE_BYTES;
    sent->data = message->data;
    sent->long_one = message->size > LONG_BYTES;
    MPI_Isend((char *)message->data + before, (int)HK_MIN(message->size - before, PIECE_BYTES),
              MPI_BYTE, rank, piece + 1 < pieces ? MORE_PIECES : LAST_PIECE, MPI_COMM_WORLD,
              &sent->request);
  }
  *message = (hk_buffer){0};
}

static bool receive(hk_buffer *message) {
  release_sent(false);
  int arrived = 0, bytes;
  MPI_Status status;
  /* Open MPI looks at its queue before it reads the network, so one probe can miss a message. */
  for (int probe = 0; probe < 2 && !arrived; probe++)
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  for (size_t done = 0; arrived; done += (size_t)bytes) {
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    make_room(message, done + (size_t)bytes);
    MPI_Recv((char *)message->data + done, bytes, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (status.MPI_TAG == LAST_PIECE)
      break;
    MPI_Probe(status.MPI_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
  }
  return arrived;
}

/* Most builds of Open MPI speak only PMIx, and end the process in MPI_Init without it. */
static void warn_of_pmi(const hk_launcher *launcher) {
#ifdef OPEN_MPI
  if (launcher->index == 0 && getenv("SLURM_STEP_NUM_TASKS") && getenv("PMI_FD") &&
      !getenv("PMIX_RANK"))
    hk_warn("Open MPI may fail to start under --mpi=pmi2; if so, use srun --mpi=pmix or mpirun, or "
            "add --no-mpi if each copy is to work alone");
#else
  (void)launcher;
#endif
}

static const char *what_srun_needs(const char *library) {
  if (strstr(library, "Open MPI"))
    return "--mpi=pmix";
  if (strstr(library, "Intel"))
    return "with I_MPI_PMI_LIBRARY set";
  const bool speaks_pmi2 = strstr(library, "MPICH") || strstr(library, "MVAPICH");
  return speaks_pmi2 && !strstr(library, "CRAY") ? "--mpi=pmi2" : "with the site's plugin for it";
}

hk_status hk_ranks_connect(const hk_launcher *launcher, hk_world *world) {
  /* MPI takes a third of a second to start, fails on some login nodes, and starts only once for
   * each copy that a launcher makes. */
  if (launcher->offers_mpi) {
    int provided;
    warn_of_pmi(launcher);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &mpi.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &mpi.size);
    mpi.started = true;
  }
  if (mpi.size > 1)
    *world = (hk_world){mpi.rank, mpi.size, world->unbinding_flag, agree, gather, gather_node,
                        send_to,  receive};
  else if (launcher->copies > 1)
    return hk_fail(
        HK_FAILED,
        "started as several copies that MPI does not connect, so each would do the whole "
        "job; use the mpirun of %s or srun %s, or add --no-mpi if this copy is to work alone",
        hk_mpi_library(), what_srun_needs(hk_mpi_library()));
  return HK_OK;
}
