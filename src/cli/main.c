/* The program: finds the command, joins the ranks of a launcher, runs the command, and turns its
 * status into an exit status. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/machine.h"
#include "base/number.h"
#include "base/spelling.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/signals.h"
#include "parallel/launch/ranks.h"

/* One run of the program. */
typedef struct {
  hk_console console;
  hk_launcher launcher;
  bool no_mpi;
  bool repeated; /* an earlier copy has the same command line */
} invocation;

static const hk_command *find_command(const char *name) {
  hk_decimal number;
  const hk_command *command = hk_commands;
  while (command->name && strcmp(name, command->name) != 0)
    command++;
  return command->name || hk_scan_decimal(name, &number) ? command : NULL;
}

static hk_status unknown_command(const char *name) {
  hk_near_miss miss = {.typed = name};
  for (const hk_command *command = hk_commands; command->name; command++)
    hk_near_miss_offer(&miss, command->name);
  hk_near_miss_offer(&miss, "--help");
  hk_near_miss_offer(&miss, "--version");
  if (miss.meant)
    return hk_fail(HK_BAD_INPUT, "unknown command '%.80s'; did you mean %s?", name, miss.meant);
  return hk_fail(HK_BAD_INPUT, "unknown command '%.80s'; see hkperc --help", name);
}

static hk_status read_values(const hk_command *command, hk_arguments *arguments) {
  const size_t most = command->most_operands;
  for (size_t i = 0; arguments->operand_count > most && i <= most; i++)
    HK_TRY(hk_arguments_refuse_split_value(arguments, i));
  if (arguments->operand_count > most)
    return hk_fail(HK_BAD_INPUT, "unexpected '%.80s'; usage: hkperc %s", arguments->operands[most],
                   command->usage);
  if (arguments->operand_count < command->fewest_operands)
    return hk_fail(HK_BAD_INPUT, "too few arguments; usage: hkperc %s", command->usage);
  return hk_arguments_convert(arguments);
}

/* Rank 0 leads, so in a task farm the other copies' jobs would be dropped in silence. */
static hk_status require_one_job(const hk_command *command, const hk_arguments *arguments) {
  const hk_world *world = &arguments->request.world;
  const uint64_t own = hk_arguments_fingerprint(arguments) ^ command->bit;
  HK_SCOPED hk_buffer all = {0};
  hk_status status = world->gather(&own, sizeof own, &all);
  for (size_t rank = 0; status == HK_OK && rank < all.size / sizeof own; rank++)
    if (((const uint64_t *)all.data)[rank] != own)
      status = hk_fail(
          HK_BAD_INPUT,
          "ranks 0 and %zu were given different jobs; add --no-mpi if each copy is to work alone",
          rank);
  return world->agree(status);
}

/* A rank with bad options connects too, or the others would wait for it. */
static hk_status join_ranks(invocation *self, const hk_command *command, hk_arguments *arguments,
                            hk_status parsed) {
  hk_world *world = &arguments->request.world;
  if (parsed != HK_OK && !self->launcher.offers_mpi)
    return parsed;
  world->unbinding_flag = self->launcher.unbinding_flag;
  HK_TRY(hk_ranks_connect(&self->launcher, world));
  if (world->size > 1)
    self->console.silent = world->rank > 0;
  HK_TRY(world->agree(parsed));
  return require_one_job(command, arguments);
}

/* The cap is on the job's data, and not on the program, its libraries and its buffers for files. */
static hk_status run_within_memory(const hk_command *command, const hk_arguments *arguments) {
  const double cap = (double)arguments->request.settings.memory, buffers = 16 << 20;
  const double before = cap > 0 ? hk_peak_memory() : 0;
  HK_TRY(command->run(arguments));
  const double peak = cap > 0 && !(command->traits & HK_ON_EVERY_COPY) ? hk_peak_memory() : 0;
  if (peak > before + cap + buffers)
    hk_warn("this job needed %s of memory, and could not keep to the %s of --memory",
            hk_format_bytes(peak).text, hk_format_bytes(cap).text);
  return HK_OK;
}

