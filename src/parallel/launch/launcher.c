#include "parallel/launch/launcher.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/arith.h"

enum { MAX_COMMAND_LINE = 1 << 16 };

static int number_in(const char *variable, int otherwise) {
  const char *value = variable ? getenv(variable) : NULL;
  return value ? (int)strtol(value, NULL, 10) : otherwise;
}

/* Under srun --pty only one task has a terminal, so the others never run what is typed there. A
 * shell gives each typed command a process group of its own. */
static bool typed_into_one_task(void) {
  return getenv("SLURM_PTY_PORT") && getpgrp() != number_in("SLURM_TASK_PID", getpgrp());
}

hk_launcher hk_launcher_detect(void) {
  /* A size counts only beside its own rank: mpirun within Slurm inherits Slurm's. */
  static const struct {
    const char *rank, *size, *unbinding_flag;
  } launchers[] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "--bind-to none"},
                   {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", NULL},
                   {"PMI_RANK", "PMI_SIZE", NULL},
                   {"PMI_ID", NULL, NULL},
                   {"PALS_RANKID", NULL, NULL},
                   {"PMIX_RANK", "SLURM_STEP_NUM_TASKS", NULL}};
  const int hydras_local_ranks = number_in("MPI_LOCALNRANKS", 0);
  for (size_t i = 0; i < HK_COUNT(launchers); i++) {
    const int rank = number_in(launchers[i].rank, -1), size = number_in(launchers[i].size, 0);
    if (rank < 0)
      continue;
    const char *flag = hydras_local_ranks ? "-bind-to none" : launchers[i].unbinding_flag;
    const int copies = HK_MAX(size ? size : hydras_local_ranks, rank + 1);
    const bool by_srun = !flag && getenv("SLURM_STEP_NUM_TASKS");
    return (hk_launcher){copies, rank, (copies > 1 || !size) && !(by_srun && typed_into_one_task()),
                         flag};
  }
  const int tasks = HK_MAX(number_in("SLURM_STEP_NUM_TASKS", 1), 1);
  return (hk_launcher){.copies = tasks, .index = tasks > 1 ? number_in("SLURM_PROCID", 0) : 0};
}

static const char *base_name(const char *path) {
  return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static bool is_launcher(const char *program) {
  static const char *const starts[] = {"mpirun", "mpiexec", "orterun", "prterun", "srun"};
  for (size_t i = 0; i < HK_COUNT(starts); i++)
    if (strncmp(base_name(program), starts[i], strlen(starts[i])) == 0)
      return true;
  return false;
}

/* `line` holds `bytes` of words, each ended by 0. A colon parts the commands of different ranks. */
static bool launches_only(const char *line, size_t bytes, int argc, const char *const *argv) {
  size_t words = 0;
  for (const char *word = line; word < line + bytes; word += strlen(word) + 1)
    words++;
  if (words <= (size_t)argc || !is_launcher(line))
    return false;
  long place = argc - (long)words;
  for (const char *word = line; word < line + bytes; word += strlen(word) + 1, place++)
    if (place < 0    ? strcmp(word, ":") == 0
        : place == 0 ? strcmp(base_name(word), base_name(argv[0])) != 0
                     : strcmp(word, argv[place]) != 0)
      return false;
  return true;
}

static bool launcher_on_this_node_repeats(int argc, const char *const *argv) {
  static char line[MAX_COMMAND_LINE + 1];
  glob_t processes;
  bool found = false;
  if (glob("/proc/[0-9]*/cmdline", GLOB_NOSORT, NULL, &processes) != 0)
    return false;
  for (size_t i = 0; i < processes.gl_pathc && !found; i++) {
    FILE *file = fopen(processes.gl_pathv[i], "r");
    if (!file)
      continue;
    const size_t bytes = fread(line, 1, MAX_COMMAND_LINE, file);
    line[bytes] = '\0';
    found = launches_only(line, bytes, argc, argv);
    fclose(file);
  }
  globfree(&processes);
  return found;
}

bool hk_launcher_repeats(int argc, const char *const *argv) {
  /* Open MPI names its command on the other nodes too. */
  const char *command = getenv("OMPI_COMMAND");
  if (hk_launcher_detect().index == 0)
    return false;
  if (command && number_in("OMPI_NUM_APP_CTX", 0) == 1 && strcmp(command, base_name(argv[0])) == 0)
    return true;
  return launcher_on_this_node_repeats(argc, argv);
}
