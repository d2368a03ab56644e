/* Prints the tables of commands and options, a row a line with tabs between the cells, for
 * tests/generate.py. */
#include "cli/commands.h"

int main(void) {
  for (const hk_command *command = hk_commands;; command++) {
    printf("command\t%s\t%u\t%s\t%s\t%s\n", command->name ? command->name : "", command->bit,
           command->usage, command->details, command->example);
    if (!command->name)
      break;
  }
  printf("sample\t%u\n", HK_SAMPLE);
  for (const hk_option *option = hk_options; option->flag; option++) {
    printf("option\t%s\t%s\t%s\t%u\t%s\t%s\t%s\t%s\t%d\t", option->flag,
           option->alias ? option->alias : "", option->value ? option->value : "", option->commands,
           option->traits & HK_PROGRAM_ONLY   ? "program"
           : option->traits & HK_LIBRARY_ONLY ? "library"
                                              : "",
           hk_value_types[option->kind].python_type, option->help,
           option->fallback ? option->fallback : "", (option->traits & HK_NEIGHBOURHOOD) != 0);
    for (const char *const *choice = option->choices; choice && *choice; choice++)
      printf("%s ", *choice);
    putchar('\n');
  }
  return 0;
}
