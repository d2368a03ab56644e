/* Places samples by passes of any labelling engine. */
#ifndef HK_BISECTION_H
#define HK_BISECTION_H

#include "base/stop.h"
#include "labelling/engine.h"
#include "labelling/onset_finder.h"

/* Borrows `engine`, whose goal is spanning. `stop` may be NULL. */
hk_status hk_bisection_create(hk_engine *engine, hk_stop *stop, hk_placer **placer);

#endif
