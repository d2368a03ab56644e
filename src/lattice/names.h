/* Neighbourhoods and families as users type and read them. */
#ifndef HK_NAMES_H
#define HK_NAMES_H

#include "lattice/lattice_type.h"

/* Shells joined by +, moore, triangular, bcc, fcc, or any name that hk_neighbours_name gives. */
hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood);
/* 1,0 0,1 1,1 */
hk_status hk_offsets_parse(const char *text, hk_neighbourhood *neighbourhood);

/* Used as hk_text is. */
typedef struct {
  char text[sizeof "offsets:" + HK_MAX_OFFSETS * HK_MAX_DIM * (sizeof "_-4" - 1)];
} hk_long_name;

/* The one name that results use. A list is offsets:0_1+1_-1, which is plain text to a spreadsheet
 * and to a shell. */
hk_long_name hk_neighbours_name(const hk_family *family);

/* For people, with a long list cut short: 4D 2NN+NN bond torus; and the same without the boundary.
 */
hk_text hk_family_name(const hk_family *family);
hk_text hk_growth_name(const hk_family *family);

#endif
