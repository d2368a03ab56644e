#include "solver/bisection.h"

#include <math.h>
#include <stdlib.h>

#include "solver/bracket.h"
#include "solver/pass.h"

typedef struct {
  hk_onset_finder onset_finder;
  hk_engine *engine;
  hk_stop *stop;
  hk_precedents precedents;
  /* One for each sample of a pass. */
  hk_bracket *brackets;
  hk_draw *draws;
  hk_statistics *all_statistics;
} bisection;

/* All unfinished searches take their next step in one pass. */
static hk_status bisect(bisection *self, uint64_t seed, uint64_t first, uint32_t count,
                        hk_cutoffs grid) {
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
          hk_draw_of(seed, self->engine->lattice.side[0], first + i, grid.cutoffs[search->probe]);
    }
    if (pass.lattices == 0)
      return HK_OK;
    HK_TRY(hk_pass_run(self->engine, &pass, log2(widest), self->stop, self->all_statistics));
    const hk_statistics *statistics = self->all_statistics;
    for (hk_bracket *search = self->brackets; search < self->brackets + count; search++)
      if (!hk_bracket_closed(search))
        hk_bracket_narrow(search, statistics++);
  }
}

static hk_status onset(hk_onset_finder *onset_finder, uint64_t seed, uint64_t first, uint32_t count,
                       hk_cutoffs grid, uint32_t *onsets) {
  bisection *self = (bisection *)onset_finder;
  HK_TRY(bisect(self, seed, first, count, grid));
  for (uint32_t i = 0; i < count; i++) {
    onsets[i] = self->brackets[i].low;
    hk_precedents_add(&self->precedents, onsets[i]);
  }
  return HK_OK;
}

static hk_status critical_value(hk_onset_finder *onset_finder, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  const bisection *self = (bisection *)onset_finder;
  *value = 0;
  for (uint64_t high = HK_FULL_CUTOFF; *value < high;) {
    const uint64_t middle = *value + (high - *value) / 2;
    const hk_draw draw = hk_draw_of(seed, self->engine->lattice.side[0], sample, middle + 1);
    hk_statistics statistics;
    HK_TRY(hk_pass_run(self->engine, &(hk_pass){.draws = &draw, .lattices = 1}, 0, self->stop,
                       &statistics));
    if (hk_crossing(&statistics) > 0)
      high = middle;
    else
      *value = middle + 1;
  }
  return HK_OK;
}

static void free_bisection(hk_onset_finder *onset_finder) {
  bisection *self = (bisection *)onset_finder;
  free(self->brackets);
  free(self->draws);
  free(self->all_statistics);
  free(self);
}

hk_status hk_bisection_create(hk_engine *engine, hk_stop *stop, hk_onset_finder **onset_finder) {
  const uint32_t most = engine->max_lattices;
  bisection *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  *self = (bisection){.onset_finder = {onset, critical_value, free_bisection, most},
                      .engine = engine,
                      .stop = stop,
                      .brackets = malloc(most * sizeof(hk_bracket)),
                      .draws = malloc(most * sizeof(hk_draw)),
                      .all_statistics = malloc(most * sizeof(hk_statistics))};
  if (!self->brackets || !self->draws || !self->all_statistics) {
    free_bisection(&self->onset_finder);
    return hk_out_of_memory();
  }
  *onset_finder = &self->onset_finder;
  return HK_OK;
}
