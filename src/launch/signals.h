/* SIGINT, SIGTERM, SIGHUP and SIGUSR1 as a request to stop in good order. */
#ifndef HK_SIGNALS_H
#define HK_SIGNALS_H

#include "base/stop.h"

/* Catches them from now on. A blocking read that one interrupts fails with EINTR. */
hk_stop *hk_signals_catch(void);

#endif
