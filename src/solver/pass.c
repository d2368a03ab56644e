#include "solver/pass.h"

#include <stdlib.h>

hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, hk_stop *stop, hk_tally *tallies) {
  HK_TRY(engine->begin(engine, pass));
  for (uint32_t left = engine->lattice.side[0], slices; left > 0 && !engine->settled;
       left -= slices) {
    HK_TRY(hk_stop_check(stop));
    slices = HK_MIN(left, engine->slab_depth);
    HK_TRY(engine->feed(engine, NULL, slices));
  }
  return engine->finish(engine, tallies);
}

/* A sample's place is from `low` to `high`, both included. */
typedef struct {
  uint32_t low, high, probe;
} bracket;

/* The probe that splits the remembered places in the bracket most evenly, else its middle. */
static uint32_t choose_probe(const hk_search_memory *memory, bracket search) {
  uint32_t inside[HK_REMEMBERED_PLACES], count = 0;
  for (uint64_t i = 0; i < HK_MIN(memory->count, HK_REMEMBERED_PLACES); i++) {
    const uint32_t place = memory->places[i];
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

typedef struct {
  bracket *brackets;
  hk_draw *draws;
  hk_tally *tallies;
} search_space;

/* All unfinished searches take their next step in one pass. */
static hk_status bisect(hk_engine *engine, uint64_t seed, uint64_t first, uint32_t count,
                        hk_cuts grid, const hk_search_memory *memory, hk_stop *stop,
                        search_space space) {
  for (uint32_t i = 0; i < count; i++)
    space.brackets[i] = (bracket){0, grid.count, 0};
  for (;;) {
    hk_pass pass = {.draws = space.draws};
    for (uint32_t i = 0; i < count; i++) {
      bracket *search = &space.brackets[i];
      if (search->low == search->high)
        continue;
      search->probe = choose_probe(memory, *search);
      space.draws[pass.lattices++] =
          hk_draw_of(seed, engine->lattice.side[0], first + i, grid.cuts[search->probe]);
    }
    if (pass.lattices == 0)
      return HK_OK;
    HK_TRY(hk_pass_run(engine, &pass, stop, space.tallies));
    const hk_tally *tally = space.tallies;
    for (bracket *search = space.brackets; search < space.brackets + count; search++) {
      if (search->low == search->high)
        continue;
      if (tally++->spanning[0] > 0)
        search->high = search->probe;
      else
        search->low = search->probe + 1;
    }
  }
}

hk_status hk_search_places(hk_engine *engine, uint64_t seed, uint64_t first, uint32_t count,
                           hk_cuts grid, hk_search_memory *memory, hk_stop *stop,
                           uint32_t *places) {
  const search_space space = {malloc(count * sizeof(bracket)), malloc(count * sizeof(hk_draw)),
                              malloc(count * sizeof(hk_tally))};
  const hk_status status = space.brackets && space.draws && space.tallies
                               ? bisect(engine, seed, first, count, grid, memory, stop, space)
                               : hk_out_of_memory();
  for (uint32_t i = 0; status == HK_OK && i < count; i++)
    places[i] = memory->places[memory->count++ % HK_REMEMBERED_PLACES] = space.brackets[i].low;
  free(space.brackets);
  free(space.draws);
  free(space.tallies);
  return status;
}
