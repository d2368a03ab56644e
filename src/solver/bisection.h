/* Finds where samples first span by bisection on the grid of p, with passes of any labelling
 * engine. */
#ifndef HK_SOLVER_BISECTION_H
#define HK_SOLVER_BISECTION_H

#include "base/stop.h"
#include "labelling/engine.h"
#include "labelling/onset_finder.h"

/* Makes an onset finder that borrows `engine`, whose goal is spanning. `stop` may be NULL. */
hk_status hk_bisection_create(hk_engine *engine, hk_stop *stop, hk_onset_finder **onset_finder);

#endif
