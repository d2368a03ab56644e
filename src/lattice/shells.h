/* A set of neighbour shells, by their numbers. Shell k holds the neighbours at the k-th smallest
 * distance. */
#ifndef HK_LATTICE_SHELLS_H
#define HK_LATTICE_SHELLS_H

#include <stdbool.h>

#include "base/status.h"

enum { HK_MOST_SHELLS = 4095 };

typedef struct {
  uint64_t bits[HK_MOST_SHELLS / 64 + 1]; /* bit k for shell k */
  int highest;
} hk_shell_set;

/* Returns whether a set has a shell. */
static inline bool hk_has_shell(const hk_shell_set *set, int shell) {
  return shell <= set->highest && set->bits[shell / 64] >> shell % 64 & 1;
}

/* Returns the set whose first word of bits is `bits`, which is not 0. */
static inline hk_shell_set hk_first_shells(uint32_t bits) {
  return (hk_shell_set){{bits}, 31 - __builtin_clz(bits)};
}

/* Parses shells up to number `most`, and ranges of them, joined by + or by commas: 3NN+NN, or
 * 1-5,8. */
hk_status hk_shells_parse(const char *text, int most, hk_shell_set *set);
/* Writes the set's one name, such as 3NN+2NN+NN. A set that goes past shell 9 is written with
 * ranges, as NN-200NN, which a spreadsheet does not take for a date. */
void hk_shells_name(const hk_shell_set *set, char *name, size_t size);

#endif
