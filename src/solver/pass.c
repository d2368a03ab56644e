#include "solver/pass.h"

#include "base/log.h"

static hk_status feed_all(hk_engine *engine, hk_stop *stop, hk_meter *meter) {
  const uint32_t length = engine->lattice.side[0];
  for (uint32_t done = 0, slices; done < length && !engine->settled; done += slices) {
    HK_TRY(hk_stop_check(stop));
    if (length > engine->slab_depth)
      hk_meter_log(meter, done, length);
    slices = HK_MIN(length - done, engine->slab_depth);
    HK_TRY(engine->feed(engine, NULL, slices));
  }
  return HK_OK;
}

hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, double passes_after, hk_stop *stop,
                      hk_statistics *all_statistics) {
  hk_meter meter = {.passes_after = passes_after};
  HK_TRY(engine->begin(engine, pass));
  const hk_status status = feed_all(engine, stop, &meter);
  hk_meter_end(&meter);
  HK_TRY(status);
  for (uint32_t i = 0; i < engine->overlap && !engine->settled; i++)
    HK_TRY(engine->repeat(engine, NULL));
  return engine->finish(engine, all_statistics);
}
