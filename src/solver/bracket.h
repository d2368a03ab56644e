/* The state of a bisection for a sample's *onset*: the first point of a grid at which it spans.
 * Each labelling pass narrows the bracket. */
#ifndef HK_SOLVER_BRACKET_H
#define HK_SOLVER_BRACKET_H

#include "labelling/engine.h"

/* The onset lies from `low` to `high`, both included. The next pass is at the point `probe`. */
typedef struct {
  uint32_t low, high, probe;
} hk_bracket;

enum { HK_REMEMBERED_ONSETS = 32 };

/* Where earlier samples fell, which is where the next will probably fall. */
typedef struct {
  uint32_t recent[HK_REMEMBERED_ONSETS];
  uint64_t count;
} hk_precedents;

/* Remembers the onset of one more sample. */
void hk_precedents_add(hk_precedents *precedents, uint32_t onset);

/* Sets the probe of an open bracket from where the precedents fell. If `precedents` is NULL, or
 * few lie inside, the probe is the middle. */
void hk_bracket_aim(hk_bracket *bracket, const hk_precedents *precedents);
/* Narrows the bracket by what the pass at its probe has found. */
void hk_bracket_narrow(hk_bracket *bracket, const hk_statistics *statistics);

/* Returns whether the onset is known. */
static inline bool hk_bracket_closed(const hk_bracket *bracket) {
  return bracket->low == bracket->high;
}

#endif
