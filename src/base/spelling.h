/* Finds what a user probably meant to type, by the Damerau-Levenshtein distance. */
#ifndef HK_BASE_SPELLING_H
#define HK_BASE_SPELLING_H

#include <stdbool.h>
#include <stddef.h>

/* Returns whether `word` is among `words`, which are parted by bars. Letter case is ignored. */
bool hk_is_among(const char *word, const char *words);

/* Start it as {.typed = word}, and offer it every word that would have been right. */
typedef struct {
  const char *typed;
  const char *meant; /* NULL while none is close */
  size_t distance;
} hk_near_miss;

/* Offers one right word, or NULL, and keeps it if it is the closest so far. Leading dashes, letter
 * case and what follows a = do not count. */
void hk_near_miss_offer(hk_near_miss *miss, const char *word);

#endif
