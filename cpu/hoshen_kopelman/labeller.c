#include "hoshen_kopelman/labeller.h"

#include <stdlib.h>
#include <string.h>

#include "hoshen_kopelman/window.h"

static hk_status begin(hk_engine *engine, const hk_pass *pass) {
  hk_window *window = (hk_window *)engine;
  const size_t words = hk_slab_word(window, 0);
  memset(window->plane.bits, 0, words * sizeof(uint64_t));
  memset(window->plane.onward, 0, words * sizeof(uint64_t));
  memset(window->plane.starts, 0, words * sizeof(uint64_t));
  memset(window->plane.ranks, 0, words * sizeof(uint32_t));
  window->pass = *pass;
  window->lookahead = hk_pruning_pays(window) ? window->layout.window_depth : 0;
  window->statistics = (hk_statistics){0};
  window->slices_done = window->length = window->lone_sites = window->bonds.open = 0;
  hk_unions *unions = &window->unions;
  unions->with_nodes = 0;
  unions->whole.head_slices = engine->overlap;
  unions->whole.head.size = unions->closed = 0;
  unions->segment = pass->segment ? pass->segment : &unions->whole;
  hk_boundary_forest_begin(&unions->segment->boundary_forest, &engine->lattice.type, pass,
                           pass->segment ? NULL : &window->budget);
  window->carried = window->window_nodes = window->nodes = window->rooted = 0;
  engine->settled = false;
  hk_notes_begin(window);
  return HK_OK;
}

static hk_status feed(hk_engine *engine, const uint8_t *bits, uint32_t slices) {
  hk_window *window = (hk_window *)engine;
  uint32_t clusters;
  if (window->notes.in_use)
    return hk_notes_write_labels(window, bits, slices);
  if (hk_has_bonds(window)) {
    HK_TRY(hk_window_fill_bonds(window, slices));
  } else {
    hk_window_fill(window, window->pass.draws, bits, slices, window->plane.bits);
    hk_window_copy_ghosts(window, window->layout.ghosts, slices, window->plane.bits);
  }
  if (window->plane.values)
    hk_window_fill_phases(window, slices);
  if (window->lookahead > 0 && !window->length)
    hk_window_prune(window, slices);
  HK_TRY(hk_window_link(window, slices));
  HK_TRY(hk_window_number(window, slices, &clusters));
  if (hk_has_boundary_nodes(window))
    HK_TRY(hk_window_unite_ghosts(window, slices, clusters));
  if (window->pass.equivalences && window->pass.equivalences->closed && !window->length)
    HK_TRY(hk_window_write_labels(window, slices, window->provisional_labels.data));
  if (!window->length)
    HK_TRY(hk_notes_take(window, slices));
  HK_TRY(hk_window_advance(window, slices, clusters));
  engine->settled =
      window->goal == HK_GOAL_SPANNING && window->rooted == 0 && hk_opening_slices(window) == 0;
  return HK_OK;
}

static hk_status repeat(hk_engine *engine, const uint8_t *bits) {
  hk_window *window = (hk_window *)engine;
  if (window->notes.in_use)
    return HK_OK;
  if (!window->length)
    window->length = window->slices_done;
  return feed(engine, bits, 1);
}

static hk_status finish(hk_engine *engine, hk_statistics *all_statistics) {
  hk_window *window = (hk_window *)engine;
  if (window->slices_done > 0)
    HK_TRY(hk_window_close(window));
  all_statistics[0] = window->statistics;
  return HK_OK;
}

static void free_window(hk_engine *engine) {
  hk_window_release((hk_window *)engine);
  free(engine);
}

hk_status hk_cpu_engine_memory(const hk_engine_request *request, double *bytes) {
  hk_layout layout;
  HK_TRY(hk_layout_create(&request->lattice, request->goal, &layout));
  *bytes = hk_window_memory(request, &layout, 1);
  hk_layout_free(&layout);
  return HK_OK;
}

hk_status hk_cpu_engine_create(const hk_engine_request *request, const hk_simd_kernels *kernels,
                               hk_engine **engine) {
  hk_window *window = calloc(1, sizeof *window);
  if (!window)
    return hk_out_of_memory();
  window->engine = (hk_engine){.begin = begin,
                               .feed = feed,
                               .repeat = repeat,
                               .finish = finish,
                               .free = free_window,
                               .lattice = request->lattice,
                               .max_lattices = 1};
  window->simd = kernels;
  window->kernels = HK_KERNELS_FOR(kernels->simd, hk_label_kernels);
  window->goal = request->goal;
  window->stop = request->stop;
  window->budget.limit = request->memory;
  hk_status status = hk_layout_create(&request->lattice, request->goal, &window->layout);
  if (status == HK_OK)
    status = hk_window_allocate(window, request);
  if (status == HK_OK)
    *engine = &window->engine;
  else
    free_window(&window->engine);
  return status;
}
