/* Compares engines with each other on the same samples. All must give the same bytes. */
#ifndef HK_SOLVER_VERIFY_CROSSCHECK_H
#define HK_SOLVER_VERIFY_CROSSCHECK_H

#include "solver/verify/cases.h"

/* An engine to compare: a method on a device. */
typedef struct {
  hk_settings settings;
  int device;
} hk_engine_choice;

/* Returns a name such as "cpu avx2 label". */
hk_text hk_engine_choice_name(const hk_engine_choice *choice);

/* Compares each of `count` engines with the first, which must label. It compares spanning and
 * onsets; and for engines that label, also statistics, labels and sites that are handed in. A
 * difference is HK_MISMATCH. */
hk_status hk_crosscheck(const hk_engine_choice *choices, size_t count, const hk_case *chosen,
                        uint64_t host_memory, hk_stop *stop);

/* Returns whether all statistics of two lattices are equal. */
bool hk_statistics_equal(const hk_statistics *a, const hk_statistics *b);

/* Fails with HK_MISMATCH because two engines disagree `about` something. The message has a command
 * that shows it again. */
hk_status hk_report_mismatch(const char *engine, const char *other, const char *about,
                             const hk_case *chosen);

#endif
