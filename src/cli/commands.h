/* The program's commands: their help, their traits, and the functions that run them. */
#ifndef HK_CLI_COMMANDS_H
#define HK_CLI_COMMANDS_H

#include "cli/arguments.h"
#include "results/read.h"

/* The traits of a command, as bits. */
enum {
  HK_USES_RANKS = 1 << 0,     /* without this it never touches MPI */
  HK_ON_EVERY_COPY = 1 << 1,  /* it runs also where a launcher gave an earlier copy the same line */
  HK_STOPS_IN_ORDER = 1 << 2, /* it catches signals */
  HK_CHECKPOINTS = 1 << 3
};

typedef hk_status hk_command_function(const hk_arguments *arguments);

typedef struct {
  const char *name; /* NULL for the five-number form, which ends the table */
  uint32_t bit;     /* by which the table of options knows it */
  uint32_t traits;
  hk_command_function *run;
  size_t fewest_operands, most_operands;
  const char *summary, *usage, *details, *example;
} hk_command;

extern const hk_command hk_commands[];

/* Prints the help of one command, or the list of all commands if `command` is NULL. */
void hk_print_help(FILE *file, const hk_command *command);

/* Reads the results files that a command was given, none of which may be its output. */
hk_status hk_load_operands(const hk_arguments *arguments, hk_rows_read *rows);

/* Searches for a threshold, and prints the estimate. */
hk_command_function hk_threshold_command;
/* Measures critical exponents or pools their files, and prints them. */
hk_command_function hk_exponents_command;
/* Pools results files, and prints their estimates. */
hk_command_function hk_estimate_command;
/* Draws results files. */
hk_command_function hk_plot_command;
/* Labels a volume through the public API, and prints its summary. */
hk_command_function hk_label_command;
/* Lists the catalogue of lattices, or prints the edges of some. */
hk_command_function hk_lattices_command;
/* Compares the engines of this machine, and lists them. */
hk_command_function hk_verify_command;
/* Prints what this build and this machine offer. */
hk_command_function hk_info_command;
/* Runs the job of Kotwica et al. from five numbers, and prints it in their layout. */
hk_command_function hk_paper_command;

#endif
