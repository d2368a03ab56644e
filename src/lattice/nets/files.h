/* Nets as text: the PERIODIC_GRAPH blocks, archives and keys of Systre (Delgado-Friedrichs, the
 * Gavrog project), and bare rows u v s1 ... sd.
 *
 * A vertex is any word. If all vertices of a net are numbers they are ordered by those, and
 * otherwise as they first appear. */
#ifndef HK_LATTICE_NETS_FILES_H
#define HK_LATTICE_NETS_FILES_H

#include <stdio.h>

#include "lattice/nets/net.h"

/* Appends the nets of a file to a list: all, or if `wanted` is not NULL the one of that name.
 * `path` names the file in messages, and a net that has no name of its own. */
hk_status hk_read_nets(FILE *file, const char *path, const char *wanted, hk_net_list *list);
/* Makes the net of a Systre key: the dimension, and then the rows of all edges. */
hk_status hk_net_of_key(const char *key, hk_net **net);

/* Prints a net as a PERIODIC_GRAPH block, with vertices from 1. Fails for a net with a vertex that
 * has no edge, which the block cannot hold. */
hk_status hk_print_net(FILE *file, const hk_net *net);

#endif
