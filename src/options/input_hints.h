/* Ways of writing numbers that users bring from elsewhere. */
#ifndef HK_HABITS_H
#define HK_HABITS_H

#include <stdbool.h>

/* 10,000; 0,5; and MATLAB's min:step:max. */
typedef enum { HK_GROUPED_DIGITS, HK_DECIMAL_COMMA, HK_STEP_IN_THE_MIDDLE, HK_HABITS } hk_habit;

typedef struct {
  char text[128];
  const char *as_typed; /* what the text means as it stands, if it is valid */
} hk_respelling;

/* False unless `text` looks written by that habit. It takes more if the text is `valid` as it is.
 */
bool hk_respell(hk_habit habit, const char *text, bool valid, hk_respelling *meant);

#endif
