/* The lattices that have names. Each is built from its usual regular drawing. Stored results depend
 * on their cells and on the order of their vertices. */
#ifndef HK_LATTICE_NETS_CATALOGUE_H
#define HK_LATTICE_NETS_CATALOGUE_H

#include <stdio.h>

#include "base/spelling.h"
#include "lattice/nets/net.h"

/* Returns whether the catalogue has a name, in any letter case. */
bool hk_is_catalogued(const char *name);
/* Offers every name of the catalogue as what may have been meant. `room` holds the best one. */
void hk_offer_catalogue(hk_near_miss *miss, hk_text *room);

/* Builds a catalogued lattice. `dim` is 0 for its usual dimension. */
hk_status hk_catalogued_net(const char *name, int dim, hk_net **net);

/* Prints a line for each lattice: its name, dimension, vertices, z and synonyms. */
hk_status hk_print_catalogue(FILE *file);

#endif
