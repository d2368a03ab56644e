/* Checks the growth engines against the reference implementation, and against each other. */
#ifndef HK_SOLVER_VERIFY_GROWTH_H
#define HK_SOLVER_VERIFY_GROWTH_H

#include "solver/growth.h"

/* Fails with HK_MISMATCH unless one sample gives again the counts that an engine gave. The message
 * has a command that shows it again. The CPU's engine checks a GPU's, and the reference
 * implementation checks the CPU's, within the choice's host memory. */
hk_status hk_check_cluster(const hk_growth_choice *choice, hk_growth_samples sample,
                           const hk_tested_counts *tested);

/* Grows some samples with an engine, and checks each against the reference implementation. A narrow
 * engine on a GPU gets a field with many equal values. */
hk_status hk_crosscheck_growth(hk_growth_choice choice, hk_growth_samples samples);

/* Checks a GPU on a few small clusters of the choice's lattice, before it works on that. */
hk_status hk_check_gpu_growth(hk_growth_choice choice);

#endif
