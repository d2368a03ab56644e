#include <errno.h>
#include <signal.h>
#include <string.h>

#include "campaign/progress.h"
#include "campaign/world.h"
#include "cli/commands.h"

static const hk_command *const commands[] = {
    &hk_threshold_command, &hk_sweep_command, &hk_estimate_command, &hk_plot_command,
    &hk_clusters_command,  &hk_label_command, &hk_verify_command,   &hk_info_command};

static double start_time;

double hk_start_time(void) {
  return start_time;
}

static void print_overview(void) {
  puts("hkperc: site percolation and cluster labelling in 2 to 6 dimensions\n\n"
       "Usage: hkperc COMMAND [OPTIONS]\n");
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    printf("  %-10s %s\n", commands[i]->name, commands[i]->summary);
  printf(
      "\n       hkperc %s\n             %s\n\nExample:\n  %s\n\n"
      "'hkperc COMMAND --help' lists a command's options. Under mpirun, ranks share the samples.\n",
      hk_paper_command.usage, hk_paper_command.summary, hk_threshold_command.example);
}

static void print_help(const hk_command *command) {
  printf("Usage: hkperc %s\n\n%s\n\nOptions:\n", command->usage, command->details);
  hk_options_print_help(stdout, command->options);
  printf("\nExample:\n  %s\n", command->example);
}

static const hk_command *find_command(const char *name) {
  hk_decimal number;
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    if (strcmp(name, commands[i]->name) == 0)
      return commands[i];
  return hk_scan_decimal(name, &number) ? &hk_paper_command : NULL;
}

static hk_status check_operands(const hk_command *command, const hk_options *options) {
  if (options->operand_count > command->most_operands)
    return hk_fail(HK_BAD_INPUT, "unexpected '%.80s'; usage: hkperc %s",
                   options->operands[command->most_operands], command->usage);
  if (options->operand_count < command->fewest_operands)
    return hk_fail(HK_BAD_INPUT, "too few arguments; usage: hkperc %s", command->usage);
  return HK_OK;
}

static hk_status run_command(const hk_command *command, int count, const char *const *arguments) {
  hk_options options;
  hk_status status = hk_options_parse(count, arguments, command->options, &options);
  const bool help = options.text[OPT_HELP] != NULL, first_rank = hk_world_rank() == 0;
  if (status == HK_OK && !help)
    status = check_operands(command, &options);
  status = hk_world_agree(status);
  if (status == HK_OK && help && first_rank)
    print_help(command);
  else if (status == HK_OK && !help && (first_rank || command->on_every_rank))
    status = command->run(&options);
  hk_options_free(&options);
  return status;
}

static hk_status run(int count, const char *const *arguments) {
  if (count == 0)
    return hk_fail(HK_BAD_INPUT, "no command given; see hkperc --help");
  const char *name = arguments[0];
  const hk_command *command = find_command(name);
  if (command == &hk_paper_command)
    return run_command(command, count, arguments);
  if (command)
    return run_command(command, count - 1, arguments + 1);
  const bool version = strcmp(name, "--version") == 0;
  if (!version && strcmp(name, "--help") != 0 && strcmp(name, "-h") != 0 &&
      strcmp(name, "help") != 0)
    return hk_fail(HK_BAD_INPUT, "unknown command '%.80s'; see hkperc --help", name);
  if (hk_world_rank() > 0)
    return HK_OK;
  if (version)
    printf("hkperc %s\n", hk_version());
  else if (count > 1 && find_command(arguments[1]))
    print_help(find_command(arguments[1]));
  else
    print_overview();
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

int main(int argc, char **argv) {
  start_time = hk_now();
  signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a write error like any other */
  hk_status status = hk_world_start();
  if (status == HK_OK)
    status = run(argc - 1, (const char *const *)argv + 1);
  if (status == HK_OK && (fflush(stdout) != 0 || ferror(stdout)))
    status = hk_fail(HK_FAILED, "cannot write standard output: %s", strerror(errno));
  if (status != HK_OK && hk_world_rank() == 0)
    hk_say("%s", hk_last_error());
  hk_world_finish();
  return exit_status(status);
}
