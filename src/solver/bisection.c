#include "solver/bisection.h"

#include <math.h>
#include <stdlib.h>

#include "solver/pass.h"

enum { REMEMBERED_PLACES = 32 };

/* A sample's place is from `low` to `high`, both included. */
typedef struct {
  uint32_t low, high, probe;
} bracket;

typedef struct {
  hk_placer placer;
  hk_engine *engine;
  hk_stop *stop;
  /* Where earlier samples fell, which is where the next will probably fall. */
  uint32_t recent[REMEMBERED_PLACES];
  uint64_t placed;
  /* One for each sample of a pass. */
  bracket *brackets;
  hk_draw *draws;
  hk_tally *tallies;
} bisection;

/* The probe that splits the remembered places in the bracket most evenly, else its middle. */
static uint32_t choose_probe(const bisection *self, bracket search) {
  uint32_t inside[REMEMBERED_PLACES], count = 0;
  for (uint64_t i = 0; i < HK_MIN(self->placed, REMEMBERED_PLACES); i++) {
    const uint32_t place = self->recent[i];
    if (place < search.low || place > search.high)
      continue;
    uint32_t at = count++;
    for (; at > 0 && inside[at - 1] > place; at--)
      inside[at] = inside[at - 1];
    inside[at] = place;
  }
  if (count < 3)
    return search.low + (search.high - search.low) / 2;
  return HK_MIN(inside[(count - 1) / 2], search.high - 1);
}

/* All unfinished searches take their next step in one pass. */
static hk_status bisect(bisection *self, uint64_t seed, uint64_t first, uint32_t count,
                        hk_cuts grid) {
  for (uint32_t i = 0; i < count; i++)
    self->brackets[i] = (bracket){0, grid.count, 0};
  for (;;) {
    hk_pass pass = {.draws = self->draws};
    uint32_t widest = 0;
    for (uint32_t i = 0; i < count; i++) {
      bracket *search = &self->brackets[i];
      if (search->low == search->high)
        continue;
      widest = HK_MAX(widest, search->high - search->low);
      search->probe = choose_probe(self, *search);
      self->draws[pass.lattices++] =
          hk_draw_of(seed, self->engine->lattice.side[0], first + i, grid.cuts[search->probe]);
    }
    if (pass.lattices == 0)
      return HK_OK;
    HK_TRY(hk_pass_run(self->engine, &pass, log2(widest), self->stop, self->tallies));
    const hk_tally *tally = self->tallies;
    for (bracket *search = self->brackets; search < self->brackets + count; search++) {
      if (search->low == search->high)
        continue;
      if (hk_crossing(tally++) > 0)
        search->high = search->probe;
      else
        search->low = search->probe + 1;
    }
  }
}

static hk_status place(hk_placer *placer, uint64_t seed, uint64_t first, uint32_t count,
                       hk_cuts grid, uint32_t *places) {
  bisection *self = (bisection *)placer;
  HK_TRY(bisect(self, seed, first, count, grid));
  for (uint32_t i = 0; i < count; i++)
    places[i] = self->recent[self->placed++ % REMEMBERED_PLACES] = self->brackets[i].low;
  return HK_OK;
}

static hk_status critical_value(hk_placer *placer, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  const bisection *self = (bisection *)placer;
  *value = 0;
  for (uint64_t high = HK_FULL_CUT; *value < high;) {
    const uint64_t middle = *value + (high - *value) / 2;
    const hk_draw draw = hk_draw_of(seed, self->engine->lattice.side[0], sample, middle + 1);
    hk_tally tally;
    HK_TRY(hk_pass_run(self->engine, &(hk_pass){.draws = &draw, .lattices = 1}, 0, self->stop,
                       &tally));
    if (hk_crossing(&tally) > 0)
      high = middle;
    else
      *value = middle + 1;
  }
  return HK_OK;
}

static void free_bisection(hk_placer *placer) {
  bisection *self = (bisection *)placer;
  free(self->brackets);
  free(self->draws);
  free(self->tallies);
  free(self);
}

hk_status hk_bisection_create(hk_engine *engine, hk_stop *stop, hk_placer **placer) {
  const uint32_t most = engine->max_lattices;
  bisection *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  *self = (bisection){.placer = {place, critical_value, free_bisection, most},
                      .engine = engine,
                      .stop = stop,
                      .brackets = malloc(most * sizeof(bracket)),
                      .draws = malloc(most * sizeof(hk_draw)),
                      .tallies = malloc(most * sizeof(hk_tally))};
  if (!self->brackets || !self->draws || !self->tallies) {
    free_bisection(&self->placer);
    return hk_out_of_memory();
  }
  *placer = &self->placer;
  return HK_OK;
}