static hk_status run_command(invocation *self, const hk_command *command, int count,
                             const char *const *words, hk_arguments *arguments) {
  hk_status status = hk_arguments_parse(count, words, command->bit, arguments);
  const bool help = status == HK_OK && arguments->request.help;
  const bool shares = command->traits & HK_USES_RANKS && !help && !self->no_mpi;
  arguments->repeated = self->repeated;
  if (!shares && self->repeated && (help || !(command->traits & HK_ON_EVERY_COPY)))
    return HK_OK;
  if (help) {
    hk_print_help(stdout, command);
    return HK_OK;
  }
  self->console.quiet = arguments->request.quiet;
  self->console.silent = shares && self->launcher.index > 0;
  if (status == HK_OK)
    status = read_values(command, arguments);
  if (status != HK_OK && !shares && self->repeated)
    return HK_OK;
  HK_TRY(shares ? join_ranks(self, command, arguments, status) : status);
  /* A run that saves its progress stops when its log's reader goes; any other run would lose its
   * work, and so goes on. */
  if (command->traits & HK_STOPS_IN_ORDER)
    self->console.stop = arguments->request.stop =
        hk_signals_catch(command->traits & HK_CHECKPOINTS);
  return run_within_memory(command, arguments);
}

static hk_status run(invocation *self, int count, const char *const *words) {
  const char *name = count > 0 ? words[0] : "";
  const hk_command *command = find_command(name);
  if (command) {
    const int named = command->name != NULL;
    hk_arguments arguments;
    const hk_status status = run_command(self, command, count - named, words + named, &arguments);
    hk_arguments_free(&arguments);
    return status;
  }
  if (self->repeated)
    return HK_OK;
  if (count == 0) {
    hk_print_help(stderr, NULL);
    self->console.silent = true;
    return hk_fail(HK_BAD_INPUT, "no command given");
  }
  if (strcmp(name, "--version") == 0)
    printf("hkperc %s\n", hk_version());
  else if (strcmp(name, "--help") != 0 && strcmp(name, "-h") != 0 && strcmp(name, "help") != 0)
    return unknown_command(name);
  else
    hk_print_help(stdout, count > 1 ? find_command(words[1]) : NULL);
  return HK_OK;
}

static int exit_status(hk_status status) {
  switch (status) {
  case HK_OK:
    return 0;
  case HK_BAD_INPUT:
  case HK_NO_MEMORY:
    return 2;
  case HK_MISMATCH:
    return 3;
  case HK_STOPPED:
    return 75;
  default:
    return 1;
  }
}

/* A closed standard stream gets a descriptor on which its reads or writes still fail. A file that
 * is opened later would otherwise take its number. */
static void reserve_standard_streams(void) {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0)
      (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

static bool standard_output_broke(void) {
  struct pollfd pipe = {STDOUT_FILENO, POLLOUT, 0};
  return hk_signals_saw_broken_pipe() && poll(&pipe, 1, 0) > 0 &&
         pipe.revents & (POLLERR | POLLHUP);
}

int main(int argc, char **argv) {
  reserve_standard_streams();
  const char *const *words = (const char *const *)argv;
  invocation self = {.launcher = hk_launcher_detect()};
  hk_console_open(&self.console);
  signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a write error like any other */
  /* It counts even where the other options cannot be read, and before the command. */
  for (int i = 1; i < argc; i++)
    self.no_mpi |= strcmp(argv[i], "--no-mpi") == 0;
  const int skipped = argc > 1 && strcmp(argv[1], "--no-mpi") == 0 ? 2 : 1;
  self.repeated = !self.no_mpi && hk_launcher_repeats(argc, words);
  hk_status status = run(&self, argc - skipped, words + skipped);
  if (status == HK_OK && (fflush(stdout) != 0 || ferror(stdout)))
    status = hk_fail(HK_FAILED, "cannot write standard output: %s", strerror(errno));
  const bool reader_left = status == HK_FAILED && standard_output_broke();
  if (status != HK_OK && !reader_left)
    hk_console_say(&self.console, hk_last_error());
  hk_ranks_disconnect();
  hk_set_logger((hk_logger){0});
  if (reader_left)
    hk_signals_die_of_broken_pipe();
  return exit_status(status);
}
