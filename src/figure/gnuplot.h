/* Starts gnuplot directly, with no shell between. */
#ifndef HK_GNUPLOT_H
#define HK_GNUPLOT_H

#include <stdio.h>

#include "base/status.h"

/* Runs gnuplot on a script, with its standard output to `picture`. HK_UNAVAILABLE if there is no
 * gnuplot. */
hk_status hk_gnuplot_run(FILE *script, FILE *picture);

#endif
