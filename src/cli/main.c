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
#include "cli/operands.h"
#include "cli/signals.h"
#include "parallel/launch/ranks.h"

static const hk_command *const commands[] = {
    &hk_threshold_command, &hk_grow_command,   &hk_sweep_command,
    &hk_estimate_command,  &hk_plot_command,   &hk_clusters_command,
    &hk_label_command,     &hk_verify_command, &hk_info_command};

/* One run of the program. */
typedef struct {
  hk_console console;
  hk_launcher launcher;
  bool no_mpi;
  bool repeated; /* an earlier copy has the same command line */
} invocation;

static void print_overview(FILE *file) {
  fputs("hkperc: percolation and cluster labelling in 2 to 6 dimensions\n\n"
        "Usage: hkperc COMMAND [OPTIONS]\n\n",
        file);
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    fprintf(file, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
  fprintf(
      file,
      "\n       hkperc %s\n             %s\n\nExample:\n  %s\n\n"
      "'hkperc COMMAND --help' lists a command's options. Under mpirun, ranks share the samples.\n",
      hk_paper_command.usage, hk_paper_command.summary, hk_threshold_command.example);
}

static void print_help(const hk_command *command) {
  printf("Usage: hkperc %s\n\n%s\n\nOptions:\n", command->usage, command->details);
  hk_options_print_help(stdout, command->options, command->takes_lists);
  printf("\nExample:\n  %s\n", command->example);
}

static const hk_command *find_command(const char *name) {
  hk_decimal number;
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    if (strcmp(name, commands[i]->name) == 0)
      return commands[i];
  return hk_scan_decimal(name, &number) ? &hk_paper_command : NULL;
}

static hk_status unknown_command(const char *name) {
  hk_near_miss miss = {.typed = name};
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    hk_near_miss_offer(&miss, commands[i]->name);
  hk_near_miss_offer(&miss, "--help");
  hk_near_miss_offer(&miss, "--version");
  if (miss.meant)
    return hk_fail(HK_BAD_INPUT, "unknown command '%.80s'; did you mean %s?", name, miss.meant);
  return hk_fail(HK_BAD_INPUT, "unknown command '%.80s'; see hkperc --help", name);
}

static hk_status read_values(const hk_command *command, hk_options *options) {
  if (options->operand_count > command->most_operands)
    return hk_operands_refuse_extra(options, command->most_operands, command->usage);
  if (options->operand_count < command->fewest_operands)
    return hk_fail(HK_BAD_INPUT, "too few arguments; usage: hkperc %s", command->usage);
  return hk_options_convert(options);
}

/* Rank 0 leads, so in a task farm the other copies' jobs would be dropped in silence. */
static hk_status require_one_job(const hk_command *command, const hk_options *options) {
  const hk_world *world = &options->request.world;
  const uint64_t own = hk_options_fingerprint(options) ^ command->options;
  hk_buffer all = {0};
  hk_status status = world->gather(&own, sizeof own, &all);
  for (size_t rank = 0; status == HK_OK && rank < all.size / sizeof own; rank++)
    if (((const uint64_t *)all.data)[rank] != own)
      status = hk_fail(
          HK_BAD_INPUT,
          "ranks 0 and %zu were given different jobs; add --no-mpi if each copy is to work alone",
          rank);
  hk_buffer_release(&all, NULL);
  return world->agree(status);
}

/* A rank with bad options connects too, or the others would wait for it. */
static hk_status join_ranks(invocation *self, const hk_command *command, hk_options *options,
                            hk_status parsed) {
  hk_world *world = &options->request.world;
  if (parsed != HK_OK && !self->launcher.offers_mpi)
    return parsed;
  world->unbinding_flag = self->launcher.unbinding_flag;
  HK_TRY(hk_ranks_connect(&self->launcher, world));
  if (world->size > 1)
    self->console.silent = world->rank > 0;
  HK_TRY(world->agree(parsed));
  return require_one_job(command, options);
}

/* The cap is on the job's data, and not on the program, its libraries and its buffers for files. */
static hk_status run_within_memory(const hk_command *command, const hk_options *options) {
  const double cap = (double)options->request.settings.memory, buffers = 16 << 20;
  const double before = cap > 0 ? hk_peak_memory() : 0;
  HK_TRY(command->run(options));
  const double peak = cap > 0 && !command->on_every_copy ? hk_peak_memory() : 0;
  if (peak > before + cap + buffers)
    hk_warn("this job needed %s of memory, and could not keep to --memory %s",
            hk_format_bytes(peak).text, options->text[OPT_MEMORY]);
  return HK_OK;
}

static hk_status run_command(invocation *self, const hk_command *command, int count,
                             const char *const *arguments, hk_options *options) {
  hk_status status = hk_options_parse(count, arguments, command->options, options);
  const bool help = status == HK_OK && options->text[OPT_HELP];
  const bool shares = command->uses_ranks && !help && !self->no_mpi;
  options->repeated = self->repeated;
  if (!shares && self->repeated && (help || !command->on_every_copy))
    return HK_OK;
  if (help) {
    print_help(command);
    return HK_OK;
  }
  self->console.quiet = options->text[OPT_QUIET] != NULL;
  self->console.silent = shares && self->launcher.index > 0;
  if (status == HK_OK)
    status = read_values(command, options);
  if (status != HK_OK && !shares && self->repeated)
    return HK_OK;
  HK_TRY(shares ? join_ranks(self, command, options, status) : status);
  /* A run that saves its progress stops when its log's reader goes; any other run would lose its
   * work, and so goes on. */
  if (command->stops_in_good_order)
    self->console.stop = options->request.stop =
        hk_signals_catch(command->options & OPT(CHECKPOINT_EVERY));
  return run_within_memory(command, options);
}

static hk_status run(invocation *self, int count, const char *const *arguments) {
  const char *name = count > 0 ? arguments[0] : "";
  const hk_command *command = find_command(name);
  if (command) {
    const int named = command != &hk_paper_command;
    hk_options options;
    const hk_status status = run_command(self, command, count - named, arguments + named, &options);
    hk_options_free(&options);
    return status;
  }
  if (self->repeated)
    return HK_OK;
  if (count == 0) {
    print_overview(stderr);
    self->console.silent = true;
    return hk_fail(HK_BAD_INPUT, "no command given");
  }
  if (strcmp(name, "--version") == 0)
    printf("hkperc %s\n", hk_version());
  else if (strcmp(name, "--help") != 0 && strcmp(name, "-h") != 0 && strcmp(name, "help") != 0)
    return unknown_command(name);
  else if (count > 1 && find_command(arguments[1]))
    print_help(find_command(arguments[1]));
  else
    print_overview(stdout);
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
  const char *const *arguments = (const char *const *)argv;
  invocation self = {.launcher = hk_launcher_detect()};
  hk_console_open(&self.console);
  signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a write error like any other */
  /* It counts even where the other options cannot be read, and before the command. */
  for (int i = 1; i < argc; i++)
    self.no_mpi |= strcmp(argv[i], "--no-mpi") == 0;
  const int skipped = argc > 1 && strcmp(argv[1], "--no-mpi") == 0 ? 2 : 1;
  self.repeated = !self.no_mpi && hk_launcher_repeats(argc, arguments);
  hk_status status = run(&self, argc - skipped, arguments + skipped);
  if (status == HK_OK && (fflush(stdout) != 0 || ferror(stdout)))
    status = hk_fail(HK_FAILED, "cannot write standard output: %s", strerror(errno));
  const bool reader_left = status == HK_FAILED && standard_output_broke();
  if (status != HK_OK && !reader_left)
    hk_console_say(&self.console, hk_last_error());
  hk_ranks_disconnect();
  hk_listen((hk_listener){0});
  if (reader_left)
    hk_signals_die_of_broken_pipe();
  return exit_status(status);
}
