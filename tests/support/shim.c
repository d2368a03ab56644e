#include "shim.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/pilot_run.h"
#include "analysis/spanning_fit.h"
#include "base/number.h"
#include "lattice/sublattice.h"
#include "options/lattices.h"
#include "options/table.h"
#include "parallel/share.h"
#include "results/read.h"
#include "results/table.h"
#include "simd/simd.h"
#include "solver/verify/gpus.h"
#include "solver/verify/growth.h"

static hk_draw draw_of(shim_draw draw) {
  return hk_draw_of(draw.seed, draw.length, draw.sample, draw.cut);
}

static shim_text plain(hk_text text) {
  shim_text copy;
  memcpy(copy.text, text.text, sizeof copy.text);
  return copy;
}

static hk_status kernels_called(const char *simd, const hk_simd_kernels **kernels) {
  int choice;
  HK_TRY(hk_parse_choice("simd", simd, hk_simd_names, &choice));
  return hk_simd_choose((hk_simd)choice, kernels);
}

uint32_t shim_field_value(shim_draw draw, uint64_t site) {
  const hk_draw full = draw_of(draw);
  return hk_field_value(&full, site);
}

hk_status shim_fill(const char *simd, shim_draw draw, uint64_t first, size_t groups,
                    uint64_t *bits) {
  const hk_simd_kernels *kernels;
  const hk_draw full = draw_of(draw);
  HK_TRY(kernels_called(simd, &kernels));
  kernels->fill(&full, first / HK_GROUP_SITES, groups, bits);
  return HK_OK;
}

hk_status shim_probe(const char *simd, shim_draw draw, const uint64_t *blocks, uint64_t *bits,
                     uint32_t *values) {
  const hk_simd_kernels *kernels;
  const hk_draw full = draw_of(draw);
  HK_TRY(kernels_called(simd, &kernels));
  kernels->probe(&full, blocks, 1, bits, values);
  return HK_OK;
}

hk_status shim_neighbourhood(const char *text, int dim, shim_text *name, uint32_t *z,
                             uint32_t *stride) {
  hk_lattice_type type = hk_lattice_type_of(dim);
  hk_sublattice sublattice;
  HK_TRY(hk_neighbourhood_parse(text, &type.neighbourhood));
  HK_TRY(hk_sublattice_of(&type, &sublattice));
  snprintf(name->text, sizeof name->text, "%.63s", hk_neighbours_name(&type).text);
  *z = hk_neighbourhood_size(&type);
  *stride = sublattice.stride;
  return HK_OK;
}

hk_status shim_sublattice(const char *offsets, int *rank, uint32_t *period) {
  hk_lattice_type type = {0};
  hk_sublattice sublattice;
  HK_TRY(hk_offsets_parse(offsets, &type.neighbourhood));
  type.dim = type.neighbourhood.dim;
  HK_TRY(hk_sublattice_of(&type, &sublattice));
  *rank = sublattice.rank;
  *period = sublattice.period;
  return HK_OK;
}

hk_status shim_grid(const char *text, double *p, size_t *points) {
  hk_grid grid;
  HK_TRY(hk_grid_parse("-p", text, &grid));
  memcpy(p, grid.p, HK_MIN(*points, grid.points) * sizeof *p);
  *points = grid.points;
  hk_grid_free(&grid);
  return HK_OK;
}

hk_status shim_parse_count(const char *text, uint64_t *count) {
  return hk_parse_count("count", text, 0, UINT64_MAX, count);
}

hk_status shim_parse_bytes(const char *text, uint64_t *bytes) {
  return hk_parse_bytes("bytes", text, bytes);
}

hk_status shim_parse_seconds(const char *text, double *seconds) {
  return hk_parse_seconds("time", text, seconds);
}

shim_text shim_format_real(double value) {
  return plain(hk_format_real(value));
}

shim_text shim_format_u128(uint64_t high, uint64_t low) {
  return plain(hk_format_u128((hk_u128)high << 64 | low));
}

shim_text shim_format_with_error(double value, double error) {
  return plain(hk_format_with_error(value, error));
}

static hk_status read_results(const char *text, size_t bytes, hk_results *results) {
  hk_rows_read rows = {0};
  FILE *file = fmemopen((void *)text, bytes, "rb");
  if (!file)
    return hk_out_of_memory();
  hk_status status = hk_results_parse(file, "run.csv", &rows);
  if (status == HK_OK)
    status = hk_results_assemble(&rows, results);
  fclose(file);
  hk_rows_free(&rows);
  return status;
}

