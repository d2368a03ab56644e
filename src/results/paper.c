#include "results/paper.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "lattice/lattice.h"
#include "lattice/names.h"

bool hk_paper_is_title(const hk_cells *words) {
  return words->count == 3 && strcmp(words->cell[0], "#") == 0 && words->cell[1][0] &&
         strcmp(words->cell[1] + 1, "D:") == 0;
}

/* The program's own names count the site itself as 1N: 2N3N4N is 3NN+2NN+NN. */
static hk_status read_neighbourhood(const char *name, hk_neighbourhood *neighbourhood) {
  uint32_t shells = 0;
  const char *rest = name;
  for (; rest[0] >= '2' && rest[0] <= '9' && rest[1] == 'N'; rest += 2)
    shells |= 1U << (rest[0] - '1');
  if (*rest || !shells)
    return hk_neighbourhood_parse(name, neighbourhood);
  *neighbourhood = (hk_neighbourhood){.shells = shells};
  return HK_OK;
}

hk_status hk_paper_begin(const hk_cells *words, const hk_rows_read *rows, hk_paper_block *block) {
  *block = (hk_paper_block){.series.provenance = HK_FOREIGN_COUNTS,
                            .first_source = rows->sources.size / sizeof(hk_series *)};
  const char digit[] = {words->cell[1][0], '\0'};
  uint64_t dim;
  HK_TRY(hk_parse_count("dimension", digit, HK_MIN_DIM, HK_MAX_DIM, &dim));
  block->series.type.dim = (int)dim;
  HK_TRY(read_neighbourhood(words->cell[2], &block->series.type.neighbourhood));
  return hk_lattice_type_check(&block->series.type);
}

static hk_status read_comment(hk_series *series, const hk_cells *words) {
  if (words->count != 4)
    return HK_OK;
  const char *name = words->cell[1], *value = words->cell[3];
  if (strcmp(name, "seed") == 0) {
    series->provenance = HK_ROUNDED_COUNTS;
    return hk_parse_count(name, value, 0, UINT64_MAX, &series->seed);
  }
  if (strcmp(name, "first_sample") == 0)
    return hk_parse_count(name, value, 0, HK_MAX_SAMPLES - 1, &series->first);
  if (strcmp(name, "boundary") == 0)
    return hk_boundary_parse(value, &series->type.boundary);
  if (strcmp(name, "model") == 0)
    return hk_model_parse(value, &series->type.model);
  if (name[0] < '0' || name[0] > '9')
    return HK_OK;
  uint64_t side;
  HK_TRY(hk_parse_count("L", name, 1, HK_MAX_SIDE, &side));
  series->side = (uint32_t)side;
  return hk_parse_count("N_run", words->cell[2], 1, HK_MAX_SAMPLES, &series->samples);
}

hk_status hk_paper_read_line(hk_paper_block *block, const hk_cells *words, double *p,
                             hk_i128 *spanning, bool *is_row) {
  for (size_t i = 0; i < words->count; i++)
    for (const char *c = words->cell[i]; *c; c++)
      block->hash = (block->hash ^ (unsigned char)*c) * 0x100000001b3U;
  *is_row = words->cell[0][0] != '#';
  if (!*is_row)
    return read_comment(&block->series, words);
  if (block->series.samples == 0)
    return hk_fail(HK_BAD_INPUT, "no line with L and N_run comes before the rows");
  const char *point = words->count == 2 ? strchr(words->cell[1], '.') : NULL;
  if (!point || strlen(point) < sizeof ".000" - 1)
    return hk_fail(HK_BAD_INPUT, "expected p, and W to three decimals; was the file cut short?");
  double w;
  HK_TRY(hk_parse_probability("p", words->cell[0], p));
  HK_TRY(hk_parse_probability("W", words->cell[1], &w));
  *spanning = (uint64_t)round(w * (double)block->series.samples);
  return HK_OK;
}

void hk_paper_end(const hk_paper_block *block, hk_rows_read *rows) {
  hk_series **all = rows->sources.data;
  for (size_t i = block->first_source; i < rows->sources.size / sizeof(hk_series *); i++)
    if (all[i]->provenance == HK_FOREIGN_COUNTS)
      all[i]->seed = block->hash;
}

void hk_results_print_as_paper(FILE *file, const hk_series *series, double seconds) {
  hk_u128 sites = 1;
  for (int axis = 0; axis < series->type.dim; axis++)
    sites *= series->side;
  fprintf(file, "# %dD: %s\n", series->type.dim, hk_neighbours_name(&series->type).text);
  fprintf(file, "#   L   N_run   L%d\n", series->type.dim);
  fprintf(file, "# %11" PRIu32 " %11" PRIu64 " %11s\n", series->side, series->samples,
          hk_format_u128(sites).text);
  fprintf(file, "# seed = %" PRIu64 "\n", series->seed);
  if (series->first != 0)
    fprintf(file, "# first_sample = %" PRIu64 "\n", series->first);
  if (series->type.boundary != HK_OPEN)
    fprintf(file, "# boundary = %s\n", hk_boundary_names[series->type.boundary]);
  if (series->type.model != HK_SITE)
    fprintf(file, "# model = %s\n", hk_model_names[series->type.model]);
  for (size_t point = 0; point < series->grid.points; point++)
    fprintf(file, "%10.6f %7.3f\n", series->grid.p[point],
            (double)series->sums[point] / (double)series->samples);
  fprintf(file, "# Time = %20.3f seconds.\n", seconds);
}
