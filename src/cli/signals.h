/* Signals that ask the program to stop in good order. */
#ifndef HK_CLI_SIGNALS_H
#define HK_CLI_SIGNALS_H

#include "base/stop.h"

/* From now on SIGINT, SIGTERM, SIGHUP and SIGUSR1 request the stop that it returns. SIGPIPE no
 * longer kills the process, and requests the stop only with `broken_pipe_stops`. */
hk_stop *hk_signals_catch(bool broken_pipe_stops);

/* Returns whether a write has met a pipe without a reader since hk_signals_catch. */
bool hk_signals_saw_broken_pipe(void);
/* Ends the process by SIGPIPE, which shells take without a message, as for `yes | head`. */
void hk_signals_die_of_broken_pipe(void);

#endif
