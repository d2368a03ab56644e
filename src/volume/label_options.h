/* The label options: which sites of a volume are occupied, which of them join, and which clusters
 * are kept. */
#ifndef HK_VOLUME_LABEL_OPTIONS_H
#define HK_VOLUME_LABEL_OPTIONS_H

#include "labelling/filter.h"
#include "volume/occupancy.h"

typedef enum { HK_NO_CRITICAL_VALUE, HK_CRITICAL_BELOW, HK_CRITICAL_ABOVE } hk_critical_kind;

/* Zeros ask for all clusters of the sites that are not zero. */
typedef struct {
  hk_condition condition;
  bool phases;
  uint32_t wraps; /* a bit for each axis, in place of the boundary; or 0 */
  hk_filter_criteria criteria;
  hk_critical_kind critical;
} hk_label_options;

/* Finds the neighbourhood of `number` touching sites, or of SciPy's rank 1 to 3. */
hk_status hk_connectivity_of(uint32_t number, int dim, hk_neighbourhood *neighbourhood);

/* Checks the options for a volume of `dim` axes, and fits the lattice type to both. */
hk_status hk_label_options_fit(const hk_label_options *label_options, int dim,
                               hk_lattice_type *type);

#endif
