#include "solver/bisection.h"

#include <math.h>
#include <stdlib.h>

#include "solver/bracket.h"
#include "solver/pass.h"

typedef struct {
  hk_placer placer;
  hk_engine *engine;
  hk_stop *stop;
  hk_precedents precedents;
  /* One for each sample of a pass. */
  hk_bracket *brackets;
  hk_draw *draws;
  hk_tally *tallies;
} bisection;

/* All unfinished searches take their next step in one pass. */
static hk_status bisect(bisection *self, uint64_t seed, uint64_t first, uint32_t count,
                        hk_cuts grid) {
  for (uint32_t i = 0; i < count; i++)
    self->brackets[i] = (hk_bracket){0, grid.count, 0};
  for (;;) {
    hk_pass pass = {.draws = self->draws};
    uint32_t widest = 0;
    for (uint32_t i = 0; i < count; i++) {
      hk_bracket *search = &self->brackets[i];
      if (hk_bracket_closed(search))
        continue;
      widest = HK_MAX(widest, search->high - search->low);
      hk_bracket_aim(search, &self->precedents);
      self->draws[pass.lattices++] =
          hk_draw_of(seed, self->engine->lattice.side[0], first + i, grid.cuts[search->probe]);
    }
    if (pass.lattices == 0)
      return HK_OK;
    HK_TRY(hk_pass_run(self->engine, &pass, log2(widest), self->stop, self->tallies));
    const hk_tally *tally = self->tallies;
    for (hk_bracket *search = self->brackets; search < self->brackets + count; search++)
      if (!hk_bracket_closed(search))
        hk_bracket_narrow(search, tally++);
  }
}

static hk_status place(hk_placer *placer, uint64_t seed, uint64_t first, uint32_t count,
                       hk_cuts grid, uint32_t *places) {
  bisection *self = (bisection *)placer;
  HK_TRY(bisect(self, seed, first, count, grid));
  for (uint32_t i = 0; i < count; i++) {
    places[i] = self->brackets[i].low;
    hk_precedents_add(&self->precedents, places[i]);
  }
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
                      .brackets = malloc(most * sizeof(hk_bracket)),
                      .draws = malloc(most * sizeof(hk_draw)),
                      .tallies = malloc(most * sizeof(hk_tally))};
  if (!self->brackets || !self->draws || !self->tallies) {
    free_bisection(&self->placer);
    return hk_out_of_memory();
  }
  *placer = &self->placer;
  return HK_OK;
}
