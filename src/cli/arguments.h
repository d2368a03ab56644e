/* The command line, parsed by the table of options. Parsing touches nothing outside its arguments.
 */
#ifndef HK_CLI_ARGUMENTS_H
#define HK_CLI_ARGUMENTS_H

#include <stdio.h>

#include "options/table.h"

typedef struct {
  /* For each row of hk_options: its value as typed, "on" for a switch, or NULL if it was not given.
   */
  const char *text[HK_MOST_OPTIONS];
  const char **operands;
  size_t operand_count;
  const hk_option **follows; /* for each operand, the last option before it, or NULL */
  bool repeated;             /* an earlier copy has the same command line, and prints the results */
  hk_request request;
} hk_arguments;

/* Splits the words after the name of `command` into options and operands, and borrows them. Of the
 * request it sets only the switches. Free the arguments also after a failure. */
hk_status hk_arguments_parse(int count, const char *const *words, uint32_t command,
                             hk_arguments *arguments);
/* Sets the rest of the request from the values that were typed. */
hk_status hk_arguments_convert(hk_arguments *arguments);
/* Frees the lists and the request. */
void hk_arguments_free(hk_arguments *arguments);

/* Returns whether any of `flags`, which are parted by bars, was given: "-L|--shape". */
bool hk_arguments_have(const hk_arguments *arguments, const char *flags);
/* Returns a number that is equal for command lines that ask for the same samples. */
uint64_t hk_arguments_fingerprint(const hk_arguments *arguments);
/* Fails if operand number `index` and those after it read like more items of the option before
 * them, as in "-L 20 40". The message shows how to write that. */
hk_status hk_arguments_refuse_split_value(const hk_arguments *arguments, size_t index);

#endif
