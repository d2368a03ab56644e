/* Which values a volume holds, for hints. */
#ifndef HK_SURVEY_H
#define HK_SURVEY_H

#include "io/form.h"

enum { HK_FEW_VALUES = 8 };

/* Start it as {.dtype = dtype}. */
typedef struct {
  hk_dtype dtype;
  bool many;                   /* more than a few */
  int count;                   /* of the few */
  uint64_t few[HK_FEW_VALUES]; /* as elements */
  uint64_t lowest, highest;    /* likewise */
  double least, most;          /* the same as numbers; NaN is left out of all these */
} hk_survey;

void hk_survey_add(hk_survey *survey, const void *elements, size_t count);
void hk_survey_join(hk_survey *survey, const hk_survey *other);
/* How many of the few are not zero. */
int hk_survey_phases(const hk_survey *survey);

typedef struct {
  char text[HK_FEW_VALUES * (sizeof(hk_text) + 8)];
} hk_values_seen;

/* "the values 0, 1 and 2", or "many values, from 3 to 250". */
hk_values_seen hk_survey_describe(const hk_survey *survey);

#endif
