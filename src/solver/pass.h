/* Drives any labelling engine through one whole pass over samples of the field. */
#ifndef HK_SOLVER_PASS_H
#define HK_SOLVER_PASS_H

#include "base/stop.h"
#include "labelling/engine.h"

/* Runs the pass, and writes the statistics of each of its lattices. `passes_after` is a guess of
 * the passes to follow, for the time left. `stop` may be NULL. */
hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, double passes_after, hk_stop *stop,
                      hk_statistics *all_statistics);

#endif
