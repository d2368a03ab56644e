/* The search for a sample's place on a grid, a pass at a time. */
#ifndef HK_BRACKET_H
#define HK_BRACKET_H

#include "labelling/engine.h"

/* The place is from `low` to `high`, both included. The next pass is at the cut `probe`. */
typedef struct {
  uint32_t low, high, probe;
} hk_bracket;

enum { HK_REMEMBERED_PLACES = 32 };

/* Where earlier samples fell, which is where the next will probably fall. */
typedef struct {
  uint32_t recent[HK_REMEMBERED_PLACES];
  uint64_t count;
} hk_precedents;

void hk_precedents_add(hk_precedents *precedents, uint32_t place);

/* Sets the probe of an open bracket. Without `precedents`, or with few inside, it is the middle. */
void hk_bracket_aim(hk_bracket *bracket, const hk_precedents *precedents);
/* Takes what the pass at the probe found. */
void hk_bracket_narrow(hk_bracket *bracket, const hk_tally *tally);

static inline bool hk_bracket_closed(const hk_bracket *bracket) {
  return bracket->low == bracket->high;
}

#endif
