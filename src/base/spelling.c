#include "base/spelling.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/arith.h"

enum { LONGEST_WORD = 32, SHORTEST_ABBREVIATION = 3 };

static bool same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters to add, drop or change, and neighbours to swap. */
static size_t edits_between(const char *a, size_t a_length, const char *b, size_t b_length) {
  size_t edits[LONGEST_WORD + 1][LONGEST_WORD + 1];
  for (size_t i = 0; i <= a_length; i++)
    for (size_t j = 0; j <= b_length; j++) {
      size_t best = i + j;
      if (i > 0 && j > 0)
        best = HK_MIN(HK_MIN(edits[i - 1][j], edits[i][j - 1]) + 1,
                      edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        best = HK_MIN(best, edits[i - 2][j - 2] + 1);
      edits[i][j] = best;
    }
  return edits[a_length][b_length];
}

void hk_near_miss_offer(hk_near_miss *miss, const char *word) {
  if (!word)
    return;
  const char *typed = miss->typed + strspn(miss->typed, "-"), *bare = word + strspn(word, "-");
  const size_t typed_length = strcspn(typed, "="), length = strlen(bare);
  if (typed_length > LONGEST_WORD || length > LONGEST_WORD)
    return;
  const size_t tolerated = HK_MIN(length / 3, 2);
  size_t distance = edits_between(typed, typed_length, bare, length);
  if (typed_length >= SHORTEST_ABBREVIATION && strncasecmp(typed, bare, typed_length) == 0)
    distance = HK_MIN(distance, tolerated);
  if (distance <= tolerated && (!miss->meant || distance < miss->distance)) {
    miss->meant = word;
    miss->distance = distance;
  }
}

bool hk_is_among(const char *word, const char *words) {
  for (size_t length; *words; words += length + (words[length] != '\0')) {
    length = strcspn(words, "|");
    if (strlen(word) == length && strncasecmp(word, words, length) == 0)
      return true;
  }
  return false;
}
