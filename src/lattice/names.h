/* Parses and names neighbourhoods and lattice types, as users type and read them. */
#ifndef HK_LATTICE_NAMES_H
#define HK_LATTICE_NAMES_H

#include "lattice/lattice_type.h"

/* Parses shells joined by +, moore, triangular, bcc, fcc, or any name that hk_neighbours_name
 * gives. */
hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood);
/* Parses a list of offsets such as "1,0 0,1 1,1". */
hk_status hk_offsets_parse(const char *text, hk_neighbourhood *neighbourhood);

/* Text that is returned by value, with room for the longest list of offsets. */
typedef struct {
  char text[sizeof "offsets:" + HK_MAX_OFFSETS * HK_MAX_DIM * (sizeof "_-4" - 1)];
} hk_long_name;

/* Returns the one name that results use for a neighbourhood. A list is named as offsets:0_1+1_-1,
 * which is plain text to a spreadsheet and to a shell. */
hk_long_name hk_neighbours_name(const hk_lattice_type *type);

/* Returns a name for people, such as "4D 2NN+NN bond torus". A long list of offsets is cut
 * short. */
hk_text hk_lattice_type_name(const hk_lattice_type *type);
/* Returns that name without the boundary, which growth does not have. */
hk_text hk_growth_name(const hk_lattice_type *type);

#endif
