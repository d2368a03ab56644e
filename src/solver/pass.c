#include "solver/pass.h"

hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, hk_stop *stop, hk_tally *tallies) {
  HK_TRY(engine->begin(engine, pass));
  for (uint32_t left = engine->lattice.side[0], slices; left > 0 && !engine->settled;
       left -= slices) {
    HK_TRY(hk_stop_check(stop));
    slices = HK_MIN(left, engine->slab_depth);
    HK_TRY(engine->feed(engine, NULL, slices));
  }
  for (uint32_t i = 0; i < engine->overlap && !engine->settled; i++)
    HK_TRY(engine->repeat(engine, NULL));
  return engine->finish(engine, tallies);
}