hk_status shim_rewrite_results(const char *text, size_t bytes, char **written) {
  hk_results results = {0};
  size_t length;
  FILE *file = open_memstream(written, &length);
  hk_status status = read_results(text, bytes, &results);
  if (status == HK_OK)
    status = hk_results_print(file, &results);
  fclose(file);
  hk_results_clear(&results);
  return status;
}

hk_status shim_estimate(const char *text, shim_estimates *estimates) {
  hk_results results = {0};
  hk_curves curves = {0};
  size_t next = 0;
  hk_status status = read_results(text, strlen(text), &results);
  if (status == HK_OK && results.count > 0)
    status = hk_curves_create(&results, &next, &curves);
  if (status == HK_OK && results.count > 0) {
    hk_estimate found;
    hk_estimate_threshold(&curves, &found);
    *estimates = (shim_estimates){found.lambda.missing ? NAN : found.lambda.p_c,
                                  found.lambda.error,
                                  found.scaling.found.missing ? NAN : found.scaling.found.p_c,
                                  found.scaling.found.error,
                                  found.scaling.found.statistical,
                                  found.scaling.found.systematic,
                                  found.scaling.found.warning != NULL};
  }
  hk_curves_free(&curves);
  hk_results_clear(&results);
  return status;
}

void shim_wilson(double spanning, double samples, double *low, double *high) {
  hk_wilson_interval(spanning, samples, low, high);
}

double shim_probit(double share) {
  return hk_probit(share);
}

double shim_chi2_tail(double chi2, int degrees) {
  return hk_chi2_tail(chi2, degrees);
}

double shim_binomial(uint64_t *random, double trials, double chance) {
  return hk_draw_binomial(random, trials, chance);
}

typedef struct {
  const double *values;
  size_t count;
  hk_results results;
} made_up_samples;

static hk_status count_made_up(void *context, const hk_grid *grid, hk_series **series) {
  made_up_samples *samples = context;
  hk_series made = {
      .type = hk_lattice_type_of(4), .side = 9, .samples = samples->count, .grid = *grid};
  if (!(made.sums = calloc(grid->points, sizeof *made.sums)))
    return hk_out_of_memory();
  for (size_t point = 0; point < grid->points; point++)
    for (size_t i = 0; i < samples->count; i++)
      made.sums[point] += samples->values[i] < grid->p[point];
  hk_results_clear(&samples->results);
  const hk_status status = hk_results_add(&samples->results, &made);
  free(made.sums);
  *series = samples->results.series;
  return status;
}

hk_status shim_pilot_run(const double *values, size_t count, double pseudo_p_c, double width,
                         shim_range *grid) {
  made_up_samples samples = {.values = values, .count = count};
  const hk_status status = hk_pilot_run(pseudo_p_c, width, count_made_up, &samples);
  if (status == HK_OK && samples.results.count > 0) {
    const hk_grid *last = &samples.results.series->grid;
    *grid = (shim_range){last->p[0], last->p[last->points - 1], last->points};
  }
  hk_results_clear(&samples.results);
  return status;
}

double shim_group_cores(const char *root) {
  return hk_group_cores(root);
}

double shim_group_memory(const char *root) {
  return hk_group_memory(root);
}

static const hk_view *views_of(const uint64_t *masks, int ranks) {
  static hk_view views[64];
  memset(views, 0, sizeof views);
  for (int rank = 0; rank < ranks; rank++)
    for (int bit = 0; bit < HK_MAX_GPUS; bit++)
      if (masks[rank] >> bit & 1) {
        views[rank].cores.allowed[bit] = 1;
        views[rank].gpus[views[rank].gpu_count++].uuid[0] = (uint8_t)bit;
      }
  return views;
}

int shim_place_cores(const uint64_t *cores, int ranks, int index) {
  return hk_share_cores(views_of(cores, ranks), ranks, index);
}

uint64_t shim_place_gpus(const uint64_t *seen, int ranks, int index, int must_have_one) {
  const hk_view *views = views_of(seen, ranks);
  int devices[HK_MAX_GPUS];
  uint64_t taken = 0;
  for (int i = hk_share_gpus(views, ranks, index, must_have_one, devices); i-- > 0;)
    taken |= UINT64_C(1) << views[index].gpus[devices[i]].uuid[0];
  return taken;
}

hk_status shim_grow_as_foreseen(const char *neighbours, int dim, const char *model, int last,
                                uint64_t samples) {
  hk_lattice_type type = {.dim = dim};
  hk_growth_needs memory;
  hk_growth_engine *grower;
  hk_tested_counts tested[8];
  HK_TRY(hk_neighbourhood_parse(neighbours, &type.neighbourhood));
  HK_TRY(hk_model_parse(model, &type.model));
  HK_TRY(hk_foresee_growth(type, &memory));
  HK_TRY(hk_growth_engine_create(
      &(hk_growth_choice){type, .device = HK_CPU, (uint64_t)memory.engine[last]}, &grower));
  hk_status status = HK_OK;
  for (uint32_t first = 0, done = 0; status == HK_OK && first < samples; first += done)
    status =
        grower->grow(grower, (hk_growth_samples){1, first, HK_COUNT(tested), last}, tested, &done);
  grower->free(grower);
  return status;
}

