/* Operands that a command does not take, and what may have been meant by them. */
#ifndef HK_OPERANDS_H
#define HK_OPERANDS_H

#include "cli/options.h"

/* HK_BAD_INPUT for operands past the first `most`. Where they read like more values of the option
 * before them, it shows how to write that. */
hk_status hk_operands_refuse_extra(const hk_options *options, size_t most, const char *usage);
/* The same for a command that takes any number of files: for such values that are no file. */
hk_status hk_operands_refuse_split_values(const hk_options *options);

#endif
