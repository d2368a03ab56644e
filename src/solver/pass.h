/* A whole pass of any engine over samples of the field. */
#ifndef HK_PASS_H
#define HK_PASS_H

#include "base/stop.h"
#include "labelling/engine.h"

/* `passes_after` is a guess, for the time left. */
hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, double passes_after, hk_stop *stop,
                      hk_tally *tallies);

#endif