static hk_status lattice_to_grow(const char *const *options, hk_lattices *lattices) {
  hk_request request = hk_request_defaults();
  hk_status status = HK_OK;
  for (const hk_option *option; *options && status == HK_OK; options += 2)
    if ((status = hk_option_find(options[0], HK_GROW, "grow", &option)) == HK_OK)
      status = hk_request_set(&request, option, options[1]);
  if (status == HK_OK)
    status = hk_request_lattices(&request, 0, lattices);
  hk_request_free(&request);
  return status;
}

hk_status shim_grow_narrowly(const char *const *options, uint64_t seed, uint32_t samples,
                             int last) {
  HK_SCOPED_LATTICES lattices = {0};
  HK_TRY(lattice_to_grow(options, &lattices));
  return hk_crosscheck_growth(
      (hk_growth_choice){lattices.list->type, {.narrow = true}, .host_memory = UINT64_MAX},
      (hk_growth_samples){seed, 0, samples, last});
}

hk_status shim_grow_on_gpu(const char *const *options, uint32_t samples, int last,
                           void (*between)(void)) {
  HK_SCOPED_LATTICES lattices = {0};
  HK_SCOPED hk_buffer tested = {0};
  hk_growth_engine *engine;
  uint32_t done;
  HK_TRY(lattice_to_grow(options, &lattices));
  HK_TRY(hk_buffer_reserve(&tested, samples * sizeof(hk_tested_counts), NULL));
  HK_TRY(hk_growth_engine_create(&(hk_growth_choice){lattices.list->type, .device = 0}, &engine));
  hk_status status =
      engine->grow(engine, (hk_growth_samples){2, 0, samples, 11}, tested.data, &done);
  between();
  if (status == HK_OK)
    status = engine->grow(engine, (hk_growth_samples){1, 0, samples, last}, tested.data, &done);
  engine->free(engine);
  return status;
}

static hk_status add_totals(hk_solver *solver, hk_samples rest, double p, hk_histogram *histogram,
                            shim_totals *totals) {
  static hk_statistics all_statistics[HK_MAX_BATCH];
  for (uint32_t done; rest.count > 0; rest.first += done, rest.count -= done) {
    HK_TRY(hk_solver_statistics(solver, &rest, HK_GOAL_CLUSTERS, hk_cutoff(p), all_statistics,
                                histogram, &done));
    for (const hk_statistics *statistics = all_statistics; statistics < all_statistics + done;
         statistics++) {
      totals->occupied += statistics->occupied;
      totals->clusters += statistics->clusters;
      totals->largest += statistics->largest;
      totals->sum_squares += (uint64_t)statistics->sum_squares;
      totals->crossing += hk_crossing(statistics);
    }
  }
  hk_buffer list = {0};
  if (histogram)
    HK_TRY(hk_histogram_list(histogram, &list));
  const hk_size_count *sizes = list.data;
  for (size_t i = 0; i < list.size / sizeof *sizes; i++)
    totals->sum_cubes += sizes[i].count * sizes[i].size * sizes[i].size * sizes[i].size;
  hk_buffer_release(&list, NULL);
  return HK_OK;
}

hk_status shim_count_clusters(int dim, const uint64_t *shape, const char *const *options, double p,
                              uint64_t samples, bool with_sizes, shim_totals *totals) {
  hk_request request = hk_request_defaults();
  const hk_option *option;
  request.dim = request.type.dim = dim;
  hk_samples all = {.seed = 1, .count = samples};
  hk_histogram histogram = {0};
  hk_solver *solver;
  hk_reason no_gpu;
  *totals = (shim_totals){0};
  for (; *options; options += 2) {
    HK_TRY(hk_option_find(options[0], HK_SAMPLE, "samples", &option));
    HK_TRY(hk_request_set(&request, option, options[1]));
  }
  HK_TRY(hk_lattice_box(request.type, shape, &all.lattice));
  HK_TRY(hk_solver_create_alone(&request.settings, NULL, &solver, &no_gpu));
  const hk_status status = add_totals(solver, all, p, with_sizes ? &histogram : NULL, totals);
  hk_histogram_free(&histogram);
  hk_solver_free(solver);
  return status;
}
