/* Holding one engine against another. */
#ifndef HK_CROSSCHECK_H
#define HK_CROSSCHECK_H

#include "solver/verify/cases.h"

/* An engine to compare: a method on a device. */
typedef struct {
  hk_settings settings;
  int device;
} hk_contender;

hk_text hk_contender_name(const hk_contender *contender);

/* Compares each of `count` contenders with the first, which labels: spanning, places on a grid,
 * and, for those that label, statistics, labels and sites handed in. */
hk_status hk_crosscheck(const hk_contender *contenders, size_t count, const hk_case *chosen,
                        uint64_t host_memory, hk_stop *stop);

bool hk_tallies_equal(const hk_tally *a, const hk_tally *b);

/* HK_MISMATCH, with the command that shows it again. */
hk_status hk_report_mismatch(const char *engine, const char *other, const char *about,
                             const hk_case *chosen);

#endif
