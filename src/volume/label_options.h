/* What a user asks of a volume, in the options that the program and the library share. */
#ifndef HK_QUESTION_H
#define HK_QUESTION_H

#include "labelling/filter.h"
#include "volume/occupancy.h"

/* Zeros ask for all clusters of the sites that are not zero. */
typedef struct {
  hk_condition condition;
  bool phases;
  uint32_t wraps; /* a bit for each axis, in place of the boundary; or 0 */
  hk_mesh mesh;
} hk_question;

/* Finds the neighbourhood of `number` touching sites, or of SciPy's rank 1 to 3. */
hk_status hk_connectivity_of(uint32_t number, int dim, hk_neighbourhood *neighbourhood);

/* Checks the question for a volume of `dim` axes, and fits `family` to both. */
hk_status hk_question_fit(const hk_question *question, int dim, hk_family *family);

#endif
