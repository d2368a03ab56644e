/* Parses and names neighbourhoods and lattice types, as users type and read them. */
#ifndef HK_LATTICE_NAMES_H
#define HK_LATTICE_NAMES_H

#include "lattice/lattice_type.h"

/* Parses shells joined by +, moore, triangular, bcc, fcc, or any name that hk_neighbours_name
 * gives. */
hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood);
/* Parses a list of offsets such as "1,0 0,1 1,1". */
hk_status hk_offsets_parse(const char *text, hk_neighbourhood *neighbourhood);
/* Returns whether a text starts as the name of a list of offsets does. */
bool hk_names_offsets(const char *text);
/* Parses a list of offsets, or its name, within the limits of a net. It fills the empty `edges`
 * with the distinct forward offsets, as hk_edge of one vertex. */
hk_status hk_wide_offsets_parse(const char *text, int *dim, hk_buffer *edges);
/* Makes the neighbourhood that has the sorted edges of a graph with one vertex. Their dimension and
 * steps must be within its limits. It fails if they are too many. */
hk_status hk_neighbourhood_of(int dim, const hk_edge *edges, size_t count,
                              hk_neighbourhood *neighbourhood);
/* Writes the name of such a list of edges, and ends it in ... if it does not fit. */
void hk_offsets_name(int dim, const hk_edge *edges, size_t count, char *name, size_t size);

/* Text that is returned by value, with room for the longest list of offsets. */
typedef struct {
  char text[sizeof "--lattice  --neighbours offsets:" + 64 +
            HK_MAX_OFFSETS * HK_MAX_DIM * (sizeof "_-4" - 1)];
} hk_long_name;

/* Returns the one name that results use for a neighbourhood. A list is named as offsets:0_1+1_-1,
 * which is plain text to a spreadsheet and to a shell. */
hk_long_name hk_neighbours_name(const hk_lattice_type *type);
/* Returns the name of the net, or else square, cubic or hypercubic. */
const char *hk_lattice_name(const hk_lattice_type *type);
/* Returns the flags that name the neighbours on a command line. */
hk_long_name hk_lattice_flags(const hk_lattice_type *type);
/* Copies a name from a user, as far as it fits. What is not printable UTF-8 becomes '?'. */
void hk_copy_name(const char *text, char *name, size_t size);

/* Returns a name for people, such as "4D 2NN+NN bond torus". A long list of offsets is cut
 * short. */
hk_text hk_lattice_type_name(const hk_lattice_type *type);
/* Returns that name without the boundary, which growth does not have. */
hk_text hk_growth_name(const hk_lattice_type *type);

#endif
